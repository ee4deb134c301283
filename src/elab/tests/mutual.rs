//! Declarations that are joined by `with`, fields, and operators.

use super::{prints, rejects, with_std};

const DECLARATIONS: &str = "
def even (n : Nat) : Bool := match n with | 0 => true | suc k => odd k end
with def odd (n : Nat) : Bool := match n with | 0 => false | suc k => even k end
data Tree (A : Type) : Type where | node (label : A) (children : Forest A)
with data Forest (A : Type) : Type where | leaves | branch (first : Tree A) (rest : Forest A)
data Sized : Type where | sized {n : Nat} (items : Vec Nat n)
";

#[test]
fn members_use_each_other() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            (
                "#eval even 10 #eval odd 10 #eval fun (n : Nat) => even (2 + n)",
                "true; false; fun x0 => even x0",
            ),
            (
                "def count {A} (t : Tree A) : Nat := suc (total t.children)
             with def total {A} (f : Forest A) : Nat :=
               match f with | leaves => 0 | branch t r => count t + total r end
             #eval count (node 1 (branch (node 2 leaves) leaves))",
                "2",
            ),
        ],
    );
}

#[test]
fn a_field_has_its_type_at_the_earlier_ones() {
    with_std(
        DECLARATIONS,
        prints,
        &[(
            "def items (s : Sized) : Vec Nat s.n := s.items #eval items (sized (vcons 4 vnil))",
            "vcons 4 vnil",
        )],
    );
}

#[test]
fn operators_have_their_precedences() {
    with_std(
        DECLARATIONS,
        prints,
        &[
            ("#eval true || false && false #eval 2 > 1 && 1 >= 2", "true; false"),
            ("#eval [1] ++ [] ++ [1 + 1] #eval fadd (-1.5) 1.0", "[1, 2]; -0.5"),
        ],
    );
}

#[test]
fn what_a_group_or_a_field_lacks_is_named() {
    with_std(
        DECLARATIONS,
        rejects,
        &[
            ("def f : Nat := 0 with def g := 1", "`g` needs a result type"),
            ("def f : Nat := 0 with def f : Nat := 1", "`f` is defined twice"),
            ("data T : Type where | t with def f : Nat := 1", "cannot be declared together"),
            ("def f (t : Tree Nat) := t.lable", "has no field `lable`"),
            ("def f (t : Forest Nat) := t.first", "has no field `first`"),
        ],
    );
}
