//! Reading the records that an earlier run wrote.

use std::io::BufRead;
use std::path::Path;

use serde::Deserialize;

use crate::Status;
use crate::error::Error;
use crate::lines::read_line;
use crate::run::Record;

/// The parts of a record that resuming and comparing need.
#[derive(Debug, Deserialize)]
pub(super) struct Stored {
    format: u32,
    pub file: String,
    pub digest: Option<String>,
    pub status: Status,
    #[serde(default)]
    pub results: Vec<StoredAnswer>,
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct StoredAnswer {
    #[serde(default)]
    pub line: u32,
    pub value: String,
}

/// What a line of a results file holds.
pub(super) enum Line {
    Record(Stored),
    Blank,
    /// The start of a record whose writing was cut short.
    Torn,
}

impl Line {
    /// # Errors
    /// What is wrong with it, as the rest of a sentence that starts with "this line".
    fn parse(bytes: &[u8]) -> Result<Line, String> {
        #[derive(Deserialize)]
        struct Versioned {
            format: serde_json::Value,
        }
        // A crash of the whole system can leave zeros where the last bytes were to go.
        let written = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let bytes = &bytes[..written];
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii();
        let parsed = serde_json::from_slice::<Stored>(bytes);
        match parsed {
            Ok(record) if record.format == Record::FORMAT => return Ok(Line::Record(record)),
            _ if bytes.is_empty() => return Ok(Line::Blank),
            _ => {}
        }
        match (serde_json::from_slice(bytes), parsed) {
            (Ok(Versioned { format }), _) if format != Record::FORMAT => Err(format!(
                "is in record format {format}, and this geq knows only format {}",
                Record::FORMAT
            )),
            (_, Err(cause)) if cause.is_eof() && bytes.starts_with(b"{") => Ok(Line::Torn),
            (_, Err(cause)) if cause.is_data() => Err(format!("is not a record: {cause}")),
            _ => Err("is not a record".to_owned()),
        }
    }
}

/// Visits each line of the results file at `path` with its number, from 1, and its bytes.
///
/// # Errors
/// If a line is not a record of the format that this geq writes, nor a part of one.
pub(super) fn read_lines(
    path: &Path,
    mut reader: impl BufRead,
    mut visit: impl FnMut(usize, &[u8], Line) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut bytes = Vec::new();
    for number in 1.. {
        bytes.clear();
        if !read_line(&mut reader, &mut bytes).map_err(|cause| Error::read(path, cause))? {
            break;
        }
        let line =
            Line::parse(&bytes).map_err(|why| Error::read(path, format!("line {number} {why}")))?;
        visit(number, &bytes, line)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Checker;

    #[test]
    fn a_record_cut_at_any_byte_is_torn() {
        let source = "data É : Type where | é\n#eval (é, 1 & 2)\n#eval 1.5";
        let record = Checker::default().check_source("\"né\u{1}\\.geq", source).into_record();
        let line = serde_json::to_vec(&record).unwrap();
        assert!(
            matches!(Line::parse(&line), Ok(Line::Record(stored)) if stored.results.len() == 2)
        );
        for length in 1..line.len() {
            assert!(matches!(Line::parse(&line[..length]), Ok(Line::Torn)), "cut at {length}");
        }
    }

    #[test]
    fn other_text_is_never_taken_for_a_torn_record() {
        for text in ["notes", "{- a comment", "[1, 2", r#"{"name": "geq"}"#, r#"{"format": 2}"#] {
            assert!(Line::parse(text.as_bytes()).is_err(), "{text}");
        }
    }
}
