//! The public API, as another crate sees it. None of this needs the command line.

mod checker;
mod clock;
mod files;
mod ranges;

use geq::{Checker, Options};

/// A query that never ends and needs no memory.
const LOOP: &str = "def flip (b : Bool) : Bool := if b then flip false else flip true
#eval flip true
";

fn checker_with(change: impl FnOnce(&mut Options)) -> Checker {
    let mut options = Options::default();
    change(&mut options);
    Checker::new(options)
}
