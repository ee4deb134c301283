//! Matches that are not flat.

use super::{prints, rejects, with_std};

const DECLARATIONS: &str = "
def sign (m n : Nat) : Nat := match m, n with | 0, 0 => 0 | 0, _ | _, 0 => 1 | _, _ => 2 end
data Box : Type where | box {n : Nat} (b : Bool)
";

#[test]
fn the_first_branch_that_fits_is_taken() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            ("#eval [sign 0 0, sign 0 5, sign 5 0, sign 5 5]", "[0, 1, 1, 2]"),
            (
                "#eval map (fun xs => match xs with | [a, 2] => a | cons 1 _ => 7 | _ => 8 end)
               [[3, 2], [1, 2], [1, 2, 3], []]",
                "[3, 1, 7, 8]",
            ),
            (
                "#eval map (fun n => match n with | 1000000 => 1 | suc (suc k) => k | _ => 9 end) [1, 5, 1000000]",
                "[9, 3, 1]",
            ),
            ("#eval match box {n := 3} true with | box {n := suc k} true => k | _ => 0 end", "2"),
            ("#eval let (a, b, c) := (1, 2, 3) in (fun (x, y) => a + x + y) (b, c)", "6"),
        ],
    );
}

#[test]
fn only_the_tests_of_the_first_branch_left_are_made() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            ("#eval sign ? 0 #eval sign 0 err", "?; err"),
            ("#eval match 1, (err :: Nat) with | 0, 0 => 0 | 1, _ => 1 | _, _ => 2 end", "1"),
        ],
    );
}

#[test]
fn a_pattern_refines_the_goal_and_the_context() {
    with_std(DECLARATIONS, prints, &[
        ("def f (a b : Bool) : a && b == b && a :=
               match a, b with | true, true | true, false | false, true | false, false => refl end
             #eval f true false", "refl false"),
        ("def f (n : Nat) (v : Vec Nat n) : Vec Nat n := match n with | zero => vnil | suc k =>
               match v with | vcons h t => vcons k t end end
             #eval f 1 (vcons 5 vnil)", "vcons 0 vnil"),
        ("def f (xs : List Nat) : Nat :=
               match xs with | [_, _] => let p : length xs == 2 := refl in sum xs | _ => 0 end
             #eval f [1, 2]", "3"),
    ]);
}

#[test]
fn a_large_numeral_refines_too() {
    with_std(DECLARATIONS, prints, &[
        ("def f (n : Nat) : Option (n == 500) := match n with | 500 => some refl | _ => none end
          def _ : f 500 == some refl := refl
          #eval f 500 #eval f 7", "some (refl 500); none"),
        ("def f (n : Nat) (v : Vec Nat n) : Nat :=
            match n, v with | 0, vnil => 0 | 20, _ => 1 | _, vcons h _ => h end
          #eval f 1 (vcons 5 vnil)", "5"),
    ]);
}

#[test]
fn a_branch_may_use_a_proof_that_an_earlier_one_has_matched() {
    with_std(
        DECLARATIONS,
        prints,
        &[(
            "def f (a b : Bool) (e : a == b) : Nat :=
               match e, a with | refl, false => 0 | _, true => match e with | refl => 1 end end
             #eval f true true refl",
            "1",
        )],
    );
}

#[test]
fn a_missing_case_is_shown_as_a_value() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            (
                "def f (xs : List Nat) := match xs with | [] => 0 | cons 0 _ => 1 end",
                "no branch for `cons (suc _) _`",
            ),
            (
                "def f (a b : Bool) := match a, b with | true, _ | _, true => 0 end",
                "no branch for `false, false`",
            ),
            (
                "def f (b : Box) := match b with | box {n := 0} _ => 0 end",
                "no branch for `box {n := suc _} _`",
            ),
        ],
    );
}

#[test]
fn a_pattern_must_be_well_formed() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            ("def f (p : Nat ** Nat) := match p with | (a, a) => a end", "bind `a` twice"),
            (
                "def f (n : Nat) := match n with | 0 | suc k => 0 end",
                "`k` is not bound by each alternative",
            ),
            (
                "def f (n : Nat) := match n, n with | _ => 0 end",
                "2 scrutinees, but this branch has 1 pattern",
            ),
            (
                "def f (n : Nat) := match n with | [] => 0 | _ => 1 end",
                "a list cannot match a value of type `Nat`",
            ),
            (
                "def f (n : Nat) := match n return Nat with | 0 => 0 | _ => 1 end",
                "only a flat match takes",
            ),
            (
                "def f (m n : Nat) : sign 0 n == 1 := match n with | 0 => ? | _ => refl end",
                "does not prove",
            ),
        ],
    );
}
