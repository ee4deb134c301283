use std::time::Duration;

use geq_machine::Clock;

use super::rejects;
use crate::elab::{MAX_ERRORS, Options};
use crate::limits::Limits;
use crate::load::{Checked, Disk, Input, Workspace};
use crate::report::Status;

const LOOP: &str = "def Spin (b : Bool) : Type := if b then Spin false else Spin true\n";

fn check(text: &str, options: &Options) -> Checked {
    Workspace::new(Disk).load(Input::Text { name: "test.geq", text }, options)
}

/// Asserts that the last diagnostic is a limit with these words, and gives the lines of the queries.
#[track_caller]
fn refused(file: &Checked, words: &str) -> Vec<u32> {
    let last = file.diagnostics.last().unwrap();
    assert!(last.status == Status::Limit && last.message.contains(words), "{last}");
    file.queries.iter().map(|query| query.line).collect()
}

fn limited(limit: impl FnOnce(&mut Limits)) -> Options {
    let mut options = Options::default();
    limit(&mut options.limits);
    options
}

#[test]
fn a_loop_in_a_type_costs_only_what_depends_on_it() {
    let text =
        format!("{LOOP}def x : Spin true := 1\n#eval x\n#fail #eval 1 :: Spin true\n#eval 2");
    let file = check(&text, &limited(|limits| limits.fuel = Some(10_000)));
    assert_eq!((refused(&file, "out of fuel"), file.diagnostics.len()), (vec![5], 2));
}

#[test]
fn commands_still_get_some_time_when_that_of_the_file_is_up() {
    let options = Options {
        deadline: Some(Clock::SYSTEM.now()),
        ..limited(|limits| limits.timeout = Some(Duration::from_secs(3600)))
    };
    let file = check("#eval (refl :: 20 * 20 == 400)", &options);
    assert_eq!((file.diagnostics.len(), file.queries.len()), (0, 1));
}

#[test]
fn a_file_that_is_long_overdue_is_cut_short() {
    let options = Options {
        deadline: Some(Clock::SYSTEM.now()),
        ..limited(|limits| limits.timeout = Some(Duration::from_nanos(1)))
    };
    let file = check("#eval 1\n#eval nowhere", &options);
    assert_eq!(refused(&file, "checking this file ran out of time"), [0; 0]);
}

#[test]
fn the_commands_of_a_file_share_its_memory() {
    let text: String = (0..20_000).map(|number| format!("#eval {number}\n")).collect();
    let file = check(&text, &limited(|limits| limits.memory = Some(256 << 10)));
    refused(&file, "checking this file needs more than 256K");
}

#[test]
fn holes_count_as_output() {
    let options = Options { holes: true, ..limited(|limits| limits.max_output = Some(100)) };
    let file = check(&"#eval ?\n".repeat(100), &options);
    refused(&file, "more to show than the output limit");
    assert_eq!((file.holes.len(), file.diagnostics.len()), (5, 1));
}

#[test]
fn errors_are_not_collected_without_end() {
    let file =
        check(&format!("#eval [{}] #eval z", "z, ".repeat(MAX_ERRORS) + "z"), &Options::default());
    assert_eq!(file.diagnostics.len(), MAX_ERRORS + 1);
    assert!(file.diagnostics[0].message.contains("the limit of 100000 errors"));
}

#[test]
fn levels_have_a_limit() {
    let endless = "def f@i (n : Nat) : Nat := f@(i+1) n";
    for text in ["#eval Type@1001", "#eval Type@99999999999999999999", endless] {
        refused(&check(text, &Options::default()), "above the limit of 1000");
    }
}

#[test]
fn a_huge_type_is_cut_short_in_a_message() {
    let pairs: String = (1..70).map(|n| format!("def t{n} := (t{0}, t{0})\n", n - 1)).collect();
    let name = "n".repeat(5000);
    rejects(&[
        (&format!("def t0 := 1 {pairs} #eval t69 :: Nat"), "…`"),
        (&format!("def {name} := 1 #eval refl {name} :: Nat"), &format!("`{}…`", &name[..400])),
    ]);
}
