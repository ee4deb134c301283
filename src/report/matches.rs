//! What can be wrong with a match or its patterns, and the words for that.

use super::phrases::{count, did_you_mean};
use super::text::quote;
use super::{Diagnostic, Form, NameList, Place, Problem, Status};
use crate::syntax::Span;

pub(crate) enum MatchProblem {
    NotAConstructor {
        name: String,
    },
    ForeignConstructor {
        name: String,
        data: String,
        suggestion: Option<String>,
    },
    RepeatedBranch {
        name: String,
        first: Span,
    },
    /// Values that no branch takes.
    MissingBranches {
        names: NameList,
        /// The patterns of the branches that would take them, if a probe has asked.
        patterns: Vec<String>,
    },
    /// `as`, `return` or `rec` on a match that is not flat.
    NotFlat,
    PatternCount {
        scrutinees: usize,
        patterns: usize,
    },
    /// A pattern of this form is for a value of another type.
    PatternMismatch {
        form: Form,
        ty: String,
    },
    /// What may be meant as a variable is a constructor of another `data` type than this one.
    VariableLikeConstructor {
        name: String,
        data: String,
        ty: String,
    },
    RepeatedVariable {
        name: String,
        first: Span,
    },
    /// One alternative binds this name, and the one `without` does not.
    UnevenAlternatives {
        name: String,
        without: Span,
    },
    /// The tests of earlier branches leave an equation unsolved that this one has solved.
    ConflictingTests,
    /// A type that the match would refine has a part that is yet to be inferred, and that it would change.
    OpenMotive,
    /// No branch names the data type of a scrutinee whose type is unknown.
    UnnamedDataType,
    /// A data type is matched on in the types of its own fields.
    UnfinishedDataType {
        data: String,
    },
}

impl From<MatchProblem> for Problem {
    fn from(problem: MatchProblem) -> Self {
        Problem::Match(problem)
    }
}

impl MatchProblem {
    pub(super) fn worded(&self, place: &Place) -> Diagnostic {
        let error = |message: String| Diagnostic::at(Status::Rejected, place, message);
        match self {
            MatchProblem::NotAConstructor { name } => {
                error(format!("{} is not a constructor", quote(name)))
            }
            MatchProblem::ForeignConstructor { name, data, suggestion } => {
                error(format!("{} is not a constructor of {}", quote(name), quote(data)))
                    .help_if(suggestion.as_deref().map(did_you_mean))
            }
            MatchProblem::RepeatedBranch { name, first } => {
                error(format!("this match has two branches for {}", quote(name)))
                    .label("the second branch")
                    .related(&place.source.at(*first), "the first branch")
            }
            MatchProblem::MissingBranches { names, .. } => {
                error(format!("this match has no branch for {names}"))
            }
            MatchProblem::NotFlat => error("only a flat match takes `as`, `return` or `rec`".into())
                .note("it has one scrutinee, which is no proof and has no indices, and a name for each field")
                .help("give the match a type with `::`"),
            MatchProblem::PatternCount { scrutinees, patterns } => error(format!(
                "this match has {}, but this branch has {}",
                count(*scrutinees, "scrutinee"),
                count(*patterns, "pattern")
            )),
            MatchProblem::PatternMismatch { form, ty } => {
                error(format!("mismatched pattern: {form} cannot match a value of type `{ty}`"))
            }
            MatchProblem::VariableLikeConstructor { name, data, ty } => {
                error(format!("mismatched pattern: {} is a constructor of {}, and not of `{ty}`", quote(name), quote(data)))
                    .help("a variable needs a name that no constructor has")
            }
            MatchProblem::RepeatedVariable { name, first } => error(format!("these patterns bind {} twice", quote(name)))
                .label("bound again here")
                .related(&place.source.at(*first), "first bound here")
                .help("give each a name of its own, or write `_` for one that is not used"),
            MatchProblem::UnevenAlternatives { name, without } => {
                error(format!("{} is not bound by each alternative of this branch", quote(name)))
                    .label("it is bound here")
                    .related(&place.source.at(*without), "and not here")
            }
            MatchProblem::ConflictingTests => error("these patterns cannot be matched after those of the earlier branches".into())
                .note("an equation between indices that they need is stuck after the earlier tests")
                .help("put this branch first, or test one scrutinee at a time"),
            MatchProblem::OpenMotive => error("this match refines a type that is not fully inferred yet".into())
                .note("a part that is still unknown depends on what the patterns replace")
                .help("write out the `_` or the implicit argument in that type"),
            MatchProblem::UnnamedDataType => {
                error("cannot tell which data type this match is on".into())
                    .note("the scrutinee's type is unknown, and there is no branch to name one")
                    .help("give the scrutinee a type with `::`")
            }
            MatchProblem::UnfinishedDataType { data } => {
                error(format!("cannot match on {} inside its own declaration", quote(data)))
            }
        }
    }
}
