use std::collections::HashSet;
use std::time::Duration;

use super::*;
use crate::load::{Input, Options, Workspace};

/// The tokens of a program that are words, without the numbers that tell names apart.
fn words(text: &str) -> Vec<&str> {
    let words = text.split(|letter: char| letter.is_whitespace() || "()[]{},".contains(letter));
    let is_name = |word: &str| word.starts_with(char::is_alphabetic) && !word.contains('@');
    words
        .map(|word| if is_name(word) { word.trim_end_matches(char::is_numeric) } else { word })
        .collect()
}

fn checks(workspace: &mut Workspace, text: &str) -> bool {
    workspace
        .load(Input::Text { name: "test.geq", text }, &Options::default())
        .diagnostics
        .is_empty()
}

#[test]
fn programs_are_distinct_and_use_the_whole_language() {
    const PROGRAMS: usize = 1000;
    let texts: Vec<String> =
        (0..PROGRAMS).map(|index| program(7, index as u64, DEFAULT_SIZE)).collect();
    let programs: Vec<Vec<&str>> = texts.iter().map(|text| words(text)).collect();
    let distinct = programs.iter().collect::<HashSet<_>>().len();
    println!("{:5.1}%  distinct", 100.0 * distinct as f64 / PROGRAMS as f64);
    assert!(distinct * 100 >= PROGRAMS * 98);

    let features = [
        "J", "&", "==", "match", "data", "@1", "@i", "rec", "return", "let", "**", "Float", "err",
        "?",
    ];
    for feature in features {
        let is_it =
            |word: &&str| *word == feature || (feature.starts_with('@') && word.ends_with(feature));
        let users = programs.iter().filter(|words| words.iter().any(is_it)).count();
        println!("{:5.1}%  {feature}", 100.0 * users as f64 / PROGRAMS as f64);
        assert!(users * 10 >= PROGRAMS, "only {users} programs use `{feature}`");
    }
}

/// People name a program by its seed and index, so a change to this hash must be deliberate.
#[test]
fn a_seed_gives_the_same_programs_on_every_platform() {
    let text: String = (0..20).map(|index| program(1, index, DEFAULT_SIZE)).collect();
    let hash =
        text.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    assert_eq!(hash, 17251365688286469643);
    assert_ne!(program(1, 2, DEFAULT_SIZE), program(2, 1, DEFAULT_SIZE));
}

#[test]
fn programs_of_every_size_check_and_grow_with_it() {
    let mut workspace = Workspace::new();
    let lengths = [1, DEFAULT_SIZE, 100, MAX_SIZE].map(|size| {
        let texts = (0..10).map(|index| program(3, index, size));
        texts
            .inspect(|text| assert!(checks(&mut workspace, text), "{text}"))
            .map(|text| text.len())
            .sum::<usize>()
    });
    assert!(lengths.is_sorted(), "{lengths:?}");
}

const AMPLE: Duration = Duration::from_secs(600);

#[test]
fn shrinking_keeps_only_what_the_property_needs() {
    let text = "-- A comment.\ndata Unused : Type where | unused\n\
                def twice (n : Nat) : Nat := n + (n :: ? :: Nat)\n#eval twice 1\n\
                def half : Float := fdiv 1.0 2.0\n\
                #eval let pairs := [(twice 12, half)] in if 1 < 2 then (pairs, true) else ([], false)";
    let mut workspace = Workspace::new();
    let holds = |text: &str| text.matches("half").count() == 2 && checks(&mut workspace, text);
    assert_eq!(shrink(text, Language::Geq, AMPLE, holds), "def half : ? := ?\n#eval half\n");
}

#[test]
fn shrinking_changes_a_repeated_type_everywhere_at_once() {
    let text = "#eval (fun (x : List (Nat -> Nat)) => x) :: List (Nat -> Nat) -> List (Nat -> Nat)";
    let mut workspace = Workspace::new();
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
