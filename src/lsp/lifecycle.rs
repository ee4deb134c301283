//! The main loop, from before `initialize` until `exit`.

use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::{LogMessageNotification, LogMessageParams, MessageType};

use super::abilities::Abilities;
use super::client::{Client, Refusal};
use super::context::Context;
use super::session::Session;
use super::{Event, dispatch, transport};
use crate::failure::Error;
use crate::report::Status;
use crate::run::Options;

/// How long `shutdown` waits for the quick requests that came before it.
const GRACE: Duration = Duration::from_secs(2);

/// Serves the client on standard input and output, until it leaves.
pub(crate) fn serve(options: Options) -> Result<Status, Error> {
    let (events, inbox) = mpsc::channel();
    let received = events.clone();
    let listen = move || transport::listen(io::stdin().lock(), &received);
    thread::Builder::new().name("transport".into()).spawn(listen).map_err(unreadable)?;
    let (client, session, shutdown) = Default::default();
    let mut server = Server { options, events, client, session, shutdown, is_left: false };
    loop {
        let now = Instant::now();
        let wake = server.schedule(now);
        server.client.check()?;
        if let Some(status) = server.exit_status() {
            server.client.cancel_all_but(None);
            return Ok(status);
        }
        let timeout = wake.map_or(Duration::MAX, |wake| wake.saturating_duration_since(now));
        if let Ok(event) = inbox.recv_timeout(timeout) {
            server.handle(event)?;
        }
    }
}

fn unreadable(cause: io::Error) -> Error {
    Error::Refused(format!("cannot read standard input: {cause}"))
}

#[derive(Default, PartialEq, Eq)]
enum Shutdown {
    #[default]
    NotAsked,
    /// The request with this id is answered after those before it, and by this time.
    Asked(RequestId, Instant),
    Done,
}

struct Server {
    options: Options,
    events: Sender<Event>,
    client: Client,
    session: Option<Session>,
    shutdown: Shutdown,
    /// Whether the client has sent `exit`, or has closed the input.
    is_left: bool,
}

impl Server {
    /// Does what is due. It says when to call it again, if nothing happens before.
    fn schedule(&mut self, now: Instant) -> Option<Instant> {
        let session = self.session.as_mut()?;
        let wake = session.schedule(&mut self.client, now);
        let Shutdown::Asked(id, deadline) = &self.shutdown else { return wake };
        if !session.is_idle() && now < *deadline {
            return wake.into_iter().chain([*deadline]).min();
        }
        self.client.cancel_all_but(Some(id));
        self.client.respond(id.clone(), Ok(()));
        (self.session, self.shutdown) = (None, Shutdown::Done);
        None
    }

    fn exit_status(&self) -> Option<Status> {
        match self.shutdown {
            Shutdown::NotAsked => self.is_left.then_some(Status::Err),
            Shutdown::Asked(..) => None,
            Shutdown::Done => self.is_left.then_some(Status::Ok),
        }
    }

    fn handle(&mut self, event: Event) -> Result<(), Error> {
        match (event, &mut self.session) {
            (Event::Done(done), Some(session)) => session.finish(done, &mut self.client),
            (Event::Done(_), None) => {}
            _ if self.is_left => {}
            (Event::Closed(Ok(())), _) => self.is_left = true,
            (Event::Closed(Err(cause)), _) => return Err(unreadable(cause)),
            (Event::Received(Err(malformed)), _) => self.client.reject(malformed),
            (Event::Received(Ok(Message::Request(request))), _) => {
                let id = request.id.clone();
                if self.client.accept(&id) {
                    self.request(request).unwrap_or_else(|why| self.client.refuse(id, why));
                }
            }
            (Event::Received(Ok(Message::Notification(it))), _) => self.notification(it),
            (Event::Received(Ok(Message::Response(response))), Some(session)) => {
                session.refutations.hear(&response, &mut self.client);
            }
            (Event::Received(Ok(Message::Response(_))), None) => {}
        }
        Ok(())
    }

    fn request(&mut self, request: Request) -> Result<(), Refusal> {
        let invalid = |why: &str| Err(Refusal(ErrorCode::InvalidRequest, why.into()));
        match (&*request.method, &mut self.session) {
            _ if self.shutdown != Shutdown::NotAsked => invalid("the server has been shut down"),
            ("initialize", None) => self.initialize(request),
            ("initialize", Some(_)) => invalid("`initialize` may come only once"),
            (_, None) => {
                Err(Refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first".into()))
            }
            ("shutdown", Some(session)) => {
                session.refutations.cancel_all(&mut self.client);
                self.shutdown = Shutdown::Asked(request.id, Instant::now() + GRACE);
                Ok(())
            }
            (_, Some(session)) => dispatch::request(session, &mut self.client, request),
        }
    }

    fn initialize(&mut self, Request { id, params, .. }: Request) -> Result<(), Refusal> {
        if !params.is_object() {
            return Err(Refusal(ErrorCode::InvalidParams, "`initialize` takes an object".into()));
        }
        let abilities = Abilities::of(&params);
        let offer = abilities.offer();
        let context = Context::new(self.options.clone(), abilities, self.events.clone());
        self.session = Some(Session::start(context).map_err(Refusal::no_thread)?);
        self.client.respond(id, Ok(offer));
        Ok(())
    }

    fn notification(&mut self, notification: Notification) {
        let method = notification.method.clone();
        if method == "exit" {
            self.is_left = true;
        } else if let (Some(session), Shutdown::NotAsked) = (&mut self.session, &self.shutdown)
            && let Err(Refusal(_, why)) =
                dispatch::notification(session, &mut self.client, notification)
        {
            let message = format!("`{method}` is ignored: {why}");
            let params = LogMessageParams { kind: MessageType::Error, message };
            self.client.notify::<LogMessageNotification>(params);
        }
    }
}
