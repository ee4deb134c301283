use geq::Clock;
use serde_json::{Value, json};

use crate::Session;

fn ask(session: &mut Session, text: &str, task: Value) -> Vec<Value> {
    let libraries = json!({"lib/a.geq": "def wrong (n : Nat) : n == 0 := ?"});
    let program = json!({"path": "own/main.geq", "text": text, "libraries": libraries});
    let mut replies = Vec::new();
    let request = json!({"program": program, "task": task}).to_string();
    session.serve(request.as_bytes(), |reply| replies.push(serde_json::from_str(reply).unwrap()));
    replies
}

fn replies(text: &str, task: Value) -> Vec<Value> {
    ask(&mut Session::new(Clock::SYSTEM), text, task)
}

#[test]
fn a_command_and_the_editor_agree_on_a_place_after_wide_characters() {
    for (text, line, column) in [("\n{- 😀 é -} #eval nope", 1, 17), ("\u{feff}#eval nope", 0, 7)]
    {
        let [start, end] = [column, column + 4].map(|it| json!({"line": line, "column": it}));
        let range = json!({"start": start, "end": end});
        assert_eq!(replies(text, json!({"kind": "run"}))[0]["range"], range);
        assert_eq!(replies(text, json!({"kind": "check"}))[0]["problems"][0]["range"], range);
    }
}

#[test]
fn blame_in_a_library_has_an_excerpt_and_no_range() {
    let replies = replies("import \"../lib/a.geq\"\n#eval wrong 1", json!({"kind": "audit"}));
    let blame = replies.iter().find(|it| it["severity"] == "blame").unwrap();
    assert_eq!(blame["range"], Value::Null);
    assert!(blame["excerpt"].as_str().unwrap().contains("def wrong"));
}

#[test]
fn a_trace_is_of_the_last_query_that_starts_by_its_line() {
    for (near, line) in [(1, 2), (2, 2), (3, 2), (4, 4), (9, 4)] {
        let replies =
            replies("\n#eval 1\n#check 2\n#eval 3", json!({"kind": "trace", "line": near}));
        assert_eq!(replies[0], json!({"kind": "trace", "lines": [2, 4], "line": line}));
    }
}

#[test]
fn a_flood_of_errors_is_cut_short_and_counted() {
    let text = "#eval nope\n".repeat(250);
    let run = replies(&text, json!({"kind": "run"}));
    assert_eq!((run.len(), &run[100]["text"]), (101, &json!("Left out: 150 more.")));
    assert_eq!(replies(&text, json!({"kind": "check"}))[0]["omitted"], 50);
}

#[test]
fn slow_work_finds_blame_and_then_has_no_reply() {
    let (mut session, text) = (Session::new(Clock::SYSTEM), "def oops : 1 == 2 := ?");
    ask(&mut session, text, json!({"kind": "check"}));
    let advance = || ask(&mut session, text, json!({"kind": "advance"})).pop();
    let last = std::iter::from_fn(advance).last().unwrap();
    assert_eq!(last["problems"][0]["severity"], "blame");
}

#[test]
fn a_request_that_makes_no_sense_is_a_failure() {
    assert_eq!(replies("", json!({"kind": "dance"}))[0]["kind"], "failure");
}
