//! Which types can be the value of a variable, for a value whose type is one to change its level.
//!
//! Any value but a function or a proof can go down to a lower unknown type, and such a type is *flat*.
//! So is a family that gives flat types for flat arguments.
//!
//! A function can go up if its argument can go down. Inference takes that for granted of a type that it
//! cannot see, and this checks it for the whole of a query.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Scheme;
use super::freshen::is_annotation;
use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DefId, Index, Program, Term, TermId, Terms};

/// A definition, and the position of one of its parameters.
type Parameter = (DefId, u32);

/// A type is looked into this far to see whether it is flat.
const MOST_NODES: usize = 64;

/// A term within a definition, under so many binders, of which the first are `parameters`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    term: TermId,
    owner: Option<DefId>,
    depth: u32,
    parameters: u32,
    /// Whether it may become the value of a variable.
    is_passed: bool,
}

/// Whether every function type that `query` passes on can go up, and each parameter that a scheme
/// takes to be flat is so.
pub(super) fn bears_out(
    program: &Program,
    gauge: &mut Gauge,
    schemes: &FxHashMap<DefId, Scheme>,
    query: TermId,
) -> Result<bool, Stop> {
    let terms = &program.terms;
    let mut pending =
        vec![Occurrence { term: query, owner: None, depth: 0, parameters: 0, is_passed: true }];
    let (mut seen, mut domains, mut wanted) = (FxHashSet::default(), Vec::new(), Vec::new());
    let mut calls = FxHashMap::<DefId, Vec<(Occurrence, Vec<TermId>)>>::default();
    while let Some(at) = pending.pop() {
        gauge.spend(1, || 2 * seen.len() * size_of::<Occurrence>())?;
        if !seen.insert(at) {
            continue;
        }
        let (head, arguments) = spine(terms, at, &mut pending);
        match terms[head] {
            Term::Global(def) => {
                if !calls.contains_key(&def) {
                    let flat = schemes.get(&def).map_or(0, |it| it.flat_parameters);
                    wanted.extend(
                        (0..u64::BITS).filter(|it| flat >> it & 1 == 1).map(|it| (def, it)),
                    );
                    pending.extend(roots(program, def));
                }
                calls.entry(def).or_default().push((at, arguments));
            }
            Term::Pi { domain, .. } if at.is_passed => {
                domains.push(Occurrence { term: domain, ..at })
            }
            Term::Eq { .. } if at.is_passed => return Ok(false),
            _ => {}
        }
        let node = terms[head];
        let is_former = matches!(node, Term::Pi { .. } | Term::Data { .. } | Term::Lam { .. });
        for (position, (term, binders)) in terms.children(head).into_iter().enumerate() {
            let is_passed = !is_annotation(node, position) && (at.is_passed || !is_former);
            pending.push(Occurrence { term, depth: at.depth + binders, is_passed, ..at });
        }
    }
    let mut assumed = FxHashSet::default();
    if !domains.into_iter().all(|domain| is_flat(program, domain, &mut wanted)) {
        return Ok(false);
    }
    while let Some(parameter @ (def, position)) = wanted.pop() {
        for &(at, ref arguments) in calls[&def].iter().filter(|_| !assumed.contains(&parameter)) {
            gauge.spend(1, || 0)?;
            let argument = arguments.get(position as usize).map(|&term| Occurrence { term, ..at });
            if !argument.is_some_and(|it| is_flat(program, it, &mut wanted)) {
                return Ok(false);
            }
        }
        assumed.insert(parameter);
    }
    Ok(true)
}

/// The head of an application and its arguments, through casts. All but the head is added to `pending`.
fn spine(terms: &Terms, at: Occurrence, pending: &mut Vec<Occurrence>) -> (TermId, Vec<TermId>) {
    let (mut head, mut arguments) = (at.term, Vec::new());
    loop {
        head = match terms[head] {
            Term::App { function, argument } => {
                arguments.push(argument);
                pending.push(Occurrence { term: argument, is_passed: true, ..at });
                function
            }
            Term::Cast { from, to, term, .. } => {
                pending.extend([from, to].map(|term| Occurrence { term, is_passed: false, ..at }));
                term
            }
            _ => return (head, arguments.into_iter().rev().collect()),
        };
    }
}

/// The type and the body of `def`, and the types of their leading binders.
fn roots(Program { terms, signature }: &Program, def: DefId) -> Vec<Occurrence> {
    let mut roots = Vec::new();
    for (mut term, is_body) in [(signature[def].ty, false), (signature[def].body, true)] {
        let at = |term, depth, is_passed| Occurrence {
            term,
            owner: Some(def),
            depth,
            parameters: depth,
            is_passed,
        };
        let mut depth = 0;
        while let (Term::Lam { domain, body: inner }, true)
        | (Term::Pi { domain, codomain: inner }, false) = (terms[term], is_body)
        {
            roots.push(at(domain, depth, false));
            (term, depth) = (inner, depth + 1);
        }
        roots.push(at(term, depth, is_body));
    }
    roots
}

/// Whether the type or family `at` is flat, if the parameters that this adds to `wanted` are.
fn is_flat(program: &Program, at: Occurrence, wanted: &mut Vec<Parameter>) -> bool {
    // Each term comes with the number of variables that are arguments of a family, and so flat.
    let mut pending = vec![(at.term, 0)];
    for _ in 0..MOST_NODES {
        let Some((term, arguments)) = pending.pop() else { return true };
        match program.terms[term] {
            Term::Data { .. } | Term::FloatType | Term::Universe(_) => {}
            Term::Cast { term, .. } => pending.push((term, arguments)),
            Term::App { function, argument } => {
                pending.extend([function, argument].map(|it| (it, arguments)))
            }
            Term::Lam { body, .. } => pending.push((body, arguments + 1)),
            Term::Global(def) => pending.push((program.signature[def].body, 0)),
            Term::Var(Index(index)) if index < arguments => {}
            Term::Var(Index(index)) => {
                let position =
                    at.depth.checked_sub(index - arguments + 1).filter(|&it| it < at.parameters);
                let Some(parameter) = at.owner.zip(position) else { return false };
                wanted.push(parameter);
            }
            _ => return false,
        }
    }
    false
}
