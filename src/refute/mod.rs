//! The search for arguments on which a definition fails its audit. It starts at [`Checked::refute`].

mod abridge;
mod arguments;
mod cases;
mod choices;
mod functions;
mod numerals;
mod pasting;
mod refuter;
mod trial;

use std::fmt;

use crate::run::Checked;
pub(crate) use refuter::Refuter;
pub use trial::{Ending, Trial};

/// Which cases to try. The default is that of `geq refute`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// How many for each definition.
    pub cases: u32,
    /// The largest number, and roughly the most constructors in a value. More than 10,000 counts as
    /// that. Without one it is 20, but a few numbers are larger.
    pub size: Option<u32>,
    /// The same seed gives the same cases.
    pub seed: u64,
    /// The steps for the audit of one case. The checker's other limits are for a whole definition.
    pub fuel: Option<u64>,
}

impl Plan {
    pub(crate) const MAX_SIZE: u32 = 10_000;
}

impl Default for Plan {
    fn default() -> Self {
        Plan { cases: 1000, size: None, seed: 0, fuel: Some(1_000_000) }
    }
}

/// Why nothing can be tried.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The source was checked without [`Options::audit`](crate::Options::audit).
    NotAudited,
    /// A name is not that of a definition.
    #[non_exhaustive]
    Undefined {
        /// As it was given.
        name: String,
        /// That of a definition, if one is close to it.
        suggestion: Option<String>,
    },
}

impl<'c> Checked<'c> {
    /// Tries the definitions with these `names`, or else each of the file's own that can reach an
    /// omitted proof. Each is tried when the iterator reaches it. A rejected source has none to try.
    ///
    /// ```
    /// use geq::refute::Plan;
    ///
    /// let mut options = geq::Options::default();
    /// options.audit = true;
    /// let mut checker = geq::Checker::new(options);
    /// let file = checker.check_source("a.geq", "def same (n : Nat) : n * n == n := ?");
    ///
    /// let trials: Vec<_> = file.refute(&[], Plan::default())?.collect();
    /// assert_eq!(trials[0].to_string(), "same: refuted by `#eval same 2`");
    /// # Ok::<_, geq::refute::Error>(())
    /// ```
    ///
    /// # Errors
    /// If [`Options::audit`](crate::Options::audit) is not set, or a name is wrong.
    pub fn refute(
        self,
        names: &[&str],
        plan: Plan,
    ) -> Result<impl Iterator<Item = Trial> + use<'c>, Error> {
        if !self.checker.options.audit {
            return Err(Error::NotAudited);
        }
        let names = if self.is_refused() { &[] } else { names };
        let (mut refuter, targets) = Refuter::new(self.checker, &self.file, names, plan)?;
        Ok(targets.into_iter().map(move |target| refuter.try_out(&target)))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::NotAudited => formatter.write_str("only an audited source can be refuted"),
            Error::Undefined { name, suggestion } => {
                write!(formatter, "there is no definition `{name}`")?;
                suggestion.iter().try_for_each(|it| write!(formatter, "; did you mean `{it}`?"))
            }
        }
    }
}

impl std::error::Error for Error {}
