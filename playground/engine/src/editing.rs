//! What the editor asks as one types.

use std::time::Duration;

use geq::analysis::{self, Analyser, Columns, Completions, Effect, Hover, Remark, Report};
use geq::{Clock, Options};

use crate::program::Program;
use crate::protocol::{Candidate, Fix, Goal, Problem, Question, Reply, Severity};

/// Nobody has asked for this work, so it gets less than a button's.
const TIMEOUT: Duration = Duration::from_secs(5);
const MEMORY_BYTES: usize = 256 << 20;
const RESULT_BYTES: usize = 1 << 20;

/// How many problems, and how many goals, a report has.
const MOST_ITEMS: usize = 200;

/// The analysis of one file, which it keeps from one edit to the next.
pub struct Editing {
    path: String,
    analyser: Analyser,
}

impl Editing {
    pub fn new(program: &Program, clock: &Clock) -> Self {
        let mut options = Options::default();
        options.audit = true;
        options.limits.clock = clock.clone();
        options.limits.timeout = Some(TIMEOUT);
        options.limits.memory = Some(MEMORY_BYTES);
        options.limits.max_output = Some(RESULT_BYTES);
        let Program { path, libraries, .. } = program;
        let analyser = Analyser::new(path, Columns::Utf16, options, libraries.clone());
        Editing { path: path.clone(), analyser }
    }

    pub fn is_of(&self, program: &Program) -> bool {
        self.path == program.path
    }

    pub fn answer(&mut self, text: &str, question: Question) -> Option<Reply> {
        match question {
            Question::Check => {
                let report = self.analyser.update(text);
                Some(self.report(report))
            }
            Question::Advance => self.analyser.advance().map(|report| self.report(report)),
            Question::Hover { at } => {
                self.analyser.update(text);
                let Hover { range, subject, ty, context, documentation, .. } =
                    self.analyser.hover(at.into())?;
                Some(Reply::Hover { range: range.into(), subject, ty, context, documentation })
            }
            Question::Complete { at } => {
                self.analyser.update(text);
                let Completions { range, candidates, .. } = self.analyser.completions(at.into());
                let candidates =
                    candidates.into_iter().map(|it| Candidate { name: it.name, ty: it.ty });
                Some(Reply::Completions { range: range.into(), candidates: candidates.collect() })
            }
        }
    }

    fn report(&mut self, Report { remarks, goals, .. }: Report) -> Reply {
        let omitted =
            remarks.len().saturating_sub(MOST_ITEMS) + goals.len().saturating_sub(MOST_ITEMS);
        let problems = remarks.into_iter().take(MOST_ITEMS).map(|it| self.problem(it)).collect();
        let goal =
            |it: analysis::Goal| Goal { range: it.range.into(), ty: it.ty, context: it.context };
        Reply::Report {
            problems,
            goals: goals.into_iter().take(MOST_ITEMS).map(goal).collect(),
            omitted,
        }
    }

    fn problem(&mut self, Remark { severity, range, message, notes, .. }: Remark) -> Problem {
        let severity = Severity::from(severity);
        let fixes = if severity == Severity::Error { self.fixes(range) } else { Vec::new() };
        Problem { severity, message, notes, range: Some(range.into()), excerpt: None, fixes }
    }

    fn fixes(&mut self, range: analysis::Range) -> Vec<Fix> {
        let fix = |action: analysis::Action| match action.effect {
            Effect::Edit { range, text, .. } => {
                Some(Fix { title: action.title, range: range.into(), text })
            }
            _ => None,
        };
        self.analyser.actions(range).into_iter().filter_map(fix).collect()
    }
}
