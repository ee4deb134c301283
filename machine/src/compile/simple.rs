//! Simple types: those that no term bears on, so that a cast between two can be worked out in advance.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Compiler;
use crate::code::DataShape;
use crate::limits::Stop;
use crate::term::{DataId, Label, Level, Term, TermId, Terms};

/// A type that takes more reductions and nodes than this is left to the general rules.
const MOST_WORK: u32 = 256;

/// So is a data type that is made of others to more than this depth.
const DEEPEST_DATA: u32 = 8;

/// The normal form of the closed `ty` without labels, if it is small and no term bears on it.
/// Types with one canonical form are convertible.
pub(super) fn canonical(compiler: &mut Compiler, ty: TermId) -> Result<Option<TermId>, Stop> {
    if let Some(&known) = compiler.code.coercions().canonical.get(&ty) {
        return Ok(known);
    }
    let found = Normaliser { compiler, work_left: MOST_WORK, has_placeholders: false }.run(ty)?;
    compiler.code.coercions_mut().canonical.insert(ty, found);
    Ok(found)
}

pub(super) fn unknown_level(terms: &Terms, ty: TermId) -> Option<Level> {
    let Term::Unknown { ty, .. } = terms[ty] else { return None };
    let Term::Universe(level) = terms[ty] else { return None };
    Some(level)
}

/// What a canonical family of types gives for any argument.
pub(super) fn member(terms: &mut Terms, family: TermId) -> Option<TermId> {
    match terms[family] {
        Term::Lam { body, .. } => Some(body),
        Term::Unknown { ty, .. } => {
            let Term::Pi { codomain, .. } = terms[ty] else { return None };
            Some(terms.unknown(codomain))
        }
        _ => None,
    }
}

/// The position of the parameter that `term` is the placeholder of, or is a member of.
pub(super) fn parameter(terms: &Terms, term: TermId) -> Option<usize> {
    match terms[term] {
        Term::Err { ty: TermId::ERASED, label: Label(position) } => Some(position as usize),
        Term::App { function, .. } => parameter(terms, function),
        _ => None,
    }
}

fn placeholder(terms: &mut Terms, position: u32) -> TermId {
    terms.intern(Term::Err { ty: TermId::ERASED, label: Label(position) })
}

pub(super) fn has_placeholder(terms: &Terms, ty: TermId) -> bool {
    parameter(terms, ty).is_some()
        || terms.children(ty).into_iter().any(|(part, _)| has_placeholder(terms, part))
}

/// The type of a field, with these `params` for its placeholders.
pub(super) fn instance(terms: &mut Terms, ty: TermId, params: &[TermId]) -> TermId {
    let parts = terms.children(ty).into_iter().map(|(part, _)| instance(terms, part, params));
    let parts: SmallVec<[_; 4]> = parts.collect();
    match (terms[ty], parameter(terms, ty)) {
        (Term::App { .. }, _) => member(terms, parts[0]).unwrap_or(TermId::ERASED),
        (_, Some(position)) => params.get(position).copied().unwrap_or(TermId::ERASED),
        (node, None) => terms.with_children(node, &parts),
    }
}

/// The shape of `data`, if it is simple whenever its parameters are.
pub(super) fn shape(compiler: &mut Compiler, data: DataId) -> Result<Option<Rc<DataShape>>, Stop> {
    shape_within(compiler, data, DEEPEST_DATA)
}

fn shape_within(
    compiler: &mut Compiler,
    data: DataId,
    depth: u32,
) -> Result<Option<Rc<DataShape>>, Stop> {
    if let Some(known) = compiler.code.coercions().shapes.get(&data) {
        return Ok(known.clone());
    }
    let Some(depth) = depth.checked_sub(1) else { return Ok(None) };
    let shape = new_shape(compiler, data, depth)?.map(Rc::new);
    compiler.code.coercions_mut().shapes.insert(data, shape.clone());
    Ok(shape)
}

fn new_shape(compiler: &mut Compiler, data: DataId, depth: u32) -> Result<Option<DataShape>, Stop> {
    let count = compiler.program.signature[data].params.len() as u32;
    let params = Vec::from_iter((0..count).map(|it| placeholder(&mut compiler.program.terms, it)));
    let mut shape = DataShape { fields: FxHashMap::default(), has_functions: false };
    for ctor in compiler.program.signature[data].ctors.clone() {
        let (mut scope, mut types) = (params.clone(), Vec::<Option<TermId>>::new());
        for declared in compiler.program.signature[ctor].fields.clone() {
            // By law 1, a field stays as it is if all that its type mentions does.
            let is_fixed =
                compiler.terms().free_variables(declared)?.iter().all(|index| {
                    types.iter().rev().nth(index.0 as usize).is_some_and(Option::is_none)
                });
            let mut ty = None;
            if !is_fixed {
                let open = compiler.terms().instantiate(declared, &scope)?;
                ty = Normaliser { compiler, work_left: MOST_WORK, has_placeholders: true }
                    .run(open)?;
                let Some(ty) = ty else { return Ok(None) };
                if !admit(compiler, ty, data, depth, &mut shape.has_functions)? {
                    return Ok(None);
                }
            }
            compiler.spend(1, 0)?;
            types.push(ty);
            scope.push(TermId::ERASED);
        }
        shape.fields.insert(ctor, types.into());
    }
    Ok(Some(shape))
}

/// Whether a field of `own` may have the type `ty`. Its recursion must be regular, or coercions would
/// grow with the depth of a value.
fn admit(
    compiler: &mut Compiler,
    ty: TermId,
    own: DataId,
    depth: u32,
    has_functions: &mut bool,
) -> Result<bool, Stop> {
    let terms = &compiler.program.terms;
    let parts = terms.children(ty);
    let is_leaf = |ty| parameter(terms, ty).is_some() || !has_placeholder(terms, ty);
    match terms[ty] {
        _ if is_leaf(ty) => return Ok(true),
        Term::Data { data, .. } if data == own => return Ok(parts.iter().all(|it| is_leaf(it.0))),
        Term::Data { data, .. } => match shape_within(compiler, data, depth)? {
            Some(inner) => *has_functions |= inner.has_functions,
            None => return Ok(false),
        },
        Term::Pi { .. } => *has_functions = true,
        Term::Lam { body, .. } => return admit(compiler, body, own, depth, has_functions),
        _ => return Ok(false),
    }
    for (part, _) in parts {
        if !admit(compiler, part, own, depth, has_functions)? {
            return Ok(false);
        }
    }
    Ok(true)
}

struct Normaliser<'a, 'c> {
    compiler: &'a mut Compiler<'c>,
    work_left: u32,
    has_placeholders: bool,
}

impl Normaliser<'_, '_> {
    fn run(&mut self, mut head: TermId) -> Result<Option<TermId>, Stop> {
        let mut arguments = SmallVec::<[TermId; 4]>::new();
        let node = loop {
            let Some(work_left) = self.work_left.checked_sub(1) else { return Ok(None) };
            self.work_left = work_left;
            head = match self.compiler.program.terms[head] {
                Term::Global(def) => self.compiler.program.signature[def].body,
                Term::App { function, argument } => {
                    arguments.push(argument);
                    function
                }
                Term::Lam { body, .. } if !arguments.is_empty() => {
                    self.compiler.terms().instantiate(body, arguments.pop().as_slice())?
                }
                Term::Cast { .. } => match self.compiler.program.terms.type_of_unknown(head) {
                    Some(ty) => self.compiler.program.terms.unknown(ty),
                    None => return Ok(None),
                },
                node => break node,
            };
        };
        let terms = &mut self.compiler.program.terms;
        if self.has_placeholders && parameter(terms, head).is_some() {
            return Ok(Some(terms.apply(head, &vec![TermId::ERASED; arguments.len()])));
        }
        let node = match node {
            Term::Unknown { ty, .. } => Term::Unknown { ty, label: Label::NONE },
            Term::Universe(_)
            | Term::FloatType
            | Term::Pi { .. }
            | Term::Lam { .. }
            | Term::Data { .. } => node,
            _ => return Ok(None),
        };
        let mut parts = SmallVec::<[TermId; 4]>::new();
        for (part, binders) in terms.children(head) {
            // A part that needs its variable will meet this.
            let part =
                self.compiler.terms().instantiate(part, &[TermId::ERASED][..binders as usize])?;
            let Some(part) = self.run(part)? else { return Ok(None) };
            parts.push(part);
        }
        let terms = &mut self.compiler.program.terms;
        let head = terms.with_children(node, &parts);
        Ok(arguments.iter().try_fold(head, |family, _| member(terms, family)))
    }
}
