//! How a file, or a whole command, ended.

use std::fmt;

use geq_machine::Stop;
use serde::{Deserialize, Serialize};

/// How a file, or a whole command, ended. Where several apply, the greatest wins.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Success.
    #[default]
    Ok,
    /// Every query ran, and some `#eval` result shows an `err` outside any binder, or an audit failed.
    Err,
    /// A file cannot be read or written.
    Unreadable,
    /// A syntax, scope or type error.
    Rejected,
    /// A limit was reached.
    Limit,
    /// A bug in geq.
    Crashed,
}

impl Status {
    /// That of work on a checked term that has stopped. It can be ill typed only by a bug in geq.
    pub(crate) fn of_stop(stop: Stop) -> Status {
        if stop == Stop::IllTyped { Status::Crashed } else { Status::Limit }
    }

    /// The exit status of the `geq` command.
    pub fn code(self) -> u8 {
        match self {
            Status::Ok => 0,
            Status::Err => 1,
            Status::Unreadable => 2,
            Status::Rejected => 3,
            Status::Limit => 4,
            Status::Crashed => 70,
        }
    }
}

/// Its name in a record.
impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
