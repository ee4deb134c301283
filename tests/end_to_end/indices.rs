//! A static query runs without the indices and proofs that only its types need, and has the same result.

use crate::sandbox::{Ran, Sandbox};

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

const REVERSAL: &str = "
    import Std
    def fill (n : Nat) : Vec Nat n := match n with | zero => vnil | suc k => vcons k (fill k) end
    def onto {A m n} (v : Vec A m) (done : Vec A n) : Vec A (m + n) :=
      match v with
      | vnil => done
      | vcons {n := k} h t => subst (Vec A) (addSuc k n) (onto t (vcons h done))
      end
";

#[test]
fn a_shown_vector_takes_the_steps_of_a_list_and_runs_no_lemma() {
    let lists = "
        def fill (n : Nat) : List Nat := match n with | zero => nil | suc k => cons k (fill k) end
        def onto (v done : List Nat) : List Nat := match v with | nil => done | cons h t => onto t (cons h done) end
        #size onto (fill 30) nil";
    assert_eq!(run(&format!("{REVERSAL} #size onto (fill 30) vnil")).1, run(lists).1);
}

#[test]
fn read_back_makes_the_indices_again() {
    let program = format!(
        "{REVERSAL}
        data Stack : List Bool -> Type where | empty : Stack [] | on {{bs}} (b : Bool) (s : Stack bs) : Stack (cons b bs)
        data Sized : Nat -> Type where | one : Sized 1 | two {{m n}} (l : Sized m) (r : Sized n) : Sized (m + n)
        data Big : Nat -> Type where | top : Big 18446744073709551615 | over {{n}} (b : Big n) : Big (suc n)
        data Pick : Fin 2 -> Type where | pick (i : Fin 2) : Pick i | again {{i}} (p : Pick i) : Pick i
        #eval onto (fill 2) (fill 1)
        #eval vcons (fill 2) (vcons (fill 2) vnil)
        #eval (leRefl 2, fsuc (fsuc fzero) :: Fin 5)
        #eval on true (on false empty)
        #eval two one (two one one)
        #eval over (over top)
        #eval again (pick (fsuc fzero))
        #eval (2, fill 2) :: (n : Nat) ** Vec Nat n"
    );
    let sandbox = Sandbox::with(&[("a.geq", &program)]);
    let written = sandbox.geq("run a.geq --explicit");
    sandbox.geq("run a.geq --explicit --optimise always").exits(0).prints(&written.exits(0).stdout);
}

#[test]
fn a_field_whose_type_matches_on_an_index_is_data_if_every_branch_is() {
    let boxed = |ty: &str, value: &str| {
        run(&format!(
            "{REVERSAL}
            def El (n : Nat) : Type := match n with | zero => {ty} | suc k => El k ** Bool end
            data Box : Nat -> Type where | box {{n}} (value : El n) : Box n
            #eval box {{n := 1}} ({value}, true)"
        ))
    };
    let (results, steps) = boxed("Vec Nat 100", "onto (fill 100) vnil");
    assert!(results[0].starts_with("box (vcons 0 (vcons 1") && steps[0] < 5000, "{steps:?}");
    let (results, _) = boxed("Nat -> Vec Nat 1", "fun n => vcons n vnil");
    assert_eq!(results, ["box (fun x0 => vcons x0 vnil, true)"]);
}

#[test]
fn read_back_keeps_the_sharing_of_a_family() {
    let program = "
        data Full : Nat -> Type where | leaf : Full 0 | fork {n} (l r : Full n) : Full (suc n)
        def full (n : Nat) : Full n := match n with | zero => leaf | suc k => let t := full k in fork t t end
        #size full 100";
    let sandbox = Sandbox::with(&[("a.geq", program)]);
    let written = sandbox.geq("run a.geq");
    sandbox.geq("run a.geq --optimise always --fuel 10000").prints(&written.exits(0).stdout);
}

/// Runs a query that waits for `proof`, and does nothing else that takes long.
fn transport_along(declarations: &str, proof: &str) -> Ran {
    let program =
        format!("{REVERSAL} {declarations} #eval subst {{Nat}} (Vec Nat) ({proof}) (fill 1)");
    Sandbox::with(&[("a.geq", &program)]).geq("run a.geq --optimise always --fuel 100000")
}

#[test]
fn a_proof_that_is_known_to_end_is_not_run() {
    for declarations in [
        "def p (n : Nat) : 1 == 1 := match n with | 0 | 1 => refl | suc (suc k) => p (suc k) end",
        "def p (n : Nat) : 1 == 1 := match n with | zero => refl | suc k => q k end
         with def q (n : Nat) : 1 == 1 := p n",
        "def q (m n : Nat) : 1 == 1 :=
           match m, n with | 0, _ => refl | suc j, 0 => q j j | _, suc k => q m k end
         def p (n : Nat) : 1 == 1 := q n n",
        "def q (m n : Nat) : 1 == 1 := match m with | zero => refl | suc k => q n k end
         def p (n : Nat) : 1 == 1 := q n n",
        "def q {n} (v : Vec Nat n) : 1 == 1 := match v with | vnil => refl | vcons _ t => q t end
         def p (n : Nat) : 1 == 1 := q (fill n)",
        "data Rose : Type where | rose (children : List Rose)
         def q (r : Rose) (n : Nat) : 1 == 1 := match n with | zero => refl | suc k => q r k end
         def p := q (rose [])",
    ] {
        transport_along(declarations, "p 1000000").exits(0).prints("vcons 0 vnil\n");
    }
}

#[test]
fn a_proof_that_may_not_end_is_run() {
    for declarations in [
        "def p (n : Nat) : 1 == 1 := match n with | zero => refl | suc k => p (suc k) end",
        "def p (n : Nat) : 1 == 1 := match n with | zero => refl | suc k => q k end
         with def q (n : Nat) : 1 == 1 := p (suc n)",
        "def q (m n : Nat) : 1 == 1 := match m with | zero => q n m | suc k => q k (suc n) end
         def p (n : Nat) : 1 == 1 := q n 0",
        "def p (n : Nat) : 1 == 1 :=
           match n with | zero => refl | suc k => let f := fun (k : Nat) => p k in trans (f k) (f n) end",
        "def p (n : Nat) : 1 == 1 := match n with | zero => refl | suc k => id p n end",
        "def p (n : Nat) : 1 == 1 := match n with | zero => refl | suc k => p (if n < 0 then k else n) end",
        "def endless : Nat := suc endless
         def q (n : Nat) : 1 == 1 := match n with | zero => refl | suc k => q k end
         def p (n : Nat) : 1 == 1 := q endless",
        "data Bad : Type where | bad (f : Bad -> 1 == 1)
         def self (b : Bad) : 1 == 1 := b.f b
         def p (n : Nat) : 1 == 1 := self (bad self)",
        "data Not (A : Type) : Type where | refute (f : A -> 1 == 1)
         data Bad : Type where | bad (inner : Not Bad)
         def self (b : Bad) : 1 == 1 := b.inner.f b
         def p (n : Nat) : 1 == 1 := self (bad (refute self))",
        "data A : Type where | a (inner : B) with data B : Type where | b (f : A -> 1 == 1)
         def self (x : A) : 1 == 1 := x.inner.f x
         def p (n : Nat) : 1 == 1 := self (a (b self))",
    ] {
        transport_along(declarations, "p 3").exits(4).prints("");
    }
}

#[test]
fn a_matched_variable_is_not_built_again() {
    let merged = |body: &str| {
        run(&format!(
            "def merge (xs ys : List Nat) : List Nat := {body}
            def from (n x : Nat) : List Nat := match n with | zero => [] | suc k => cons x (from k (2 + x)) end
            #size merge (from 100 0) (from 100 1)"
        ))
    };
    let step = "if x < y then cons x (merge s ys) else cons y (merge xs t)";
    let flat = format!(
        "match xs with | nil => ys | cons x s => match ys with | nil => xs | cons y t => {step} end end"
    );
    let nested =
        format!("match xs, ys with | [], _ => ys | _, [] => xs | cons x s, cons y t => {step} end");
    assert_eq!(merged(&nested), merged(&flat));
}
