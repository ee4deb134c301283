use std::fs;

use tempfile::TempDir;

use crate::report::Status;
use crate::run::{Checker, Options, Record};

/// A folder with these files, each a name and a text.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The record of the first of `files`.
fn run(files: &[(&str, &str)]) -> Record {
    Checker::default().check_file(folder(files).path().join(files[0].0)).into_record()
}

#[track_caller]
fn values(record: &Record) -> Vec<&str> {
    assert_eq!(record.status, Status::Ok, "{:#?}", record.diagnostics);
    record.results.iter().map(|answer| &*answer.value).collect()
}

/// Asserts the status, and that there is one diagnostic, which has these words.
#[track_caller]
fn refused(record: &Record, status: Status, words: &str) {
    let is_as_expected = matches!(&record.diagnostics[..], [one] if one.message.contains(words));
    assert!(record.status == status && is_as_expected, "{:#?}", record.diagnostics);
}

#[test]
fn an_import_brings_in_only_the_names_of_that_file_and_runs_nothing() {
    let record = run(&[
        ("main.geq", r#"#fail #eval b import "lib/b.geq" #eval b #fail #eval a"#),
        ("lib/b.geq", r#"import "../a.geq" def b := suc a #eval 9"#),
        ("a.geq", "def a := 1 #eval 8"),
    ]);
    assert_eq!(values(&record), ["2"]);
}

#[test]
fn a_later_import_shadows_an_earlier_one_and_the_file_shadows_both() {
    let record = run(&[
        ("main.geq", r#"import "a.geq" import "b.geq" #eval x def x := 3 #eval (x, viaA)"#),
        ("a.geq", "def x := 1 def viaA := x"),
        ("b.geq", "def x := 2"),
    ]);
    assert_eq!(values(&record), ["2", "(3, 1)"]);
}

#[test]
fn a_file_that_is_reached_twice_is_loaded_once() {
    let record = run(&[
        ("main.geq", r#"import "a.geq" import "lib/b.geq" #eval open made"#),
        ("a.geq", r#"import "box.geq" def made := box@1 {Type} Nat"#),
        ("lib/b.geq", r#"import "./../lib/../box.geq" def open (b : Box@1 Type) := b"#),
        ("box.geq", "data Box@i (A : Type@i) : Type@i where | box (value : A)"),
    ]);
    assert_eq!(values(&record), ["box Nat"]);
}

#[test]
fn a_template_sees_its_own_file_from_any_other() {
    let record = run(&[
        ("main.geq", r#"import "b.geq" def one := true #eval t@2"#),
        ("b.geq", r#"import "a.geq" def t@i := match one with | zero => 0 | suc k => k end"#),
        ("a.geq", "def one := 1"),
    ]);
    assert_eq!(values(&record), ["0"]);
}

#[test]
fn a_faulty_import_is_one_error_however_its_names_are_used() {
    let main = ("main.geq", r#"import "a.geq" import "a.geq" #eval a + 1"#);
    refused(&run(&[main, ("a.geq", "def a : Nat := true")]), Status::Rejected, "mismatched");
    refused(&run(&[main, ("a.geq", "def a := (")]), Status::Rejected, "expected a term");
    refused(&run(&[main, ("a.geq", "def a\0 := 1")]), Status::Rejected, "not text");
    let main = ("main.geq", r#"import "a.geq" #eval a + 1"#);
    refused(&run(&[main]), Status::Unreadable, "no such file");
    refused(&run(&[main, ("a.geq/b", "")]), Status::Unreadable, "a folder");
    refused(
        &run(&[main, ("a.geq", r#"import "main.geq" def a := 1"#)]),
        Status::Rejected,
        "import cycle",
    );
}

#[test]
fn imports_have_a_limit_of_depth() {
    let chain = |depth: usize| {
        let link = |n| format!("import \"{}.geq\" def v{n} := v{0}", n + 1);
        let mut files: Vec<_> = (0..depth).map(|n| (format!("{n}.geq"), link(n))).collect();
        files.push((format!("{depth}.geq"), format!("def v{depth} := 0")));
        run(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>())
    };
    assert_eq!(chain(1000).status, Status::Ok);
    refused(&chain(1001), Status::Limit, "beyond the limit of 1000 files");
}

#[test]
fn a_file_beyond_the_limit_of_size_is_not_read() {
    let folder = folder(&[]);
    let path = folder.path().join("huge.geq");
    fs::File::create(&path).unwrap().set_len((256 << 20) + 1).unwrap();
    refused(&Checker::default().check_file(path).into_record(), Status::Limit, "limit of 256M");
}

#[test]
fn a_change_to_any_import_is_seen() {
    let folder = folder(&[
        ("main.geq", r#"import "b.geq" #eval b"#),
        ("b.geq", r#"import "a.geq" def b : Nat := a"#),
    ]);
    let mut checker = Checker::default();
    let mut run_with = |text| {
        fs::write(folder.path().join("a.geq"), text).unwrap();
        checker.check_file(folder.path().join("main.geq")).into_record()
    };
    let first = run_with("def a := 1");
    refused(&run_with("def a := true"), Status::Rejected, "mismatched");
    let second = run_with("def a := 2");
    assert_eq!((values(&first), values(&second)), (vec!["1"], vec!["2"]));
    assert_ne!(first.digest, second.digest);
    assert_eq!(run_with("def a := 1").digest, first.digest);
}

#[test]
fn a_library_is_elaborated_once_even_if_it_fails() {
    let spin = "def Spin (n : Nat) : Type := Spin (suc n) def a : Spin 0 := 1";
    for (library, status) in [
        ("def a := 1", Status::Ok),
        ("def a : Nat := true", Status::Rejected),
        (spin, Status::Limit),
    ] {
        let folder = folder(&[("main.geq", r#"import "a.geq""#), ("a.geq", library)]);
        let mut options = Options::default();
        options.limits.fuel = Some(1000);
        let mut checker = Checker::new(options);
        let mut load = || {
            let record = checker.check_file(folder.path().join("main.geq")).into_record();
            (
                record.status,
                record.diagnostics,
                checker.workspace.program().signature.declarations(),
            )
        };
        let first = load();
        assert_eq!(first.0, status);
        assert_eq!(load(), first);
    }
}

#[test]
fn the_extension_in_either_case_says_whether_a_file_is_untyped() {
    assert_eq!(values(&run(&[("A.LAM", "(\\x.x) y")])), ["y"]);
    assert_eq!(values(&run(&[("A.GEQ", "#eval 1")])), ["1"]);
    refused(&run(&[("a.geq", r#"import "a.lam""#), ("a.lam", "x")]), Status::Rejected, "no names");
}
