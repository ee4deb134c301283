//! Files that the caller supplies.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use geq::{Checker, Disk, Files, Options, Record, Status};

/// Files in memory, which a test can still change once a checker has them.
#[derive(Clone, Default)]
struct Memory {
    texts: Rc<RefCell<HashMap<PathBuf, String>>>,
    /// One version for all the files.
    version: Rc<Cell<Option<u64>>>,
    reads: Rc<Cell<usize>>,
}

impl Memory {
    fn with(files: &[(&str, &str)]) -> Memory {
        let memory = Memory::default();
        files.iter().for_each(|(path, text)| memory.write(path, text));
        memory
    }

    fn write(&self, path: impl AsRef<Path>, text: &str) {
        self.texts.borrow_mut().insert(path.as_ref().to_owned(), text.to_owned());
    }

    fn checker(&self) -> Checker {
        Checker::with_files(Options::default(), self.clone())
    }
}

impl Files for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.reads.set(self.reads.get() + 1);
        let text = self.texts.borrow().get(path).cloned();
        text.map(String::into_bytes).ok_or(io::ErrorKind::NotFound.into())
    }

    fn version(&self, _: &Path) -> Option<u64> {
        self.version.get()
    }
}

/// The results and then the messages, in one line.
fn summary(Record { results, diagnostics, .. }: Record) -> String {
    let values = results.into_iter().map(|answer| answer.value);
    let messages = diagnostics.into_iter().map(|it| format!("{}: {}", it.file, it.message));
    values.chain(messages).collect::<Vec<_>>().join("; ")
}

fn run(checker: &mut Checker, path: impl AsRef<Path>) -> String {
    summary(checker.check_file(path).into_record())
}

#[test]
fn two_paths_to_one_file_are_one_library() {
    let memory = Memory::with(&[
        ("app/main.geq", r#"import "../lib/box.geq" import "./made.geq" #eval made :: Box"#),
        ("app/made.geq", r#"import "../app/../lib/./box.geq" def made := box"#),
        ("lib/box.geq", "data Box : Type where | box"),
    ]);
    assert_eq!(run(&mut memory.checker(), "app/main.geq"), "box");
    assert_eq!(memory.reads.get(), 3);
}

#[test]
fn a_file_that_is_only_on_the_disk_is_missing() {
    let library = "corpus/lib/lists.geq";
    assert_eq!(Checker::default().check_file(library).status(), Status::Ok);
    let mut checker = Memory::with(&[("a.geq", &format!("import {library:?}"))]).checker();
    assert_eq!(checker.check_file(library).status(), Status::Unreadable);
    let expected = format!("a.geq: cannot import `{library}`: there is no such file");
    assert_eq!(run(&mut checker, "a.geq"), expected);
}

#[test]
fn a_cycle_is_found_however_its_paths_are_spelt() {
    let memory =
        Memory::with(&[("a.geq", r#"import "lib/b.geq""#), ("lib/b.geq", r#"import "../a.geq""#)]);
    let expected = "lib/b.geq: import cycle: a.geq -> lib/b.geq -> a.geq";
    assert_eq!(run(&mut memory.checker(), "a.geq"), expected);
}

#[test]
fn a_library_that_changes_is_checked_again() {
    let memory = Memory::with(&[
        ("main.geq", r#"import "b.geq" #eval b"#),
        ("b.geq", r#"import "a.geq" def b : Nat := a"#),
    ]);
    let mut checker = memory.checker();
    for (library, expected) in [
        ("def a := 1", "1"),
        ("def a := true", "b.geq: mismatched types: expected `Nat`, found `Bool`"),
        ("def a := 2", "2"),
    ] {
        memory.write("a.geq", library);
        assert_eq!(run(&mut checker, "main.geq"), expected);
    }
}

#[test]
fn an_import_is_read_again_only_when_its_version_changes() {
    let memory = Memory::default();
    let mut checker = memory.checker();
    for (version, value, expected, reads) in [(7, 1, "1", 1), (7, 2, "1", 1), (8, 2, "2", 2)] {
        memory.write("a.geq", &format!("def a := {value}"));
        memory.version.set(Some(version));
        let record = checker.check_source("main.geq", r#"import "a.geq" #eval a"#).into_record();
        assert_eq!((&*summary(record), memory.reads.get()), (expected, reads));
    }
}

#[test]
fn the_files_outlast_a_checker_that_frees_its_terms() {
    let mut checker = Memory::with(&[("a.geq", "#eval 1")]).checker();
    let large = format!("-- {}", "x".repeat(8 << 20));
    assert_eq!(checker.check_source("large.geq", &large).status(), Status::Ok);
    assert_eq!(run(&mut checker, "a.geq"), "1");
}

#[test]
fn any_other_failure_is_reported_in_its_own_words() {
    struct Offline;
    impl Files for Offline {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            Err(io::Error::other("the archive is offline"))
        }
    }
    let record = Checker::with_files(Options::default(), Offline).check_file("a.geq").into_record();
    assert_eq!(record.status, Status::Unreadable);
    assert!(summary(record).ends_with(": the archive is offline"));
}

#[test]
fn unsaved_text_can_stand_in_front_of_the_disk() {
    struct Editor(Memory);
    impl Files for Editor {
        fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
            self.0.read(path).or_else(|_| Disk.read(path))
        }

        fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
            Disk.resolve(path)
        }
    }
    let (folder, unsaved) = (tempfile::tempdir().unwrap(), Memory::default());
    let [main, library] = ["main.geq", "a.geq"].map(|name| folder.path().join(name));
    fs::write(&main, r#"import "a.geq" #eval a"#).unwrap();
    fs::write(&library, "def a := 1").unwrap();

    let mut checker = Checker::with_files(Options::default(), Editor(unsaved.clone()));
    assert_eq!(run(&mut checker, &main), "1");
    unsaved.write(Disk.resolve(&library).unwrap(), "def a := 2");
    assert_eq!(run(&mut checker, &main), "2");
}
