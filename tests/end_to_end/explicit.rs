//! `--explicit`, with which a result reads back.

use crate::sandbox::{Sandbox, records};

const ENGINES: [&str; 3] = ["", "--engine reference", "--engine reference --random-order 1"];

/// Asserts what `term` prints after `declarations`, and that this gives itself at the term's type.
#[track_caller]
fn assert_reads_back(declarations: &str, term: &str, printed: &str) {
    let sandbox = Sandbox::with(&[("a.geq", &format!("{declarations}\n#check {term}"))]);
    let ty = sandbox.geq("run --explicit a.geq").stdout;
    sandbox.write("a.geq", format!("{declarations}\n#eval {term}\n#eval ({printed}) :: {ty}"));
    for engine in ENGINES {
        let ran = sandbox.geq(&format!("run --explicit a.geq {engine}"));
        ran.prints(&format!("{printed}\n{printed}\n"));
    }
}

#[test]
fn the_types_that_cannot_be_inferred_are_printed() {
    for (term, printed) in [
        ("[] ==[List Nat] []", "[] ==[List Nat] []"),
        ("fun (A : Type) (a : A) => a == a", "fun x0 x1 => x1 ==[x0] x1"),
        ("?@2 -> ? -> Nat", "(? :: Type@1) -> ? -> Nat"),
        ("Nat :: (? :: Type@1)", "(Nat :: (? :: Type@1))"),
        ("? :: Nat :: ?", "(? :: Nat :: ?)"),
        ("fun (A : Type) => 1 :: ? :: A", "fun x0 => (1 :: ? :: x0)"),
    ] {
        assert_reads_back("", term, printed);
    }
}

#[test]
fn a_witness_that_clashes_with_its_sides_is_cast() {
    assert_reads_back("", "? :: 1 == 2", "(refl (suc err) :: ? == ?)");
    assert_reads_back("", "fun (n : Nat) => ? :: n == 0", "fun x0 => (refl (0 & x0) :: ? == ?)");
}

#[test]
fn what_has_no_name_in_scope_is_spelt_out() {
    assert_reads_back("def add := 1", "fun (n : Nat) => n * (n + 2)", "fun x0 => mul x0 (x0 + 2)");
    assert_reads_back("", "[fdiv 2.0 0.0, fdiv 0.0 0.0]", "[fdiv 1.0 0.0, fdiv 0.0 0.0]");
}

#[test]
fn a_size_does_not_count_the_type_of_an_equality() {
    let sandbox = Sandbox::with(&[("a.geq", "#size 1 == 1")]);
    for engine in ENGINES {
        sandbox.geq(&format!("run --explicit a.geq {engine}")).exits(0).prints("5\n");
    }
}

#[test]
fn every_command_that_prints_a_result_takes_the_flag() {
    let text = "-- exit: 0\n#eval 1 == 1 -- => 1 ==[Nat] 1\n";
    let sandbox = Sandbox::with(&[("a.geq", text), ("a.lam", "\\x.x x")]);
    sandbox.geq("test a.geq --explicit").exits(0);
    sandbox.geq("trace a.geq --explicit").shows("=> 1 ==[Nat] 1");
    sandbox.geq_reading("repl --explicit", ":type refl 1").prints("1 ==[Nat] 1\n");
    sandbox.geq("run a.lam --explicit").prints("\\x0.x0 x0\n");
    sandbox.geq("diff a.geq --explicit").exits(2).says("--baseline");
}

#[test]
fn a_record_is_resumed_only_with_the_setting_that_made_it() {
    let sandbox = Sandbox::with(&[("a.geq", "#eval 1 == 1")]);
    for (flag, value) in [("", "1 == 1"), ("--explicit", "1 ==[Nat] 1"), ("", "1 == 1")] {
        let batch = format!("batch a.geq --out out --resume {flag}");
        sandbox.geq(&batch).exits(0);
        let [record] = &records(&sandbox.read("out"))[..] else { panic!("one file, one record") };
        assert_eq!(record["results"][0]["value"], value);
        assert_eq!(record.get("explicit").is_some(), !flag.is_empty());
        sandbox.geq(&batch).says("1 done before");
        sandbox.geq(&format!("diff a.geq --baseline out {flag}")).exits(0);
    }
}

const DEFINITIONS: &str = "
    import Std
    def vmap {A B n} (f : A -> B) (v : Vec A n) : Vec B n :=
      match v with | vnil => vnil | vcons h t => vcons (f h) (vmap f t) end
    def even (n : Nat) : Bool := match n with | zero => true | suc k => odd k end
    with def odd (n : Nat) : Bool := match n with | zero => false | suc k => even k end
";

#[test]
fn implicit_arguments_and_hidden_fields_are_printed() {
    for (term, printed) in [
        ("vcons 7 vnil", "vcons {n := 0} 7 (vnil {#1 := refl 0}) {#1 := refl 1}"),
        ("leZero :: Le 0 2", "leZero {n := 2} {#1 := refl 0} {#2 := refl 2}"),
        ("vcons {n := ?} 1 ?", "vcons {n := ?} 1 ? {#1 := refl (suc ?)}"),
        ("vnil :: Vec Nat ? :: Vec Nat 1", "vnil {#1 := (refl err :: ? == ?)}"),
        ("length {Bool}", "fun x0 => length {Bool} x0"),
    ] {
        assert_reads_back(DEFINITIONS, term, printed);
    }
}

#[test]
fn stuck_calls_of_definitions_by_cases_and_of_mutual_ones_read_back() {
    for (term, printed) in [
        ("fun (xs : List Nat) => zip [1] xs", "fun x0 => zip {Nat} {Nat} [1] x0"),
        ("fun (n : Nat) => even (3 + n)", "fun x0 => odd x0"),
        (
            "fun (n : Nat) (v : Vec Bool n) => vmap (and true) v",
            "fun x0 x1 => vmap {Bool} {Bool} {x0} (fun x2 => x2) x1",
        ),
    ] {
        assert_reads_back(DEFINITIONS, term, printed);
    }
}

#[test]
fn a_stuck_match_on_a_family_reads_back() {
    let declarations = "data Zero : Nat -> Type where | it : Zero 0";
    let stuck = "fun x0 x1 => match x1 return Bool with | it {#1 := x2} => true end";
    let program = format!(
        "{DEFINITIONS} {declarations}
        def head {{A n}} (v : Vec A (suc n)) : A := match v with | vcons h _ => h end"
    );
    for (term, ty) in [
        (stuck, "(n : Nat) -> Zero n -> Bool"),
        ("fun v => head v", "Vec Nat 1 -> Nat"),
        (
            "fun n v => match v with | vnil => 0 | vcons h _ => h end",
            "(n : Nat) -> Vec Nat n -> Nat",
        ),
        ("fun e => match e with end", "0 == 1 -> Nat"),
    ] {
        let term = format!("({term}) :: {ty}");
        let sandbox = Sandbox::with(&[("a.geq", &format!("{program}\n#eval {term}"))]);
        let ran = sandbox.geq("run --explicit a.geq");
        assert_reads_back(&program, &term, ran.exits(0).stdout.trim_end());
    }
}

#[test]
fn append_is_an_operator_where_it_has_no_name() {
    let term = "fun (xs ys : List Nat) => (xs ++ ys) ++ xs ++ [1]";
    assert_reads_back("", term, "fun x0 x1 => (x0 ++ x1) ++ x0 ++ [1]");
    let term = "fun (xs : List Nat) => xs ++ xs";
    assert_reads_back("import Std", term, "fun x0 => append {Nat} x0 x0");
}

#[test]
fn negative_floats_read_back() {
    assert_reads_back("", "[-1.5, fmul (-2.0) 0.0]", "[-1.5, -0.0]");
    assert_reads_back("", "fun (x : Float) => fadd x (-1.0)", "fun x0 => fadd x0 (-1.0)");
    assert_reads_back("", "fdiv (-2.0) 0.0", "fdiv (-1.0) 0.0");
}
