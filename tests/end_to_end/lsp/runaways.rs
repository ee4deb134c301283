//! Work that never ends. With no limits, each of these would hang if it had to wait for that.

use serde_json::json;

use super::editor::{Editor, NO_LIMITS, assert_has};
use crate::sandbox::LOOP;

/// An editor whose `main.geq` is in the middle of a runaway.
fn spinning() -> Editor {
    let mut editor = Editor::start(NO_LIMITS, json!({}));
    editor.open("main.geq", &format!("{LOOP}#eval 1"));
    assert_eq!(editor.hints("main.geq", 1), ["=> 1"]);
    editor
}

#[test]
fn a_query_blocks_no_question_and_no_edit() {
    let mut editor = spinning();
    assert_eq!(editor.hover("main.geq", "spin"), "spin : Bool -> Bool");
    editor.replace("main.geq", "#eval 1", "#eval nope");
    assert!(editor.diagnostics("main.geq").iter().any(|it| it["range"]["start"]["line"] == 2));
    editor.replace("main.geq", "spin true\n#eval nope", "true");
    assert_eq!(editor.hints("main.geq", 1), ["=> true"]);
    editor.quit();
}

#[test]
fn a_type_that_loops_blocks_nothing() {
    let text = LOOP.replace("#eval spin true", "def p : spin true == true := refl\ndef n := nope");
    let mut editor = Editor::start(NO_LIMITS, json!({}));
    editor.open("main.geq", &text);
    assert!(editor.diagnostics("main.geq").iter().any(|it| it["range"]["start"]["line"] == 2));
    assert_eq!(editor.hover("main.geq", "spin"), "spin : Bool -> Bool");
    editor.replace("main.geq", "spin true ==", "true ==");
    assert_eq!(editor.diagnostics("main.geq").len(), 1);
    editor.quit();
}

#[test]
fn other_files_get_their_results_even_if_those_take_several_turns() {
    let count = "def count (n : Nat) : Nat := match n with | 0 => 7 | suc k => count k end\n";
    let mut editor = Editor::start(&format!("{NO_LIMITS} --no-audit"), json!({}));
    editor.open("before.geq", LOOP);
    editor.open("main.geq", &format!("{count}#eval count 30000000"));
    editor.open("after.geq", LOOP);
    assert_eq!(editor.hints("main.geq", 1), ["=> 7"]);
    editor.quit();
}

#[test]
fn a_query_that_meets_a_limit_says_so() {
    let mut editor = Editor::start("--timeout 0.2", json!({}));
    editor.open("main.geq", LOOP);
    assert_eq!(editor.hints("main.geq", 1), ["=> (met a limit)"]);
    editor.quit();
    assert_has(&editor.unread.pop().unwrap()["params"]["diagnostics"][0]["message"], "time");
}

#[test]
fn the_end_of_the_input_ends_the_server() {
    let mut editor = spinning();
    editor.replace("main.geq", "#eval 1", "#eval 2");
    editor.ask_for_hints("main.geq");
    editor.connection.server.stdin = None;
    assert_eq!(editor.exit_status(), Some(1));
}

#[cfg(target_os = "linux")]
#[test]
fn closing_a_file_stops_its_work() {
    let mut editor = spinning();
    let stat = format!("/proc/{}/stat", editor.connection.server.id());
    let processor_time = || {
        std::thread::sleep(std::time::Duration::from_millis(300));
        let stat = std::fs::read_to_string(&stat).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>()
    };
    assert!((0..100).any(|_| processor_time() < processor_time()));
    editor.close("main.geq");
    assert!((0..100).any(|_| processor_time() == processor_time()));
}
