//! Inlining, in optimised code: Redβ at compile time, for small functions that have run often.
//!
//! It unfolds no recursive definition and moves no match, so a stuck term reads back the same.

use super::builder::Builder;
use super::calls;
use crate::code::{Sharing, Source};
use crate::compile::Prefix;
use crate::switches::Switch;
use crate::term::{Index, Term, TermId, Terms};

/// A function with more nodes than this, apart from annotations, is called.
const LARGEST: u32 = 40;

/// What the application `term` comes to with its function unfolded, if that is worth it.
pub(super) fn unfolded(b: &mut Builder, term: TermId) -> Option<TermId> {
    (b.is_optimising() && Switch::Inlining.is_on()).then_some(())?;
    let (head, arguments) = calls::spine(b, term);
    let (source, function) = match b.terms()[head] {
        Term::Global(def) => {
            let definition = &b.signature()[def];
            let is_plain =
                !definition.is_recursive && definition.unfoldings <= calls::MOST_REPEATED;
            (Source::Definition(def), is_plain.then_some(definition.body)?)
        }
        Term::Lam { .. } => (Source::Term(head), head),
        _ => return None,
    };
    let Prefix { binders, body, .. } = Prefix::of_term(b.program(), function);
    let (given, rest) =
        arguments.split_at_checked(binders.len()).filter(|(it, _)| !it.is_empty())?;
    // A lambda that is written in place has no other use, and no runs of its own to go by.
    let is_hot = !b.terms().is_closed(head) || b.is_hot(source);
    // This also leaves the free variables of its parts known.
    b.mentions(body, Index(0));
    let mut uses = vec![0; given.len()];
    count_uses(b.terms(), body, 0, 1, &mut uses, &mut { LARGEST })?;
    (is_hot && !is_shared(b, source)).then(|| bind(b, function, given, &uses, rest))?
}

/// Whether the memo has found a function applied to the same arguments twice.
pub(super) fn is_shared(b: &Builder, source: Source) -> bool {
    b.code().find_unit(source).is_some_and(|unit| b.code().unit(unit).sharing == Sharing::Shown)
}

/// Adds to the `uses` of the parameters, innermost first, in a `term` that is under `depth` more
/// binders and may run `times`. It fails if there are not that many `nodes` left.
fn count_uses(
    terms: &Terms,
    term: TermId,
    depth: u32,
    times: u32,
    uses: &mut [u32],
    nodes: &mut u32,
) -> Option<()> {
    const MANY: u32 = 2;
    *nodes = nodes.checked_sub(1)?;
    let (annotations, times) = match terms[term] {
        Term::Var(Index(index)) => {
            let count = index.checked_sub(depth).and_then(|index| uses.get_mut(index as usize));
            count.into_iter().for_each(|count| *count += times);
            return Some(());
        }
        Term::Match { scrutinee, branches, .. } => {
            count_uses(terms, scrutinee, depth, times, uses, nodes)?;
            // Any branch runs again if one of them calls the recursive binder.
            let times = if recurses(terms, &terms[branches]) { MANY } else { times };
            let mut branches = terms[branches].iter();
            return branches.try_for_each(|&it| count_uses(terms, it, depth, times, uses, nodes));
        }
        // Its annotations take no room, but a proof that is not plain evaluates them.
        Term::J { equality, motive, .. } => {
            for (index, count) in (depth..).zip(uses.iter_mut()) {
                let is_used = terms.may_mention(equality, Index(index))
                    || terms.may_mention(motive, Index(index + 1));
                *count += if is_used { MANY } else { 0 };
            }
            (2, times)
        }
        Term::Lam { .. } => (1, MANY),
        Term::Pi { .. } => (0, MANY),
        Term::Let { .. } | Term::Ctor { .. } | Term::Refl { .. } => (1, times),
        _ => (0, times),
    };
    let mut parts = terms.children(term).into_iter().skip(annotations);
    parts.try_for_each(|(part, binders)| {
        count_uses(terms, part, depth + binders, times, uses, nodes)
    })
}

/// Whether any of `branches` may mention its recursive binder.
fn recurses(terms: &Terms, branches: &[TermId]) -> bool {
    branches.iter().any(|&branch| match terms[branch] {
        Term::Branch { fields, body, .. } => terms.may_mention(body, Index(fields)),
        _ => true,
    })
}

/// The body of `function` with its parameters bound to `arguments`, and applied to the `rest`. An argument that
/// would be evaluated more than once gets a `let`.
fn bind(
    b: &mut Builder,
    function: TermId,
    arguments: &[TermId],
    uses: &[u32],
    rest: &[TermId],
) -> Option<TermId> {
    let mut needs_let =
        |(&argument, &uses): (&TermId, &u32)| uses > 1 && !super::constants::is_atom(b, argument);
    let is_bound: Vec<_> = arguments.iter().zip(uses.iter().rev()).map(&mut needs_let).collect();
    let lets = is_bound.iter().filter(|&&is_bound| is_bound).count() as u32;
    b.within_limits(|compiler| {
        let terms = &mut compiler.terms();
        let (mut values, mut images, mut body) = (Vec::new(), Vec::new(), function);
        for (position, (&argument, is_bound)) in arguments.iter().zip(is_bound).enumerate() {
            let Term::Lam { domain, body: inner } = terms[body] else { break };
            body = inner;
            images.push(if is_bound {
                let (ty, depth) =
                    (terms.instantiate(domain, &arguments[..position])?, values.len());
                values.push([terms.shift(ty, depth as u32)?, terms.shift(argument, depth as u32)?]);
                terms.var(lets - values.len() as u32)
            } else {
                terms.shift(argument, lets)?
            });
        }
        let mut term = terms.substitute(body, |terms, Index(index)| {
            let image = images.iter().rev().nth(index as usize).copied();
            Ok(image.unwrap_or_else(|| terms.var(index - images.len() as u32 + lets)))
        })?;
        for &argument in rest {
            let argument = terms.shift(argument, lets)?;
            term = terms.apply(term, &[argument]);
        }
        let wrap = |body, [ty, value]: [TermId; 2]| terms.intern(Term::Let { ty, value, body });
        Ok(values.into_iter().rfold(term, wrap))
    })
}
