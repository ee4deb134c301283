//! Which implicit arguments and hidden fields a text shows.

use geq_machine::{Term, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::occurrences::Occurrences;
use super::{Constant, Notation, Parameter, Plicity};

/// An argument: the whole call, data type or constructor that has it, and its position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub of: TermId,
    pub position: usize,
}

/// What is shown, of the arguments that a program need not write.
#[derive(Clone, Copy)]
pub(super) enum Shown<'a> {
    /// Those that hold an `err`, and these.
    Needed(Option<&'a FxHashSet<Argument>>),
    /// Those that are not erased. A `let` may have taken the `err` out of one.
    Unerased,
    /// All, with whatever else a result needs to read back.
    All,
}

/// A head with all of its arguments, parameters or fields.
pub(super) struct Call {
    pub head: Head,
    pub arguments: SmallVec<[TermId; 4]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    Constant(Constant),
    Other(TermId),
}

impl Call {
    /// `term` as a call, perhaps of no arguments. `visible` takes off the casts that are not printed.
    #[inline]
    pub fn of(terms: &Terms, mut term: TermId, visible: impl Fn(TermId) -> TermId) -> Call {
        let saturated = |constant, arguments: &[TermId]| Call {
            head: Head::Constant(constant),
            arguments: arguments.into(),
        };
        match terms[term] {
            Term::Data { data, params } => return saturated(Constant::Data(data), &terms[params]),
            Term::Ctor { ctor, fields, .. } => {
                return saturated(Constant::Constructor(ctor), &terms[fields]);
            }
            _ => {}
        }
        let mut arguments = SmallVec::new();
        while let Term::App { function, argument } = terms[term] {
            arguments.push(argument);
            term = visible(function);
        }
        arguments.reverse();
        let head = match terms[term] {
            Term::Global(id) => Head::Constant(Constant::Definition(id)),
            _ => Head::Other(term),
        };
        Call { head, arguments }
    }
}

impl Notation {
    /// The parameters or fields of `constant`, or none if all are explicit.
    pub(super) fn unwritten(&self, constant: Constant) -> &[Parameter] {
        let has_unwritten = |all: &&[Parameter]| all.iter().any(|it| !it.is_explicit());
        self.parameters.get(&constant).map(|all| &all[..]).filter(has_unwritten).unwrap_or_default()
    }
}

impl Parameter {
    pub fn is_explicit(&self) -> bool {
        self.plicity == Plicity::Explicit
    }
}

/// What the text of a result leaves out, for the passes that come before its printing.
pub(super) struct Omissions<'a> {
    terms: &'a Terms,
    notation: &'a Notation,
    shows_all: bool,
    /// Each call of a definition with implicit parameters that is short of some of those: its
    /// parameters that are still to come.
    partial_calls: FxHashMap<TermId, &'a [Parameter]>,
    errors: Occurrences,
}

impl<'a> Omissions<'a> {
    /// Those of a normal form, which has an arena to itself.
    pub fn of(terms: &'a Terms, notation: &'a Notation, shown: Shown<'_>) -> Self {
        let mut partial_calls = FxHashMap::<TermId, &[Parameter]>::default();
        for id in terms.ids() {
            let mut rest = match terms[id] {
                Term::Global(def) => notation.unwritten(Constant::Definition(def)),
                Term::App { function, .. } => match partial_calls.get(&function) {
                    Some(rest) => &rest[1..],
                    None => continue,
                },
                _ => continue,
            };
            while let [before @ .., last] = rest
                && last.is_explicit()
            {
                rest = before;
            }
            if !rest.is_empty() {
                partial_calls.insert(id, rest);
            }
        }
        let shows_all = matches!(shown, Shown::All);
        let errors = Occurrences::of_errors().among(terms);
        Omissions { terms, notation, shows_all, partial_calls, errors }
    }

    /// Whether an implicit argument is still to follow `term`, which then cannot be written alone.
    pub fn awaits_implicit(&self, term: TermId) -> bool {
        self.partial_calls.contains_key(&term)
    }

    /// The direct parts of `term` that are left out, by their positions among all of them.
    #[inline]
    pub fn left_out(&mut self, term: Term) -> SmallVec<[usize; 4]> {
        let terms = self.terms;
        let last;
        let (first, parameters, arguments) = match term {
            _ if self.shows_all => return SmallVec::new(),
            Term::App { function, argument } => {
                last = [argument];
                (1, self.partial_calls.get(&function).copied().unwrap_or_default(), &last[..])
            }
            Term::Data { data, params } => {
                (0, self.notation.unwritten(Constant::Data(data)), &terms[params])
            }
            Term::Ctor { ctor, fields, .. } => {
                (1, self.notation.unwritten(Constant::Constructor(ctor)), &terms[fields])
            }
            _ => return SmallVec::new(),
        };
        let mut positions = SmallVec::new();
        for (position, (parameter, &argument)) in (first..).zip(parameters.iter().zip(arguments)) {
            if !parameter.is_explicit() && !self.errors.are_in(terms, argument) {
                positions.push(position);
            }
        }
        positions
    }
}
