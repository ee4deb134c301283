//! Starting, ending, and messages that are wrong.

use std::io::Write;

use serde_json::{Value, json};

use super::editor::{Editor, assert_has, span};
use crate::sandbox::Sandbox;

fn unstarted() -> Editor {
    Editor::launch(Sandbox::with(&[]), "--stdio")
}

#[test]
fn it_says_what_it_offers() {
    let mut editor = unstarted();
    let result = editor.initialize(json!({ "textDocument": [], "window": null }));
    assert_eq!(result["serverInfo"]["name"], "geq");
    let offer = &result["capabilities"];
    assert_eq!(offer["positionEncoding"], "utf-16");
    assert_eq!(offer["textDocumentSync"], json!({ "openClose": true, "change": 2, "save": true }));
    for feature in ["hover", "definition", "documentSymbol", "inlayHint"] {
        assert_eq!(offer[format!("{feature}Provider")], true);
    }
    assert_eq!(offer["completionProvider"]["triggerCharacters"], json!([".", "#"]));
    assert_eq!(offer["codeActionProvider"]["codeActionKinds"], json!(["quickfix", "refute"]));
    assert_eq!(offer["executeCommandProvider"]["commands"], json!(["geq.refute"]));
    editor.quit();
}

#[test]
fn nothing_counts_before_initialize_or_after_shutdown() {
    let mut editor = unstarted();
    editor.open("main.geq", "def early : Nat := true");
    let hover = editor.at("main.geq", "true");
    assert_eq!(editor.refusal("textDocument/hover", hover.clone()), -32002);
    assert_eq!(editor.refusal("shutdown", Value::Null), -32002);
    assert_eq!(editor.refusal("initialize", json!(7)), -32602);
    editor.initialize(json!({}));
    assert_eq!(editor.refusal("initialize", json!({ "capabilities": {} })), -32600);
    assert_eq!(editor.refusal("textDocument/hover", hover.clone()), -32602);
    editor.request("shutdown", Value::Null);
    editor.open("main.geq", "def late : Nat := true");
    assert_eq!(editor.refusal("textDocument/hover", hover), -32600);
    assert_eq!(editor.refusal("shutdown", Value::Null), -32600);
    editor.connection.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(0));
    assert_eq!(editor.unread, [] as [Value; 0]);
}

#[test]
fn the_status_says_whether_it_was_shut_down() {
    for mut editor in [unstarted(), Editor::on("#eval 1")] {
        editor.connection.notify("exit", Value::Null);
        assert_eq!(editor.exit_status(), Some(1));
    }
    let mut editor = Editor::on("#eval 1");
    editor.request("shutdown", Value::Null);
    editor.connection.server.stdin = None;
    assert_eq!(editor.exit_status(), Some(0));
}

#[test]
fn a_client_need_not_wait_before_it_leaves() {
    let mut editor = Editor::on("def one := 1");
    editor.ask("textDocument/documentSymbol", editor.about("main.geq"));
    editor.ask_for_hints("main.geq");
    let shutdown = editor.ask("shutdown", Value::Null);
    editor.connection.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(0));
    assert_eq!(editor.unread.last().unwrap()["id"], shutdown);
}

#[test]
fn a_bad_message_gets_an_error_and_ends_nothing() {
    let mut editor = Editor::on("def one := 1");
    let deep = "[".repeat(100_000);
    let cases: [(&[u8], _, _); 10] = [
        (b"", Value::Null, -32700),
        (b"{\"id\": ", Value::Null, -32700),
        (b"\xff\xfe\\", Value::Null, -32700),
        (deep.as_bytes(), Value::Null, -32700),
        (b"[]", Value::Null, -32600),
        (b"12", Value::Null, -32600),
        (br#"{"id": "a"}"#, json!("a"), -32600),
        (br#"{"id": "b", "method": 1}"#, json!("b"), -32600),
        (br#"{"id": {}, "method": "shutdown"}"#, Value::Null, -32600),
        (br#"{"id": "c", "method": "$/unknown"}"#, json!("c"), -32601),
    ];
    for (body, id, code) in cases {
        editor.connection.send_frame(body);
        let response = editor.wait_for(|message| message.get("error").is_some());
        assert_eq!((response.get("id"), &response["error"]["code"]), (Some(&id), &json!(code)));
    }
    assert_eq!(editor.refusal("textDocument/rename", json!({})), -32601);
    for method in ["textDocument/hover", "textDocument/inlayHint", "workspace/executeCommand"] {
        assert_eq!(editor.refusal(method, editor.about("main.geq")), -32602);
        assert_eq!(editor.refusal(method, json!([1])), -32602);
    }
    assert_eq!(editor.hover("main.geq", "one"), "one : Nat");
    editor.quit();
}

#[test]
fn a_bad_notification_or_response_is_never_answered() {
    let mut editor = Editor::on("def one := 1");
    editor.connection.notify("unknown/method", json!({}));
    editor.connection.notify("$/cancelRequest", json!({ "id": 999 }));
    editor.connection.send(json!({ "id": 999, "result": 1 }));
    editor.connection.send(json!({ "id": null, "error": "no" }));
    editor.connection.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
    assert_has(&editor.told("window/logMessage")["message"], "`textDocument/didOpen` is ignored");
    editor.change("main.geq", json!([{ "range": "all", "text": "" }]), "def one := 1");
    assert_has(&editor.told("window/logMessage")["message"], "`textDocument/didChange` is ignored");
    assert_eq!(editor.hover("main.geq", "one"), "one : Nat");
    editor.quit();
    assert!(editor.unread.iter().all(|message| message.get("id").is_none()));
}

#[test]
fn a_text_that_is_not_unicode_stays_in_step() {
    let mut editor = Editor::on("");
    let uri = editor.uri("main.geq");
    let item = format!(r#"{{"uri": "{uri}", "languageId": "geq", "version": 1, "text": "#);
    let start =
        format!(r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {item}"#);
    let text = [br#""{- \ud83d \ud83d\ude00 \\ud83d "#, &b"\xe9"[..], br#" -} #eval 1"}}}"#];
    editor.connection.send_frame(&[start.as_bytes(), &text.concat()].concat());
    editor.change("main.geq", json!([{ "range": span(0, 26, 27), "text": "nope" }]), "");
    assert_eq!(editor.diagnostics("main.geq")[0]["range"], span(0, 26, 30));
}

#[test]
fn headers_may_vary() {
    let mut editor = Editor::on("");
    let body = r#"{"id": "a", "method": "shutdown"}"#;
    let headers = format!("\r\nContent-Type: text/json\r\ncontent-length:{}\n\n", body.len());
    write!(editor.connection.server.stdin.as_ref().unwrap(), "{headers}{body}").unwrap();
    assert!(editor.wait_for(|message| message["id"] == "a").get("result").is_some());
}

#[test]
fn a_bad_frame_ends_it_with_a_reason() {
    let sandbox = Sandbox::with(&[]);
    let long = "x".repeat(10_000);
    for (input, why) in [
        ("def one\n", "must start with its headers"),
        ("Content-Type: x\r\n\r\n{}", "no `Content-Length`"),
        ("Content-Length: -1\r\n\r\n", "no `Content-Length`"),
        ("Content-Length: 99999999999999\r\n\r\n", "a message is too long"),
        (&long, "a header is too long"),
    ] {
        sandbox.geq_reading("lsp", input).exits(2).prints("").says(why);
    }
    sandbox.geq_reading("lsp", "Content-Length: 100\r\n\r\n{").exits(1).prints("");
}
