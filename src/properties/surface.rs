//! Programs with implicit arguments, indexed families, nested patterns and mutual declarations.

use fastrand::Rng;
use geq_machine::Term;

use super::engines::{collecting_and_optimising_change_nothing, engines_agree, is_agreement};
use super::guarantees::elaboration_has;
use super::lab::{Lab, NAME, contains};
use super::safety::is_sound;
use super::{Case, Unconfirmed, assume, claim, for_all, unless};
use crate::generate::surface::{Program, Style};
use crate::print::shows_error;
use crate::report::Status;
use crate::run::{Checker, Options};

/// Sizes vary, so that a fault is likely to show in some small program.
fn program(seed: u64, is_gradual: bool) -> Program {
    Program::new(Rng::with_seed(seed), is_gradual, [4, 8, 16][(seed % 3) as usize])
}

fn any_program(seed: u64) -> Program {
    program(seed, seed % 2 == 1)
}

fn any_text(seed: u64) -> String {
    any_program(seed).text(Style::default())
}

#[test]
fn they_are_accepted_and_their_elaboration_is_sound() {
    for_all(150, 95, |lab, seed| is_sound(lab, &any_text(seed)));
}

#[test]
fn the_engines_agree() {
    for_all(80, 95, |lab, seed| {
        let text = any_text(seed);
        engines_agree(lab, &text)?;
        is_agreement(lab.compare(&text, true))
    });
}

#[test]
fn native_and_optimised_code_give_the_same_results() {
    for_all(50, 95, |lab, seed| collecting_and_optimising_change_nothing(lab, &any_text(seed)));
}

#[test]
fn a_static_program_has_no_cast() {
    let mut checker = Checker::new(Options { only_static: true, ..Options::default() });
    for_all(100, 95, |lab, seed| {
        let text = program(seed, false).text(Style::default());
        let checked = lab.load(&text)?;
        // K is made of `&`, so that alone may be there.
        let is_gradual =
            |term| matches!(term, Term::Cast { .. } | Term::Unknown { .. } | Term::Err { .. });
        claim(!elaboration_has(lab, &checked, is_gradual), || "it is not static".to_owned())?;
        let file = checker.check_source(NAME, &text);
        claim(file.status() == Status::Ok, || file.diagnostics()[0].to_string())?;
        checked.queries.iter().try_for_each(|query| {
            let form = lab.evaluate(query.term)?;
            let is_lost = contains(&form, |term| matches!(term, Term::Unknown { .. }));
            claim(!is_lost && !shows_error(&form, 0), || format!("it gives {}", lab.print(&form)))
        })
    });
}

/// The result of each query, with nothing left out.
fn explicit_results(lab: &mut Lab, text: &str) -> Case<Vec<String>> {
    let queries = lab.load(text)?.queries;
    queries.iter().map(|query| Ok(lab.explicit_result(query.term)?.1)).collect()
}

#[test]
fn inference_finds_the_arguments_that_were_left_out() {
    for_all(150, 85, |lab, seed| {
        let program = any_program(seed);
        let [inferred, written] = [false, true]
            .map(|is_explicit| program.text(Style { is_explicit, ..Style::default() }));
        assume(inferred != written)?;
        let [inferred, written] = [inferred, written].map(|text| explicit_results(lab, &text));
        inferred?.iter().zip(&written?).try_for_each(|(inferred, written)| {
            claim(inferred == written, || format!("{written} becomes {inferred}"))
        })
    });
}

/// A style with `?` for one of the types, indices and proofs of `program`.
fn omitting(program: &Program, seed: u64) -> Case<Style> {
    let sites = program.sites() as u32;
    assume(sites > 0)?;
    let site = Rng::with_seed(seed).fork().u32(..sites) as usize;
    Ok(Style { omission: Some(site), ..Style::default() })
}

/// Nothing is inferred from the type that is left out, so there is no exception.
#[test]
fn static_gradual_guarantee_without_inference() {
    for_all(200, 95, |lab, seed| {
        let program = any_program(seed);
        let style = Style { is_explicit: true, is_anchored: true, ..omitting(&program, seed)? };
        is_sound(lab, &program.text(style))
    });
}

/// Whether a program is accepted once records and scrutinees with indices have their types again,
/// and perhaps an argument that then cannot be inferred is written.
fn is_an_exception(lab: &mut Lab, program: &Program, style: Style) -> bool {
    let style = Style { is_anchored: true, ..style };
    match lab.load(&program.text(style)) {
        Err(Unconfirmed::Refuted(why)) if why.starts_with("rejected: cannot infer ") => {
            lab.load(&program.text(Style { is_explicit: true, ..style })).is_ok()
        }
        case => case.is_ok(),
    }
}

#[test]
fn static_gradual_guarantee() {
    for_all(200, 80, |lab, seed| {
        let program = any_program(seed);
        let style = omitting(&program, seed)?;
        unless(is_sound(lab, &program.text(style)), |why| {
            why.starts_with("rejected") && is_an_exception(lab, &program, style)
        })
    });
}

#[test]
fn dynamic_gradual_guarantee() {
    for_all(200, 80, |lab, seed| {
        let program = program(seed, false);
        let text = program.text(Style { is_anchored: true, ..omitting(&program, seed)? });
        for query in lab.load(&text).map_err(|_| Unconfirmed::Vacuous)?.queries {
            let form = lab.evaluate(query.term)?;
            claim(!shows_error(&form, 0), || format!("it gives {}", lab.print(&form)))?;
        }
        Ok(())
    });
}
