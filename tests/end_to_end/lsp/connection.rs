//! Framed JSON to and from a running `geq lsp`. The benchmark `editor` uses it too.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

/// Only a hang takes this long.
const DEADLINE: Duration = Duration::from_secs(120);

pub struct Connection {
    pub server: Child,
    inbox: Receiver<Value>,
}

impl Connection {
    pub fn open(command: &mut Command) -> Self {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        thread::spawn(move || while read(&mut output).is_some_and(|it| sender.send(it).is_ok()) {});
        Connection { server, inbox }
    }

    pub fn send_frame(&mut self, body: &[u8]) {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.server.stdin.as_ref().unwrap().write_all(&frame).unwrap();
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_frame(message.to_string().as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// The next message, or `None` once the server has ended.
    #[track_caller]
    pub fn receive(&self) -> Option<Value> {
        let received = self.inbox.recv_timeout(DEADLINE);
        assert_ne!(received, Err(RecvTimeoutError::Timeout), "the server is silent");
        received.ok()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).ok();
    }
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut lines = output.lines().map(Result::unwrap);
    let length = lines.next()?.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    assert_eq!(lines.next().unwrap(), "");
    let mut body = vec![0; length];
    output.read_exact(&mut body).unwrap();
    Some(serde_json::from_slice(&body).unwrap())
}
