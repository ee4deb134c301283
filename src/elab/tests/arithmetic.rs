//! Which definitions the machine knows to be arithmetic.

use geq_machine::Arithmetic::{self, Add, Le, Mul, Sub};
use geq_machine::Term;

use crate::load::{Disk, Input, Options, Workspace};

const ADD: &str = "(m n : Nat) : Nat := match m with | zero => n | suc k => suc (f k n) end";
const MUL: &str = "(m n : Nat) : Nat := match m with | zero => 0 | suc k => add n (f k n) end";
const SUB: &str = "(m n : Nat) : Nat := match m with | zero => 0
    | suc j => match n with | zero => m | suc k => f j k end end";
const LE: &str = "(m n : Nat) : Bool := match m with | zero => true
    | suc j => match n with | zero => false | suc k => f j k end end";

/// What `name` is after these `declarations`, and whether it is the first such definition.
fn recognised(declarations: &str, name: &str) -> Option<(Arithmetic, bool)> {
    let (mut workspace, text) = (Workspace::new(Disk), &format!("{declarations}\n#eval {name}"));
    let file = workspace.load(Input::Text { name: "test.geq", text }, &Options::default());
    assert!(file.diagnostics.is_empty(), "{text}");
    let program = workspace.program();
    let Term::Global(def) = program.terms[file.queries[0].term] else { panic!("{text}") };
    let operation = program.signature[def].arithmetic?;
    Some((operation, program.signature.arithmetic(operation) == Some(def)))
}

#[test]
fn the_prelude_has_the_first_of_each() {
    for (name, operation) in [("add", Add), ("sub", Sub), ("mul", Mul), ("le", Le)] {
        assert_eq!(recognised("", name), Some((operation, true)));
    }
    assert_eq!(recognised("", "lt"), None);
}

#[test]
fn a_copy_is_recognised_under_any_name() {
    for (text, operation) in [(ADD, Add), (SUB, Sub), (MUL, Mul), (LE, Le)] {
        assert_eq!(recognised(&format!("def f {text}"), "f"), Some((operation, false)));
    }
    let own_add = format!("def add {}\ndef f {MUL}", ADD.replace("(f ", "(add "));
    assert_eq!(recognised(&own_add, "f"), Some((Mul, false)));
}

#[test]
fn near_misses_are_not() {
    for (text, part, instead) in [
        (ADD, "zero => n", "zero => m"),
        (ADD, "f k n", "f n k"),
        (ADD, "f k n", "add k n"),
        (ADD, "suc (f k n)", "f k (suc n)"),
        (ADD, "match m", "match n"),
        (ADD, "(m n : Nat)", "(m : Nat) (n : ?)"),
        (ADD, ") : Nat", ") : ?"),
        (MUL, "zero => 0", "zero => 1"),
        (MUL, "add n (f k n)", "add (f k n) n"),
        (MUL, "add n", "sub n"),
        (MUL, "add n", "mul n"),
        (SUB, "zero => m", "zero => j"),
        (SUB, "f j k", "f k j"),
        (LE, "zero => true", "zero => false"),
        (LE, "f j k", "f j n"),
    ] {
        let text = format!("def f {}", text.replace(part, instead));
        assert_eq!(recognised(&text, "f"), None, "{text}");
    }
    assert_eq!(recognised(&format!("def add (m n : Nat) : Nat := n\ndef f {MUL}"), "f"), None);
}
