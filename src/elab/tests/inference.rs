//! Implicit arguments, `_`, and the terms that wait for their types.

use super::{prints, rejects, with_std};

const DECLARATIONS: &str = "
def first {A} (a b : A) : A := a
def bind {A B} (o : Option A) (f : A -> Option B) : Option B :=
  match o with | none => none | some a => f a end
def witness {A} {B : A -> Type} (p : (a : A) ** B a) : A := p.1
def size {n} (v w : Vec Nat n) : Nat := n
def loose : List ? := [1]
";

#[test]
fn an_argument_is_inferred_or_given() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            (
                "#eval map suc [1] #eval map {Nat} {Nat} suc [1] #eval map {B := Nat} suc [1]",
                "[2]; [2]; [2]",
            ),
            (
                "#check cons 1 nil #check ([], [true]) :: List Nat ** _",
                "List Nat; Sigma (List Nat) (fun x0 => List Bool)",
            ),
            ("def n := size (vcons 1 vnil) (vcons 2 vnil) #eval n", "1"),
            ("def pad (n : Nat) (v : Vec Nat n) := n #eval pad _ (vcons 1 vnil)", "1"),
            ("def c : (f : Nat -> Nat) -> 1 == 1 -> f 1 == f 1 := cong #eval c suc refl", "refl 2"),
            ("#eval id id id 3", "3"),
        ],
    );
}

#[test]
fn a_term_waits_for_its_type() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            ("#eval map (fun p => p.1) [(1, true)]", "[1]"),
            ("#eval foldr (fun _ => fun (a, b) => (suc a, b)) (0, true) [7]", "(1, true)"),
            ("#eval (fun ((a, b), c) => b) ((1, 2), 3) #eval (fun (a, b) => b) (1, 2)", "2; 2"),
            ("#check fun (i : Fin 0) => cons [match i with end] [[1]]", "Fin 0 -> List (List Nat)"),
            ("#check first refl (refl 2)", "2 == 2"),
            (
                "def f {n} (v : Vec Nat n) :=
               size (let u := v in match u with | vnil => vnil | vcons h t => vcons h t end)
                 (match v with | vnil => v | _ => v end :: Vec Nat n)
             #eval f (vcons 1 vnil)",
                "1",
            ),
        ],
    );
}

#[test]
fn the_expected_type_is_used_before_the_arguments() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            (
                "#eval map (fun k => (1, vcons k vnil)) [4] :: List ((n : Nat) ** Vec Nat n)",
                "[(1, vcons 4 vnil)]",
            ),
            (
                "def up (o : Option ((n : Nat) ** Fin n)) : Option ((n : Nat) ** Fin n) :=
               bind o (fun (_, i) => some (_, fsuc i))
             #eval up (some (1, fzero))",
                "some (2, fsuc fzero)",
            ),
        ],
    );
}

#[test]
fn a_tuple_is_not_dependent_unless_its_type_says_so() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            ("#check id (0, vnil {Nat})", "Sigma Nat (fun x0 => Vec Nat 0)"),
            ("#eval witness (1, true) #eval witness (1, true, unit)", "1; 1"),
        ],
    );
}

#[test]
fn a_solution_is_the_composition_of_what_it_meets() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            ("#check first loose [2] #check first [2] loose", "List Nat; List Nat"),
            (
                "#check first ((1, 2) :: ? ** Nat) ((true, 2) :: Bool ** ?)",
                "Sigma Bool (fun x0 => Nat)",
            ),
            (
                "def f (n : Nat) (a : Fin (n + ?)) (b : Fin (n + 1)) := first a b #check f",
                "(x0 : Nat) -> Fin (add x0 ?) -> Fin (add x0 1) -> Fin (add x0 1)",
            ),
            ("#check first loose loose #check id ? #check first ? 1", "List ?; ?; Nat"),
        ],
    );
}

#[test]
fn a_signature_that_meets_the_unknown_type_is_settled_before_its_branches() {
    with_std(
        DECLARATIONS,
        prints,
        &[(
            "def same {A n} (v : Vec A n) : Vec A n :=
               match v with | vnil => vnil | vcons h t => vcons h (same t) end
             def law (v : Vec Nat ?) : same v == v :=
               match v with | vnil => ? | vcons h t => cong (vcons h) (law t) end
             #eval law (vcons 1 vnil)",
            "refl (vcons 1 vnil)",
        )],
    );
}

#[test]
fn what_is_not_determined_is_named() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            ("#eval length []", "cannot infer the implicit argument `A` of `length`"),
            ("#eval none", "cannot infer the parameter `A` of the constructor `none`"),
            ("def x : Nat := _", "cannot infer this `_`"),
            ("def f {A} : Nat := 0", "cannot infer the type of `A`"),
            ("#eval map (fun x y => x) [1]", "cannot infer the type of `y`"),
            ("def f := fun x => cons x x", "cannot infer"),
            (
                "def f {m n} (p : m == n) (v : Vec Nat m) : Vec Nat n := subst _ p v",
                "cannot infer this `_`",
            ),
        ],
    );
}

#[test]
fn a_wrong_argument_is_one_error() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            ("#eval first 1 true", "expected `Nat`, found `Bool`"),
            ("#eval first (first loose [1]) [true]", "expected `Nat`, found `Bool`"),
            ("#eval length Nat [1]", "too many arguments: `length` takes 1 argument"),
            ("#eval map {C := Nat} suc [1]", "`map` has no implicit argument `C`"),
            ("#eval map {B := Nat} {B := Nat} suc [1]", "`B` is given twice"),
            ("#eval add {1} 2", "`add` takes no implicit argument"),
            ("#eval let f := map in f {Nat} suc [1]", "`f` takes no implicit argument"),
            (
                "def f (m : Nat) : Nat := match m with | zero => 0 | suc k => suc cong end",
                "expected `Nat`",
            ),
        ],
    );
}

#[test]
fn what_has_met_the_unknown_type_is_that_once_its_head_is_needed() {
    with_std(DECLARATIONS, prints, &[
        ("def Curried (n : Nat) : Type := match n with | 0 => Nat | suc k => Nat -> Curried k end
          def constant {n} (i : Fin n) : Curried n := ?
          #eval constant (fzero :: Fin 1 :: Fin ?) 4", "?"),
        ("def f (e : ?) : Nat := match id e with end #eval f 1", "err"),
        ("def f (e : ?) : Nat := match cong suc e with end #eval f (refl 1)", "err"),
    ]);
}

#[test]
fn a_result_type_is_inferred_from_the_branches() {
    with_std(DECLARATIONS, prints, &[
        ("def f {A} (xs : List A) : List _ := match xs with | [] => [] | cons h t => cons (h, h) (f t) end
          #eval f [1]", "[(1, 1)]"),
    ]);
}
