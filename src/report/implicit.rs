//! What can be wrong with an implicit argument or a `_`, and the words for that.

use smol_str::SmolStr;

use super::phrases::{count, did_you_mean};
use super::text::quote;
use super::{Diagnostic, Form, NameList, Place, Problem, Status};

pub(crate) enum ImplicitProblem {
    Unsolved {
        what: Unsolved,
        /// Two types or terms with it that must be consistent.
        constraint: Option<[String; 2]>,
    },
    NoSuchImplicit {
        name: String,
        callee: String,
        suggestion: Option<String>,
    },
    /// A parameter of a data type is given to its constructor by name.
    NamedParameter {
        name: String,
        constructor: String,
    },
    RepeatedArgument {
        name: String,
    },
    /// Braces without a name, where no implicit parameter comes next.
    MisplacedBraces {
        callee: String,
        implicits: Option<NameList>,
    },
    /// Braces after what is no name.
    StrayBraces,
    /// Braces without a name, after a field of a constructor.
    LateBraces,
    /// Braces in a function type that is no constructor's.
    ImplicitArrow,
    /// The same for a name that has implicit parameters.
    TooManyExplicit {
        callee: String,
        takes: usize,
        /// The first implicit parameter, which the first argument may have been meant for.
        implicit: Option<SmolStr>,
    },
}

impl From<ImplicitProblem> for Problem {
    fn from(problem: ImplicitProblem) -> Self {
        Problem::Implicit(Box::new(problem))
    }
}

impl ImplicitProblem {
    pub(super) fn worded(&self, place: &Place) -> Diagnostic {
        let error = |message: String| Diagnostic::at(Status::Rejected, place, message);
        match self {
            ImplicitProblem::Unsolved { what, constraint: None } => unsolved(error, what),
            ImplicitProblem::Unsolved { what, constraint: Some([expected, found]) } => {
                unsolved(error, what)
                    .label("no single solution is found")
                    .note(format!("it must make `{found}` consistent with `{expected}`"))
            }
            ImplicitProblem::NoSuchImplicit { name, callee, suggestion } => {
                error(format!("{} has no implicit argument {}", quote(callee), quote(name)))
                    .help_if(suggestion.as_deref().map(did_you_mean))
            }
            ImplicitProblem::NamedParameter { name, constructor } => {
                error(format!("{} is a parameter of the data type, and not a field", quote(name)))
                    .help(format!(
                        "give all the parameters by position, as in {}",
                        quote(&format!("{constructor} {{…}}"))
                    ))
            }
            ImplicitProblem::RepeatedArgument { name } => {
                error(format!("{} is given twice", quote(name)))
            }
            ImplicitProblem::MisplacedBraces { callee, implicits: None } => {
                error(format!("{} takes no implicit argument", quote(callee)))
                    .help("leave out the braces")
            }
            ImplicitProblem::MisplacedBraces { callee, implicits: Some(names) } => {
                error(format!("{} takes no implicit argument here", quote(callee)))
                    .help(format!("{names} can be given once, and by name as in `{{name := …}}`"))
            }
            ImplicitProblem::StrayBraces => error(
                "braces must follow a name that has implicit parameters".into(),
            )
            .note("that belongs to the name that is declared with them, and not to its type"),
            ImplicitProblem::LateBraces => {
                error("braces without a name must directly follow their constructor".into())
                    .note("they give its data type's parameters, as in `cons {Nat} 1 nil`")
                    .help("an implicit field is given by name, as in `{n := 1}`")
            }
            ImplicitProblem::ImplicitArrow => {
                error("a function type cannot have an implicit parameter".into())
                    .help("make it a parameter of the `def`, as in `def id {A} : A -> A`")
            }
            ImplicitProblem::TooManyExplicit { callee, takes, implicit } => error(format!(
                "too many arguments: {} takes {}",
                quote(callee),
                count(*takes, "argument")
            ))
            .label("unexpected argument")
            .help_if(implicit.as_deref().map(leave_out)),
        }
    }
}

/// What a metavariable stands for.
#[derive(Clone)]
pub(crate) enum Unsolved {
    Argument {
        name: SmolStr,
        callee: SmolStr,
    },
    /// A parameter of the type that a constructor builds.
    Parameter {
        name: SmolStr,
        constructor: SmolStr,
    },
    Wildcard,
    /// The type of a variable.
    Variable {
        name: SmolStr,
        is_implicit: bool,
    },
    TypeOf(Form),
    /// A part of a type of which only the head is known.
    Part,
}

impl Unsolved {
    /// Says what it is where a type shows it as `_`.
    pub(super) fn meaning(&self) -> Option<String> {
        match self {
            Unsolved::Argument { name, callee } => {
                Some(format!("`_` is the implicit argument {} of {}", quote(name), quote(callee)))
            }
            Unsolved::Parameter { name, constructor } => {
                Some(format!("`_` is the parameter {} of {}", quote(name), quote(constructor)))
            }
            _ => None,
        }
    }
}

fn unsolved(error: impl Fn(String) -> Diagnostic, what: &Unsolved) -> Diagnostic {
    const LABEL: &str = "nothing determines it";
    let needs_type =
        |form: &Form| error(format!("cannot infer the type of {form}")).label("needs a type");
    match what {
        Unsolved::Argument { name, callee } => error(format!(
            "cannot infer the implicit argument {} of {}",
            quote(name),
            quote(callee)
        ))
        .label(LABEL)
        .help(format!("give it by name, as in {}", quote(&format!("{callee} {{{name} := …}}")))),
        Unsolved::Parameter { name, constructor } => error(format!(
            "cannot infer the parameter {} of the constructor {}",
            quote(name),
            quote(constructor)
        ))
        .label(LABEL)
        .help(
            Form::Constructor { name: constructor.as_str().into(), data: String::new() }.remedy(),
        ),
        Unsolved::Wildcard => error("cannot infer this `_`".into())
            .label(LABEL)
            .help("write the term, or `?` to leave it unknown"),
        Unsolved::Variable { name, is_implicit: true } => {
            needs_type(&Form::Parameter(name.as_str().into()))
                .help(format!("write {}", quote(&format!("{{{name} : T}}"))))
        }
        Unsolved::Variable { name, .. } => {
            let form = Form::Parameter(name.as_str().into());
            needs_type(&form).help(form.remedy())
        }
        Unsolved::TypeOf(form) => needs_type(form).help(form.remedy()),
        Unsolved::Part => {
            error("cannot infer all of the type of this".into()).help("give it a type with `::`")
        }
    }
}

pub(super) fn leave_out(implicit: &str) -> String {
    format!(
        "{} is implicit: leave it out, or write {}",
        quote(implicit),
        quote(&format!("{{{implicit} := …}}"))
    )
}
