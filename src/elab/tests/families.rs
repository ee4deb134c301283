//! Indexed families, and the unification of their indices.

use super::{prints, rejects, with_std};

const DECLARATIONS: &str = "
def head {A n} (v : Vec A (suc n)) : A := match v with | vcons h _ => h end
data Expr : Type -> Type@1 where
  | number (n : Nat) : Expr Nat
  | truth : Expr Bool
  | single {A} (e : Expr A) : Expr (List A)
  | both : {A B : Type} -> Expr A -> Expr B -> Expr (A ** B)
data Named : Nat -> Type where | thousand : Named 1000 | million : Named 1000000
";

#[test]
fn a_branch_learns_the_indices() {
    with_std(DECLARATIONS, prints, &[
        ("def tail {A n} (v : Vec A (suc n)) : Vec A n := match v with | vcons _ t => t end
             #eval tail (vcons 1 (vcons 2 vnil))", "vcons 2 vnil"),
        ("def none0 {A} (v : Vec A 0) : v == vnil := match v with | vnil => refl end
             #eval none0 {Nat} vnil", "refl vnil"),
        ("def unique {n : Nat} (p q : n == n) : p == q := match p, q with | refl, refl => refl end
             #eval unique (refl 1) refl", "refl (refl 1)"),
    ]);
}

#[test]
fn constructors_are_injective_in_dependent_fields_too() {
    with_std(DECLARATIONS, prints, &[
        ("def f {n} {i j : Fin n} (p : fsuc i == fsuc j) : i == j := match p with | refl => refl end
             #eval f (refl (fsuc (fzero :: Fin 1)))", "refl fzero"),
        ("def f {n a b} {v w : Vec Nat n} (p : vcons a v == vcons b w) : v == w :=
               match p with | refl => refl end
             #eval f (? :: vcons 1 (vcons 2 vnil) == vcons 1 (vcons 3 vnil))", "refl (vcons (suc (suc err)) vnil)"),
        ("def f (g : Nat -> Nat) {a b c : Nat} (p : (g a, b) == (a, c)) : b == c :=
               match p with | refl => refl end
             #eval f id (refl (1, 2))", "refl 2"),
        ("data Empties : (n : Nat) ** Vec Nat n -> Type where | empty : Empties (0, vnil)
             def f (v : Vec Nat 0) (e : Empties (0, v)) : v == vnil := match e with | empty => refl end
             #eval f vnil empty", "refl vnil"),
    ]);
}

#[test]
fn types_are_told_apart_and_are_injective() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            (
                "def f (e : Expr Nat) : Nat := match e with | number n => n end
             #eval f (number 2) #eval f (truth :: Expr ?)",
                "2; err",
            ),
            (
                "def f {A} (e : Expr (List A)) : Expr A := match e with | single x => x end
             #eval f (single truth)",
                "truth",
            ),
            (
                "def f {A B} (e : Expr (A ** B)) : Expr B := match e with | both _ y => y end
             #eval f (both truth (number 1))",
                "number 1",
            ),
        ],
    );
}

#[test]
fn a_branch_whose_equations_clash_may_be_left_out() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            ("#eval head (vcons 1 vnil) #eval head (vnil :: Vec Nat ?)", "1; err"),
            ("def f (n : Named 1000000) := match n with | million => 1 end #eval f million", "1"),
            ("def f {n} (p : 0 == suc n) : Nat := match p with end #eval f {0} ?", "err"),
            ("def f (p : Le 2 1) : Nat := match p with end #eval f (leZero :: Le ? 1)", "err"),
            ("def f (x : ?) : Nat := match x with end #eval f 1", "err"),
        ],
    );
}

#[test]
fn a_field_whose_index_meets_the_unknown_is_unknown() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            (
                "def f (v : Vec Nat ?) : Vec Nat 1 := match v with | vcons _ t => t end
             #eval f (vcons 1 (vcons 2 vnil)) #eval f vnil",
                "vcons 2 vnil; err",
            ),
            (
                "def f (v : ?) : Vec Nat 0 := match v with | vcons _ t => t end #eval f (vcons 1 vnil)",
                "vnil",
            ),
            (
                "data Below : Nat -> Type where | below {n} (i : Fin n) : Below n
             def f (b : Below (suc ?)) : Nat :=
               match b with | below {n := k} i => let j : Fin k := i in k end
             #eval f (below (fzero :: Fin 2))",
                "2",
            ),
        ],
    );
}

#[test]
fn an_index_of_the_unknown_type_is_still_refined() {
    with_std(DECLARATIONS, prints, &[
        ("def f {n : ?} (v : Vec Nat n) : Vec Nat n :=
               match v with | vnil => vnil | vcons h t => vcons h t end
             #eval f (vcons 1 vnil)", "vcons 1 vnil"),
        ("data F : Bool -> Type where | either {b} : F b | off : F false
             def f {b : ?} (x : F b) : F b := match x with | either {b := false} => off | _ => x end
             #eval f (either :: F false)", "off"),
        ("def f (m n : Nat) (p : m ==[?] n) : suc m == suc n := match p with | refl => refl end
             #eval f 1 1 refl", "refl 2"),
    ]);
}

#[test]
fn an_equation_that_is_not_solved_is_not_used() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            (
                "def f (g : Nat -> Nat) {a b} (p : g a == g b) : a == b := match p with | refl => refl end",
                "`refl` does not prove `a` equal to `b`",
            ),
            (
                "def f {m n} (v : Vec Nat (m + n)) : Nat := match v with | vcons h _ => h end",
                "no branch for `vnil`",
            ),
            ("def f {n} (p : n == suc n) : Empty := match p with end", "no branch for `refl`"),
        ],
    );
}

#[test]
fn a_declaration_keeps_to_the_encoding() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            ("data T : (n : Nat) -> Fin n -> Type where", "cannot mention another index"),
            ("data T : Type -> Type where", "this index is too large for `T`"),
            ("data T (A : Type) : Nat -> Type where | c : T Nat 0", "must end in `T A …`"),
            ("data T : Nat -> Type where | c (n : Nat)", "must end in `T …`"),
        ],
    );
}

#[test]
fn a_value_is_taken_not_to_exist_only_if_one_filling_shows_that() {
    with_std(
        DECLARATIONS,
        prints,
        &[(
            "def f (i : Fin (suc ?)) : Nat := match i with | fzero => 0 end #eval f (fzero :: Fin 1)",
            "0",
        )],
    );
    with_std(
        DECLARATIONS,
        rejects,
        &[
            ("def f (v : Vec Nat (suc ?)) : Nat := match v with end", "no branch for `vcons _ _`"),
            (
                "def f (n : Nat) (v : Vec Nat ?) := match n, v with | 0, _ => 0 end",
                "no branch for `suc _, _`",
            ),
        ],
    );
}

#[test]
fn a_stuck_part_is_tried_again_and_floats_clash() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            (
                "def f {n m} (e : (n + m, n) == (1, 0)) : m == 1 := match e with | refl => refl end
          #eval f {0} {1} refl",
                "refl 1",
            ),
            ("def f (e : 1.0 == 2.0) : Nat := match e with end #eval f ?", "err"),
        ],
    );
}

#[test]
fn a_field_is_tested_at_the_type_that_its_index_gives_it() {
    let declarations = "def Item (n : Nat) : Type := match n with | 0 => Bool | _ => Nat end
        data Tagged : Nat -> Type where | tagged {n} (item : Item n) : Tagged n
        def f (k : Nat) (t : Tagged 0) : Nat :=
          match k, t with | 0, _ => 0 | suc j, tagged true => f j t | _, _ => 1 end";
    with_std(
        declarations,
        prints,
        &[
            (
                "def g (t : Tagged ?) : Nat := match t with | tagged true => 1 | _ => 0 end
          #eval g (tagged {n := 0} true) #eval g (tagged {n := 1} 1)",
                "1; err",
            ),
            ("#eval f 1 (tagged {n := 1} 1 :: Tagged ?)", "err"),
            ("#eval fun (b : Bool) => f 1 (tagged {n := ?} b)", "fun x0 => f 1 (tagged (x0 :: ?))"),
        ],
    );
}

#[test]
fn a_branch_that_no_filling_rules_out_is_needed() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            ("def f (e : Le 0 ?) : Nat := match e with end", "no branch for `leZero`"),
            (
                "def f (i : Fin (suc ?)) : Nat := match i with | fsuc _ => 1 end",
                "no branch for `fzero`",
            ),
            (
                "def f (v : Vec Nat (suc ?)) := match v with | vcons 0 _ => 1 end",
                "`vcons (suc _) _`",
            ),
        ],
    );
}
