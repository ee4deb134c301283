//! Hover, definition, completion, the outline and semantic tokens.

use serde_json::{Value, json};

use super::editor::{Editor, range_of, span, strings};
use crate::sandbox::Sandbox;

const SHAPES: &str = "\
data Shape : Type where | dot | square (side : Nat)
-- Its area.
def area (s : Shape) : Nat := match s with | dot => 0 | square a => a * a end
def proof (𝔸 : Nat) (b : Bool) : area (square 𝔸) == 𝔸 := ?
";

#[test]
fn a_hover_has_a_type_or_a_goal() {
    let mut editor = Editor::on(SHAPES);
    assert_eq!(editor.hover("main.geq", "area (square"), "area : Shape -> Nat\n\nIts area.");
    let hover = editor.request("textDocument/hover", editor.at("main.geq", "?"));
    assert_eq!(hover["range"], range_of(SHAPES, "?"));
    let value = "? : area (square 𝔸) == 𝔸\n\n𝔸 : Nat\nb : Bool";
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": value }));
    assert_eq!(editor.request("textDocument/hover", editor.at("main.geq", "Its")), Value::Null);
}

#[test]
fn no_text_gets_out_of_a_code_fence() {
    let hover = json!({ "contentFormat": ["markdown", "plaintext"] });
    let mut editor = Editor::start("", json!({ "textDocument": { "hover": hover } }));
    editor.open("main.geq", "-- ````\n-- <b>bold</b>\ndef one := 1\n#eval one + 1");
    let hover = editor.request("textDocument/hover", editor.at("main.geq", "one +"));
    let value = "```geq\none : Nat\n```\n\n`````text\n````\n<b>bold</b>\n`````";
    assert_eq!(hover["contents"], json!({ "kind": "markdown", "value": value }));
}

#[test]
fn a_name_leads_to_its_definition() {
    let mut editor = Editor::on(SHAPES);
    for (name, range) in [("square 𝔸", span(0, 32, 38)), ("𝔸 := ?", span(3, 11, 13))] {
        let found = editor.request("textDocument/definition", editor.at("main.geq", name));
        assert_eq!(found, json!({ "uri": editor.uri("main.geq"), "range": range }));
    }
}

#[test]
fn half_written_text_gets_completions() {
    let text = format!("{SHAPES}def twice (shape : Shape) : Nat := 2 * (are");
    let mut editor = Editor::on(&text);
    let mut at = editor.about("main.geq");
    at["position"] = range_of(&text, "2 * (are")["end"].take();
    let items = editor.request("textDocument/completion", at)["items"].take();
    let labels = strings(&items, "label");
    assert!(labels.contains(&"shape".into()), "{labels:?}");
    assert!(strings(&items, "sortText").is_sorted());
    let area = &items[labels.iter().position(|label| label == "area").unwrap()];
    assert_eq!((&area["kind"], &area["detail"]), (&json!(3), &json!("Shape -> Nat")));
    assert_eq!(area["textEdit"], json!({ "range": span(4, 40, 43), "newText": "area" }));
}

#[test]
fn the_outline_is_nested_or_flat() {
    let can_nest = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
    let mut editor = Editor::start("", json!({ "textDocument": can_nest }));
    editor.open("main.geq", SHAPES);
    let nested = editor.request("textDocument/documentSymbol", editor.about("main.geq"));
    assert_eq!(strings(&nested, "name"), ["Shape", "area", "proof"]);
    assert_eq!(strings(&nested[0]["children"], "name"), ["dot", "square"]);
    assert_eq!(nested[1]["selectionRange"], span(2, 4, 8));

    let mut editor = Editor::on(SHAPES);
    let flat = editor.request("textDocument/documentSymbol", editor.about("main.geq"));
    assert_eq!(strings(&flat, "name"), ["Shape", "dot", "square", "side", "area", "proof"]);
    assert_eq!(flat[3]["containerName"], "square");
    assert_eq!(flat[4]["location"]["range"], nested[1]["range"]);
}

/// Each token as its text and its type, with a `!` if it is a declaration.
fn decoded(tokens: &Value, legend: &Value, text: &str) -> Vec<String> {
    let data: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let decode = |&[down, along, length, kind, modifiers]: &[usize; 5]| {
        (line, column) = (line + down, if down == 0 { column + along } else { along });
        let units: Vec<_> = text.lines().nth(line).unwrap().encode_utf16().collect();
        let word = String::from_utf16(&units[column..column + length]).unwrap();
        format!("{word} {}{}", legend["tokenTypes"][kind].as_str().unwrap(), "!".repeat(modifiers))
    };
    data.as_chunks().0.iter().map(decode).collect()
}

#[test]
fn tokens_come_for_the_whole_text_or_a_range() {
    let text = "{- 😀\n-} def 𝔸 : Nat\n  := suc ?\n#eval 𝔸 + 1";
    let mut editor = Editor::launch(Sandbox::with(&[]), "");
    let legend =
        editor.initialize(json!({}))["capabilities"]["semanticTokensProvider"]["legend"].take();
    editor.open("main.geq", text);
    let all = editor.request("textDocument/semanticTokens/full", editor.about("main.geq"));
    let all = decoded(&all, &legend, text);
    assert_eq!(all[..4], ["{- 😀 comment", "-} comment", "def keyword", "𝔸 function!"]);
    for token in ["Nat type", "suc enumMember", "? macro", "𝔸 function", "+ operator", "1 number"]
    {
        assert!(all.contains(&token.into()), "no {token} in {all:?}");
    }
    let some = editor.request("textDocument/semanticTokens/range", editor.at("main.geq", "uc ?\n"));
    assert_eq!(decoded(&some, &legend, text), ["suc enumMember", "? macro"]);
}

#[test]
fn each_question_is_answered_from_the_text_that_it_saw() {
    let mut editor = Editor::on("def name0 := 1");
    let ask = |n: usize| {
        editor.replace("main.geq", &format!("name{n}"), &format!("name{}", n + 1));
        editor.ask("textDocument/documentSymbol", editor.about("main.geq"))
    };
    let ids: Vec<_> = (0..50).map(ask).collect();
    editor.close("main.geq");
    for (id, n) in ids.into_iter().zip(1..) {
        assert_eq!(editor.result(id)[0]["name"], format!("name{n}"));
    }
    editor.quit();
}

#[test]
fn a_cancelled_question_has_one_response_and_spoils_no_other() {
    let text: String = (0..300).map(|n| format!("def d{n} := {n}\n")).collect();
    let mut editor = Editor::on(&text);
    for _ in 0..20 {
        let id = editor.ask("textDocument/documentSymbol", editor.about("main.geq"));
        editor.connection.notify("$/cancelRequest", json!({ "id": id }));
        assert_eq!(editor.hover("main.geq", "d299"), "d299 : Nat");
        let response = editor.response(id);
        assert!(response["error"]["code"] == -32800 || response["result"][299].is_object());
    }
    editor.quit();
}

#[test]
fn any_position_in_any_prefix_gets_an_answer() {
    let mut editor = Editor::on("");
    for (end, _) in SHAPES.char_indices().step_by(7) {
        editor.change("main.geq", json!([{ "text": SHAPES[..end] }]), &SHAPES[..end]);
        for (line, column) in [(0, 0), (2, 36), (3, 12), (3, 9999), (9999, 0)] {
            let mut at = editor.about("main.geq");
            (at["range"], at["context"]) = (span(line, column, 0), json!({ "diagnostics": [] }));
            editor.request("textDocument/codeAction", at.clone());
            (at["position"], at["context"]) = (at["range"]["start"].clone(), Value::Null);
            for method in ["hover", "definition", "completion", "semanticTokens/range"] {
                editor.request(&format!("textDocument/{method}"), at.clone());
            }
        }
    }
    editor.quit();
}
