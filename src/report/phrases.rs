//! The pieces of which messages are made.

use std::fmt;

use super::text::quote;
use super::{FileProblem, Form, Gradual, Shape};
use crate::limits::Size;

/// A message lists at most this many names.
const LONGEST_LIST: usize = 8;

impl fmt::Display for FileProblem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            FileProblem::Missing => formatter.write_str("there is no such file"),
            FileProblem::Folder => formatter.write_str("it is a folder"),
            FileProblem::TooLarge { limit } => {
                write!(formatter, "it is larger than the file size limit of {}", Size(*limit))
            }
            FileProblem::Other(reason) => formatter.write_str(reason),
        }
    }
}

impl Form {
    /// How to give a term of this form a type.
    pub(super) fn remedy(&self) -> String {
        match self {
            Form::Parameter(name) => {
                format!("write {}; the type may be `?`", quote(&format!("fun ({name} : T) => …")))
            }
            Form::Constructor { name, .. } => format!(
                "give it a type with `::`, or its parameters in braces, as in {}",
                quote(&format!("{name} {{…}}"))
            ),
            Form::List => "give it a type, as in `[] :: List Nat`".into(),
            Form::Refl => "give it a type with `::`, or an argument, as in `refl 0`".into(),
            Form::EmptyMatch | Form::Recursor(_) => "give the match a type with `return`".into(),
            Form::Operands => "give one of them a type with `::`".into(),
            Form::Function | Form::Numeral | Form::Tuple | Form::Err => {
                "give it a type with `::`".into()
            }
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Form::Function => formatter.write_str("a function"),
            Form::Parameter(name) | Form::Recursor(name) => formatter.write_str(&quote(name)),
            Form::Constructor { name, data } => {
                write!(formatter, "the constructor {} of {}", quote(name), quote(data))
            }
            Form::Numeral => formatter.write_str("a numeral"),
            Form::List => formatter.write_str("a list"),
            Form::Tuple => formatter.write_str("a tuple"),
            Form::Refl => formatter.write_str("`refl`"),
            Form::Err => formatter.write_str("`err`"),
            Form::EmptyMatch => formatter.write_str("a match without branches"),
            Form::Operands => formatter.write_str("either side"),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Shape::Universe => "a type",
            Shape::Function => "a function",
            Shape::Data => "data to match on",
            Shape::Pair => "a pair",
            Shape::Equality => "a proof of an equality",
        })
    }
}

impl fmt::Display for Gradual {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Gradual::Unknown => "`?`",
            Gradual::Err => "`err`",
            Gradual::Composition => "`&`",
            Gradual::Untyped => "an untyped term",
        })
    }
}

/// Explains why two things clash, if they are written alike.
pub(super) fn namesakes(left: &str, right: &str) -> Option<String> {
    (left == right).then(|| match left.ends_with('…') {
        true => "they differ beyond the part that is shown".to_owned(),
        false => format!("two different things are both written `{left}` here"),
    })
}

pub(super) fn universe(level: u32) -> String {
    if level == 0 { "Type".into() } else { format!("Type@{level}") }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Any number of names, of which only those that a message shows are kept.
pub(crate) struct NameList(Vec<String>);

impl NameList {
    pub fn of<'a>(mut names: impl Iterator<Item = &'a str>) -> Self {
        let mut items: Vec<_> = names.by_ref().take(LONGEST_LIST).map(quote).collect();
        items.extend(Some(names.count()).filter(|&rest| rest > 0).map(|rest| count(rest, "other")));
        NameList(items)
    }
}

/// `a`, `b` or `c`.
impl fmt::Display for NameList {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.split_last() {
            Some((last, rest @ [_, ..])) => write!(formatter, "{} or {last}", rest.join(", ")),
            _ => formatter.write_str(&self.0.concat()),
        }
    }
}

pub(super) fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}
