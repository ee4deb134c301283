//! Adding the missing branches, and `refute`.

use serde_json::{Value, json};

use super::editor::{CLAIM, Editor, NO_LIMITS, assert_has, range_of, strings};

const GAP: &str = "def f (n : Nat) : n == 0 := {- 😀 -} match n with | zero => ? end";
/// Every case runs for ever, so only the client ends a search.
const ENDLESS: &str =
    "def spin (b : Bool) : Nat := spin (not b)\ndef slow (n : Nat) : spin true == n := ?\n";

fn actions(editor: &mut Editor, part: &str, context: Value) -> Value {
    let mut params = editor.at("main.geq", part);
    params["context"] = context;
    editor.request("textDocument/codeAction", params)
}

#[test]
fn a_quick_fix_adds_the_missing_branches() {
    let mut editor = Editor::on(GAP);
    let errors = editor.diagnostics("main.geq");
    let fix = actions(&mut editor, "match", json!({ "diagnostics": errors }))[0].take();
    assert_eq!((errors.len(), &fix["kind"]), (1, &json!("quickfix")));
    let edit = &fix["edit"]["changes"][editor.uri("main.geq")][0];
    assert_has(&edit["newText"], "| suc");
    editor.change("main.geq", json!([{ "range": edit["range"], "text": edit["newText"] }]), "");
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
}

#[test]
fn an_edit_has_a_version_if_the_client_can_take_it() {
    let can = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut editor = Editor::start("", can);
    editor.open("main.geq", GAP);
    editor.replace("main.geq", "f (", "g (");
    let fix = actions(&mut editor, "match", json!({ "diagnostics": [] }))[0].take();
    let document = json!({ "uri": editor.uri("main.geq"), "version": 2 });
    assert_eq!(fix["edit"]["documentChanges"][0]["textDocument"], document);
}

#[test]
fn only_the_kinds_that_are_asked_for_are_offered() {
    let text = format!("{CLAIM}{GAP}");
    let mut editor = Editor::on(&text);
    let mut kinds = |part, only: Value| {
        strings(&actions(&mut editor, part, json!({ "diagnostics": [], "only": only })), "kind")
    };
    assert_eq!(kinds("match", json!(["quickfix", "source"])), ["quickfix"]);
    assert_eq!(kinds("claim", json!(["refute"])), ["refute"]);
    assert_eq!(kinds("claim", json!([""])), ["refute"]);
    assert_eq!(kinds("claim", json!(["quickfix"])), [""; 0]);
    assert_eq!(kinds("match", json!(["refactor"])), [""; 0]);
}

#[test]
fn refute_blames_the_false_proof_until_the_next_edit() {
    let mut editor = Editor::on(CLAIM);
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
    let command = actions(&mut editor, "claim", json!({ "diagnostics": [] }))[0]["command"].take();
    let result = editor.request("workspace/executeCommand", command);
    assert_eq!(result["call"], "#eval claim 1");
    let message = editor.told("window/showMessage");
    assert_eq!(message, json!({ "type": 2, "message": result["summary"] }));
    let blame = editor.diagnostics("main.geq").remove(0);
    assert_eq!(blame["range"], range_of(CLAIM, "?"));
    assert_has(&blame["message"], "#eval claim 1");

    editor.replace("main.geq", "n * n", "2 * n");
    assert_eq!(editor.diagnostics("main.geq").len(), 0);
    let id = editor.ask_to_refute("main.geq", "claim");
    assert_eq!(editor.result(id)["call"], Value::Null);
    assert_eq!(editor.told("window/showMessage")["type"], 3);
}

#[test]
fn a_command_that_cannot_run_says_why() {
    let mut editor = Editor::on(CLAIM);
    let id = editor.ask_to_refute("main.geq", "nothing");
    let error = editor.response(id)["error"].take();
    assert_eq!(error["code"], -32803);
    assert_has(&error["message"], "nothing");
    let id = editor.ask_to_refute("closed.geq", "claim");
    assert_has(&editor.response(id)["error"]["message"], "is not open");
    for command in ["geq.refute", "geq.unknown"] {
        assert_eq!(
            editor.refusal("workspace/executeCommand", json!({ "command": command })),
            -32602
        );
    }
}

#[test]
fn a_search_blocks_nothing_and_can_be_stopped() {
    let mut editor = Editor::start(NO_LIMITS, json!({}));
    editor.open("main.geq", &format!("{ENDLESS}{CLAIM}"));
    let [cancelled, outdated] = [(); 2].map(|()| editor.ask_to_refute("main.geq", "slow"));
    editor.connection.notify("$/cancelRequest", json!({ "id": cancelled }));
    assert_eq!(editor.response(cancelled)["error"]["code"], -32800);
    assert_eq!(editor.hover("main.geq", "spin"), "spin : Bool -> Nat");
    editor.replace("main.geq", "true", "false");
    assert_eq!(editor.response(outdated)["error"]["code"], -32801);
    editor.ask_to_refute("main.geq", "slow");
    let quick = editor.ask_to_refute("main.geq", "claim");
    assert_eq!(editor.result(quick)["call"], "#eval claim 1");
    editor.quit();
}

#[test]
fn a_search_shows_its_progress() {
    let mut editor = Editor::start(NO_LIMITS, json!({ "window": { "workDoneProgress": true } }));
    editor.open("main.geq", &format!("{ENDLESS}{CLAIM}"));
    let id = editor.ask_to_refute("main.geq", "slow");
    let offer = editor.wait_for(|message| message["method"] == "window/workDoneProgress/create");
    editor.connection.send(json!({ "id": offer["id"], "result": null }));
    let begin = json!({ "kind": "begin", "title": "refute slow", "cancellable": true });
    assert_eq!(
        editor.told("$/progress"),
        json!({ "token": offer["params"]["token"], "value": begin })
    );
    editor.connection.notify("window/workDoneProgress/cancel", offer["params"].clone());
    assert_eq!(editor.told("$/progress")["value"]["kind"], "end");
    assert_eq!(editor.response(id)["error"]["code"], -32800);

    let arguments = json!([editor.uri("main.geq"), "claim"]);
    let params = json!({ "command": "geq.refute", "arguments": arguments, "workDoneToken": 7 });
    editor.request("workspace/executeCommand", params);
    assert_eq!(editor.told("$/progress")["value"]["kind"], "begin");
    assert_eq!(editor.told("$/progress"), json!({ "token": 7, "value": { "kind": "end" } }));
}
