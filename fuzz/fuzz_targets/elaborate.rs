//! Any text as a program: it is checked, run and reported, and geq never finds itself at fault.

#![no_main]

use std::cell::RefCell;
use std::time::Duration;

use geq::{Checker, Options, Status};

const IMPORT_STD: &str = "import Std";

thread_local! {
    /// One serves all inputs, as it does in a batch.
    static CHECKER: RefCell<Checker> = RefCell::new(Checker::new(small_limits()));
}

fn small_limits() -> Options {
    let mut options = Options::default();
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
    let record = CHECKER.with_borrow_mut(|checker| checker.check_source(name, &text).into_record());
    let report: String = record.diagnostics.iter().map(ToString::to_string).collect();
    assert_ne!(record.status, Status::Crashed, "{report}");
    assert!(report.chars().all(|shown| shown == '\n' || !shown.is_control()), "{report:?}");
});
