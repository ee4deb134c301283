use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Folder, analyser, finished, options, slice};
use crate::analysis::{Analyser, Columns, Origin, Report, Severity};
use crate::{Clock, Options};

const SPIN: &str = "def spin (n : Nat) : Nat := spin (suc n)\n";

fn remarks<'t>(report: &Report, text: &'t str) -> Vec<(Severity, &'t str)> {
    report.remarks.iter().map(|it| (it.severity, slice(text, it.range))).collect()
}

fn values(report: &Report) -> Vec<Option<&str>> {
    report.answers.iter().map(|it| it.value.as_deref()).collect()
}

#[test]
fn ranges_are_right_past_wide_characters_and_any_line_end() {
    for end in ["\n", "\r\n"] {
        let text = format!(
            "\u{feff}def 𝔸é := oops{end}{{- 😀 -}} def b : Nat := true{end}def c : 𝔸é == 𝔸é := x"
        );
        let report = analyser(&Folder::default()).update(&text);
        let found = Vec::from_iter(report.remarks.iter().map(|it| slice(&text, it.range)));
        assert_eq!(found, ["oops", "true", "x"]);
    }
}

#[test]
fn a_query_runs_beside_an_error_that_it_does_not_use() {
    let text = "def a := 1\ndef b : Nat := (\n#eval a + 1\n#eval b\n#check a";
    let report = finished(&mut analyser(&Folder::default()), text);
    assert_eq!(values(&report), [Some("2"), Some("Nat")]);
    assert_eq!(slice(text, report.answers[0].range), "#eval a + 1");
}

#[test]
fn blame_falls_once_on_the_false_proof_even_if_no_result_shows_it() {
    let text = "def f (n : Nat) : (m : Nat) ** m == 2 := (n, ?)\n#eval (f 1).1\n#eval f 1\ndef g : 1 == 1 := ?";
    let report = finished(&mut analyser(&Folder::default()), text);
    assert_eq!(remarks(&report, text), [(Severity::Blame, "?")]);
    assert_eq!(report.remarks[0].range, report.goals[0].range);
    assert_eq!(values(&report)[0], Some("1"));
}

#[test]
fn an_audit_that_does_not_end_is_no_fault() {
    let text = "def from (n : ?) : List Nat := cons n (from (suc n))\ndef all := from 0";
    assert_eq!(finished(&mut analyser(&Folder::default()), text).remarks, []);
}

#[test]
fn a_runaway_query_comes_after_the_others() {
    let (text, mut analyser) =
        (format!("{SPIN}#eval spin 0\n#eval 2 + 2"), analyser(&Folder::default()));
    assert_eq!(analyser.update(&text), Report::default());
    let first = analyser.advance().unwrap();
    assert_eq!((values(&first), first.remarks.len()), (vec![Some("4")], 0));
    assert!(analyser.advance().unwrap().remarks[0].message.contains("still running"));
    let last = analyser.advance().unwrap();
    assert_eq!(values(&last), [None, Some("4")]);
    assert_eq!(last.remarks[0].message, "this query ran out of fuel after 3000000 steps");
    assert_eq!(analyser.advance(), None);
}

#[test]
fn a_runaway_in_a_type_hides_no_later_error_and_is_not_run_again() {
    let text = format!("{SPIN}def p : spin 0 == 0 := refl\ndef q : Nat := true");
    let mut analyser = analyser(&Folder::default());
    assert_eq!(remarks(&analyser.update(&text), &text), [(Severity::Error, "true")]);
    let last = std::iter::from_fn(|| analyser.advance()).last().unwrap();
    assert_eq!(remarks(&last, &text), [(Severity::Limit, "refl"), (Severity::Error, "true")]);

    let text = text.replace("true", "1");
    assert_eq!(remarks(&analyser.update(&text), &text), [(Severity::Limit, "refl")]);
    assert_eq!(analyser.advance(), None);
}

#[test]
fn a_slow_proof_is_checked_later_and_then_kept() {
    let text = "def down (n : Nat) : Nat := match n with | zero => 0 | suc k => down k end
        def slow : down 700000 == 0 := refl
        def use : Bool := slow";
    let mut analyser = analyser(&Folder::default());
    assert_eq!(analyser.update(text).remarks, []);
    assert_eq!(remarks(&analyser.advance().unwrap(), text), [(Severity::Error, "slow")]);
    let text = text.replace("Bool", "Float");
    assert_eq!(remarks(&analyser.update(&text), &text), [(Severity::Error, "slow")]);
}

#[test]
fn results_above_an_edit_are_kept_and_those_below_are_not() {
    let mut analyser = analyser(&Folder::default());
    finished(&mut analyser, "#eval 1\ndef a := 2\n#eval a");
    assert_eq!(values(&analyser.update("#eval 1\ndef a := 3\n#eval a")), [Some("1")]);
    assert_eq!(values(&analyser.advance().unwrap()), [Some("1"), Some("3")]);
}

#[test]
fn work_goes_on_after_an_interrupt_wherever_that_comes() {
    let text = format!(
        "import Std\n{SPIN}def p : spin 0 == 0 := refl\ndef q : 1 == 2 := ?\n#eval length [1]"
    );
    let mut options = options();
    options.limits.fuel = Some(20_000);
    let fresh = |options: &Options| {
        Analyser::new("a.geq", Columns::Utf16, options.clone(), Folder::default())
    };
    let expected = finished(&mut fresh(&options), &text);
    // The clock is read all along the way, so it sets the flag.
    let (flag, readings) =
        (Arc::new(AtomicBool::new(false)), Arc::new(std::sync::atomic::AtomicI64::new(0)));
    let (own_flag, own_readings) = (Arc::clone(&flag), Arc::clone(&readings));
    options.limits.interrupt = Some(Arc::clone(&flag));
    options.limits.clock = Clock::new(move || {
        own_flag.fetch_or(own_readings.fetch_sub(1, Ordering::Relaxed) == 1, Ordering::Relaxed);
        std::time::Duration::ZERO
    });
    finished(&mut fresh(&options), &text);
    let all = -readings.load(Ordering::Relaxed);
    for reading in (1..all).step_by(1 + all as usize / 60) {
        readings.store(reading, Ordering::Relaxed);
        let mut analyser = fresh(&options);
        finished(&mut analyser, &text);
        assert!(flag.swap(false, Ordering::Relaxed));
        assert_eq!(finished(&mut analyser, &text), expected, "at reading {reading}");
    }
}

#[test]
fn an_error_in_an_import_is_put_on_the_import_until_it_is_mended() {
    let (folder, text) = (Folder::default(), "import \"lib/a.geq\"\n#eval a");
    let mut analyser = analyser(&folder);
    let report = analyser.update(text);
    assert_eq!(remarks(&report, text), [(Severity::Error, "\"lib/a.geq\"")]);
    assert_eq!(report.imports, [std::path::Path::new("/p/lib/a.geq")]);

    let faulty = "def 𝔸 := 1 def b : Nat := true";
    folder.write("/p/lib/a.geq", "import \"../b.geq\" def a := b");
    folder.write("/p/b.geq", faulty);
    let report = analyser.update(text);
    let site = report.remarks[0].elsewhere.clone().unwrap();
    assert_eq!((site.origin, slice(faulty, site.range)), (Origin::File("/p/b.geq".into()), "true"));
    assert!(report.remarks[0].message.starts_with("in b.geq:1: "), "{report:?}");

    for value in ["7", "8"] {
        folder.write("/p/b.geq", &format!("def b := {value}"));
        let report = finished(&mut analyser, text);
        assert_eq!((values(&report), report.remarks.len()), (vec![Some(value)], 0));
    }
}

#[test]
fn blame_in_an_import_is_put_on_the_query() {
    let (folder, library) = (Folder::default(), "def f (n : Nat) : n == 0 := ?");
    folder.write("/p/a.geq", library);
    let text = "import \"a.geq\"\n#eval f 1";
    let report = finished(&mut analyser(&folder), text);
    assert_eq!(remarks(&report, text), [(Severity::Blame, "#eval f 1")]);
    assert_eq!(slice(library, report.remarks[0].elsewhere.as_ref().unwrap().range), "?");
}

#[test]
fn a_definition_is_refuted_beside_an_error() {
    let (text, mut analyser) = (
        "def same (n : Nat) : n * n == n := ?\ndef bad : Nat := true",
        analyser(&Folder::default()),
    );
    let before = analyser.update(text);
    let refutation = analyser.refute("same").unwrap();
    assert_eq!(refutation.call.as_deref(), Some("#eval same 2"));
    assert_eq!(refutation.blame.unwrap().range, before.goals[0].range);
    assert!(analyser.refute("bad").unwrap_err().contains("`bad`"));
    assert_eq!(analyser.update(text), before);
}

#[test]
fn the_texts_that_are_built_in_check_as_files() {
    for marked in ["import Std #check $length", "#check $List"] {
        let (mut analyser, _, at) = super::opened(marked);
        let Origin::BuiltIn { text, .. } = analyser.definition(at).unwrap().origin else {
            panic!()
        };
        assert_eq!(finished(&mut analyser, text).remarks, []);
    }
}
