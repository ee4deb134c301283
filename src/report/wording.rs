//! The words for each problem of files, scopes and types.

use super::implicit::leave_out;
use super::phrases::{count, did_you_mean, namesakes, universe};
use super::text::quote;
use super::{
    Bound, Diagnostic, FileProblem, Finding, NameHint, Place, Problem, Shape, Status, Unsolved,
    syntax,
};

const LAST_CHECKED: &str = "the file was given up at this command";

impl Finding {
    pub fn diagnostic(&self) -> Diagnostic {
        let diagnostic = self.worded();
        if !self.place.source.is_guessed || self.place.is_line_ascii() {
            return diagnostic;
        }
        diagnostic
            .note("this file is not UTF-8, so it was read as Windows-1252")
            .help("if this line looks wrong, save the file as UTF-8 text")
    }

    fn worded(&self) -> Diagnostic {
        let Finding { place, problem } = self;
        let error = |message: String| Diagnostic::at(problem.status(), place, message);
        match problem {
            Problem::Decode(kind) => syntax::undecodable(place, *kind),
            Problem::Syntax(kind) => syntax::malformed(problem.status(), place, *kind),

            Problem::Import { path, cause } => {
                let diagnostic = error(format!("cannot import {}: {cause}", quote(path)));
                match cause {
                    FileProblem::Missing => {
                        diagnostic.note("a path is relative to the file that imports it")
                    }
                    _ => diagnostic,
                }
            }
            Problem::ImportCycle { files } => {
                error(format!("import cycle: {}", files.join(" -> ")))
                    .label("this import closes the cycle")
            }
            Problem::ImportOfUntyped => {
                error("a `.lam` file defines no names, so it cannot be imported".into())
            }

            Problem::FaultyImport(_) => error("the imported file could not be checked".into()),

            Problem::UnknownName { name, hint, elsewhere } => {
                let hint = elsewhere.as_ref().or(hint.as_ref());
                explain_name(error(format!("unknown name {}", quote(name))), name, hint)
            }
            Problem::RecursionNeedsType { name } => {
                error(format!("{} is not in scope in its own definition here", quote(name)))
                    .help("a definition may call itself in its body once it has a result type")
            }
            Problem::BrokenName { name } => {
                error(format!("{} cannot be used, as its definition did not check", quote(name)))
            }
            Problem::Redefinition { name, first } => {
                error(format!("{} is defined twice in this file", quote(name)))
                    .label("defined again here")
                    .related(&place.source.at(*first), "first defined here")
            }
            Problem::UnknownLevelVariable { name, declared } => {
                error(format!("unknown level variable {}", quote(name))).help(match declared {
                    Some(declared) => format!("this template's variable is {}", quote(declared)),
                    None => {
                        "a `def` or `data` declares one after its name, as in `def id@i`".into()
                    }
                })
            }
            Problem::NotATemplate { name } => error(format!("{} takes no level", quote(name)))
                .note("only a `def` or `data` that declares a level variable takes one"),
            Problem::Instance { instance, cause } => {
                let inner = cause.diagnostic();
                let mut outer =
                    error(format!("{} does not check: {}", quote(instance), inner.message))
                        .label("the template is used at this level here")
                        .related(&cause.place, "and fails here");
                (outer.notes, outer.stop) = (inner.notes, inner.stop);
                outer
            }
            Problem::CyclicInstance { instance } => {
                error(format!("{} is needed in order to check itself", quote(instance)))
                    .note("two levels of a template cannot use each other")
            }

            Problem::Mismatch { expected, found, clashes, lacks_argument, unsolved, unused } => {
                let message = format!("mismatched types: expected `{expected}`, found `{found}`");
                let diagnostic = error(message).label(format!("this has type `{found}`"));
                explain_mismatch(diagnostic, [expected, found], clashes)
                    .note_if(unsolved.as_deref().and_then(Unsolved::meaning))
                    .note_if(unused.as_deref().map(unused_equation))
                    .help_if(lacks_argument.then_some("this is a function; is an argument missing?"))
            }
            Problem::DomainMismatch { expected, found, clashes } => {
                let message = format!(
                    "mismatched types: expected a function on `{expected}`, found one on `{found}`"
                );
                let diagnostic = error(message).label(format!("expected `{expected}`"));
                explain_mismatch(diagnostic, [expected, found], clashes)
            }
            Problem::Unequal { sides: [left, right], clashes, unused } => {
                let message =
                    format!("mismatched sides: `refl` does not prove `{left}` equal to `{right}`");
                let diagnostic = error(message).label("needs two sides that are consistent");
                note_clashes(diagnostic, [left, right], clashes.iter().map(<[_; 2]>::each_ref))
.note_if(unused.as_deref().map(unused_equation))
            }
            Problem::FormMismatch { form, expected } => {
                error(format!("mismatched types: expected `{expected}`, found {form}"))
                    .label(format!("expected `{expected}`"))
            }
            Problem::WrongShape { shape, found } => {
                let diagnostic = error(format!("expected {shape}, found a term of type `{found}`"))
                    .label(format!("this has type `{found}`"));
                match shape {
                    Shape::Universe if found == "?" => diagnostic
                        .note("the unknown type of level 0 is too small to hold a type")
                        .help("`(? :: Type@1)` is the unknown type that holds `Type`"),
                    _ => diagnostic,
                }
            }
            Problem::Implicit(problem) => problem.worded(place),
            Problem::Match(problem) => problem.worded(place),
            Problem::NeedsType(form) => error(format!("cannot infer the type of {form}"))
                .label("needs a type")
                .help(form.remedy()),
            Problem::NoSuchField { name, ty, is_record, suggestion } => {
                error(format!("a value of type `{ty}` has no field {}", quote(name)))
                    .note_if((!is_record).then_some("`.name` needs a data type with one constructor"))
                    .help_if(suggestion.as_deref().map(did_you_mean))
            }
            Problem::MutualNeedsType { name } => {
                error(format!("{} needs a result type, as it is defined with others", quote(name)))
            }
            Problem::MixedTemplates => error("this needs a level variable, as it is declared with one that has one".into()),
            Problem::DependentIndex => error("the type of an index cannot mention another index".into())
                .help("make the other a parameter, or put the two in one pair"),
            Problem::ConstructorResult { shape, has_indices } => {
                error(format!("the type of this constructor must end in `{shape}`"))
                    .note("the parameters are as they are declared")
                    .help_if(has_indices.then_some("give each index, as in `| vnil : Vec A 0`"))
            }
            Problem::NotInjective => error("`--total` does not take a type former to be injective".into())
                .label("so an equation between two types is not used here"),
            Problem::NeverTaken { misspelling } => {
                let warning = error("this branch is never taken".into()).label("no value is left for this");
                match misspelling {
                    Some((span, meant)) => warning
                        .related(&place.source.at(*span), "this is a variable, and matches any value")
                        .help(did_you_mean(meant)),
                    None => warning,
                }
            }
            Problem::NewlyAccepted => error("this command is under `#fail`, but is now accepted".into())
                .note("that is an error in a file that uses implicit arguments, nested patterns or the like"),
            Problem::Beyond(Bound::Cases(limit)) => {
                error(format!("this match comes to more than the limit of {limit} cases"))
                    .help("test one part at a time, with a match in each branch")
            }
            Problem::Beyond(Bound::Repetitions(limit)) => {
                error(format!("the alternatives around this branch would have it checked more than the limit of {limit} times"))
                    .help("give the inner match a name with `def`")
            }
            Problem::Beyond(Bound::NumeralPattern) => {
                error("this numeral is above the limit of 2^64 - 1 for a pattern".into()).help("compare with `<=`")
            }
            Problem::TooManyArguments { function, takes } => {
                let takes = count(*takes, "argument");
                error(format!("too many arguments: a function of type `{function}` takes {takes}"))
                    .label("unexpected argument")
            }
            Problem::SubtractedFloat(number) => error("`-` subtracts natural numbers, and not floats".into())
                .help(format!("write `fsub`, or `(-{number:?})` for a negative argument")),
            Problem::EqualityAsTest => error("mismatched types: expected `Bool`, found a type".into())
                .note("`a == b` is the type of the proofs that `a` equals `b`")
                .help("`eq` from `Std` compares two numbers"),
            Problem::PairLevels { first, second } => error(format!(
                "the types of a pair must be in one universe, but are in `{}` and `{}`",
                universe(*first),
                universe(*second)
            ))
            .help("universes are not cumulative; a `data` type can hold fields of several levels"),
            Problem::FieldTooLarge { data, level, field_level, is_index } => {
                let part = if *is_index { "index" } else { "field" };
                let (own, needed) = (universe(*level), universe(*field_level));
                error(format!("this {part} is too large for {}, which is in `{own}`", quote(data)))
                    .label(format!("this type is in `{needed}`"))
                    .help(format!("declare {} in `{needed}`", quote(data)))
            }

            Problem::ParameterCount { data, takes, given } => error(format!(
                "{} has {}, but the braces give {given}",
                quote(data),
                count(*takes, "parameter")
            )),
            Problem::FieldCount { constructor, has, given, includes_params, implicit } => error(format!(
                "{} has {}, but is given {given}",
                quote(constructor),
                count(*has, "field")
            )).help_if(implicit.as_deref().map(leave_out)).help_if((*includes_params && implicit.is_none()).then_some(
                "leave out the data type's parameters, or put each in braces, as in `cons {Nat} 1 nil`",
            )),
            Problem::FieldLikeConstructor { name } => {
                error(format!("{} is a new variable here, and not the constructor", quote(name)))
                    .label("this matches any value")
                    .note("in a match with one branch for each constructor, the fields are names")
                    .help("give it another name, or add the branches for the other values")
            }
            Problem::RepeatedField { name, first } => {
                error(format!("this pattern binds {} twice", quote(name)))
                    .label("the name stands for this field")
                    .related(&place.source.at(*first), "and not for this one")
                    .note("the two fields are not compared")
                    .help("give each a name of its own, or write `_` for one that is not used")
            }
            Problem::TooManyWarnings(limit) => {
                error(format!("this file has more than {limit} warnings"))
                    .label("those from here on are not shown")
            }
            Problem::EscapingField { ty } => error(format!(
                "the type of this branch, `{ty}`, mentions the branch's own variables"
            ))
            .note("a match with no expected type has the type of its first branch")
            .help("give the match a type with `return`"),

            Problem::UnexpectedSuccess => {
                error("this command is under `#fail`, but has no type or scope error".into())
            }
            Problem::NotStatic(gradual) => {
                error(format!("{gradual} is not static")).label("rejected by `--static` and `--total`")
            }
            Problem::Totality(problem) => problem.worded(place),

            Problem::Beyond(Bound::Totality) => {
                error("to show that this is total takes more than the limit on that work".into())
                    .help("split it into smaller definitions, or let fewer arguments change places")
            }
            Problem::Beyond(Bound::ImportDepth(limit)) => {
                error(format!("imports are nested beyond the limit of {limit} files"))
            }
            Problem::Beyond(Bound::UniverseLevel(limit)) => {
                error(format!("this universe level is above the limit of {limit}"))
            }
            Problem::Stopped { why, is_in_untyped_call } => {
                let help = "a type calls a function that has been through the unknown type; with \
                            `--approximate` such a call gives `?` while types are compared";
                Diagnostic::exceeded(problem.status(), place, "checking this", why)
                    .help_if(is_in_untyped_call.then_some(help))
            }
            Problem::CutShort(why) => {
                Diagnostic::exceeded(problem.status(), place, "checking this file", why).label(LAST_CHECKED)
            }
            Problem::TooManyErrors(limit) => {
                error(format!("this file has reached the limit of {limit} errors")).label(LAST_CHECKED)
            }
            Problem::Internal => internal(place),
        }
    }
}

fn unused_equation(equation: &str) -> String {
    format!("the patterns give `{equation}`, but that cannot be solved, and is not used")
}

fn internal(place: &Place) -> Diagnostic {
    Diagnostic::at(Status::Crashed, place, "geq built an ill-typed term while checking this")
        .note("this is a bug in geq; please report it with this program")
}

fn explain_name(diagnostic: Diagnostic, name: &str, hint: Option<&NameHint>) -> Diagnostic {
    let diagnostic = diagnostic.label("not in scope");
    match hint {
        None => diagnostic,
        Some(NameHint::Similar(name)) => diagnostic.help(did_you_mean(name)),
        Some(NameHint::InStd) => diagnostic.help("it comes with `import Std`"),
        Some(NameHint::Unbound) => diagnostic.help(format!(
            "to make it an implicit parameter, bind it with {}",
            quote(&format!("{{{name}}}"))
        )),
        Some(NameHint::Later(place)) => diagnostic
            .related(place, "it is defined here")
            .note("a command sees only the names that are defined before it"),
        Some(NameHint::NotImported(place)) => diagnostic
            .related(place, "it is defined here")
            .help("import that file too; an import does not pass on the names that it imports"),
    }
}

fn explain_mismatch(
    diagnostic: Diagnostic,
    whole @ [expected, found]: [&String; 2],
    clashes: &[[String; 2]],
) -> Diagnostic {
    let [wanted, given] = clashes.last().map_or(whole, <[String; 2]>::each_ref);
    let are_universes = [wanted, given].iter().all(|ty| *ty == "Type" || ty.starts_with("Type@"));
    let reason = namesakes(wanted, given).or_else(|| {
        are_universes.then(|| format!("`{given}` is not `{wanted}`: universes are not cumulative"))
    });
    // A reason names the last pair itself.
    let clashes = clashes.iter().filter(|[a, b]| reason.is_none() || [a, b] != [wanted, given]);
    let diagnostic = note_clashes(diagnostic, [found, expected], clashes.map(|[a, b]| [b, a]));
    reason.into_iter().fold(diagnostic, Diagnostic::note)
}

/// A note for each of the `clashes` that says more than the pair before it, which at first is the `whole`.
fn note_clashes<'p>(
    mut diagnostic: Diagnostic,
    whole: [&'p String; 2],
    clashes: impl Iterator<Item = [&'p String; 2]>,
) -> Diagnostic {
    let mut last = whole;
    for pair @ [a, b] in clashes {
        let are_numerals = last.iter().all(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
        if pair != last && !are_numerals {
            let lead = if last == whole { "" } else { "unfolded, " };
            diagnostic = diagnostic.note(format!("{lead}`{a}` is not consistent with `{b}`"));
            last = pair;
        }
    }
    diagnostic
}

impl FileProblem {
    /// The diagnostic for a file that was asked for by name.
    pub fn diagnostic(&self, file: &str) -> Diagnostic {
        Diagnostic::about_file(self.status(), file, format!("cannot read {file}: {self}"))
    }
}
