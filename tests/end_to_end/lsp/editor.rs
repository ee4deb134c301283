//! A client that keeps its own copy of each text, and holds the server to one response per request.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};

use super::connection::Connection;
use crate::sandbox::Sandbox;

/// With these flags only an edit, or the end of the server, stops a runaway.
pub const NO_LIMITS: &str = "--fuel 0 --timeout 0";
/// A definition whose omitted proof is false, but for 0 and 2.
pub const CLAIM: &str = "def claim (n : Nat) : n * n == n + n := ?\n";

pub struct Editor {
    pub connection: Connection,
    pub sandbox: Sandbox,
    /// What the server has said, and no test has looked at yet.
    pub unread: Vec<Value>,
    /// By URI, with their versions.
    texts: HashMap<String, (String, i64)>,
    last_id: i64,
    unanswered: HashSet<i64>,
}

impl Editor {
    /// A server that has been told nothing.
    pub fn launch(sandbox: Sandbox, flags: &str) -> Self {
        let mut command = sandbox.command(&format!("lsp {flags}"));
        command.env("XDG_CACHE_HOME", sandbox.path("cache")).env("TMPDIR", sandbox.path(""));
        command.env("HOME", sandbox.path("home"));
        let (unread, texts, unanswered) = Default::default();
        let connection = Connection::open(&mut command);
        Editor { connection, sandbox, unread, texts, last_id: 0, unanswered }
    }

    pub fn start(flags: &str, capabilities: Value) -> Self {
        let mut editor = Editor::launch(Sandbox::with(&[]), flags);
        editor.initialize(capabilities);
        editor
    }

    /// A client that claims nothing, with `main.geq` open.
    pub fn on(text: &str) -> Self {
        let mut editor = Editor::start("", json!({}));
        editor.open("main.geq", text);
        editor
    }

    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let params = json!({ "rootUri": self.uri(""), "capabilities": capabilities });
        let result = self.request("initialize", params);
        self.connection.notify("initialized", json!({}));
        result
    }

    /// That of a file in the sandbox. A `name` with a scheme is one already.
    pub fn uri(&self, name: &str) -> String {
        let folder = self.sandbox.path("").canonicalize().unwrap();
        if name.contains(':') { name.into() } else { format!("file://{}/{name}", folder.display()) }
    }

    pub fn text(&self, name: &str) -> &str {
        &self.texts[&self.uri(name)].0
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_as(name, "geq", text);
    }

    pub fn open_as(&mut self, name: &str, language: &str, text: &str) {
        let uri = self.uri(name);
        self.unread.retain(|message| message["params"]["uri"] != uri);
        let item = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        self.connection.notify("textDocument/didOpen", json!({ "textDocument": item }));
        self.texts.insert(uri, (text.into(), 1));
    }

    /// Sends `changes`, which should lead to `text`.
    pub fn change(&mut self, name: &str, changes: Value, text: &str) {
        let uri = self.uri(name);
        let version = self.texts[&uri].1 + 1;
        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.connection.notify("textDocument/didChange", params);
        self.texts.insert(uri, (text.into(), version));
    }

    /// Replaces the first `old` in the text.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let changes = json!([{ "range": range_of(self.text(name), old), "text": new }]);
        self.change(name, changes, &self.text(name).replacen(old, new, 1));
    }

    pub fn close(&mut self, name: &str) {
        self.connection.notify("textDocument/didClose", self.about(name));
        self.texts.remove(&self.uri(name));
    }

    /// Parameters that name a document.
    pub fn about(&self, name: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) } })
    }

    /// The same, with the position and the range of the first `part` of its text.
    pub fn at(&self, name: &str, part: &str) -> Value {
        let (mut params, range) = (self.about(name), range_of(self.text(name), part));
        (params["position"], params["range"]) = (range["start"].clone(), range);
        params
    }

    /// Sends a request, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.unanswered.insert(self.last_id);
        self.connection.send(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    #[track_caller]
    pub fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    #[track_caller]
    pub fn result(&mut self, id: i64) -> Value {
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.result(id)
    }

    /// The code of the error that a request meets.
    #[track_caller]
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.response(id)["error"]["code"].take()
    }

    /// The parameters of the server's next message with this method.
    #[track_caller]
    pub fn told(&mut self, method: &str) -> Value {
        self.wait_for(|message| message["method"] == method)["params"].take()
    }

    /// The next diagnostics for the present text of a file, or for one that is not open.
    #[track_caller]
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let version = json!(self.texts.get(&uri).map(|(_, version)| version));
        let is_it = |params: &Value| params["uri"] == uri && params["version"] == version;
        self.wait_for(|it| is_it(&it["params"]))["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// Waits until there are `count` of them.
    #[track_caller]
    pub fn diagnostics_until(&mut self, name: &str, count: usize) -> Vec<Value> {
        loop {
            let found = self.diagnostics(name);
            if found.len() == count {
                return found;
            }
        }
    }

    pub fn ask_for_hints(&mut self, name: &str) -> i64 {
        self.ask("textDocument/inlayHint", self.at(name, self.text(name)))
    }

    /// The labels of a file's hints, once it has `count`.
    #[track_caller]
    pub fn hints(&mut self, name: &str, count: usize) -> Vec<String> {
        let attempt = |_| {
            let id = self.ask_for_hints(name);
            Some(strings(&self.result(id), "label")).filter(|labels| labels.len() >= count)
        };
        (0..100).find_map(attempt).expect("the results never came")
    }

    #[track_caller]
    pub fn hover(&mut self, name: &str, part: &str) -> String {
        let hover = self.request("textDocument/hover", self.at(name, part));
        hover["contents"]["value"].as_str().unwrap().into()
    }

    pub fn ask_to_refute(&mut self, name: &str, definition: &str) -> i64 {
        let params = json!({ "command": "geq.refute", "arguments": [self.uri(name), definition] });
        self.ask("workspace/executeCommand", params)
    }

    /// Takes the first message that is wanted.
    #[track_caller]
    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index);
            }
            assert!(self.receive(), "the server has ended, after {:#?}", self.unread);
        }
    }

    /// Waits for the server to end, which it must do with every request answered.
    #[track_caller]
    pub fn exit_status(&mut self) -> Option<i32> {
        while self.receive() {}
        assert_eq!(self.unanswered, HashSet::new());
        self.connection.server.wait().unwrap().code()
    }

    /// Ends the session as the protocol says.
    #[track_caller]
    pub fn quit(&mut self) {
        assert_eq!(self.request("shutdown", Value::Null), Value::Null);
        self.connection.notify("exit", Value::Null);
        assert_eq!(self.exit_status(), Some(0));
    }

    #[track_caller]
    fn receive(&mut self) -> bool {
        let Some(message) = self.connection.receive() else { return false };
        assert_eq!(message["jsonrpc"], "2.0");
        if let (Some(id), None) = (message["id"].as_i64(), message.get("method")) {
            assert!(self.unanswered.remove(&id), "nothing asked for {message}");
        }
        self.unread.push(message);
        true
    }
}

/// The range of the first `part` of `text`, in UTF-16.
#[track_caller]
pub fn range_of(text: &str, part: &str) -> Value {
    let start = text.find(part).unwrap();
    let [start, end] = [start, start + part.len()].map(|offset| {
        let column = text[..offset].rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "line": text[..offset].matches('\n').count(), "character": column })
    });
    json!({ "start": start, "end": end })
}

/// A range within one line.
pub fn span(line: i64, start: i64, end: i64) -> Value {
    let [start, end] = [start, end].map(|column| json!({ "line": line, "character": column }));
    json!({ "start": start, "end": end })
}

/// One field of each item of a list.
#[track_caller]
pub fn strings(list: &Value, field: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap().into()).collect()
}

#[track_caller]
pub fn assert_has(text: &Value, part: &str) {
    assert!(text.as_str().is_some_and(|text| text.contains(part)), "no {part:?} in {text}");
}
