//! What each method of the protocol does to a session.

use lsp_server::{ErrorCode, Notification, Request, RequestId};
use lsp_types::{
    DidChangeWatchedFilesParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DidSaveTextDocumentParams, InlayHintParams, LspNotificationMethod as Told,
    LspRequestMethod as Wanted, Registration, RegistrationParams, RegistrationRequest,
    TextDocumentIdentifier, VersionedTextDocumentIdentifier, WorkDoneProgressCancelParams,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, from_value, json};

use super::client::{Client, Refusal};
use super::convert::{self, Asked};
use super::session::Session;
use super::text::Change;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DidChangeParams {
    text_document: VersionedTextDocumentIdentifier,
    content_changes: Vec<Change>,
}

/// Sets a request on its way to an answer, unless it is refused at once.
pub(super) fn request(
    session: &mut Session,
    client: &mut Client,
    Request { id, method, params }: Request,
) -> Result<(), Refusal> {
    match Wanted::from(&*method) {
        Wanted::TextDocumentHover => ask(session, id, params, convert::hover),
        Wanted::TextDocumentDefinition => ask(session, id, params, convert::definition),
        Wanted::TextDocumentCompletion => ask(session, id, params, convert::completion),
        Wanted::TextDocumentDocumentSymbol => ask(session, id, params, convert::symbols),
        Wanted::TextDocumentSemanticTokensFull => ask(session, id, params, convert::tokens),
        Wanted::TextDocumentSemanticTokensRange => ask(session, id, params, convert::tokens_within),
        Wanted::TextDocumentCodeAction => ask(session, id, params, convert::actions),
        Wanted::TextDocumentInlayHint => {
            session.hints.hold(id, from_value::<InlayHintParams>(params)?);
            Ok(())
        }
        Wanted::WorkspaceExecuteCommand => {
            session.refutations.start(id, from_value(params)?, &session.documents, client)
        }
        _ => Err(Refusal(ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
    }
}

fn ask<P: DeserializeOwned + Send + 'static, R: Serialize + 'static>(
    session: &mut Session,
    id: RequestId,
    params: Value,
    answer: fn(Asked, P) -> R,
) -> Result<(), Refusal> {
    let TextDocumentIdentifier { uri } = Deserialize::deserialize(&params["textDocument"])?;
    let params = from_value(params)?;
    let snapshot = session.documents.require(&uri)?.snapshot.clone();
    session.questions.ask(id, snapshot, move |asked| answer(asked, params));
    Ok(())
}

/// Acts on a notification. One that is unknown means nothing.
pub(super) fn notification(
    session: &mut Session,
    client: &mut Client,
    Notification { method, params }: Notification,
) -> Result<(), Refusal> {
    match Told::from(&*method) {
        Told::Initialized if session.context.abilities.watching => watch_files(client),
        Told::TextDocumentDidOpen => {
            let DidOpenTextDocumentParams { text_document } = from_value(params)?;
            session.change(&text_document.uri.clone(), client, |all| all.open(text_document));
        }
        Told::TextDocumentDidChange => {
            let DidChangeParams { text_document, content_changes } = from_value(params)?;
            let (uri, version) =
                (text_document.text_document_identifier.uri, text_document.version);
            let snapshot = session.documents.edited(&uri, version, content_changes)?;
            session.change(&uri, client, |all| all.put(snapshot));
        }
        Told::TextDocumentDidClose => {
            let DidCloseTextDocumentParams { text_document } = from_value(params)?;
            session.change(&text_document.uri, client, |all| all.close(&text_document.uri));
        }
        Told::TextDocumentDidSave => {
            let DidSaveTextDocumentParams { text_document, .. } = from_value(params)?;
            session.recheck_importers(&text_document.uri, client);
        }
        Told::WorkspaceDidChangeWatchedFiles => {
            let DidChangeWatchedFilesParams { changes } = from_value(params)?;
            changes.iter().for_each(|change| session.recheck_importers(&change.uri, client));
        }
        Told::CancelRequest => session.cancel(Deserialize::deserialize(&params["id"])?, client),
        Told::WindowWorkDoneProgressCancel => {
            let WorkDoneProgressCancelParams { token } = from_value(params)?;
            if let Some(id) = session.refutations.request_of(&token) {
                session.cancel(id, client);
            }
        }
        _ => {}
    }
    Ok(())
}

/// Asks to hear of the sources that change on the disk.
fn watch_files(client: &mut Client) {
    let registration = Registration {
        id: "sources".into(),
        method: Told::WorkspaceDidChangeWatchedFiles.into(),
        register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.geq" }] })),
    };
    client.request::<RegistrationRequest>(RegistrationParams::new(vec![registration]));
}
