//! Terms as a search sees them, within its effort.

use geq_machine::{Arithmetic, CtorId, DefId, Index, Metered, Signature, Term, TermId, Terms};
use rustc_hash::FxHashSet;

use super::trail::Trail;
use super::{Halt, Oracle};

/// Even a question that takes no steps takes this much effort.
const EFFORT_PER_QUESTION: u64 = 8;

const NODES_PER_EFFORT: u64 = 2;

/// A number of more parts than this is left as it is, since it may have no end.
const MOST_SUMMANDS: usize = 1024;

/// An oracle, and the effort that one search has left.
pub(crate) struct Solver<'o> {
    oracle: &'o mut dyn Oracle,
    effort: u64,
    pub(super) trail: Trail,
}

impl<'o> Solver<'o> {
    pub fn new(oracle: &'o mut dyn Oracle, effort: u64) -> Self {
        Solver { oracle, effort, trail: Trail::default() }
    }

    pub fn signature(&self) -> &Signature {
        self.oracle.signature()
    }

    pub fn terms(&mut self) -> Metered<'_> {
        self.oracle.terms()
    }

    pub fn node(&mut self, term: TermId) -> Term {
        self.terms()[term]
    }

    pub fn spend(&mut self, effort: u64) -> Result<(), Halt> {
        self.effort = self.effort.checked_sub(effort).ok_or(Halt::Bound)?;
        Ok(())
    }

    pub fn weak_head(&mut self, term: TermId) -> Result<TermId, Halt> {
        if matches!(self.node(term), Term::Var(_)) || is_canonical(self.node(term)) {
            return Ok(term);
        }
        self.spend(EFFORT_PER_QUESTION)?;
        self.weigh(term)?;
        self.oracle.weak_head(term, &mut self.effort)?.ok_or(Halt::Bound)
    }

    /// Spends what it takes to walk `term`, as substitution and the oracle do. They skip closed parts.
    pub(super) fn weigh(&mut self, term: TermId) -> Result<(), Halt> {
        let terms = self.terms();
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !terms.is_closed(term) && seen.insert(term) {
                terms.for_each_child(terms[term], |part, _| pending.push(part));
            }
        }
        self.spend(seen.len() as u64 / NODES_PER_EFFORT)
    }

    /// The numeral that the closed weak-head form `value` comes to, if it is a number with few parts.
    /// Two goals about one number are then the same.
    pub(super) fn numeral(&mut self, mut value: TermId) -> Result<Option<TermId>, Halt> {
        let (add, mut total) = (self.signature().arithmetic(Arithmetic::Add), 0_u128);
        for _ in 0..MOST_SUMMANDS {
            let mut terms = self.terms();
            let (count, tail) = match terms[value] {
                Term::Numeral(last) => {
                    let total = total + u128::from(last);
                    return Ok(Some(terms.numeral(&[total as u64, (total >> u64::BITS) as u64])));
                }
                Term::Ctor { ctor: CtorId::ZERO, .. } => (0, terms.numeral(&[0])),
                Term::Ctor { ctor: CtorId::SUC, fields, .. } => {
                    let field = terms[fields][0];
                    let (count, tail) = as_sum(&terms, field, add).unwrap_or((0, field));
                    (1 + u128::from(count), tail)
                }
                _ => return Ok(None),
            };
            (total, value) = (total + count, self.weak_head(tail)?);
        }
        Ok(None)
    }

    pub(super) fn convertible(&mut self, pair: [TermId; 2]) -> Result<bool, Halt> {
        self.spend(EFFORT_PER_QUESTION)?;
        self.oracle.convertible(pair, &mut self.effort)?.ok_or(Halt::Bound)
    }

    /// The `codomain` of a function type outside its binder, if it does not mention that.
    pub fn constant_codomain(&mut self, codomain: TermId) -> Result<Option<TermId>, Halt> {
        let mut terms = self.terms();
        let is_constant = !terms.mentions(codomain, Index(0))?;
        Ok(is_constant.then(|| terms.instantiate(codomain, &[TermId::ERASED])).transpose()?)
    }

    /// The constructor and fields of a weak-head form that has them. A numeral does.
    pub fn constructor(&mut self, term: TermId) -> Option<(CtorId, Vec<TermId>)> {
        let mut terms = self.terms();
        match (terms.limbs(term), terms[term]) {
            (Some(mut limbs), _) => {
                let Some(lowest) = limbs.iter().position(|&limb| limb > 0) else {
                    return Some((CtorId::ZERO, Vec::new()));
                };
                limbs[..lowest].fill(u64::MAX);
                limbs[lowest] -= 1;
                Some((CtorId::SUC, vec![terms.numeral(&limbs)]))
            }
            (None, Term::Ctor { ctor, fields, .. }) => Some((ctor, terms[fields].to_vec())),
            _ => None,
        }
    }
}

/// The operands of `term`, if it `add`s a numeral. An oracle would take those `suc`s off one at a time.
fn as_sum(terms: &Terms, term: TermId, add: Option<DefId>) -> Option<(u64, TermId)> {
    let Term::App { function, argument: tail } = terms[term] else { return None };
    let Term::App { function, argument } = terms[function] else { return None };
    match (terms[function], terms[argument]) {
        (Term::Global(def), Term::Numeral(count)) if Some(def) == add => Some((count, tail)),
        _ => None,
    }
}

/// Whether `node` is a weak-head form whatever its parts are.
pub(super) fn is_canonical(node: Term) -> bool {
    use Term::{Ctor, Data, Eq, Float, FloatType, Lam, Numeral, Pi, Refl, Universe};
    matches!(
        node,
        Universe(_)
            | Pi { .. }
            | Lam { .. }
            | Data { .. }
            | Ctor { .. }
            | Eq { .. }
            | Refl { .. }
            | Numeral(_)
            | FloatType
            | Float(_)
    )
}
