//! Any text in an editor: a part of it is typed first, and then every question is asked where that ended.

#![no_main]

use std::io;
use std::path::Path;

use geq::analysis::{Analyser, Columns, Position, Range};
use geq::{Files, Options};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = Options::default();
    options.audit = true;
    options.limits.fuel = Some(5000);
    options.limits.max_output = Some(64 << 10);
    let name = if text.contains('\\') { "input.lam" } else { "input.geq" };
    let mut analyser = Analyser::new(name, Columns::Utf8, options, NoFiles);

    let typed = text.split('$').next().unwrap_or_default();
    let (line, last) = typed.split('\n').enumerate().last().unwrap_or_default();
    let at = Position { line: line as u32, column: last.len() as u32 };
    for text in [typed, &text.replace('$', "")] {
        analyser.update(text);
        analyser.hover(at);
        analyser.definition(at);
        analyser.completions(at);
        analyser.actions(Range { start: at, end: at });
        analyser.outline();
        assert!(analyser.tokens().is_sorted_by(|a, b| a.range.end <= b.range.start));
    }
    while let Some(report) = analyser.advance() {
        assert!(report.remarks.iter().all(|remark| remark.range.start <= remark.range.end));
    }
});
