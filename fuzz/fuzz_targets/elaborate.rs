//! Any text as a program: it is checked, run and reported, and geq never finds itself at fault.

#![no_main]

use std::cell::RefCell;
use std::time::Duration;

use geq::{Checker, Options, Status};

const IMPORT_STD: &str = "import Std";

thread_local! {
    /// Each serves many inputs, as it does in a batch. The length of an input chooses one.
    static CHECKERS: RefCell<[Checker; 3]> =
        RefCell::new([(false, false), (true, false), (false, true)].map(options).map(Checker::new));
}

fn options((only_total, approximate): (bool, bool)) -> Options {
    let mut options = Options::default();
    (options.only_total, options.approximate) = (only_total, approximate);
    options.limits.fuel = Some(20_000);
    options.limits.timeout = Some(Duration::from_secs(2));
    options.limits.memory = Some(64 << 20);
    options.limits.max_output = Some(64 << 10);
    options.holes = true;
    options
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Any other import would read whatever file the fuzzer thought of.
    let parts = text.split(IMPORT_STD).map(|part| part.replace("import", "--"));
    let text = Vec::from_iter(parts).join(IMPORT_STD);
    let name = if text.contains('\\') { "input.lam" } else { "input.geq" };
    let record = CHECKERS.with_borrow_mut(|checkers| {
        checkers[text.len() % checkers.len()].check_source(name, &text).into_record()
    });
    let report: String = record.diagnostics.iter().map(ToString::to_string).collect();
    assert_ne!(record.status, Status::Crashed, "{report}");
    assert!(report.chars().all(|shown| shown == '\n' || !shown.is_control()), "{report:?}");
});
