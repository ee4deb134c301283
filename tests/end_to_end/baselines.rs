//! Records that have been through other tools.

use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;

use crate::sandbox::{Sandbox, json_lines};

const DIFF: &str = "diff c --baseline old";

/// A corpus whose values and names have all that could confuse a reader, and its records.
fn recorded() -> (Sandbox, String) {
    let sandbox = Sandbox::with(&[
        ("c/é}𝔹.geq", "data É : Type where | é\n#eval [é]"),
        ("c/a.geq", "#eval 1\n#eval nil {Nat}"),
        ("c/b.geq", "import \"\\{\""),
    ]);
    let text = sandbox.geq("batch c --jobs 1").stdout;
    (sandbox, text)
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Each form of `text`, with what `--resume` says of it.
fn forms(text: &str) -> Vec<(Vec<u8>, &'static str)> {
    let values = json_lines(text);
    let indented: String = values.iter().map(|value| format!("{value:#}\n")).collect();
    let array = serde_json::Value::from(values);
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let from_windows = format!("\u{feff}{array:#}").replace('\n', "\r\n");
    vec![
        (utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), "UTF-16"),
        (utf16(text, u16::to_be_bytes), "UTF-16"),
        (text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), "UTF-32"),
        (gzipped(text.as_bytes()), "gzipped"),
        (text.split_inclusive('\n').flat_map(|line| gzipped(line.as_bytes())).collect(), "gzipped"),
        (gzipped(&utf16(&from_windows, u16::to_le_bytes)), "gzipped"),
        (indented.clone().into(), "indented"),
        (format!("{array}").into(), "JSON array"),
        (format!("{array:#}").into(), "JSON array"),
        (text.replace('\n', "\r").into(), "CR line ends"),
        (indented.replace('\n', "\r").into(), "CR line ends"),
    ]
}

#[test]
fn every_form_is_a_baseline_and_resuming_names_it_and_leaves_it_alone() {
    let (sandbox, text) = recorded();
    for (bytes, form) in forms(&text) {
        sandbox.write("old", &bytes);
        sandbox.write("c/a.geq", "#eval 1\n#eval nil {Nat}");
        sandbox.geq(DIFF).exits(0).prints("3 agree, 0 differ, 0 undecided\n");
        sandbox.write("c/a.geq", "#eval 1");
        sandbox.geq(DIFF).exits(1).shows("line 2:\n    was []\n    now (no result)\n2 agree");
        sandbox.geq("batch c --out old --resume").exits(2).says(form);
        assert_eq!(fs::read(sandbox.path("old")).unwrap(), bytes);
    }
}

#[test]
fn a_form_that_is_cut_short_is_refused() {
    let (sandbox, text) = recorded();
    for (bytes, _) in forms(&text) {
        sandbox.write("old", &bytes[..bytes.len() - 12]);
        sandbox.geq(DIFF).exits(2).says("cannot read old");
    }
    let lines: Vec<_> = text.lines().collect();
    sandbox.write("old", format!("[\r\n{},\r\n", lines[0]));
    sandbox.geq(DIFF).exits(2).says("line 3, before its `]`");
    sandbox.write("old", format!("{}\r{}\r{}\r", lines[0], &lines[1][..30], lines[2]));
    sandbox.geq(DIFF).exits(2).says("line 2 is torn");
}

#[test]
fn whole_numbers_may_have_a_fraction_of_zero() {
    let (sandbox, text) = recorded();
    let floats = text.replace(":1,", ":1.0,").replace(":2,", ":2e0,");
    assert!(floats.contains("\"format\":1.0") && floats.contains("\"line\":2e0"));
    sandbox.write("old", &floats);
    sandbox.geq(DIFF).exits(0).prints("3 agree, 0 differ, 0 undecided\n");
    sandbox.geq("batch c --out old --resume").exits(0).says("(3 done before)");
    assert_eq!(sandbox.read("old"), floats);
    sandbox.write("old", floats.replace("1.0", "1.5"));
    sandbox.geq(DIFF).exits(2).says("record format 1.5");
}
