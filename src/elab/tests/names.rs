use super::{prints, rejects};

#[test]
fn a_definition_may_call_itself_once_it_has_a_type() {
    prints(&[
        (
            "def ones : List Nat := cons 1 ones #eval match ones with | nil => 0 | cons h _ => h end",
            "1",
        ),
        ("def add (m n : Nat) := add m (suc n) #eval add 1 2", "4"),
        ("def not : not true == false := refl #eval not", "refl false"),
        ("def f (f : Nat) : Nat := f #eval f 1", "1"),
    ]);
    rejects(&[
        ("def f (n : Nat) := f n", "not in scope in its own definition"),
        ("def f (n : Nat) : f 0 == 0 := ?", "not in scope in its own definition"),
    ]);
}

#[test]
fn a_file_defines_a_name_once_but_the_wildcard_is_no_name() {
    prints(&[("def _ := 1 def _ := 2 #eval (fun (_ _ : Nat) => 3) 1 2", "3")]);
    rejects(&[
        ("def a := 1 def a := 2", "`a` is defined twice"),
        ("data D : Type where | D", "`D` is defined twice"),
        ("def _ : Nat := true", "expected `Nat`"),
    ]);
}

#[test]
fn the_innermost_variable_of_a_name_is_meant_in_a_context_of_any_size() {
    for others in [0, 14, 15, 16, 40] {
        let others = "let y := 0 in ".repeat(others);
        let inner = "[let x := 2 in (let x := 3 in x) * x, x]";
        prints(&[(&format!("#eval let x := 1 in {others}{inner}"), "[6, 1]")]);
    }
}

#[test]
fn fields_may_mention_their_data_type_at_any_parameters() {
    prints(&[
        (
            "data N (A : Type) : Type where | n | c (h : A) (t : N (A ** A)) #eval c 1 (c (2, 3) n) :: N Nat",
            "c 1 (c (2, 3) n)",
        ),
        ("data R : Type where | r (f : R -> R) #eval r (fun x => x)", "r (fun x0 => x0)"),
    ]);
    rejects(&[(
        "data D : Type where | d (x : D) (y : match x return Type with end)",
        "inside its own declaration",
    )]);
}

#[test]
fn fail_wants_a_type_or_scope_error_and_defines_nothing() {
    prints(&[(
        "#fail def a := nowhere #fail #fail #eval 0 def a := 1 #fail def a := 2 #eval a",
        "1",
    )]);
    rejects(&[
        ("#fail #eval 1", "has no type or scope error"),
        ("#fail #eval true :: ? :: Nat", "has no type or scope error"),
        ("#fail #eval (", "expected a term"),
    ]);
}
