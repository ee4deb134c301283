use super::{prints, rejects};

#[test]
fn the_motive_abstracts_a_scrutinee_that_is_a_variable() {
    prints(&[
        ("def f (b : Bool) : Choice b := if b then 1 else true #eval f false", "true"),
        ("def f (b : ?) : Choice b := if b then 1 else true #eval f true", "1"),
        ("def f (b : Bool) : Choice b := let c := b in if c then 1 else true #eval f true", "1"),
        (
            "def f (b : Bool) := let T := Choice b in ((if b then 1 else true) :: T) #eval f true",
            "1",
        ),
        (
            "def f (p : Nat ** Nat) : p == (p.1, p.2) := match p with | pair a b => refl end
             #eval f (1, 2)",
            "refl (1, 2)",
        ),
    ]);
}

#[test]
fn the_motive_is_otherwise_constant() {
    prints(&[(
        "def f (b : Bool) (x : Choice b) : x == x := if b then refl else refl #eval f true 2",
        "refl 2",
    )]);
    rejects(&[
        (
            "def f (b : Bool) : Choice (not b) := if not b then 1 else ?",
            "expected `Choice (not b)`",
        ),
        ("def f (b : Bool) (x : Choice b) : Nat := if not b then 0 else x", "found `Choice b`"),
    ]);
}

#[test]
fn the_context_is_refined_where_that_is_needed() {
    prints(&[("def f (b : Bool) (x : Choice b) : Nat := if b then x else 0 #eval f true 2", "2")]);
}

#[test]
fn with_no_expected_type_the_first_branch_gives_one() {
    prints(&[
        ("#eval match 3 with | suc k => [k] | zero => nil end", "[2]"),
        ("#eval match 3 with | zero => nil | suc k => [k] end", "[2]"),
        ("#eval match 3 with | zero => ? | suc k => k end", "(2 :: ?)"),
        ("#check match (1, 2) with | pair a b => let T := Nat in (b :: T) end", "Nat"),
        ("#eval match 3 rec f with | zero => 0 | suc k => 2 + f k end", "6"),
    ]);
    rejects(&[
        ("#eval match 3 with | zero => nil | suc k => nil end", "cannot infer"),
        ("#eval match 3 with | suc k => refl k | zero => ? end", "mentions the branch's own"),
        ("#eval match 3 rec f with | suc k => f k | zero => 0 end", "cannot infer the type of `f`"),
        ("#eval fun (v : Void) => match v with end", "a match without branches"),
    ]);
}

#[test]
fn the_branches_name_the_data_type_of_an_unknown_scrutinee() {
    prints(&[
        ("#eval match (1 :: ?) with | suc k => k | zero => 7 end", "0"),
        ("#eval match ([1] :: ?) with | cons h t => h | nil => 0 end", "(1 :: ?)"),
        ("#eval match (true :: ?) with | zero => 0 | suc k => k end", "err"),
    ]);
    rejects(&[("#eval match ? return Nat with end", "cannot tell which data type")]);
}

#[test]
fn each_constructor_has_one_branch_that_binds_its_fields() {
    rejects(&[
        ("#eval match 1 with | zero => 0 end", "no branch for `suc _`"),
        (
            "#eval match 1 return Nat with | zero => 0 | zero => 0 | suc k => k end",
            "two branches for `zero`",
        ),
        ("#eval match 1 with | zero => 0 | suc => 1 end", "has 1 field, but is given 0"),
        (
            "#eval match 1 return Nat with | nil => 0 | cons h t => 1 end",
            "not a constructor of `Nat`",
        ),
        ("#eval match suc return Nat with end", "expected data to match on"),
    ]);
}
