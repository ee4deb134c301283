//! The whole text of the messages for the programs in `tests/diagnostics`, pinned by snapshots.
//! After changing one on purpose, run the tests with `INSTA_UPDATE=always` and read the difference.

use std::path::Path;

use serde_json::json;

use crate::sandbox::{Ran, Sandbox};

fn geq_in(folder: &str, arguments: &str) -> Ran {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    Sandbox::with(&[]).command(arguments).current_dir(folder).output().unwrap().into()
}

#[test]
fn the_messages_are_as_pinned() {
    for (name, arguments, status) in [
        ("names", "run names.geq", 3),
        ("types", "run types.geq", 3),
        ("differences", "run differences.geq", 3),
        ("inference", "run inference.geq", 3),
        ("constructors", "run constructors.geq", 3),
        ("implicit", "run implicit.geq", 3),
        ("families", "run families.geq", 3),
        ("patterns", "run patterns.geq", 4),
        ("syntax", "run syntax.geq", 3),
        ("untyped", "run untyped.lam", 3),
        ("mixed", "run mixed.geq", 3),
        ("imports", "run imports.geq", 3),
        ("blame", "run blame.geq", 1),
        ("sides", "run sides.geq", 1),
        ("audit", "run --audit audit.geq", 1),
        ("refute", "refute --cases 50 audit.geq", 1),
        ("ranges", "run ranges.geq", 3),
        ("blamed_ranges", "run blamed_ranges.geq", 1),
        ("warnings", "run warnings.geq", 0),
        ("conditionals", "run conditionals.lam", 1),
        ("holes", "check --holes holes.geq", 0),
        ("static", "check --static holes.geq", 3),
        ("total", "check --total total.geq", 3),
        ("limits", "run --fuel 1000 limits.geq", 4),
    ] {
        let ran = geq_in("tests/diagnostics", arguments);
        ran.exits(status);
        insta::with_settings!({ snapshot_path => "../diagnostics/snapshots", prepend_module_to_snapshot => false, omit_expression => true, description => format!("geq {arguments}") }, {
            insta::assert_snapshot!(name, ran.stdout + &ran.stderr);
        });
    }
}

#[test]
fn the_reference_takes_the_same_sides_and_shows_the_same_calls() {
    for arguments in ["sides.geq", "--audit sides.geq", "--audit audit.geq"] {
        let [machine, reference] = ["machine", "reference"].map(|engine| {
            geq_in("tests/diagnostics", &format!("run --timeout 0 --engine {engine} {arguments}"))
        });
        assert_eq!(machine.exits(1).stderr, reference.exits(1).stderr);
    }
}

#[test]
fn the_omitted_proof_of_quicksort_is_blamed() {
    geq_in("corpus", "run paper/quicksort.geq")
        .exits(1)
        .says("--> paper/quicksort.geq:14:32")
        .says("the two sides came to `3` and `4`");
}

#[test]
fn a_record_has_the_blame_with_the_file_that_it_is_in() {
    let record = &geq_in("tests/diagnostics", "run --format json blame.geq").records()[0];
    let place =
        |nth: usize| json!(["file", "line", "column"].map(|key| &record["diagnostics"][nth][key]));
    assert_eq!(
        [place(0), place(1)],
        [json!(["blame.geq", 3, 24]), json!(["lib/inner.geq", 1, 28])]
    );
}

#[test]
fn a_column_counts_characters_however_long_the_line() {
    let text = format!("#eval 1\n{{- {} -}} #eval nowhere", "é日".repeat(2000));
    Sandbox::with(&[("a.geq", &text)]).geq("run a.geq").exits(3).says("a.geq:2:4014\n");
}

#[test]
fn no_control_character_of_a_source_reaches_the_terminal() {
    let text = "#eval nowhere -- \u{1b}[2J \u{9b} \u{202e}\n#eval \u{7}\nimport \"\u{1b}]0;\"";
    let ran = Sandbox::with(&[("a.geq", text)]).geq("run a.geq");
    ran.exits(3).says(r"\u{1b}[2J \u{9b} \u{202e}").says(r"cannot import `\u{1b}]0;`");
    assert!(ran.stderr.chars().all(|shown| shown == '\n' || !shown.is_control()), "{ran:?}");
}
