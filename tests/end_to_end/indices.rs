//! A static query runs without the indices and proofs that only its types need, and has the same result.

use crate::sandbox::Sandbox;

const VECTORS: &str = "
    data Vec (n : Nat) : Type where
      | vnil (e : n == 0)
      | vcons (k : Nat) (head : Nat) (tail : Vec k) (e : n == suc k)
    def fill (n : Nat) : Vec n := match n with | zero => vnil refl | suc k => vcons k 1 (fill k) refl end
    def bump (n : Nat) (v : Vec n) : Vec n :=
      match v with
      | vnil e => vnil e
      | vcons k h t e => J (m => Vec m) (suc k) n (vcons k (suc h) (bump k t) refl) (J (m => m == n) n (suc k) refl e)
      end
    def sum (n : Nat) (v : Vec n) : Nat := match v with | vnil _ => 0 | vcons k h t _ => h + sum k t end
    def size (n : Nat) (v : Vec n) : Nat := match v with | vnil _ => 0 | vcons k _ _ _ => suc k end
";

/// The results of `program`, which both engines agree on, and the steps of each query.
#[track_caller]
fn run(program: &str) -> (Vec<String>, Vec<u64>) {
    let sandbox = Sandbox::with(&[("main.geq", program)]);
    sandbox.geq("diff main.geq --optimise always").exits(0).shows(" 0 differ, 0 undecided");
    let ran = sandbox.geq("run main.geq --optimise always --stats");
    let steps = |line: &str| line.split_once(" steps,")?.0.rsplit(' ').next()?.parse().ok();
    (
        ran.stdout.lines().map(str::to_owned).collect(),
        ran.stderr.lines().filter_map(steps).collect(),
    )
}

#[test]
fn a_vector_takes_the_steps_of_a_list() {
    let lists = "
        def fill (n : Nat) : List Nat := match n with | zero => nil | suc k => cons 1 (fill k) end
        def bump (v : List Nat) : List Nat := match v with | nil => nil | cons h t => cons (suc h) (bump t) end
        def sum (v : List Nat) : Nat := match v with | nil => 0 | cons h t => h + sum t end
        #eval sum (bump (bump (fill 100)))";
    let vectors = format!("{VECTORS} #eval sum 100 (bump 100 (bump 100 (fill 100)))");
    assert_eq!(run(&vectors), run(lists));
}

#[test]
fn a_result_keeps_its_fields_and_witnesses() {
    let queries = "
        #eval sum 1 (bump 1 (fill 1))
        #eval bump 1 (fill 1)
        #size bump 1 (fill 1)
        def empty (n : Nat) (v : Vec n) : List (n == 0) := match v with | vnil e => [e] | vcons _ _ _ _ => [] end
        #eval empty 0 (bump 0 (fill 0))";
    let (results, _) = run(&format!("{VECTORS}{queries}"));
    assert_eq!(results, ["2", "vcons 0 2 (vnil (refl 0)) (refl 1)", "11", "[refl 0]"]);
}

#[test]
fn a_later_query_may_need_what_an_earlier_one_did_not() {
    let queries = "def v := bump 5 (fill 5) #eval sum 5 v #eval size 5 v #eval sum 5 v";
    assert_eq!(run(&format!("{VECTORS}{queries}")).0, ["10", "5", "10"]);
}

#[test]
fn queries_share_the_values_of_the_copies() {
    let queries = "def total := sum 100 (bump 100 (fill 100)) #eval total #eval total + 1";
    let (results, steps) = run(&format!("{VECTORS}{queries}"));
    assert_eq!(results, ["200", "201"]);
    assert!(steps[1] < 20, "{steps:?}");
}

#[test]
fn a_proof_that_never_ends_is_still_waited_for() {
    let queries = "
        def lie (n : Nat) : 2 == suc 0 := lie (suc n)
        #eval sum 2 (bump 2 (vcons 0 7 (vnil refl) (lie 0)))";
    let sandbox = Sandbox::with(&[("main.geq", &format!("{VECTORS}{queries}"))]);
    sandbox.geq("run main.geq --optimise always --fuel 100000").exits(4);
}

#[test]
fn a_function_that_is_passed_on_keeps_its_parameters() {
    let queries = "
        def both (f : (n : Nat) -> Vec n -> Nat) : Nat := f 2 (fill 2) + f 3 (fill 3)
        def at (f : Vec 4 -> Nat) : Nat := let g := fun (n : Nat) (_ : Bool) => f (fill 4) in g 0 true
        #eval (both sum, at (sum 4))";
    assert_eq!(run(&format!("{VECTORS}{queries}")).0, ["(5, 4)"]);
}
