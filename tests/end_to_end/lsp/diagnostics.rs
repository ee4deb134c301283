//! Keeping a text in step, and what is said of it.

use serde_json::{Value, json};

use super::editor::{CLAIM, Editor, assert_has, range_of, span};
use crate::sandbox::{LOOP, Sandbox};

#[test]
fn errors_come_and_go_as_one_types() {
    let mut editor = Editor::on("def a : Bool := flase\ndef b : Nat := (1\ndef c := 2\n");
    let found = editor.diagnostics("main.geq");
    assert_eq!(found.len(), 2);
    assert_eq!(found[0]["range"], span(0, 16, 21));
    assert_eq!((&found[0]["severity"], &found[0]["source"]), (&json!(1), &json!("geq")));
    assert_eq!(found[0]["message"], "unknown name `flase`\nhelp: did you mean `false`?");
    editor.replace("main.geq", "flase", "false");
    assert_eq!(editor.diagnostics("main.geq").len(), 1);
    editor.replace("main.geq", "(1", "1");
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
    editor.replace("main.geq", "2", "match 1 with | _ => 1 | 0 => 2 end");
    assert_eq!(editor.diagnostics("main.geq")[0]["severity"], 2);
    editor.close("main.geq");
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
}

#[test]
fn each_version_is_published_even_if_nothing_is_new() {
    let mut editor = Editor::on("def a := 1");
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
    editor.replace("main.geq", "1", "2");
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
}

#[test]
fn columns_count_what_the_client_asks_for() {
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 17),
        (json!(["ebcdic"]), "utf-16", 17),
        (json!(["utf-8", "utf-16"]), "utf-8", 22),
        (json!(["ebcdic", "utf-32"]), "utf-32", 16),
    ] {
        let mut editor = Editor::launch(Sandbox::with(&[]), "");
        let result = editor.initialize(json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(result["capabilities"]["positionEncoding"], agreed);
        editor.open("main.geq", "-- é\r\n-- x\r{- λ😀漢 -} #eval 1 + 1\r\n");
        let changes = json!([{ "range": span(2, column, column + 1), "text": "true" }]);
        editor.change("main.geq", changes, "");
        assert_eq!(editor.diagnostics("main.geq")[0]["range"], span(2, column, column + 4));
    }
}

#[test]
fn the_changes_of_one_message_apply_in_turn_and_are_clamped() {
    let mut editor = Editor::on("old");
    let changes = json!([
        { "text": "eval 1\r\n#eval 2" },
        { "range": span(-1, -5, 0), "text": "#" },
        { "range": span(0, 500, 7), "text": "0" },
        { "range": span(1 << 40, 0, 0), "text": " + 1" },
    ]);
    editor.change("main.geq", changes, "#eval 10\r\n#eval 2 + 1");
    assert_eq!(editor.hints("main.geq", 2), ["=> 10", "=> 3"]);
}

#[test]
fn a_burst_of_edits_ends_with_the_last_text() {
    let mut editor = Editor::on("def n := 0\ndef b : Bool := true\n#eval n");
    for n in 0..300 {
        editor.replace("main.geq", &format!(":= {n}"), &format!(":= {}", n + 1));
    }
    assert_eq!(editor.hints("main.geq", 1), ["=> 300"]);
    editor.replace("main.geq", "true", "n");
    assert_eq!(editor.diagnostics("main.geq")[0]["range"], span(1, 16, 17));
    let versions = editor.unread.iter().filter_map(|it| it["params"]["version"].as_i64());
    assert!(versions.is_sorted());
}

#[test]
fn blame_is_on_the_false_proof() {
    let mut editor = Editor::on(&format!("{CLAIM}#eval claim 3"));
    let blame = editor.diagnostics_until("main.geq", 1).remove(0);
    assert_eq!((&blame["range"], &blame["code"]), (&range_of(CLAIM, "?"), &json!("blame")));
    assert_has(&blame["message"], "an omitted proof is false");
    editor.replace("main.geq", "claim 3", "claim 2");
    assert_eq!(editor.hints("main.geq", 1), ["=> refl 4"]);
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
}

/// The last diagnostics of a text that has one query.
fn settled(flags: &str, text: &str) -> Value {
    let mut editor = Editor::start(flags, json!({}));
    editor.open("main.geq", text);
    editor.hints("main.geq", 1);
    editor.quit();
    editor.unread.pop().unwrap()["params"]["diagnostics"].take()
}

#[test]
fn it_audits_unless_told_not_to() {
    let text = format!("{CLAIM}#eval (1, claim 3).1");
    assert_eq!(Editor::on(&text).diagnostics_until("main.geq", 1)[0]["code"], "blame");
    assert_eq!(settled("--no-audit", &text), json!([]));
}

#[test]
fn it_takes_the_flags_of_check() {
    let first = |flags, text| {
        let mut editor = Editor::start(flags, json!({}));
        editor.open("main.geq", text);
        editor.diagnostics("main.geq")
    };
    let spin = "def spin (n : Nat) : Nat := spin n";
    assert_eq!(first("--static", CLAIM)[0]["range"], range_of(CLAIM, "?"));
    assert_eq!(first("--static", spin).len(), 0);
    assert_eq!(first("--total", spin).len(), 1);

    let limited = settled("--fuel 100000", LOOP);
    assert_eq!((&limited[0]["code"], &limited[0]["severity"]), (&json!("limit"), &json!(2)));
    assert_has(&limited[0]["message"], "100000 steps");

    let looping = "def w : ? := fun x => x x\ndef p : w w ==[Nat] 1 := refl\n#eval 1";
    assert_eq!(settled("--fuel 100000 --no-audit", looping)[0]["code"], "limit");
    assert_eq!(settled("--fuel 100000 --no-audit --approximate", looping), json!([]));
}

#[test]
fn a_text_may_be_untyped_or_have_no_file() {
    let mut editor = Editor::start("", json!({}));
    editor.sandbox.write("lib.geq", "def two := 2");
    editor.open_as("term.lam", "lam", "(\\x.x) y");
    editor.open_as("untitled:Untitled-1", "lam", "(\\x.x) z");
    editor.open("untitled:Untitled-2", "import \"lib.geq\"\ndef four := two * two\n#eval four");
    assert_eq!(editor.hints("term.lam", 1), ["=> y"]);
    assert_eq!(editor.hints("untitled:Untitled-1", 1), ["=> z"]);
    assert_eq!(editor.hints("untitled:Untitled-2", 1), ["=> 4"]);
    let mut at = editor.about("untitled:Untitled-2");
    at["position"] = span(2, 7, 7)["start"].take();
    assert_eq!(editor.request("textDocument/definition", at)["uri"], "untitled:Untitled-2");
    editor.replace("term.lam", ") y", "");
    assert_eq!(editor.diagnostics("term.lam").len(), 1);
}

#[test]
fn deep_nesting_is_no_crash() {
    let nested = |depth| format!("#eval {}1{}", "(".repeat(depth), ")".repeat(depth));
    let mut editor = Editor::on(&nested(20_000));
    assert_eq!(editor.hints("main.geq", 1), ["=> 1"]);
    assert_eq!(editor.hover("main.geq", "1"), "1 : Nat");
    editor.change("main.geq", json!([{ "text": nested(300_000) }]), &nested(300_000));
    editor.wait_for(|message| message.to_string().contains("nested beyond the limit"));
}
