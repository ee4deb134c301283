//! Approximate normalisation: it accepts what exact checking does, changes no result, and ends.
//!
//! Each program has some terms and types passed to an identity function by way of the unknown type.
//! With a loop in the place of that function, exact checking ends only if no type calls it.

use fastrand::Rng;

use super::lab::{Lab, NAME};
use super::{Case, Unconfirmed, assume, claim, for_all, unless};
use crate::generate::specimens;
use crate::generate::surface::{Program, Style};
use crate::limits::Limits;
use crate::report::Status;
use crate::run::{Checker, Options};

const FUEL: u64 = 200_000;

const IDENTITY: &str = "def untyped : ?@2 := fun y => y
def through@i {A : Type@i} (x : A) : A := ((fun (y : A) => y) :: ?@(i+1)) x
";

const LOOP: &str = "def untyped : ?@2 := fun _ => (fun (x : ?@2) => x x) (fun (x : ?@2) => x x)
def through@i {A : Type@i} (x : A) : A :=
  (fun (y : ?@(i+1)) => y y) (fun (y : ?@(i+1)) => y y)
";

fn checker(approximate: bool, fuel: u64) -> Checker {
    let limits = Limits { fuel: Some(fuel), memory: Some(256 << 20), ..Limits::NONE };
    Checker::new(Options { approximate, limits, ..Options::default() })
}

/// A program with implicit arguments, indexed families and nested patterns. No type is inferred from
/// the one that takes the detour, since that is an exception.
fn with_patterns(seed: u64) -> String {
    let program = Program::new(Rng::with_seed(seed), seed % 2 == 1, 8);
    let omission = Some(Rng::with_seed(seed).fork().usize(..program.sites().max(1)));
    program.text(Style { is_explicit: true, is_anchored: true, omission, is_detour: true })
}

fn any_program(seed: u64) -> String {
    if seed % 2 == 1 { with_patterns(seed / 2) } else { specimens::with_detours(seed / 2) }
}

/// `text` with no detour for a type above the lowest universe. The level of data is guessed at such a type,
/// as it is at an unknown one, and that is an exception.
fn without_large_detours(text: &str) -> String {
    let program =
        text[IDENTITY.len()..].replace("through@", "same@").replace("same@1 ", "through@1 ");
    [IDENTITY, "def same@i {A : Type@i} (x : A) : A := x\n", &program].concat()
}

/// The status of checking, and the messages.
fn verdict(checker: &mut Checker, text: &str) -> (Status, String) {
    let file = checker.check_source(NAME, text);
    (file.status(), file.diagnostics().iter().map(ToString::to_string).collect())
}

/// What each query prints, if that is closed and of first order.
fn results(checker: &mut Checker, text: &str) -> Vec<Option<String>> {
    let is_first_order = |value: &String| !value.contains("fun ");
    checker.check_source(NAME, text).run().map(|it| it.value.filter(is_first_order)).collect()
}

/// Asserts that no program refutes `property`, and that a fair share call through `?` in a type.
#[track_caller]
fn for_all_programs(program: fn(u64) -> String, mut property: impl FnMut(&str) -> Case) {
    let (mut exact, mut confirmed, mut calling) = (checker(false, FUEL / 10), 0, 0);
    for_all(100, 75, |_: &mut Lab, seed| {
        let text = program(seed);
        property(&text).map_err(|why| match why {
            Unconfirmed::Refuted(why) => Unconfirmed::Refuted(format!("{why}\n{text}")),
            vacuous => vacuous,
        })?;
        confirmed += 1;
        calling += u32::from(verdict(&mut exact, &[LOOP, &text].concat()).0 == Status::Limit);
        Ok(())
    });
    println!("{calling} of those call through `?` in a type");
    assert!(calling >= confirmed / 4, "too few call through `?` in a type");
}

fn keeps_acceptance_and_results(program: fn(u64) -> String) {
    let [mut exact, mut approximate] = [false, true].map(|it| checker(it, FUEL));
    for_all_programs(program, |text| {
        let text = [IDENTITY, text].concat();
        assume(verdict(&mut exact, &text).0 == Status::Ok)?;
        let (status, messages) = verdict(&mut approximate, &text);
        unless(claim(status == Status::Ok, || messages), |_| {
            verdict(&mut approximate, &without_large_detours(&text)).0 == Status::Ok
        })?;
        let is_sound = approximate.check_source(NAME, &text).verify();
        claim(!is_sound.is_err_and(|it| it.status != Status::Limit), || "it is unsound".into())?;
        let both = results(&mut exact, &text).into_iter().zip(results(&mut approximate, &text));
        both.filter_map(|(a, b)| a.zip(b))
            .try_for_each(|(a, b)| claim(a == b, || format!("it gives {b}, and not {a}")))
    });
}

#[test]
fn what_is_accepted_exactly_is_accepted_with_the_same_results() {
    keeps_acceptance_and_results(specimens::with_detours);
}

#[test]
fn so_is_a_program_with_patterns_and_indices() {
    keeps_acceptance_and_results(with_patterns);
}

#[test]
fn checking_ends_with_an_untyped_loop_in_a_type() {
    let mut approximate = checker(true, FUEL);
    for_all_programs(any_program, |text| {
        let (status, messages) = verdict(&mut approximate, &[LOOP, text].concat());
        claim(status < Status::Limit, || messages)
    });
}

#[test]
fn the_verdict_does_not_depend_on_the_fuel() {
    let mut checkers = [u64::MAX, FUEL, 2000].map(|fuel| checker(true, fuel));
    for_all_programs(any_program, |text| {
        // A wrong claim after it makes sure that a rejection is compared too.
        let text = [LOOP, text, "def _ : suc (through 1) == 0 := refl\n"].concat();
        let [unlimited, others @ ..] = checkers.each_mut().map(|checker| {
            let file = checker.check_source(NAME, &text);
            (file.status(), Vec::from_iter(file.diagnostics().iter().map(|it| it.line)))
        });
        assume(others.iter().all(|(status, _)| *status != Status::Limit))?;
        let is_same = unlimited.0 == Status::Rejected && others.iter().all(|it| *it == unlimited);
        claim(is_same, || format!("{unlimited:?} and {others:?}"))
    });
}

/// Its query is elaborated exactly, and the reference is stuck on that unless it reduces exactly too.
#[test]
fn an_exact_query_passes_the_approximate_verifier() {
    let (text, mut checker) =
        ([IDENTITY, &specimens::with_detours(1633)].concat(), checker(true, FUEL));
    let mut file = checker.check_source(NAME, &text);
    assert_eq!((file.status(), file.verify()), (Status::Ok, Ok(())));
}
