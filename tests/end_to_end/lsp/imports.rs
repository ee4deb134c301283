//! Files that import others: unsaved, on the disk, and under other names.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::{Value, json};

use super::editor::{CLAIM, Editor, assert_has, range_of, span};

const MAIN: &str = "import \"lib.geq\"\ndef n : Nat := it\n#eval n";

fn importing(library: &str, main: &str) -> Editor {
    let mut editor = Editor::start("", json!({}));
    editor.sandbox.write("lib.geq", library);
    editor.open("main.geq", main);
    editor
}

#[test]
fn an_unsaved_text_stands_in_front_of_the_disk() {
    let mut editor = importing("def it := 1", MAIN);
    assert_eq!(editor.hints("main.geq", 1), ["=> 1"]);
    editor.open("lib.geq", "def it := 2");
    assert_eq!(editor.hints("main.geq", 1), ["=> 2"]);
    editor.replace("lib.geq", "2", "true");
    assert_eq!(editor.hover("main.geq", "it"), "it : Bool");
    assert_eq!(editor.diagnostics_until("main.geq", 1)[0]["range"], range_of(MAIN, "it"));
    editor.close("lib.geq");
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
    assert_eq!(editor.hints("main.geq", 1), ["=> 1"]);
}

#[test]
fn a_change_reaches_those_that_import_it_through_others() {
    let mut editor = importing("import \"new/../new/far.geq\"\ndef it := far", MAIN);
    assert_eq!(editor.diagnostics("main.geq")[0]["range"]["start"]["line"], 0);
    editor.open("new/far.geq", "def far := 7");
    assert_eq!(editor.hints("main.geq", 1), ["=> 7"]);
    editor.replace("new/far.geq", "7", "8");
    assert_eq!(editor.hints("main.geq", 1), ["=> 8"]);
}

#[test]
fn a_change_on_the_disk_is_heard_of() {
    let can_watch = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let mut editor = Editor::start("", json!({ "workspace": can_watch }));
    let watch = editor.told("client/registerCapability")["registrations"][0].take();
    assert_eq!(watch["method"], "workspace/didChangeWatchedFiles");
    let tell = |editor: &mut Editor, kind: u8| {
        let changes = json!({ "changes": [{ "uri": editor.uri("lib.geq"), "type": kind }] });
        editor.connection.notify("workspace/didChangeWatchedFiles", changes);
    };
    editor.open("main.geq", MAIN);
    assert_has(&editor.diagnostics("main.geq")[0]["message"], "lib.geq");
    editor.sandbox.write("lib.geq", "def it := 1");
    tell(&mut editor, 1);
    assert_eq!(editor.hints("main.geq", 1), ["=> 1"]);
    editor.sandbox.write("lib.geq", "def it := 2");
    editor.connection.notify("textDocument/didSave", editor.about("lib.geq"));
    assert_eq!(editor.hints("main.geq", 1), ["=> 2"]);
    editor.unread.clear();
    fs::remove_file(editor.sandbox.path("lib.geq")).unwrap();
    tell(&mut editor, 3);
    assert_has(&editor.diagnostics("main.geq")[0]["message"], "lib.geq");
}

#[test]
fn an_error_in_an_import_points_there() {
    let mut editor = importing("def it := 1\ndef bad : Nat := true", MAIN);
    let error = editor.diagnostics("main.geq").remove(0);
    assert_eq!(error["range"]["start"]["line"], 0);
    let there = json!({ "uri": editor.uri("lib.geq"), "range": span(1, 17, 21) });
    assert_eq!(error["relatedInformation"][0]["location"], there);
}

#[test]
fn files_that_import_each_other_come_to_rest() {
    let mut editor = Editor::on("import \"lib.geq\"");
    editor.open("lib.geq", "import \"main.geq\"");
    assert_has(&editor.diagnostics("lib.geq")[0]["message"], "import");
    editor.replace("lib.geq", "import", "-- import");
    editor.diagnostics_until("main.geq", 0);
    editor.quit();
}

#[test]
fn a_file_keeps_the_name_that_the_client_gave_it() {
    let mut editor = Editor::start("", json!({}));
    editor.sandbox.write("é 100%/lib.geq", "def it := 1");
    symlink("é 100%", editor.sandbox.path("link")).unwrap();
    let (main, library) = ("%c3%a9%20100%25/m%61in.geq", "link/lib.geq");
    editor.open(main, MAIN);
    assert_eq!(editor.diagnostics(main).len(), 0);
    let definition = |editor: &mut Editor| {
        editor.request("textDocument/definition", editor.at(main, "it"))["uri"].take()
    };
    assert_eq!(definition(&mut editor), editor.uri("%C3%A9%20100%25/lib.geq"));
    editor.open(library, "def it := 2");
    assert_eq!(editor.hints(main, 1), ["=> 2"]);
    assert_eq!(definition(&mut editor), editor.uri(library));
}

#[test]
fn blame_in_another_file_is_shown_there_while_it_holds() {
    let mut editor = importing(CLAIM, "import \"lib.geq\"\n#eval claim 3");
    let is_blamed = |editor: &mut Editor, line: i64| {
        let blame = editor.diagnostics_until("lib.geq", 1).remove(0);
        assert_eq!(blame["range"], span(line, 40, 41));
        assert_eq!(blame["relatedInformation"][0]["location"]["uri"], editor.uri("main.geq"));
    };
    is_blamed(&mut editor, 0);
    assert_eq!(editor.diagnostics_until("main.geq", 1)[0]["range"]["start"]["line"], 1);
    editor.replace("main.geq", "3", "2");
    assert_eq!(editor.diagnostics("lib.geq").len(), 0);
    editor.replace("main.geq", "2", "4");
    is_blamed(&mut editor, 0);

    editor.open("lib.geq", CLAIM);
    is_blamed(&mut editor, 0);
    editor.replace("lib.geq", "def", "\ndef");
    is_blamed(&mut editor, 1);
    editor.close("main.geq");
    assert_eq!(editor.diagnostics("lib.geq").len(), 0);
}

/// The file in which `length` is defined, after a check that it is there.
fn go_to_the_library(editor: &mut Editor) -> String {
    editor.open("main.geq", "import Std\n#eval length [1]");
    let found = editor.request("textDocument/definition", editor.at("main.geq", "length"));
    let path = found["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let name = range_of(&fs::read_to_string(path).unwrap(), "length {A}");
    assert_eq!(found["range"]["start"], name["start"]);
    assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o222, 0);
    path.into()
}

#[test]
fn a_built_in_source_is_copied_to_the_cache() {
    let mut editor = Editor::start("", json!({}));
    let path = go_to_the_library(&mut editor);
    assert!(path.contains("/cache/geq/") && path.ends_with("/Std.geq"), "{path}");
    fs::remove_file(&path).unwrap();
    fs::write(&path, "damaged").unwrap();
    assert_eq!(go_to_the_library(&mut editor), path);
}

#[test]
fn the_copies_check_when_they_are_opened() {
    let mut editor = Editor::on("import Std\n#eval not (eq 1 2)");
    for name in ["not", "eq"] {
        let found = editor.request("textDocument/definition", editor.at("main.geq", name));
        let uri = found["uri"].as_str().unwrap();
        editor.open(uri, &fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap());
        assert_eq!(editor.diagnostics(uri), [] as [Value; 0]);
    }
}

#[test]
fn without_a_cache_the_copy_lasts_as_long_as_the_server() {
    let mut editor = Editor::start("", json!({}));
    editor.sandbox.write("cache", "a file in the way");
    let path = go_to_the_library(&mut editor);
    let folder = path.strip_suffix("/Std.geq").unwrap();
    assert_eq!(fs::metadata(folder).unwrap().permissions().mode() & 0o077, 0);
    editor.quit();
    assert!(!fs::exists(folder).unwrap());
}
