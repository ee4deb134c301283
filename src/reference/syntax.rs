//! Building terms and taking them apart. Nothing here reduces.

use geq_machine::{CtorId, DataId, Index, Label, Level, Metered, Stop, Term, TermId, Terms};
use rustc_hash::FxHashMap;

/// The paper's `head`: the outermost former of a type. A level is part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Universe(Level),
    Pi,
    Data(DataId),
    Eq,
    FloatType,
}

impl Head {
    /// The head of a type. The unknown type, the type `err` and neutral types have none.
    pub fn of(ty: Term) -> Option<Head> {
        match ty {
            Term::Universe(level) => Some(Head::Universe(level)),
            Term::Pi { .. } => Some(Head::Pi),
            Term::Data { data, .. } => Some(Head::Data(data)),
            Term::Eq { .. } => Some(Head::Eq),
            Term::FloatType => Some(Head::FloatType),
            _ => None,
        }
    }
}

/// Whether `term` is a numeral, of one word or of many.
pub(super) fn is_numeral(term: Term) -> bool {
    matches!(term, Term::Numeral(_) | Term::Ctor { ctor: CtorId::LIMBS, .. })
}

/// The notation of the paper's figures, on an arena.
pub(super) trait Syntax {
    /// `<to <= from> term`.
    fn cast(&mut self, from: TermId, to: TermId, term: TermId, label: Label) -> TermId;

    /// `left & right` at `ty`.
    fn compose(&mut self, ty: TermId, left: TermId, right: TermId, label: Label) -> TermId;

    /// The constructor and fields of a term that has them. A numeral does.
    fn constructor(&mut self, term: Term) -> Option<(CtorId, Vec<TermId>)>;

    /// The numeral after `term`, if that is one.
    fn successor(&mut self, term: TermId) -> Option<TermId>;

    /// The level of a value that is an unknown type.
    fn unknown_level(&self, value: TermId) -> Option<Level>;

    /// The head of an application and its arguments, first to last.
    fn spine(&self, term: TermId) -> (TermId, Vec<TermId>);

    /// The operands of a composition that nests to the left. Any other term is its only one.
    fn operands(&self, term: TermId) -> Vec<TermId>;

    /// The direct parts of `term`. A numeral has none.
    fn parts(&self, term: TermId) -> Vec<TermId>;

    /// `term` with one direct part replaced.
    fn with_part(&mut self, term: TermId, position: usize, part: TermId) -> TermId;

    /// Whether two terms differ at most in their parts and their labels.
    fn same_former(&mut self, a: TermId, b: TermId) -> bool;
}

impl Syntax for Terms {
    fn cast(&mut self, from: TermId, to: TermId, term: TermId, label: Label) -> TermId {
        self.intern(Term::Cast { from, to, term, label })
    }

    fn compose(&mut self, ty: TermId, left: TermId, right: TermId, label: Label) -> TermId {
        self.intern(Term::Compose { ty, left, right, label })
    }

    fn constructor(&mut self, term: Term) -> Option<(CtorId, Vec<TermId>)> {
        match term {
            Term::Ctor { ctor: CtorId::LIMBS, .. } => {
                let numeral = self.intern(term);
                let mut limbs = self.limbs(numeral)?;
                let lowest = limbs.iter().position(|&limb| limb > 0)?;
                limbs[..lowest].fill(u64::MAX);
                limbs[lowest] -= 1;
                Some((CtorId::SUC, vec![self.numeral(&limbs)]))
            }
            Term::Ctor { ctor, fields, .. } => Some((ctor, self[fields].to_vec())),
            Term::Numeral(0) => Some((CtorId::ZERO, Vec::new())),
            Term::Numeral(n) => Some((CtorId::SUC, vec![self.intern(Term::Numeral(n - 1))])),
            _ => None,
        }
    }

    fn successor(&mut self, term: TermId) -> Option<TermId> {
        let mut limbs = self.limbs(term)?;
        limbs.push(0);
        let lowest = limbs.iter().position(|&limb| limb < u64::MAX)?;
        limbs[..lowest].fill(0);
        limbs[lowest] += 1;
        Some(self.numeral(&limbs))
    }

    fn unknown_level(&self, value: TermId) -> Option<Level> {
        let Term::Unknown { ty, .. } = self[value] else { return None };
        let Term::Universe(level) = self[ty] else { return None };
        Some(level)
    }

    fn spine(&self, mut term: TermId) -> (TermId, Vec<TermId>) {
        let mut arguments = Vec::new();
        while let Term::App { function, argument } = self[term] {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }

    fn operands(&self, mut term: TermId) -> Vec<TermId> {
        let mut operands = Vec::new();
        while let Term::Compose { left, right, .. } = self[term] {
            operands.push(right);
            term = left;
        }
        operands.push(term);
        operands.reverse();
        operands
    }

    fn parts(&self, term: TermId) -> Vec<TermId> {
        let mut parts = Vec::new();
        if !is_numeral(self[term]) {
            self.for_each_child(self[term], |part, _| parts.push(part));
        }
        parts
    }

    fn with_part(&mut self, term: TermId, position: usize, part: TermId) -> TermId {
        let mut parts = self.parts(term);
        parts[position] = part;
        self.with_children(self[term], &parts)
    }

    fn same_former(&mut self, a: TermId, b: TermId) -> bool {
        if is_numeral(self[a]) || is_numeral(self[b]) {
            return a == b;
        }
        let [a, b] = [a, b].map(|term| {
            let blanks = vec![TermId::ERASED; self.parts(term).len()];
            self.with_children(unlabelled(self[term]), &blanks)
        });
        a == b
    }
}

/// The notation that substitutes, and so may meet a limit.
pub(super) trait Substitution {
    /// The body of the eta-expansion of `function`.
    fn applied_to_variable(&mut self, function: TermId) -> Result<TermId, Stop>;

    /// `[image / x] body`, where both are under the binder of `x` and stay there.
    fn rebind(&mut self, body: TermId, image: TermId) -> Result<TermId, Stop>;

    /// The type of the entry of `telescope` that comes after `earlier`, given the parameters.
    fn next_type(
        &mut self,
        telescope: &[TermId],
        params: &[TermId],
        earlier: &[TermId],
    ) -> Result<TermId, Stop>;
}

impl Substitution for Metered<'_> {
    fn applied_to_variable(&mut self, function: TermId) -> Result<TermId, Stop> {
        if let Term::Lam { body, .. } = self[function] {
            return Ok(body);
        }
        let (function, argument) = (self.shift(function, 1)?, self.var(0));
        Ok(self.intern(Term::App { function, argument }))
    }

    fn rebind(&mut self, body: TermId, image: TermId) -> Result<TermId, Stop> {
        self.substitute(body, |terms, Index(index)| {
            Ok(if index == 0 { image } else { terms.var(index) })
        })
    }

    fn next_type(
        &mut self,
        telescope: &[TermId],
        params: &[TermId],
        earlier: &[TermId],
    ) -> Result<TermId, Stop> {
        self.substitute(telescope[earlier.len()], |_, Index(index)| {
            params.iter().chain(earlier).rev().nth(index as usize).copied().ok_or(Stop::IllTyped)
        })
    }
}

/// `term` without its label.
pub(super) fn unlabelled(mut term: Term) -> Term {
    if let Term::Unknown { label, .. }
    | Term::Err { label, .. }
    | Term::Cast { label, .. }
    | Term::Compose { label, .. } = &mut term
    {
        *label = Label::NONE;
    }
    term
}

/// Copies `root` from one arena to another, parts first. `build` makes each node but a numeral from
/// its new parts.
pub(super) fn copy(
    source: &Terms,
    root: TermId,
    target: &mut Terms,
    mut build: impl FnMut(&mut Terms, Term, &[TermId]) -> TermId,
) -> TermId {
    let mut copies = FxHashMap::default();
    let mut pending = vec![root];
    while let Some(&term) = pending.last() {
        if copies.contains_key(&term) {
            pending.pop();
            continue;
        }
        if is_numeral(source[term]) {
            let limbs = source.limbs(term).expect("numerals are made by `Terms::numeral`");
            copies.insert(term, target.numeral(&limbs));
            continue;
        }
        let (parts, waiting) = (source.parts(term), pending.len());
        pending.extend(parts.iter().filter(|part| !copies.contains_key(*part)));
        if pending.len() == waiting {
            let parts: Vec<_> = parts.iter().map(|part| copies[part]).collect();
            copies.insert(term, build(target, source[term], &parts));
        }
    }
    copies[&root]
}
