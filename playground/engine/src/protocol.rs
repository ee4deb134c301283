//! The messages between the page and the module. `src/protocol.ts` has the page's side.

use geq::{Status, analysis};
use serde::{Deserialize, Serialize};

use crate::program::Program;

#[derive(Deserialize)]
pub struct Request {
    pub program: Program,
    pub task: Task,
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Task {
    Command(Command),
    Question(Question),
}

/// What a button asks for. Each is the `geq` command of that name, or `run --audit`.
#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Command {
    Run,
    Audit,
    Refute,
    /// The last `#eval` that starts no later than this line, or else the first.
    Trace {
        line: u32,
    },
}

/// What the editor asks as one types.
#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Question {
    /// The quick part of checking.
    Check,
    /// The next piece of the slow work on the text of the last `Check`. Once none is left it has no reply.
    Advance,
    Hover {
        at: Position,
    },
    Complete {
        at: Position,
    },
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Reply {
    /// The result of the query that starts on a line. Such lines count from 1.
    Value {
        line: u32,
        value: String,
    },
    Problem(Problem),
    /// A line for people, such as the summary of an audit.
    Note {
        text: String,
    },
    /// A call that refutes a definition, as an `#eval`.
    Counterexample {
        definition: String,
        call: String,
    },
    /// The line of each `#eval`, and that of the one whose stages follow.
    Trace {
        lines: Vec<u32>,
        line: u32,
    },
    Stage {
        rule: Option<&'static str>,
        term: String,
    },
    Report {
        problems: Vec<Problem>,
        goals: Vec<Goal>,
        omitted: usize,
    },
    Hover {
        range: Range,
        subject: String,
        ty: String,
        context: Context,
        documentation: Option<String>,
    },
    Completions {
        range: Range,
        candidates: Vec<Candidate>,
    },
    /// A bug in geq or in the page.
    Failure {
        message: String,
    },
}

impl Reply {
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a reply is plain data")
    }
}

/// The name and the type of each local variable.
pub type Context = Vec<(String, String)>;

#[derive(Serialize)]
pub struct Problem {
    pub severity: Severity,
    pub message: String,
    pub notes: Vec<String>,
    /// `None` if it is not in the program itself.
    pub range: Option<Range>,
    /// The source with the range underlined, where no editor does that.
    pub excerpt: Option<String>,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Severity {
    Error,
    Warning,
    Blame,
    Limit,
}

#[derive(Serialize)]
pub struct Fix {
    pub title: String,
    pub range: Range,
    pub text: String,
}

#[derive(Serialize)]
pub struct Goal {
    pub range: Range,
    pub ty: String,
    pub context: Context,
}

#[derive(Serialize)]
pub struct Candidate {
    pub name: String,
    pub ty: Option<String>,
}

/// Both count from 0, and the column counts UTF-16.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

impl From<Position> for analysis::Position {
    fn from(Position { line, column }: Position) -> Self {
        analysis::Position { line, column }
    }
}

impl From<analysis::Range> for Range {
    fn from(range: analysis::Range) -> Self {
        let [start, end] =
            [range.start, range.end].map(|it| Position { line: it.line, column: it.column });
        Range { start, end }
    }
}

impl From<Status> for Severity {
    fn from(status: Status) -> Self {
        match status {
            Status::Ok => Severity::Warning,
            Status::Err => Severity::Blame,
            Status::Limit => Severity::Limit,
            _ => Severity::Error,
        }
    }
}

impl From<analysis::Severity> for Severity {
    fn from(severity: analysis::Severity) -> Self {
        match severity {
            analysis::Severity::Warning => Severity::Warning,
            analysis::Severity::Blame => Severity::Blame,
            analysis::Severity::Limit => Severity::Limit,
            _ => Severity::Error,
        }
    }
}
