//! Past a limit, the answer is a refusal with status 4 that says what to do.

use geq::Engine;

use crate::sandbox::{LOOP, Ran, Sandbox};

const ENDLESS: &str =
    "def from (n : Nat) : List Nat := cons n (from (suc n))\ndef all := from 0\n#eval all\n";

const TREE: &str = "data Tree : Type where | leaf | node (left right : Tree)
def full (n : Nat) : Tree :=
  match n with | zero => leaf | suc k => let half := full k in node half half end
#eval full 50
#size full 50\n";

fn run(program: &str, flags: &str) -> Ran {
    Sandbox::with(&[("a.geq", program)]).geq(&format!("run a.geq {flags}"))
}

#[test]
fn each_limit_names_its_flag_and_the_other_queries_still_run() {
    for engine in ["machine", "reference"] {
        for (runaway, flags, flag) in [
            (LOOP, "--fuel 1000", "--fuel"),
            (LOOP, "--fuel 0 --memory 0 --timeout 0.3", "--timeout"),
            (ENDLESS, "--fuel 0 --memory 4M", "--memory"),
            ("#eval [1, 2, 3, 4]\n", "--max-output 8", "--max-output"),
        ] {
            let ran =
                run(&format!("#eval 0\n{runaway}#eval 1"), &format!("{flags} --engine {engine}"));
            ran.exits(4).prints("0\n1\n").says(flag).says("a.geq:");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_the_address_space_is_met_as_a_memory_limit() {
    let sandbox = Sandbox::with(&[("a.geq", &format!("{ENDLESS}#eval 1")), ("b.geq", ENDLESS)]);
    let capped =
        |arguments: &str| sandbox.geq_under("-v 100000", &format!("{arguments} --timeout 0"));
    for flags in ["", "--memory 0", "--engine reference"] {
        capped(&format!("run a.geq {flags}")).exits(4).prints("1\n").says("ulimit -v");
    }
    capped("batch . --jobs 8").exits(0).says("2 limit");
}

#[test]
#[cfg(target_os = "linux")]
fn an_endless_line_is_refused() {
    let sandbox = Sandbox::with(&[("a.geq", "")]);
    for arguments in ["diff a.geq --baseline /dev/zero", "repl < /dev/zero"] {
        sandbox.geq_under("-v 100000", arguments).exits(2).says("a line of more than");
    }
}

#[test]
fn the_manual_states_the_default_limits() {
    let [machine, reference] = [Engine::Machine, Engine::Reference].map(Engine::default_limits);
    let manual = include_str!("../../docs/limits.md").replace(',', "");
    for row in [
        format!("| {} and {} on the reference |", machine.fuel.unwrap(), reference.fuel.unwrap()),
        format!("`--timeout SECONDS` | {} |", machine.timeout.unwrap().as_secs()),
        format!("`--max-output SIZE` | {}M |", machine.max_output.unwrap() >> 20),
    ] {
        assert!(manual.contains(&row), "docs/limits.md lacks {row}");
    }
}

#[test]
fn zero_means_no_limit() {
    run("#eval 30 * 30", "--fuel 0 --timeout 0 --memory 0 --max-output 0").exits(0).prints("900\n");
}

#[test]
fn a_loop_inside_a_type_is_a_limit_and_not_a_verdict() {
    let program =
        format!("{}def x : (if spin true then Nat else Bool) := 1", LOOP.replace("#eval", "--"));
    run(&program, "--fuel 100000").exits(4).says("--fuel").says("a.geq:3:");
}

/// The start of programs in which one substitution is quadratic, and a long list and arrows for them.
fn quadratic_parts() -> [String; 3] {
    let many = |piece: &str| piece.repeat(4000);
    let (list, arrows) = (format!("[{}v]", many("v, ")), many("P a -> "));
    let family = format!("def T (P : List Nat -> Type) (a : List Nat) : Type := {arrows} Nat\n");
    [family, list, arrows]
}

const OPEN: &str = "(P : List Nat -> Type) (v : Nat)";

/// Without limits, it would pass the cap and abort.
#[test]
#[cfg(target_os = "linux")]
fn one_substitution_is_held_to_the_limits() {
    let [family, list, _] = quadratic_parts();
    let sandbox = Sandbox::with(&[("a.geq", &format!("{family}#size fun {OPEN} => T P {list}"))]);
    for (flags, flag) in [("--memory 16M", "--memory"), ("--timeout 0.1", "--timeout")] {
        let arguments = format!("run a.geq --engine reference {flags}");
        sandbox.geq_under("-v 400000", &arguments).exits(4).says(flag);
    }
}

#[test]
fn the_checker_copies_no_argument_into_a_type() {
    let [family, list, arrows] = quadratic_parts();
    for program in [
        format!("def _ {OPEN} (f : (a : List Nat) -> {arrows} Nat) := f {list}"),
        format!("{family}def _ {OPEN} (f : T P {list}) := f ?"),
        format!("def _ {OPEN} ({} : P {list}) := 0", "_ ".repeat(4000)),
    ] {
        run(&program, "--memory 64M").exits(0);
    }
}

#[test]
fn a_syntax_tree_and_its_stack_and_errors_and_holes_count_as_memory() {
    let list = |item: &str| format!("#eval [{}1]", item.repeat(50_000));
    let nested = format!("#eval {}1{}", "(".repeat(60_000), ")".repeat(60_000));
    for program in [list("1,"), list("1,") + " -- import", nested] {
        run(&program, "--memory 1M").exits(4).says("checking this file needs more than 1M");
        run(&program, "--memory 1G").exits(0);
    }
    // A chain is parsed by a loop, and takes stack only when it is checked.
    let chain = format!("def f (x : Nat) := {}x", "x + ".repeat(60_000));
    for program in [list("z,"), chain] {
        run(&program, "--memory 16M").exits(4).says("needs more than 16M");
    }
    let holes = format!("def f ({}: Nat) : List Nat := [{}?]", "x ".repeat(500), "?,".repeat(500));
    let ran = Sandbox::with(&[("a.geq", &holes)]).geq("check --holes a.geq --memory 4M");
    ran.exits(4).says("needs more than 4M");
}

#[test]
fn printing_is_held_to_the_timeout() {
    let sandbox = Sandbox::with(&[("a.geq", &TREE.replace("full 50", "full 36"))]);
    let ran = sandbox.geq("run a.geq --max-output 0 --timeout 0.2");
    ran.exits(4).prints("137438953471\n").says("--timeout");
}

#[test]
fn a_tree_of_2_to_the_50_leaves_can_be_counted_and_shared_but_not_printed() {
    run(TREE, "").exits(4).prints("2251799813685247\n").says("--share").says("#size");
    assert!(run(TREE, "--share").exits(0).shows("let ").stdout.len() < 4000);

    let sandbox = Sandbox::with(&[("a.geq", TREE)]);
    sandbox.geq("batch a.geq --share --out out").exits(0).says("1 ok");
    sandbox.geq("diff a.geq --share --baseline out").prints("1 agree, 0 differ, 0 undecided\n");
    sandbox.geq("test a.geq --share --bless").exits(0);
    assert!(sandbox.read("a.geq").starts_with("-- exit: 0\n"));
}

#[test]
fn a_graph_that_is_written_as_definitions_costs_as_much_as_its_text() {
    let definition = |n, body| format!("def t{n} (f : Nat -> Nat -> Nat) (x : Nat) := {body}\n");
    let mut program = definition(0, "x".to_owned()) + &definition(1, "x".to_owned());
    program.extend((2..=80).map(|n| definition(n, format!("f (t{} f x) (t{} f x)", n - 1, n - 2))));
    // The 81st Fibonacci number of leaves, and one fork fewer.
    run(&(program + "#size t80"), "--fuel 100000").exits(0).prints("75778124746287811\n");
}

#[test]
fn three_million_parentheses_are_refused() {
    let nested = format!("{}1{}", "(".repeat(3_000_000), ")".repeat(3_000_000));
    let ran = run(&format!("#eval {nested}"), "");
    assert!(ran.exits(4).says("nest").stderr.len() < 2000);
}

#[test]
fn a_universe_level_or_a_chain_of_imports_can_be_too_high() {
    run("#check Type@1000000", "").exits(4).says("level");
    let sandbox = Sandbox::with(&[("0.geq", "")]);
    for n in 1..=1100 {
        sandbox.write(format!("{n}.geq"), format!("import \"{}.geq\"", n - 1));
    }
    sandbox.geq("run 900.geq").exits(0);
    sandbox.geq("run 1100.geq").exits(4).says("import");
}

#[test]
fn an_endless_trace_is_cut_short() {
    let ran =
        Sandbox::with(&[("a.geq", &format!("{LOOP}#eval 1"))]).geq("trace a.geq --max-output 4K");
    assert!(ran.exits(4).says("--max-output").stdout.ends_with("=> 1\n"));
}
