//! `geq diff --baseline`, record format 1, and `geq test`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sandbox::{LOOP, Ran, Sandbox, records};

/// `geq` with `arguments`, in a folder of the project.
fn geq_in(folder: &str, arguments: &str) -> Ran {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    Sandbox::with(&[]).command(arguments).current_dir(folder).output().unwrap().into()
}

#[test]
fn a_baseline_shows_each_change_with_both_values() {
    let sandbox = Sandbox::with(&[
        ("c/same.geq", "#eval 1"),
        ("c/value.geq", "#eval 1\n#eval 2\n#eval 3"),
        ("c/status.geq", "#eval 1"),
        ("c/gone.geq", "#eval 1"),
        ("c/slow.geq", "#eval 1"),
    ]);
    sandbox.geq("batch c --out old").exits(0);
    sandbox.write("c/same.geq", "-- Only the digest, the line and the steps change.\n#eval 2 - 1");
    sandbox.write("c/slow.geq", LOOP);
    let diff = "diff ./c --baseline old --fuel 1000";
    sandbox.geq(diff).exits(0).shows("4 agree, 0 differ, 1 undecided\n");

    sandbox.write("c/value.geq", "#eval 1\n#eval 20\n#eval 3");
    sandbox.write("c/status.geq", "#eval one");
    fs::rename(sandbox.path("c/gone.geq"), sandbox.path("c/added.geq")).unwrap();
    sandbox.geq(diff).exits(1).prints(
        "\
./c/added.geq: added (ok)
./c/slow.geq: undecided (was ok, now limit)
./c/status.geq: changed
  status: was ok, now rejected
  line 1:
    was 1
    now (no result)
./c/value.geq: changed
  line 2:
    was 2
    now 20
c/gone.geq: gone (was ok)
1 agree, 4 differ, 1 undecided
",
    );
    sandbox
        .geq(&format!("{diff} --format json"))
        .exits(1)
        .shows(r#"{"line":2,"was":"2","now":"20"}"#);
}

#[test]
fn a_limit_does_not_hide_a_change_in_the_other_queries() {
    let sandbox = Sandbox::with(&[("a.geq", &format!("{LOOP}#eval 1"))]);
    sandbox.geq("batch a.geq --out old --fuel 1000").exits(0);
    let diff = "diff a.geq --baseline old --fuel 1000";
    sandbox.geq(diff).exits(0).shows("0 agree, 0 differ, 1 undecided\n");
    sandbox.write("a.geq", format!("{LOOP}#eval 2"));
    sandbox.geq(diff).exits(1).shows("line 3:\n    was 1\n    now 2\n");
}

#[test]
#[cfg(unix)]
fn an_absolute_path_names_the_same_file_as_a_relative_one() {
    let sandbox = Sandbox::with(&[("c/a.geq", "#eval 1")]);
    let absolute = fs::canonicalize(sandbox.path("c")).unwrap();
    sandbox.command("batch --out old").arg(absolute).output().unwrap();
    sandbox.geq("diff c --baseline old").exits(0).prints("1 agree, 0 differ, 0 undecided\n");
    sandbox.geq("batch c --out old --resume").exits(0).says("(1 done before)");
    assert_eq!(sandbox.read("old").lines().count(), 1);
}

#[test]
fn a_baseline_that_is_torn_or_of_another_format_is_refused() {
    let sandbox = Sandbox::with(&[
        ("a.geq", ""),
        ("new", "{\"format\": 2}\n"),
        ("torn", "{\"format\":1,\"fi"),
    ]);
    sandbox.geq("diff a.geq --baseline new").exits(2).says("record format 2");
    sandbox.geq("batch a.geq --out new --resume").exits(2).says("record format 2");
    sandbox.geq("diff a.geq --baseline torn").exits(2).says("line 1 is torn");
}

/// Whether `new` has every key of `old`, with a value of the same kind.
fn keeps_shape(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps_shape(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.is_empty() == new.is_empty()
                && old.iter().zip(new).all(|(old, new)| keeps_shape(old, new))
        }
        _ => std::mem::discriminant(old) == std::mem::discriminant(new),
    }
}

#[test]
fn record_format_1_is_still_read_and_written() {
    let diff = geq_in("tests/records", "diff . --baseline format-1.jsonl --fuel 1000");
    diff.exits(0).shows("4 agree, 0 differ, 1 undecided\n");

    let stored = records(include_str!("../records/format-1.jsonl"));
    let written = geq_in("tests/records", "batch . --fuel 1000").records();
    assert_eq!(stored.len(), written.len());
    for (stored, written) in stored.iter().zip(&written) {
        assert!(keeps_shape(stored, written), "{stored}\n{written}");
    }
}

#[test]
fn test_fails_on_a_wrong_status_or_a_wrong_missing_or_extra_value() {
    let sandbox = Sandbox::with(&[
        ("c/right.geq", "-- exit: 1\n#eval 1 & 2  -- => suc err"),
        ("c/library.geq", "#eval 1  -- => 2"),
        ("c/status.geq", "-- exit: 0\n#eval 1 & 2  -- => suc err"),
        ("c/value.geq", "-- exit: 0\n#eval 1  -- => 2"),
        ("c/missing.geq", "-- exit: 0\n#eval 1"),
        ("c/extra.geq", "-- exit: 0\n-- => 1"),
    ]);
    let ran = sandbox.geq("test c");
    ran.exits(1).shows("FAILED c/value.geq\n  line 2:\n    expected 2\n    got      1\n");
    assert!(ran.stdout.ends_with("\n1 passed, 4 failed\n"));

    sandbox.geq("test --bless c").exits(0);
    sandbox.geq("test c").exits(0).prints("5 passed, 0 failed\n");
    assert_eq!(sandbox.read("c/library.geq"), "#eval 1  -- => 2");
}

#[test]
fn blessing_keeps_the_rest_of_the_file() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let sandbox = Sandbox::with(&[]);
    sandbox.write("a.geq", utf16("\u{feff}-- café\r\n#eval\r\n  1 + 1\r\n#eval 3 -- three"));
    sandbox.geq("test --bless a.geq").exits(0).says("blessed a.geq");
    let blessed =
        "\u{feff}-- exit: 0\r\n-- café\r\n#eval\r\n  1 + 1  -- => 2\r\n#eval 3 -- three\r\n-- => 3";
    assert_eq!(fs::read(sandbox.path("a.geq")).unwrap(), utf16(blessed));
}

#[test]
fn the_corpus_passes_on_the_machine() {
    assert!(!geq_in(".", "test corpus --timeout 0").exits(0).stdout.starts_with("0 passed"));
}

#[test]
fn native_code_changes_no_record() {
    let [always, never] = ["always", "never"]
        .map(|when| geq_in(".", &format!("batch corpus --timeout 0 --jit {when}")).records());
    assert!(always.len() >= 40 && always.len() == never.len());
    always.iter().zip(&never).for_each(|(always, never)| assert_eq!(always, never));
}

/// `corpus/scale` is for the machine alone: its terms are too deep to substitute into.
#[test]
fn the_corpus_passes_on_the_reference() {
    let topics = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/corpus")).unwrap();
    let topics = topics.map(|topic| topic.unwrap()).filter(|topic| topic.path().is_dir());
    let names = topics.map(|topic| topic.file_name().into_string().unwrap());
    let names: Vec<_> = names.filter(|name| name != "scale").collect();
    let ran = geq_in("corpus", &format!("test --engine reference --timeout 0 {}", names.join(" ")));
    assert!(!ran.exits(0).stdout.starts_with("0 passed"));
}
