//! A server with a file of 2,000 lines, and the answers that it must give.

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use sysinfo::{Pid, ProcessesToUpdate, System};

use crate::connection::Connection;

/// The file is this many copies of `chapter.geq`, each with names and numbers of its own.
pub const CHAPTERS: usize = 20;
const QUERIES: usize = 4 * CHAPTERS;
const URI: &str = "untitled:long.geq";
/// A query that never ends, in constant space.
pub const LOOP: &str =
    "def spin (b : Bool) : Bool := if b then spin false else spin true #eval spin true";
/// One that fills the memory, and so is slow to stop.
pub const HOG: &str = "def hog (n : Nat) : Bool := not (hog n) #eval hog 0";

#[derive(Clone, Copy)]
pub enum Slip {
    Type,
    Syntax,
}

pub struct Session {
    connection: Connection,
    /// The line of each chapter that is edited.
    lines: Vec<usize>,
    has_slip: bool,
    version: usize,
    last_id: usize,
}

impl Session {
    /// The file starts with a `runaway`, unless that is empty.
    pub fn open(runaway: &str) -> Self {
        let chapter = |n: usize| {
            let text = include_str!("chapter.geq").replace("_N", &format!("_{n}"));
            text.replace("NUMBER", &n.to_string())
        };
        let text =
            format!("import Std\n{runaway}\n{}", String::from_iter((0..CHAPTERS).map(chapter)));
        assert!(text.lines().count() >= 2_000);
        let edited = text.lines().enumerate().filter(|(_, line)| line.starts_with("def edited_"));
        let lines = edited.map(|(number, _)| number).collect();
        // With a limit, the runaway might end before the edits do.
        let arguments = ["lsp", "--fuel", "0", "--timeout", "0"];
        let connection = Connection::open(Command::new(env!("CARGO_BIN_EXE_geq")).args(arguments));
        let mut session = Session { connection, lines, has_slip: false, version: 0, last_id: 0 };
        let can_refresh = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
        session.request("initialize", json!({ "capabilities": can_refresh }));
        let item = json!({ "uri": URI, "languageId": "geq", "version": 0, "text": text });
        session.connection.notify("textDocument/didOpen", json!({ "textDocument": item }));
        assert_eq!(session.lines_with_errors(), [0; 0]);
        session.await_results();
        session
    }

    /// Writes a line of a chapter anew, with or without a slip, and gives the time until that is reported.
    pub fn edit(&mut self, chapter: usize, slip: Option<Slip>) -> Duration {
        self.version += 1;
        let (line, n) = (self.lines[chapter], self.version);
        // No two edits are the same, so whatever is kept of each one adds up.
        let body = match slip {
            None => format!("let x{n} := {n} in x{n} + 1"),
            Some(Slip::Type) => format!("let x{n} := {n} in x{n} < 1"),
            Some(Slip::Syntax) => format!("let x{n} := {n} in + 1"),
        };
        let range = json!({ "start": position(line, 0), "end": position(line + 1, 0) });
        let change =
            json!({ "range": range, "text": format!("def edited_{chapter} : Nat := {body}\n") });
        let params =
            json!({ "textDocument": { "uri": URI, "version": n }, "contentChanges": [change] });
        let start = Instant::now();
        self.connection.notify("textDocument/didChange", params);
        let found = self.lines_with_errors();
        let time = start.elapsed();
        assert_eq!(found, Vec::from_iter(slip.map(|_| line as u64)));
        self.has_slip = slip.is_some();
        time
    }

    /// Waits for as long as the server holds a request for hints, and for every quick query if none
    /// has a slip in its way.
    pub fn await_results(&mut self) {
        let range = json!({ "start": position(0, 0), "end": position(1 << 20, 0) });
        let params = json!({ "textDocument": { "uri": URI }, "range": range });
        let attempt = |_| {
            let hints = self.request("textDocument/inlayHint", params.clone());
            if let Some(first) = hints.get(0).filter(|_| hints.get(QUERIES - 1).is_some()) {
                assert_eq!(first["label"], "=> [0, 1, 2, 3]");
                return true;
            }
            std::thread::sleep(Duration::from_millis(10));
            self.has_slip
        };
        assert!((0..1_000).any(attempt), "the results never came");
    }

    /// Asks one question of each kind, in a chapter that has no slip.
    pub fn ask_questions(&mut self, chapter: usize) {
        let (line, name) = (self.lines[chapter], format!("twice_{chapter}"));
        let at = position(line + 1, "#eval t".len());
        let mut ask = |method: &str, mut params: Value| {
            params["textDocument"] = json!({ "uri": URI });
            self.request(&format!("textDocument/{method}"), params)
        };
        let has = |list: &Value, key| list.as_array().unwrap().iter().any(|it| it[key] == name);
        assert_eq!(
            ask("hover", json!({ "position": at }))["contents"]["value"],
            format!("{name} : ?")
        );
        assert_eq!(
            ask("definition", json!({ "position": at }))["range"]["start"]["line"],
            line - 1
        );
        assert!(has(&ask("completion", json!({ "position": at }))["items"], "label"));
        assert!(has(&ask("documentSymbol", json!({})), "name"));
        assert!(ask("semanticTokens/full", json!({}))["data"].as_array().unwrap().len() > 50_000);
    }

    pub fn resident_bytes(&self) -> u64 {
        let (mut system, id) = (System::new(), Pid::from_u32(self.connection.server.id()));
        system.refresh_processes(ProcessesToUpdate::Some(&[id]), false);
        system.process(id).unwrap().memory()
    }

    /// In the first diagnostics of the present version.
    fn lines_with_errors(&self) -> Vec<u64> {
        let published = self.wait_for(|message| message["params"]["version"] == self.version);
        let all = published["params"]["diagnostics"].as_array().unwrap().iter();
        let errors = all.filter(|diagnostic| diagnostic["severity"] == 1);
        errors.map(|error| error["range"]["start"]["line"].as_u64().unwrap()).collect()
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.connection.send(json!({ "id": self.last_id, "method": method, "params": params }));
        let response = self.wait_for(|it| it["id"] == self.last_id && it["method"].is_null());
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    fn wait_for(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::from_fn(|| self.connection.receive())
            .find(is_wanted)
            .expect("the server has ended")
    }
}

fn position(line: usize, column: usize) -> Value {
    json!({ "line": line, "character": column })
}
