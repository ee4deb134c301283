//! All that became of one file, as one value and one line of JSON.

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::allowance::Allowance;
use super::audit::Subject;
use super::{Checked, Outcome};
use crate::elab::QueryKind;
use crate::report::{Audit, Diagnostic, Hole, Status};

/// All that became of one file. It serialises as record format 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// [`Record::FORMAT`].
    pub format: u32,
    /// The file's path, as it was given.
    pub file: String,
    /// A hash of the file and all that it imports, or `None` if the file cannot be read.
    pub digest: Option<String>,
    /// The greatest status of its checking and its queries.
    pub status: Status,
    /// The wall-clock time for all of it, in microseconds.
    pub micros: u64,
    /// The results, in order. A query that met a limit has none.
    pub results: Vec<Answer>,
    /// Static errors, then the blame and limits of audited definitions and of the queries.
    pub diagnostics: Vec<Diagnostic>,
    /// As [`Checked::warnings`].
    pub warnings: Vec<Diagnostic>,
    /// As [`Checked::audit`]. The key is left out if the file is not audited.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub audit: Option<Audit>,
    /// As [`Options::explicit`](super::Options::explicit). The key is left out if it is false.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub explicit: bool,
    /// As [`Options::approximate`](super::Options::approximate). The key is left out if it is false.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub approximate: bool,
}

/// The result of one query in a [`Record`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The line on which the query starts, from 1.
    pub line: u32,
    /// What it asks for.
    pub query: QueryKind,
    /// What it prints.
    pub value: String,
    /// The engine's steps. They are the same on every run of one build.
    pub steps: u64,
}

impl Record {
    /// The version of the record format.
    pub const FORMAT: u32 = 1;

    /// The record of a file that has nothing to show but why.
    #[cfg(feature = "cli")]
    pub(crate) fn of_failure(file: String, failure: Diagnostic) -> Self {
        Record {
            format: Record::FORMAT,
            file,
            digest: None,
            status: failure.status,
            micros: 0,
            results: Vec::new(),
            diagnostics: vec![failure],
            warnings: Vec::new(),
            audit: None,
            explicit: false,
            approximate: false,
        }
    }

    fn add(&mut self, Outcome { line, query, value, status, diagnostics, cost, .. }: Outcome) {
        self.status = self.status.max(status);
        self.results.extend(value.map(|value| Answer { line, query, value, steps: cost.steps }));
        self.diagnostics.extend(diagnostics);
    }
}

impl Checked<'_> {
    /// Runs every query and gathers all that became of the file.
    ///
    /// A record is held whole, so its queries share the limits on time and on output. Its audits share
    /// a limit on time of their own.
    pub fn into_record(mut self) -> Record {
        let (mut record, start) = (self.static_record(), self.start);
        let (checker, queries) = self.start_running();
        let (mut allowance, mut outcomes) = (Allowance::new(&checker.options.limits), Vec::new());
        for query in queries {
            let (now, explaining) = (checker.now(), checker.explainer.time);
            let outcome =
                checker.answer(query, allowance.after(now.since(start).saturating_sub(explaining)));
            let printed_bytes = outcome.value.as_ref().map_or(0, String::len);
            allowance.charge(checker.now().since(now), printed_bytes);
            outcomes.push(outcome);
        }
        if self.checker.options.audit {
            self.audit_into(&mut record, &mut outcomes);
        }
        outcomes.into_iter().for_each(|outcome| record.add(outcome));
        Record { micros: self.micros(), ..record }
    }

    /// Audits the definitions into `record`, and the queries into their `outcomes`.
    fn audit_into(&mut self, record: &mut Record, outcomes: &mut [Outcome]) {
        let (checker, file) = (&mut *self.checker, &self.file);
        let constants = Subject::constants(checker.workspace.machine().program_mut(), file);
        let (mut allowance, start) = (Allowance::new(&checker.options.limits), checker.now());
        let mut audit = |subject| {
            let now = checker.now();
            let finding = checker.audit(subject, allowance.after(now.since(start)));
            allowance.charge(checker.now().since(now), 0);
            finding
        };
        for finding in constants.into_iter().filter_map(&mut audit) {
            record.status = record.status.max(finding.status);
            record.diagnostics.push(finding);
        }
        for (query, outcome) in file.queries.iter().zip(outcomes) {
            let finding = Subject::of_query(query).and_then(&mut audit);
            finding.into_iter().for_each(|finding| outcome.add_audit(finding));
        }
        record.audit = self.audit();
    }

    /// The record of checking alone.
    pub(crate) fn static_record(&self) -> Record {
        Record {
            format: Record::FORMAT,
            file: self.name.clone(),
            digest: self.file.digest.clone(),
            status: self.status(),
            micros: self.micros(),
            results: Vec::new(),
            diagnostics: self.file.diagnostics.clone(),
            warnings: self.file.warnings.clone(),
            audit: None,
            explicit: self.checker.options.explicit,
            approximate: self.checker.options.approximate,
        }
    }

    fn micros(&self) -> u64 {
        self.checker.now().wall_time_since(self.start).as_micros().try_into().unwrap_or(u64::MAX)
    }
}

/// As it appears in a [`Record`].
impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_struct("Diagnostic", 6)?;
        object.serialize_field("file", &self.file)?;
        object.serialize_field("line", &self.line)?;
        object.serialize_field("column", &self.column)?;
        object.serialize_field("status", &self.status)?;
        object.serialize_field("message", &self.message)?;
        object.serialize_field("notes", &self.notes)?;
        object.end()
    }
}

/// As `geq check --holes --format json` writes it.
impl Serialize for Hole {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Variable<'a> {
            name: &'a str,
            #[serde(rename = "type")]
            ty: &'a str,
        }
        let context: Vec<_> = self.context.iter().map(|(name, ty)| Variable { name, ty }).collect();
        let mut object = serializer.serialize_struct("Hole", 5)?;
        object.serialize_field("column", &self.column)?;
        object.serialize_field("context", &context)?;
        object.serialize_field("file", &self.file)?;
        object.serialize_field("goal", &self.goal)?;
        object.serialize_field("line", &self.line)?;
        object.end()
    }
}
