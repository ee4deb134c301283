//! The public API, as another crate sees it. None of this needs the command line.

mod audit;
mod checker;
mod clock;
mod files;
mod ranges;
mod search;

use geq::{Checker, Engine, Options, Record};

/// A query that never ends and needs no memory.
const LOOP: &str = "def flip (b : Bool) : Bool := if b then flip false else flip true
#eval flip true
";

fn checker_with(change: impl FnOnce(&mut Options)) -> Checker {
    let mut options = Options::default();
    change(&mut options);
    Checker::new(options)
}

/// The machine's record of an audit of `source`, once the reference has been seen to say the same.
#[track_caller]
fn audited(source: &str) -> Record {
    let [machine, reference] = [Engine::Machine, Engine::Reference].map(|engine| {
        let mut checker = checker_with(|options| {
            (options.engine, options.audit) = (engine, true);
            (options.limits.fuel, options.limits.timeout) = (Some(2_000_000), None);
        });
        checker.check_source("a.geq", source).into_record()
    });
    let findings = |record: &Record| {
        let texts: Vec<_> = record.diagnostics.iter().map(ToString::to_string).collect();
        (record.status, texts, record.audit.clone())
    };
    assert_eq!(findings(&machine), findings(&reference));
    machine
}
