use super::{bytes, opened};
use crate::analysis::{Effect, Range};

/// The text once its missing branches are added, which has to check without a warning.
fn completed(marked: &str) -> String {
    let (mut analyser, mut text, at) = opened(marked);
    let actions = analyser.actions(Range { start: at, end: at });
    let Some(Effect::Edit { range, text: added }) = actions.first().map(|it| &it.effect) else {
        panic!("no edit for {marked}");
    };
    text.replace_range(bytes(&text, *range), added);
    assert_eq!(analyser.update(&text).remarks, [], "{text}");
    text
}

#[test]
fn branches_are_laid_out_as_the_others_are() {
    let header = "def f (l : List Nat) : Nat :=";
    for (marked, expected) in [
        (
            "\n  $match l with\n  | nil => 0 -- none\n  end",
            "\n  match l with\n  | nil => 0 -- none\n  | cons head tail => ?\n  end",
        ),
        (" match l with | nil => $(0) end", " match l with | nil => (0) | cons head tail => ? end"),
        ("\n\tmatch $l with end", "\n\tmatch l with\n\t| nil => ?\n\t| cons head tail => ?\n\tend"),
        (
            " match l$\n#eval 1",
            " match l with\n  | nil => ?\n  | cons head tail => ?\n  end\n#eval 1",
        ),
        (
            "\r\n  match l with\r\n  $",
            "\r\n  match l with\r\n  | nil => ?\r\n  | cons head tail => ?\r\n  end\r\n  ",
        ),
    ] {
        assert_eq!(completed(&format!("{header}{marked}")), format!("{header}{expected}"));
    }
}

#[test]
fn the_branches_are_just_those_that_are_missing() {
    for (params, written, added) in [
        ("(l : List Nat)", "l with | [] => 0 | [_] => 1", "| cons head (cons head' tail) => ?"),
        ("(a b : Bool)", "a, b with | true, true => 0", "| false, _ => ? | true, false => ?"),
        ("(n : Nat)", "n with | 0 => 0 | 2 => 1", "| 1 => ? | suc (suc (suc pred)) => ?"),
        ("(n : Nat)", "n with | 0 => 0 | 100 => 1", "| 1 => ? | _ => ?"),
        ("(pred : Nat)", "pred rec r with | zero => 0", "| suc pred' => ?"),
        (
            "(v : Vec Nat 1) (b : Bool)",
            "v, b with | vcons _ _, true => 0",
            "| vcons head tail, false => ?",
        ),
        (
            "(e : Either Nat Nat) (value : Nat)",
            "e with | left 0 => 0",
            "| left (suc pred) => ? | right value' => ?",
        ),
    ] {
        let text = completed(&format!("import Std def f {params} : Nat := $match {written} end"));
        assert!(text.ends_with(&format!("{written} {added} end")), "{text}");
    }
}

#[test]
fn a_family_gets_only_the_branches_that_its_index_allows() {
    let text =
        completed("import Std def f (n : Nat) (v : Vec Nat (suc n)) : Nat := $match v with end");
    assert!(text.contains("vcons") && !text.contains("vnil"), "{text}");
}

#[test]
fn every_constructor_of_a_wide_type_gets_its_branch() {
    let constructors: String =
        (0..50).map(|it| format!(" | c{it} (suc : Nat) (_ : Bool)")).collect();
    let text = completed(&format!(
        "data T : Type where{constructors} def f (t : T) : Nat := $match t with end"
    ));
    assert_eq!(text.matches("suc' x => ?").count(), 50);
}

#[test]
fn an_unfinished_match_leaves_the_one_around_it_its_branches_and_its_end() {
    let added = "match b with\n    | false => ?\n    | true => ?\n    end ";
    for outer in ["| zero => INNER\n  | suc k => k", "| suc k => k\n  | zero =>\n    INNER"] {
        let text = format!("def f (n : Nat) (b : Bool) : Nat :=\n  match n with\n  {outer}\n  end");
        assert_eq!(
            completed(&text.replace("INNER", "match b with $")),
            text.replace("INNER", added)
        );
    }
}

#[test]
fn the_innermost_match_comes_first() {
    let (mut analyser, _, at) = opened(
        "def f (b : Bool) (n : Nat) := match b with | true => match $n with | 0 => 1 end end",
    );
    let titles = Vec::from_iter(
        analyser.actions(Range { start: at, end: at }).into_iter().map(|it| it.title),
    );
    assert_eq!(titles[0], "Add the missing branch for `suc pred`");
}

#[test]
fn refute_is_offered_for_the_definition_at_the_cursor_if_that_has_checked() {
    let offered = |marked| {
        let (mut analyser, _, at) = opened(marked);
        Vec::from_iter(
            analyser.actions(Range { start: at, end: at }).into_iter().map(|it| it.effect),
        )
    };
    let refute = |name: &str| [Effect::Refute { definition: name.into() }];
    assert_eq!(offered("def a := 1\n$def b := 2\ndef c := 3"), refute("b"));
    assert_eq!(offered("def a : Nat := b with def b : Nat := $2"), refute("b"));
    assert_eq!(offered("def a : Nat := $true"), []);
    assert_eq!(offered("def a := 1 #eval $a"), []);
}
