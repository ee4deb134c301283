//! The three kinds of query.

use std::fmt;

use serde::Serialize;

/// What a query asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum QueryKind {
    /// `#eval`: the normal form of a term.
    Eval,
    /// `#check`: the normal form of its type.
    Check,
    /// `#size`: the size of its normal form, read as a tree.
    Size,
}

/// Its keyword, such as `#eval`.
impl fmt::Display for QueryKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("#")?;
        self.serialize(formatter)
    }
}
