//! What came of trying a definition, and the words for it.

use std::fmt;

use crate::report::{Diagnostic, brief, printable};

/// What came of one definition. It prints as one line for people.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trial {
    /// Its name.
    pub definition: String,
    /// How many cases passed their audit.
    pub passed: u32,
    /// Those of them in which an omitted proof was unchecked.
    pub unchecked: u32,
    /// How many cases could not be made, or did not run to their end.
    pub discarded: u32,
    /// Why no more were tried.
    pub ending: Ending,
}

/// How a [`Trial`] ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// A case failed its audit.
    #[non_exhaustive]
    Refuted {
        /// The `#eval` that shows it, unless the file could not write that.
        call: Option<String>,
        /// What is false.
        blame: Box<Diagnostic>,
    },
    /// No case failed, which proves nothing.
    Passed,
    /// No case failed before a limit was met. It has that as the rest of a sentence.
    CutShort(String),
    /// No case ran to its end, for this reason.
    Untested(String),
}

impl fmt::Display for Trial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Trial { definition, passed, unchecked, discarded, ending } = self;
        let cases = if *passed == 1 { "1 case".to_owned() } else { format!("{passed} cases") };
        let doubt = match unchecked {
            0 => String::new(),
            _ => format!(" ({unchecked} with a proof unchecked)"),
        };
        let counts = format!("{cases} passed{doubt}, {discarded} discarded");
        let verdict = match ending {
            Ending::Refuted { call: Some(call), .. } => format!("refuted by `{}`", brief(call)),
            Ending::Refuted { call: None, .. } => "refuted".to_owned(),
            Ending::Passed => counts,
            Ending::CutShort(why) => format!("{counts}, and then it {why}"),
            Ending::Untested(why) => format!("no case could be made, {discarded} discarded: {why}"),
        };
        write!(formatter, "{}: {}", printable(definition), printable(&verdict))
    }
}
