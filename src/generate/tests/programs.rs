//! The text of generated programs.

use std::collections::HashSet;

use super::checks;
use crate::generate::{DEFAULT_SIZE, MAX_SIZE, program};
use crate::load::{Disk, Workspace};
use crate::properties::{generated, seeds};

/// The tokens of a program that are words, without the numbers that tell names apart.
fn words(text: &str) -> Vec<&str> {
    let words = text.split(|letter: char| letter.is_whitespace() || "()[]{},".contains(letter));
    let is_name = |word: &str| word.starts_with(char::is_alphabetic) && !word.contains('@');
    words
        .map(|word| if is_name(word) { word.trim_end_matches(char::is_numeric) } else { word })
        .collect()
}

#[test]
fn programs_are_distinct_and_use_the_whole_language() {
    let texts: Vec<String> = seeds(300).map(generated).collect();
    let programs: Vec<Vec<&str>> = texts.iter().map(|text| words(text)).collect();
    let assert_share = |what: &str, count: usize, least: f64| {
        let share = 100.0 * count as f64 / programs.len() as f64;
        println!("{share:6.2}%  {what}");
        assert!(share >= least, "{what}: {share}% of programs");
    };
    assert_share("distinct", programs.iter().collect::<HashSet<_>>().len(), 98.0);

    let count = |is_it: &dyn Fn(&str) -> bool| {
        programs.iter().filter(|words| words.iter().any(|word| is_it(word))).count()
    };
    for word in ["J", "&", "==", "match", "data", "rec", "return", "let", "**", "Float", "?"] {
        assert_share(word, count(&|it| it == word), 10.0);
    }
    for level in ["@1", "@i"] {
        assert_share(level, count(&|it| it.ends_with(level)), 10.0);
    }
    for operator in ["+", "-", "*", "<=", "<"] {
        assert_share(operator, count(&|it| it == operator), 10.0);
    }
    let is_numeral = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    for (what, lengths) in [("one word", 9..20), ("about 2^64", 20..21), ("far above", 21..100)] {
        assert_share(what, count(&|it| is_numeral(it) && lengths.contains(&it.len())), 2.0);
    }
    assert_share("err", count(&|it| it == "err"), 5.0);
}

/// People name a program by its seed and index, so a change to this hash must be deliberate.
#[test]
fn a_seed_gives_the_same_programs_on_every_platform() {
    let text: String = (0..20).map(|index| program(1, index, DEFAULT_SIZE)).collect();
    let hash =
        text.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    assert_eq!(hash, 3607561557842402528);
    assert_ne!(program(1, 2, DEFAULT_SIZE), program(2, 1, DEFAULT_SIZE));
}

#[test]
fn programs_of_every_size_check_and_grow_with_it() {
    let mut workspace = Workspace::new(Disk);
    let lengths = [1, DEFAULT_SIZE, 100, MAX_SIZE].map(|size| {
        let texts = (0..4).map(|index| program(3, index, size));
        texts
            .inspect(|text| assert!(checks(&mut workspace, text), "{text}"))
            .map(|text| text.len())
            .sum::<usize>()
    });
    assert!(lengths.is_sorted(), "{lengths:?}");
}
