//! What can be wrong with a program, as data. Terms and types are held as their readable text.

use std::rc::Rc;

use geq_machine::Stop;
use smol_str::SmolStr;

use super::{ImplicitProblem, MatchProblem, Place, Source, Status, TotalityProblem, Unsolved};
use crate::limits::Exceeded;
use crate::syntax::{DecodeErrorKind, Span, SyntaxError, SyntaxErrorKind};

/// The parts at which two terms are inconsistent: as they are written, and then what they come to.
pub(crate) type Clashes = Vec<[String; 2]>;

/// A problem, and where it is.
pub(crate) struct Finding {
    pub place: Place,
    pub problem: Problem,
}

impl Finding {
    pub fn of_syntax(source: &Rc<Source>, SyntaxError { span, kind }: SyntaxError) -> Self {
        Finding { place: source.at(span), problem: Problem::Syntax(kind) }
    }
}

/// Why a file, or a command of it, is not accepted, or is suspect.
pub(crate) enum Problem {
    Decode(DecodeErrorKind),
    Syntax(SyntaxErrorKind),

    // Files
    Import {
        path: String,
        cause: FileProblem,
    },
    /// Each file imports the next, and the last is the first again.
    ImportCycle {
        files: Vec<String>,
    },
    ImportOfUntyped,
    /// Under `#fail`, a file that has problems of its own, of this status.
    FaultyImport(Status),

    // Names
    UnknownName {
        name: String,
        hint: Option<NameHint>,
        /// Where the loader has found it, which is a better hint.
        elsewhere: Option<NameHint>,
    },
    /// A definition without a result type calls itself.
    RecursionNeedsType {
        name: String,
    },
    /// In the REPL, a name whose definition was rejected.
    BrokenName {
        name: String,
    },
    Redefinition {
        name: String,
        first: Span,
    },
    UnknownLevelVariable {
        name: String,
        declared: Option<String>,
    },
    NotATemplate {
        name: String,
    },
    /// A template, which holds at level 0, does not hold at the level of `instance`.
    Instance {
        instance: String,
        cause: Box<Finding>,
    },
    CyclicInstance {
        instance: String,
    },

    // Types
    /// `clash` is the innermost parts that differ, the expected one first.
    Mismatch {
        expected: String,
        found: String,
        clashes: Clashes,
        /// Whether the term is a function, where no function is expected.
        lacks_argument: bool,
        /// What the first `_` in them stands for.
        unsolved: Option<Box<Unsolved>>,
        /// An equation that the patterns around it have not solved.
        unused: Option<Box<str>>,
    },
    /// The annotation of a `fun`'s variable does not fit the expected domain.
    DomainMismatch {
        expected: String,
        found: String,
        clashes: Clashes,
    },
    /// A bare `refl` is to prove an equality whose sides are not consistent.
    Unequal {
        sides: [String; 2],
        clashes: Clashes,
        unused: Option<Box<str>>,
    },
    /// A term that has no type of its own cannot have this one.
    FormMismatch {
        form: Form,
        expected: String,
    },
    /// A term's type lacks the head that its use needs.
    WrongShape {
        shape: Shape,
        found: String,
    },
    NeedsType(Form),
    Implicit(Box<ImplicitProblem>),
    NoSuchField {
        name: String,
        ty: String,
        is_record: bool,
        suggestion: Option<String>,
    },
    MutualNeedsType {
        name: String,
    },
    /// Some members of a group have a level variable, and some have none.
    MixedTemplates,
    DependentIndex,
    /// The type of a constructor does not end in this `shape`.
    ConstructorResult {
        shape: String,
        has_indices: bool,
    },
    TooManyArguments {
        function: String,
        takes: usize,
    },
    /// `a - 1.5`, which may be meant as `a (-1.5)`.
    SubtractedFloat(f64),
    /// `a == b` where a `Bool` is expected.
    EqualityAsTest,
    PairLevels {
        first: u32,
        second: u32,
    },
    FieldTooLarge {
        data: String,
        level: u32,
        field_level: u32,
        is_index: bool,
    },

    // Constructors and matches
    Match(MatchProblem),
    ParameterCount {
        data: String,
        takes: usize,
        given: usize,
    },
    FieldCount {
        constructor: String,
        has: usize,
        given: usize,
        /// Whether it is given as many too many as its data type has parameters.
        includes_params: bool,
        /// Its first implicit field, if it is given too many.
        implicit: Option<SmolStr>,
    },
    /// The first branch's type, which is to be the motive, mentions that branch's fields.
    EscapingField {
        ty: String,
    },

    // Warnings
    /// A variable of a pattern has the name of a constructor.
    FieldLikeConstructor {
        name: String,
    },
    /// A pattern binds one name twice.
    RepeatedField {
        name: String,
        first: Span,
    },
    /// It may be because of a variable, in an earlier branch, that was meant to be this constructor.
    NeverTaken {
        misspelling: Option<(Span, String)>,
    },
    /// A `#fail` whose command the first release refused.
    NewlyAccepted,
    /// In a command that is rejected, a match that could have used the injectivity of a type former.
    NotInjective,
    /// The file has this many warnings, and here is the first that is left out.
    TooManyWarnings(usize),

    // Commands
    UnexpectedSuccess,
    NotStatic(Gradual),
    Totality(Box<TotalityProblem>),

    // Limits
    Beyond(Bound),
    Stopped {
        why: Exceeded,
        /// Whether it was in a call that `--approximate` does not make.
        is_in_untyped_call: bool,
    },
    /// The file as a whole has met a limit, so its later commands are not checked.
    CutShort(Exceeded),
    /// The file has this many errors, so its later commands are not checked.
    TooManyErrors(usize),
    /// The machine finds that the elaborator's own output is ill typed.
    Internal,
}

impl Problem {
    pub fn status(&self) -> Status {
        match self {
            Problem::Import { cause, .. } => cause.status(),
            Problem::Instance { cause, .. } => cause.problem.status(),
            Problem::FieldLikeConstructor { .. }
            | Problem::RepeatedField { .. }
            | Problem::NeverTaken { .. }
            | Problem::NewlyAccepted
            | Problem::NotInjective
            | Problem::TooManyWarnings(_) => Status::Ok,
            Problem::Syntax(kind) if kind.is_limit() => Status::Limit,
            Problem::Beyond(_) | Problem::Stopped { .. } | Problem::CutShort(_) => Status::Limit,
            Problem::FaultyImport(status) => *status,
            Problem::Internal => Status::Crashed,
            _ => Status::Rejected,
        }
    }

    /// Whether it would be found again in the same text with the same fuel.
    pub fn is_repeatable(&self) -> bool {
        match self {
            Problem::Instance { cause, .. } => cause.problem.is_repeatable(),
            Problem::Stopped { why, .. } => matches!(why.stop, Some(Stop::Fuel | Stop::Loop)),
            Problem::CutShort(_)
            | Problem::Import { .. }
            | Problem::ImportCycle { .. }
            | Problem::FaultyImport(_)
            | Problem::Beyond(Bound::ImportDepth(_)) => false,
            _ => true,
        }
    }

    /// Why the work on it was stopped, if that is the problem.
    pub fn stop(&self) -> Option<Stop> {
        match self {
            Problem::Instance { cause, .. } => cause.problem.stop(),
            Problem::Stopped { why, .. } | Problem::CutShort(why) => why.stop,
            _ => None,
        }
    }
}

/// What an unknown name may have been meant to be.
pub(crate) enum NameHint {
    /// This name, which is in scope.
    Similar(String),
    /// What the same file declares here, further on.
    Later(Place),
    /// What is declared here, in a file that only an import imports.
    NotImported(Place),
    /// What `Std` has.
    InStd,
    /// An implicit parameter that is not bound.
    Unbound,
}

/// Why a file's bytes are not to be had.
#[derive(Clone, Debug)]
pub(crate) enum FileProblem {
    Missing,
    Folder,
    TooLarge {
        limit: usize,
    },
    /// Anything else, in the words of whoever was asked.
    Other(String),
}

impl FileProblem {
    pub fn status(&self) -> Status {
        if matches!(self, FileProblem::TooLarge { .. }) {
            Status::Limit
        } else {
            Status::Unreadable
        }
    }
}

/// A limit that no flag raises, and its value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    ImportDepth(usize),
    UniverseLevel(u32),
    /// The tests that a match comes to.
    Cases(usize),
    /// How often a term is checked, for the alternatives around it.
    Repetitions(usize),
    NumeralPattern,
    /// The work that `--total` does on one command.
    Totality,
}

/// A term that may have no type of its own.
#[derive(Clone)]
pub(crate) enum Form {
    Function,
    /// The variable of a `fun`, written without a type.
    Parameter(String),
    Constructor {
        name: String,
        data: String,
    },
    Numeral,
    List,
    Tuple,
    Refl,
    Err,
    EmptyMatch,
    /// The `f` of `rec f`, in the branch that gives the match its type.
    Recursor(String),
    /// Both sides of `==` or `&`, or both endpoints of a `J`.
    Operands,
}

/// The head that constrained synthesis asks for.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Universe,
    Function,
    Data,
    Pair,
    Equality,
}

/// What makes a program gradual.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Gradual {
    Unknown,
    Err,
    Composition,
    /// A term of a `.lam` file.
    Untyped,
}
