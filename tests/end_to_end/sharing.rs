//! Equal values that are built apart cost what one does, and a stuck composition is quadratic.

use crate::sandbox::Sandbox;

const VARIABLES: &str = "(k : Nat -> Nat -> Nat) (f : Nat -> Nat) (b : Nat)";
const GRID: &str = "k (SELF b) (SELF (f b))";

/// A definition that comes to `step` at each depth above 0.
fn definition(name: &str, step: &str) -> String {
    let step = step.replace("SELF", &format!("{name} k f m"));
    format!(
        "def {name} (k : Nat -> Nat -> Nat) (f : Nat -> Nat) (n b : Nat) : Nat :=
           match n with | zero => b | suc m => {step} end\n"
    )
}

/// The size of a grid of this `depth`, as a tree.
fn size(depth: u32) -> u128 {
    (1 << depth) * u128::from(depth + 4) / 2 - 1
}

#[track_caller]
fn gives(program: &str, flags: &str, result: &str) {
    let sandbox = Sandbox::with(&[("main.geq", program)]);
    sandbox
        .geq(&format!("run main.geq --timeout 0 --fuel 5000000 {flags}"))
        .exits(0)
        .prints(result);
}

#[test]
fn a_normal_form_costs_its_graph_however_it_is_built() {
    let steps = [
        GRID,
        "k (SELF (f (f b))) (SELF (f b))",
        "k (SELF b) (SELF (b + 1))",
        "k (SELF b) (SELF (suc b))",
        "k (SELF b) (SELF (f b :: ?))",
        "SELF b + SELF (f b)",
        "SELF b & SELF (f b)",
        "match f b with | zero => SELF b | suc _ => SELF (f b) end",
    ];
    for step in steps {
        let query = format!("#size fun {VARIABLES} => grid k f 40 b");
        let sandbox = Sandbox::with(&[("main.geq", &(definition("grid", step) + &query))]);
        sandbox.geq("run main.geq --timeout 0 --fuel 5000000").exits(0);
    }
}

#[test]
fn the_result_is_the_same_in_every_tier() {
    let program = definition("grid", GRID) + &format!("#size fun {VARIABLES} => grid k f 30 b\n");
    for flags in ["", "--jit never", "--optimise always --jit always"] {
        // The next query runs on ordinary code again.
        gives(&format!("{program}#eval 2 + 3"), flags, &format!("{}\n5\n", size(30)));
    }
}

#[test]
fn graphs_that_are_written_differently_compare_and_compose() {
    let grids =
        definition("grid", GRID) + &definition("other", "let c := f b in k (SELF b) (SELF c)");
    let (grid, other) = ("grid k f 40 b", "other k f 40 b");
    let program = format!(
        "{grids}def _ {VARIABLES} : {grid} == {other} := refl
         #size fun {VARIABLES} => {grid} & {other}
         #size fun {VARIABLES} => (? :: {grid} == {other})"
    );
    gives(&program, "", &format!("{}\n{}\n", size(40), size(40) + 1));
}

#[test]
fn an_error_in_a_shared_graph_keeps_its_blame() {
    let query = format!("#eval fun {VARIABLES} => (grid k f 40 b & other k f 40 b) & (true :: ?)");
    let program = definition("grid", GRID) + &definition("other", GRID) + &query;
    let sandbox = Sandbox::with(&[("main.geq", &program)]);
    let ran = sandbox.geq("run main.geq --timeout 0 --fuel 5000000");
    ran.prints("fun x0 x1 x2 => err\n").says("main.geq:5:");
}

#[test]
fn a_stuck_composition_of_different_terms_is_quadratic() {
    for step in ["f m & SELF b", "SELF b & f m", "b & SELF (f b)"] {
        let all = definition("all", step).replace("zero => b", "zero => ?");
        let leaves = if step.contains("f m") { 500 * 503 / 2 } else { 500 * 501 / 2 };
        let program = format!("{all}#size fun {VARIABLES} => all k f 500 b");
        let sandbox = Sandbox::with(&[("main.geq", &program)]);
        sandbox
            .geq("run main.geq --timeout 0 --fuel 500000")
            .exits(0)
            .prints(&format!("{leaves}\n"));
    }
}
