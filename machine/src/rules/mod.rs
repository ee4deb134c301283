//! The paper's rules for casts, composition, `J` and comparison, as functions of a [`Context`].
//!
//! A rule is a state of the machine, with its operands in a frame. It never evaluates anything
//! itself. When it needs the weak-head form of an operand it gives up with [`Need::Force`], and
//! runs again from the top once the machine has it. So a rule reads like the paper's, and depth
//! costs the machine's stack, never the host's.

mod absorb;
mod approximation;
mod arithmetic;
mod audit;
mod blame;
mod calls;
mod canonical;
mod cast;
mod coerce;
mod compare;
mod compose;
mod context;
mod digest;
mod equality;
mod float;
mod folded;
mod intern;
mod ledger;
mod loops;
mod numbers;
mod pattern;
mod propagate;
mod quick;
mod recur;
mod seal;
mod strict;
mod stuck;
mod suspend;
mod tail;
mod telescope;
mod templates;

pub(crate) use approximation::is_approximation;
pub(crate) use blame::{FaultView, label, view_fault};
pub(crate) use calls::{CallView, calls_under_way, home_of_failure};
pub(crate) use compare::{Relation, start_comparison};
pub(crate) use compose::{is_composed_function, members_of};
pub(crate) use context::{Context, Findings};
pub(crate) use equality::expand_proof;
pub(crate) use ledger::Pause;
pub(crate) use recur::start_search;
pub(crate) use strict::start_audit;
pub(crate) use suspend::{captured, extend, suspend_linked};
pub(crate) use suspend::{codomain_at, eliminator_parts, germ_type, suspend, suspend_within};
pub(crate) use tail::cast_in_loop;

use context::{Need, Outcome};

use crate::code::Rule;
use crate::heap::Value;
use crate::limits::Stop;
use crate::state::Next;

/// Runs `rule` on the current frame, and then any rules that it hands over to.
pub(crate) fn run(cx: &mut Context, rule: Rule) -> Result<Next, Stop> {
    cx.drive(rule, apply)
}

#[inline(always)]
fn apply(cx: &mut Context, rule: Rule) -> Outcome {
    // A rule that is marked `answer` is also given the one that it waited for.
    macro_rules! table {
        ($($rule:ident => $function:path $([$answer:ident])?,)*) => {
            match rule {
                $(Rule::$rule => $function(cx, cx.operands_of(rule) $(, table!($answer $rule))?),)*
            }
        };
        (answer $rule:ident) => { cx.answer_for(Rule::$rule) };
    }
    table! {
        Cast => cast::cast,
        CastAfterLaw => cast::cast_after_law [answer],
        CastWithoutLaw => cast::cast_without_law,
        CastUndecided => cast::cast_undecided,
        InjectUnlessGerm => cast::inject_unless_germ [answer],
        Seal => seal::seal,
        Coerce => coerce::coerce,
        Merge => coerce::merge,
        CoerceResult => coerce::coerce_result [answer],
        Compose => compose::compose,
        ComposedFunction => compose::composed_function,
        StartStuck => stuck::start_stuck,
        GatherUnlessPresent => stuck::gather_unless_present [answer],
        Compare => compare::compare,
        CompareAlso => compare::compare_also [answer],
        CompareElse => compare::compare_else [answer],
        RememberVerdict => compare::remember_verdict [answer],
        CompareFolded => folded::compare_folded [answer],
        CompareAfterArguments => folded::compare_after_arguments [answer],
        Unfolding => folded::unfolding [answer],
        Pattern => pattern::pattern,
        Recurs => recur::recurs,
        RecursAlso => recur::recurs_also [answer],
        SearchCall => recur::search_call,
        SearchPattern => recur::search_pattern,
        AfterSearch => recur::after_search [answer],
        Search => recur::search,
        SearchElse => recur::search_else [answer],
        SearchStuck => recur::search_stuck [answer],
        SearchParts => recur::search_parts,
        Unknown => propagate::unknown,
        Err => propagate::error,
        Propagate => propagate::propagate_application,
        Unmatched => propagate::unmatched,
        UnmatchedLater => propagate::unmatched_later,
        Guard => propagate::guard,
        J => equality::transport,
        Primitive => float::primitive,
        Add => arithmetic::add,
        Sub => arithmetic::sub,
        Mul => arithmetic::mul,
        Le => arithmetic::le,
        AddAfterLookahead => arithmetic::add_after_lookahead [answer],
        MulAtOnce => arithmetic::mul_at_once,
        Unroll => numbers::unroll,
        Share => canonical::share,
        Probe => probe,
        StrictApply => strict::apply,
        ApplyMembers => strict::apply_members [answer],
        ComposeResults => strict::compose_results [answer],
        EnterConstant => calls::enter_constant,
        Leave => calls::leave [answer],
        Adopt => calls::adopt,
        LeaveHome => calls::leave_home [answer],
        AuditCast => audit::cast,
        AuditCompose => audit::compose,
        AuditJ => audit::transport,
        AuditUnmatched => audit::unmatched,
        AuditResult => audit::result [answer],
        Omitted => audit::omitted,
        OmittedResult => audit::omitted_result,
        Inspect => audit::inspect,
        Hold => audit::hold,
        Inhabit => audit::inhabit,
        Keep => audit::keep,
    }
}

fn probe(cx: &mut Context, [value, name]: [Value; 2]) -> Outcome {
    cx.note_probe(name);
    Ok(Next::Enter(value))
}
