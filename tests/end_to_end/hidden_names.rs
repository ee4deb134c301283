//! A global that its name no longer stands for is marked, so that no two things print alike.

use crate::sandbox::{Ran, Sandbox};

const OWN_ADD: &str =
    "def add (m n : Nat) : Nat := match m with | zero => 0 | suc k => add k n end\n";

fn geq(command: &str, program: &str) -> Ran {
    let library = |name| format!("data T : Type where | t\ndef {name} := t\n");
    Sandbox::with(&[
        ("one.geq", &library("one")),
        ("two.geq", &library("two")),
        ("both.geq", "import \"one.geq\" import \"two.geq\" def both := (one, two)"),
        ("a.geq", program),
    ])
    .geq(&format!("{command} a.geq"))
}

#[test]
fn a_result_is_marked_from_where_the_name_is_taken() {
    let sum = "#eval fun (x : Nat) => x + 2\n";
    let program = format!("{sum}{OWN_ADD}{sum}#eval fun (x : Nat) => add x 2");
    for command in ["run", "run --engine reference", "run --share"] {
        geq(command, &program)
            .exits(0)
            .prints("fun x0 => add x0 2\nfun x0 => add#1 x0 2\nfun x0 => add x0 2\n");
    }
    geq("elab", &program).shows("add#1 x0 2").shows("def add :");
    geq("trace", &format!("{OWN_ADD}{sum}")).shows("=> fun x0 => add#1 x0 2");
}

#[test]
fn every_kind_of_global_is_marked() {
    for (program, result) in [
        ("data Bool : Type where | true\n#eval (1 < 2, true)", "(true#1, true)"),
        ("def Nat := 0\n#check Nat", "Nat#1"),
        ("def Float := 0\n#check 1.0", "Float#1"),
        ("def f := fadd\ndef fadd := 0\n#eval f", "fun x0 x1 => fadd#1 x0 x1"),
        ("def List := 0\n#check [1]\n#check [Nat]", "List#1 Nat\nList@1#1 Type"),
        ("def s := suc\ndef suc := 0\n#eval s", "fun x0 => suc#1 x0"),
        ("data Box@i : Type@i where | box\n#eval (box@1, Box)", "(box, Box)"),
    ] {
        geq("run", program).prints(&format!("{result}\n"));
    }
}

#[test]
fn the_mark_counts_the_namesakes_that_come_first() {
    let imports = "import \"one.geq\" import \"two.geq\"\n";
    let query = "#eval (one, two)\n";
    let program = format!("{imports}{query}import \"one.geq\"\n{query}def t := 0\n{query}");
    geq("run", &program).prints("(t#1, t)\n(t, t#1)\n(t#1, t#2)\n");
    geq("run", "import \"both.geq\" #eval both").prints("(t#1, t)\n");
}

#[test]
fn a_mark_does_not_depend_on_the_files_that_were_checked_before() {
    let sandbox = Sandbox::with(&[("a.geq", OWN_ADD), ("b.geq", "#eval fun (x : Nat) => x + 2")]);
    sandbox.geq("run a.geq b.geq").prints("fun x0 => add x0 2\n");
}

#[test]
fn a_name_that_the_repl_has_defined_again_is_marked() {
    let declare = "data T : Type where | t\n";
    let session = format!("{declare}def a := t\n{declare}def b := t\n{declare}(a, b, t)\n");
    Sandbox::with(&[]).geq_reading("repl", &session).prints("(t#2, (t#1, t))\n");
}

#[test]
fn messages_holes_and_blame_are_marked() {
    let unequal = format!("{OWN_ADD}def _ (x : Nat) : x + 2 == add x 2 := refl");
    let ran = geq("run", &unequal);
    assert!(!ran.exits(3).says("`add#1`").stderr.contains("both written"));
    geq("run", "def f (Nat : Type) : Nat := 1").says("expected `Nat`, found `Nat#1`");
    geq("run", "data Nat : Type where | n (p : (1 :: Nat) == 1)").says("found `Nat#1`");
    geq("run", "data Nat : Type where | none\n#eval match 1 with | none => 0 end")
        .says("and not of `Nat#1`");
    geq("check --holes", "def f (Nat : Type) := 1 + ?").shows("Nat#1");
    geq("run", "data Nat : Type where\n#eval (1 :: ?) :: Nat")
        .says("a value of type `Nat#1` was used at type `Nat`");
}
