//! The names of the paper's rules, and how code calls them. What they do is in `rules`.

use crate::heap::Value;
use crate::term::{Arithmetic, Label};

macro_rules! rules {
    ($($(#[$doc:meta])* $name:ident($operands:literal),)*) => {
        /// A rule that is written in Rust. It is both a unit and a continuation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Rule { $($(#[$doc])* $name,)* }

        impl Rule {
            pub(crate) const ALL: &[Rule] = &[$(Rule::$name),*];

            /// The size of its frame.
            pub(crate) const fn operands(self) -> u32 {
                match self { $(Rule::$name => $operands,)* }
            }
        }
    };
}

rules! {
    /// A source, a target, a value and a label.
    Cast(4),
    CastAfterLaw(4),
    CastWithoutLaw(4),
    CastUndecided(4),
    InjectUnlessGerm(4),
    /// A type and a value.
    Seal(2),
    /// A value and a coercion.
    Coerce(2),
    /// The same, but it evaluates nothing, and may return a thunk.
    Merge(2),
    /// A coercion, for the value that it waits for.
    CoerceResult(1),
    /// A type, two values and who is to blame.
    Compose(4),
    /// The code of a composition of functions: the argument, then what the closure captures.
    ComposedFunction(3),
    /// A type, an operand that is not neutral, two choices of neutrals, and a label.
    StartStuck(5),
    /// The same with all the operands so far for the second, and a position in the second choice.
    GatherUnlessPresent(6),
    /// Two values and a relation. It returns a [`Verdict`].
    Compare(3),
    CompareAlso(3),
    /// The same for a choice, and a position in that.
    CompareElse(4),
    RememberVerdict(3),
    /// The same for two stuck calls.
    CompareFolded(3),
    CompareAfterArguments(3),
    /// The patterns of two stuck calls.
    Unfolding(2),
    /// A value. It returns its pattern.
    Pattern(1),
    /// A stuck call. It returns a [`Verdict`] on whether that recurs.
    Recurs(1),
    RecursAlso(1),
    SearchCall(1),
    /// The same for a pattern.
    SearchPattern(1),
    /// The number of a definition.
    AfterSearch(1),
    /// That, and a value. It returns whether this shows a call of that which recurs.
    Search(2),
    SearchElse(2),
    SearchStuck(2),
    SearchParts(2),
    /// A type and a label.
    Unknown(2),
    /// A type and a fault.
    Err(2),
    /// `?` or `err` at a function type, and an argument.
    Propagate(2),
    /// A scrutinee that is no constructor, the eliminator, and the stuck call if it is guarded.
    Unmatched(3),
    /// The same for a later match of a definition, whose call may recur.
    UnmatchedLater(3),
    /// A value, what to go on with unless it is neutral, and what to go on with if it is.
    Guard(3),
    /// An equality, a motive, a base and a proof.
    J(4),
    /// Two operands and a primitive.
    Primitive(3),
    /// Two `Nat`s, and the number of the definition that is called on them.
    Add(3),
    Sub(3),
    Mul(3),
    Le(3),
    /// The same, for a sum that has looked ahead, and for a product that has been put off.
    AddAfterLookahead(3),
    MulAtOnce(3),
    /// A `Nat` whose count of `suc`s is large. It returns the same with a small count in front.
    Unroll(1),
    /// A thunk or a closure. It returns the one that stands for all that are equal to it.
    Share(1),
    /// What a sampled speculation has returned, and the number of the sample.
    Probe(2),
    /// A function and an argument, in strict code.
    StrictApply(2),
    /// An argument, the type of the result, the members of a composed function, and a position in them.
    ApplyMembers(4),
    /// A type, what the earlier members have come to, and a label.
    ComposeResults(3),
    /// The thunk of a definition without parameters, and its number.
    EnterConstant(2),
    /// A call that is under way, and its depth.
    Leave(2),
    /// A `fun` that strict code has just made.
    Adopt(1),
    /// The call in which the `fun` that is running was made.
    LeaveHome(1),
    /// The operands of the rule that each is named for, as an obligation.
    AuditCast(4),
    AuditCompose(4),
    AuditJ(4),
    AuditUnmatched(3),
    /// It waits for the result of one of those.
    AuditResult(0),
    /// A type and a label: a `?` that strict code has met, and the result of calling one.
    Omitted(2),
    OmittedResult(2),
    /// A value, what to look for in it, and the label of the omitted proof that it is part of.
    Inspect(3),
    /// The label of one that has passed its inspection.
    Hold(1),
    /// A type and a label. It pauses for a search.
    Inhabit(2),
    /// A value. It returns that, whatever has been returned to it.
    Keep(1),
}

impl Rule {
    pub(crate) fn of_arithmetic(op: Arithmetic) -> Rule {
        match op {
            Arithmetic::Add => Rule::Add,
            Arithmetic::Sub => Rule::Sub,
            Arithmetic::Mul => Rule::Mul,
            Arithmetic::Le => Rule::Le,
        }
    }

    /// How many of its operands are arguments. It is a thunk, and not a closure, if none are.
    pub(crate) const fn arity(self) -> u32 {
        matches!(self, Rule::ComposedFunction) as u32
    }
}

/// What a comparison returns, as an immediate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Fails,
    Holds,
    /// Only in the memo: it holds, perhaps by a rule that conversion does not have.
    HoldsLoosely,
    /// A speculation was abandoned. It is [`Value::NONE`], which no other speculation returns.
    Undecided,
}

impl Verdict {
    pub(crate) fn holds(self) -> bool {
        matches!(self, Verdict::Holds | Verdict::HoldsLoosely)
    }
}

impl From<Verdict> for Value {
    fn from(verdict: Verdict) -> Value {
        if verdict == Verdict::Undecided { Value::NONE } else { Value::small(verdict as u32) }
    }
}

impl From<Value> for Verdict {
    fn from(value: Value) -> Verdict {
        let verdicts = [Verdict::Fails, Verdict::Holds, Verdict::HoldsLoosely];
        value.as_small().map_or(Verdict::Undecided, |number| verdicts[number as usize])
    }
}

/// A rule whose result is a function. Its code is that of a term, which is compiled like any other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum FunctionRule {
    /// RedCastFun. Its last operand is the function.
    CastFun,
    /// The codomain of RedCompPi. Its last operands are the composed domain, and the universe.
    CompPi,
}

/// Such a rule at one label, for two function types whose codomains are dependent or are not.
///
/// The free variables of its term, from index 0, are the domain and codomain of one type, those of
/// the other, and then the rule's last operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Template {
    pub(crate) rule: FunctionRule,
    pub(crate) label: Label,
    pub(crate) are_dependent: [bool; 2],
}
