//! Reading the records that an earlier run wrote.

use std::io::BufRead;
use std::ops::Range;
use std::path::Path;

use serde::de::{Error as _, IgnoredAny, Unexpected};
use serde::{Deserialize, Deserializer};

use crate::failure::Error;
use crate::load::read_line;
use crate::report::Status;
use crate::run::Record;
use crate::syntax::Wide;

/// What a gzipped file starts with.
pub(super) const GZIP_MARK: &[u8] = b"\x1f\x8b";

/// The parts of a record that resuming and comparing need.
#[derive(Debug, Deserialize)]
pub(super) struct Stored {
    #[serde(deserialize_with = "whole_number")]
    format: u32,
    pub file: String,
    pub digest: Option<String>,
    pub status: Status,
    #[serde(default)]
    pub results: Vec<StoredAnswer>,
    #[serde(default)]
    pub audit: Option<IgnoredAny>,
    #[serde(default)]
    pub explicit: bool,
    #[serde(default)]
    pub approximate: bool,
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct StoredAnswer {
    #[serde(default, deserialize_with = "whole_number")]
    pub line: u32,
    pub value: String,
}

/// Tools that have only one kind of number write 1 as `1.0`.
fn whole_number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    let number = f64::deserialize(deserializer)?;
    match f64::from(number as u32) == number {
        true => Ok(number as u32),
        false => Err(D::Error::invalid_value(Unexpected::Float(number), &"a whole number")),
    }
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
    pub fn parse(bytes: &[u8]) -> Result<Line, String> {
        #[derive(Deserialize)]
        struct Versioned {
            format: serde_json::Value,
        }
        // A crash of the whole system can leave zeros where the last bytes were to go.
        let written = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let bytes = without_mark(&bytes[..written]).trim_ascii();
        let parsed = serde_json::from_slice::<Stored>(bytes);
        match parsed {
            Ok(record) if record.format == Record::FORMAT => return Ok(Line::Record(record)),
            _ if bytes.is_empty() => return Ok(Line::Blank),
            _ => {}
        }
        match (serde_json::from_slice(bytes), parsed) {
            (Ok(Versioned { format }), _) if format != f64::from(Record::FORMAT) => Err(format!(
                "is in record format {format}, and this geq knows only format {}",
                Record::FORMAT
            )),
            (_, Err(cause)) if cause.is_eof() && bytes.starts_with(b"{") => Ok(Line::Torn),
            (_, Err(cause)) if cause.is_data() => Err(format!("is not a record: {cause}")),
            _ => Err("is not a record".to_owned()),
        }
    }
}

/// Visits each whole record of a results file as geq writes it, with where its line is in the file.
///
/// # Errors
/// If a line is not a record of the format that this geq writes, nor a part of one.
pub(super) fn read_lines(
    path: &Path,
    mut reader: impl BufRead,
    mut visit: impl FnMut(Range<u64>, Stored),
) -> Result<(), Error> {
    let (mut bytes, mut start, mut follows_torn) = (Vec::new(), 0, false);
    for number in 1.. {
        bytes.clear();
        if !read_line(&mut reader, &mut bytes).map_err(|cause| Error::read(path, cause))? {
            break;
        }
        let line = Line::parse(&bytes).map_err(|why| match foreign_form(&bytes, follows_torn) {
            Some(form) => format!("it {form}, and `--resume` needs one record per line, in UTF-8"),
            None => format!("line {number} {why}"),
        });
        follows_torn = matches!(line, Ok(Line::Torn));
        if let Line::Record(record) = line.map_err(|why| Error::read(path, why))? {
            let last = bytes.iter().rposition(|byte| b"}\n".contains(byte)).unwrap_or_default();
            visit(start..start + last as u64 + 1, record);
        }
        start += bytes.len() as u64;
    }
    Ok(())
}

/// What another tool has done to a file, if that is why this `line` of it is no record.
fn foreign_form(line: &[u8], follows_torn: bool) -> Option<String> {
    if line.starts_with(GZIP_MARK) {
        return Some("is gzipped".into());
    }
    if let Some(wide) = Wide::detect(line) {
        return Some(format!("is in {}", wide.name()));
    }
    let line = without_mark(line).trim_ascii();
    let form = match line.split_first()? {
        (b'[', rest) if matches!(rest.trim_ascii().first(), None | Some(b'{' | b']')) => {
            "is one JSON array"
        }
        (b'{', rest) if rest.contains(&b'\r') => "has CR line ends",
        (b'"', _) if follows_torn => "is indented over several lines",
        _ => return None,
    };
    Some(form.into())
}

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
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
