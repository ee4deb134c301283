//! Units: pieces of code with one entry, each the body of a function, a thunk or a rule.
//!
//! A unit captures exactly the free variables of its term, in the order of their indices, or
//! one environment if they are many. So it depends on the term alone, and every occurrence of a
//! shared term uses the same code.

use std::sync::Arc;

use super::{CoercionId, ConstantId, Pc, Rule};
use crate::heap::UnitId;
use crate::switches::Switch;
use crate::term::{DefId, Index, TermId, TermList};

/// What a unit is the code of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    /// A function of its leading `fun`s, or a thunk if there are none.
    Term(TermId),
    /// The same as a thunk, for when a guard has found that a variable of the term is no float yet.
    Unguarded(TermId),
    /// A function from the scrutinee to the result of this match, whose own scrutinee is erased.
    Eliminator(TermId),
    Definition(DefId),
    /// An [arithmetical](crate::term::Arithmetic) definition as it is written, for operands that
    /// its rule knows nothing of.
    Unfolded(DefId),
    /// Code that is fitted to its callers. No closure or thunk is made of it.
    Variant(Variant),
    /// A thunk that captures the arguments of a definition, and starts at that definition's code.
    Call(DefId),
    /// The wrapper of a function that it captures, or the thunk of a projection or of a cast of data.
    Coercion(CoercionId),
    /// What an audit runs in place of this unit of a term, an eliminator or a definition. It takes the
    /// leading `fun`s as arguments and captures the same values, so that both can run one closure.
    Strict(UnitId),
    /// A thunk that captures some arguments and then a function.
    Application,
    Identity,
    Rule(Rule),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Variant {
    /// A definition with a term for each parameter: a constant, the innermost variable, or a cast
    /// of that. Its arguments are what the terms that are no constants are given.
    Definition(DefId, TermList),
    Subtree(Subtree),
}

/// A part of a case tree, as a function of the arguments that are pending there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Subtree {
    pub(crate) term: TermId,
    pub(crate) pending: u32,
    pub(crate) walk: Walk,
}

/// What the code of a [`Subtree`] returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Walk {
    /// Its value.
    Plain,
    /// Whether a test on the way to a leaf is on a neutral.
    Probe,
    /// Its value, or the stuck call of this definition if one is. It takes those arguments too.
    Cases(DefId),
}

impl Source {
    /// The term whose variables its unit captures.
    pub(crate) fn term(self) -> Option<TermId> {
        match self {
            Source::Term(term) | Source::Unguarded(term) | Source::Eliminator(term) => Some(term),
            Source::Variant(Variant::Subtree(subtree)) => Some(subtree.term),
            _ => None,
        }
    }
}

/// Whether the applications of a unit's closures to neutrals go through the memo, which costs as
/// much as twenty steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// They do, until this many more have been looked up in vain.
    OnTrial(u32),
    /// They do not, until one closure comes twice.
    Watched,
    /// They do. Waiting for each closure to come twice would not serve: work that is done again
    /// makes new closures, so it would double all that follows.
    Shown,
}

impl Sharing {
    /// A shared term finds nothing on its way down to its first leaf, so a trial is long.
    const AT_FIRST: Sharing = Sharing::OnTrial(1 << 15);

    pub(crate) fn is_memoised(self) -> bool {
        self != Sharing::Watched
    }

    pub(crate) fn after_lookup(self, was_found: bool) -> Sharing {
        match self {
            Sharing::OnTrial(left) if !was_found && Switch::MemoTrials.is_on() => {
                left.checked_sub(1).map_or(Sharing::Watched, Sharing::OnTrial)
            }
            _ => Sharing::Shown,
        }
    }
}

pub(crate) struct Unit {
    pub(crate) source: Source,
    /// The variables of the source term that it captures.
    pub(crate) variables: Arc<[Index]>,
    /// Whether it captures an [environment](crate::heap::environment) instead.
    pub(crate) is_linked: bool,
    /// The argument that it matches on at once, which a caller need not build a thunk for.
    pub(crate) demanded: Option<usize>,
    /// All that it is sure to evaluate if every scrutinee is a constructor, one bit each, once that
    /// has been worked out.
    pub(crate) strict: Option<u64>,
    /// How many [variants](Source::Variant) it has.
    pub(crate) variants: u32,
    /// Whether it is the thunk of a `?`.
    pub(crate) is_unknown: bool,
    /// Whether it is that of RedCastFun, which captures the function last.
    pub(crate) is_wrapper: bool,
    pub(crate) sharing: Sharing,
    /// The unit of its [strict code](Source::Strict), once there is one.
    pub(crate) audited: Option<UnitId>,
    /// Its one thunk, if it is the strict code of a definition without parameters.
    pub(crate) constant: Option<ConstantId>,
    /// Its instructions, once it has been compiled.
    pub(crate) body: Option<Pc>,
    /// Those that replace them, once it has run often.
    pub(crate) optimised: Option<Pc>,
}

impl Unit {
    #[inline]
    pub(crate) fn coercion(&self) -> Option<CoercionId> {
        if let Source::Coercion(id) = self.source { Some(id) } else { None }
    }

    /// A unit of which nothing else is known yet.
    pub(crate) fn new(source: Source, variables: Arc<[Index]>) -> Unit {
        Unit {
            source,
            variables,
            is_linked: false,
            demanded: None,
            strict: None,
            variants: 0,
            is_unknown: false,
            is_wrapper: false,
            sharing: Sharing::AT_FIRST,
            audited: None,
            constant: None,
            body: None,
            optimised: None,
        }
    }
}

/// The part of a unit that the dispatch loop reads.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) pc: Pc,
    pub(crate) arity: u32,
    pub(crate) captured: u32,
}

impl Entry {
    /// The slots that are filled when the unit starts.
    pub(crate) fn operands(self) -> usize {
        (self.arity + self.captured) as usize
    }
}
