//! The results of queries, as inlay hints.

use serde_json::{Value, json};

use super::editor::{Editor, NO_LIMITS, span, strings};
use crate::sandbox::LOOP;

#[test]
fn each_result_is_at_the_end_of_its_query() {
    let mut editor = Editor::on("{- 😀 -} #eval 6 * 7 -- six sevens\n#check\n  true\n#eval 1");
    assert_eq!(editor.hints("main.geq", 3), ["=> 42", "=> Bool", "=> 1"]);
    let some = editor.request("textDocument/inlayHint", editor.at("main.geq", "7 -- six sevens\n"));
    let position = &span(0, 20, 20)["end"];
    assert_eq!(some, json!([{ "position": position, "label": "=> 42", "paddingLeft": true }]));
}

#[test]
fn a_long_result_is_cut() {
    let mut editor = Editor::on("import Std\n#eval range 50\n#eval range 5000");
    editor.hints("main.geq", 2);
    let id = editor.ask_for_hints("main.geq");
    let hints = editor.result(id);
    let [labels, tooltips] = ["label", "tooltip"].map(|field| strings(&hints, field));
    assert!(labels[0].starts_with("=> [0, 1, 2") && labels[0].ends_with('…'));
    assert_eq!(labels[1].chars().count(), 84);
    assert_eq!(tooltips[0], format!("{:?}", Vec::from_iter(0..50)));
    assert_eq!(tooltips[1].chars().count(), 4001);
}

#[test]
fn a_request_straight_after_a_change_waits_for_the_quick_results() {
    let mut editor = Editor::start(NO_LIMITS, json!({}));
    editor.open("main.geq", &format!("{LOOP}#eval 1"));
    let id = editor.ask_for_hints("main.geq");
    assert_eq!(strings(&editor.result(id), "label"), ["=> 1"]);
    editor.replace("main.geq", "#eval 1", "#eval 2");
    let id = editor.ask_for_hints("main.geq");
    assert_eq!(strings(&editor.result(id), "label"), ["=> 2"]);
    editor.quit();
    assert!(editor.unread.iter().all(|message| message.get("id").is_none()));
}

#[test]
fn a_held_request_gives_way_to_an_edit_or_a_cancel() {
    let mut editor = Editor::start(NO_LIMITS, json!({}));
    editor.open("main.geq", &format!("{LOOP}#eval 1"));
    let outdated = editor.ask_for_hints("main.geq");
    editor.replace("main.geq", "#eval 1", "#eval 2");
    let cancelled = editor.ask_for_hints("main.geq");
    editor.connection.notify("$/cancelRequest", json!({ "id": cancelled }));
    assert_eq!(editor.response(outdated)["error"]["code"], -32801);
    assert_eq!(editor.response(cancelled)["error"]["code"], -32800);
    editor.quit();
}

#[test]
fn a_client_that_can_refresh_is_told_to() {
    let can = json!({ "refreshSupport": true });
    let can_refresh = json!({ "workspace": { "inlayHint": can, "semanticTokens": can } });
    let mut editor = Editor::start("", can_refresh);
    editor.sandbox.write("lib.geq", "def it := 1");
    editor.open("main.geq", "import \"lib.geq\"\n#eval it");
    assert_eq!(editor.told("workspace/inlayHint/refresh"), Value::Null);
    assert_eq!(editor.hints("main.geq", 1), ["=> 1"]);
    editor.open("lib.geq", "def it := 2");
    editor.told("workspace/semanticTokens/refresh");
    editor.told("workspace/inlayHint/refresh");
    assert_eq!(editor.hints("main.geq", 1), ["=> 2"]);
}
