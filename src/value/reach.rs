//! Whether a value leads to some kind of term, through its variables and the definitions that it names.

use geq_machine::{Stop, Term, TermId};
use rustc_hash::FxHashSet;

use super::extent::dependencies;
use super::memo::Memo;
use super::meta::is_marked;
use super::store::Atom;
use super::{Context, FILLER, PATCH, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Value(Value),
    Term(TermId),
}

/// Whether `value` rests on something that failed to check.
pub(crate) fn is_patched(cx: &mut Context, value: Value) -> Result<bool, Stop> {
    let is_patch = |node| matches!(node, Term::Unknown { label: PATCH, .. });
    reaches(cx, value, is_patch, |memo| &mut memo.unpatched)
}

/// Whether reducing `value` may cast anything.
pub(super) fn may_cast(cx: &mut Context, value: Value) -> Result<bool, Stop> {
    let casts = |it| matches!(it, Term::Cast { .. } | Term::Compose { .. } | Term::Unknown { .. });
    reaches(cx, value, casts, |memo| &mut memo.uncast)
}

/// Whether reducing `value` may show a `?` or an `err`.
pub(crate) fn is_vague(cx: &mut Context, value: Value) -> Result<bool, Stop> {
    if let Some(&known) = cx.values.metas.vague.get(&value) {
        return Ok(known);
    }
    let is_unknown = |node| match node {
        Term::Err { label, .. } => label != FILLER,
        _ => matches!(node, Term::Unknown { .. }) && !is_marked(node),
    };
    let found = reaches(cx, value, is_unknown, |memo| &mut memo.precise)?;
    cx.values.metas.vague.extend(found.then_some((value, found)));
    Ok(found)
}

/// The items that `lack` what is wanted are remembered, and not searched again.
fn reaches(
    cx: &mut Context,
    root: Value,
    is_wanted: impl Fn(Term) -> bool,
    lack: fn(&mut Memo) -> &mut FxHashSet<Item>,
) -> Result<bool, Stop> {
    let (mut pending, mut seen) = (vec![Item::Value(root)], FxHashSet::default());
    while let Some(item) = pending.pop() {
        if lack(&mut cx.values.memo).contains(&item) || !seen.insert(item) {
            continue;
        }
        cx.spend(1)?;
        let node = match item {
            Item::Term(term) => {
                let terms = cx.terms();
                terms.for_each_child(terms[term], |part, _| pending.push(Item::Term(part)));
                terms[term]
            }
            Item::Value(value) => {
                match cx.values.atom(value) {
                    Some(Atom::Closure { body: term, .. } | Atom::Suspended { term, .. }) => {
                        pending.push(Item::Term(term));
                    }
                    // Its type has no part in what it is.
                    Some(Atom::Variable { .. } | Atom::Fresh { .. }) => continue,
                    _ => {}
                }
                pending.extend(dependencies(cx, value)?.into_iter().map(Item::Value));
                cx.values.node(value)
            }
        };
        match node {
            _ if is_wanted(node) => return Ok(true),
            Term::Global(def) => pending.push(Item::Term(cx.signature()[def].body)),
            _ => {}
        }
    }
    lack(&mut cx.values.memo).extend(seen);
    Ok(false)
}
