use std::time::Duration;

use super::checks;
use crate::generate::{Language, shrink};
use crate::load::{Disk, Workspace};

const AMPLE: Duration = Duration::from_secs(600);

#[test]
fn shrinking_keeps_only_what_the_property_needs() {
    let text = "-- A comment.\ndata Unused : Type where | unused\n\
                def twice (n : Nat) : Nat := n + (n :: ? :: Nat)\n#eval twice 1\n\
                def half : Float := fdiv 1.0 2.0\n\
                #eval let pairs := [(twice 12, half)] in if 1 < 2 then (pairs, true) else ([], false)";
    let mut workspace = Workspace::new(Disk);
    let holds = |text: &str| text.matches("half").count() == 2 && checks(&mut workspace, text);
    assert_eq!(shrink(text, Language::Geq, AMPLE, holds), "def half : ? := ?\n#eval half\n");
}

#[test]
fn shrinking_changes_a_repeated_type_everywhere_at_once() {
    let text = "#eval (fun (x : List (Nat -> Nat)) => x) :: List (Nat -> Nat) -> List (Nat -> Nat)";
    let mut workspace = Workspace::new(Disk);
    let holds = |text: &str| {
        text.matches("List").count() == 3 && !text.contains('?') && checks(&mut workspace, text)
    };
    let expected = "#eval (fun (x : List Nat) => x) :: List Nat -> List Nat\n";
    assert_eq!(shrink(text, Language::Geq, AMPLE, holds), expected);
}

#[test]
fn untyped_terms_shrink_too() {
    let text = "\\x.x\nlet id = \\y.y in id (\\z.f (needle z) z)";
    assert_eq!(shrink(text, Language::Lam, AMPLE, |text| text.contains("needle")), "needle\n");
}

#[test]
fn shrinking_without_effort_gives_the_text_back() {
    let text = "#eval 1\n#eval 2 + 2\n";
    assert_eq!(shrink(text, Language::Geq, Duration::ZERO, |_| true), text);
}
