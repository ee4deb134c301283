//! `docs/std.md` against the library that it describes.

use std::collections::BTreeSet;

use crate::sandbox::Sandbox;

const PAGE: &str = include_str!("../../docs/std.md");
const SOURCE: &str = include_str!("../../src/load/Std.geq");

/// The name and the signature in each row of the page's tables of names.
fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    PAGE.lines().filter_map(|line| {
        let (name, rest) = line.strip_prefix("| `")?.split_once("` | `")?;
        Some((name, rest.split_once('`')?.0))
    })
}

/// What the source declares, and `append`, which the loader adds.
fn exports() -> BTreeSet<&'static str> {
    let mut names = BTreeSet::from(["append"]);
    let mut is_in_data = false;
    for line in SOURCE.lines() {
        let mut words = line.split_whitespace().skip_while(|&word| word == "with");
        match words.next() {
            Some(keyword @ ("def" | "data")) => is_in_data = keyword == "data",
            Some("|") if is_in_data => {}
            _ => continue,
        }
        names.extend(words.next());
    }
    names
}

#[test]
fn the_page_has_one_row_for_each_export() {
    let mut documented: Vec<_> = rows().map(|(name, _)| name).collect();
    documented.sort_unstable();
    assert_eq!(documented, Vec::from_iter(exports()));
}

#[test]
fn each_name_has_the_type_on_the_page() {
    let mut program = String::from("import Std\n");
    for (name, signature) in rows() {
        let (mut binders, mut arguments, mut rest) = (String::new(), String::new(), signature);
        while rest.starts_with(['{', '(']) {
            let (binder, after) = rest.split_at(end_of_binder(rest));
            let variables = binder[1..].split([':', '}']).next().unwrap().split_whitespace();
            for variable in variables {
                arguments += &match binder.starts_with('{') {
                    true => format!(" {{{variable} := {variable}}}"),
                    false => format!(" {variable}"),
                };
            }
            binders += binder;
            rest = after.trim_start();
        }
        // A constructor's signature leaves out the parameters of its type.
        let result = rest.trim_start_matches(": ");
        program += &format!("def _ (A B P : Type) {binders} : {result} := {name}{arguments}\n");
    }
    Sandbox::with(&[("a.geq", &program)]).geq("check --static a.geq").exits(0);
}

/// The offset just past the bracket that closes the one with which `text` starts.
fn end_of_binder(text: &str) -> usize {
    let mut depth = 0;
    let closes = |letter| {
        depth += i32::from(matches!(letter, '(' | '{')) - i32::from(matches!(letter, ')' | '}'));
        depth == 0
    };
    text.find(closes).unwrap() + 1
}
