//! Recognises the definitions of `+`, `-`, `*` and `<=` by their bodies. Names play no part.

use super::{CtorId, DataId, Program, Term, TermId, TermList, Terms};

/// A function on `Nat` that has a fixed unary definition, and so can be run on whole numerals.
///
/// Each is `fun (m n : Nat) => match m with … end`, with the branches that are given here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Arithmetic {
    /// `| zero => n | suc k => suc (add k n)`
    Add,
    /// `| zero => 0 | suc j => match n with | zero => m | suc k => sub j k end`
    Sub,
    /// `| zero => 0 | suc k => add n (mul k n)`, where `add` is any [`Add`](Self::Add).
    Mul,
    /// `| zero => true | suc j => match n with | zero => false | suc k => le j k end`
    Le,
}

impl Arithmetic {
    pub(super) const COUNT: usize = 4;
}

impl Program {
    /// The function that `body` defines, where its free variable is the definition itself.
    pub(super) fn recognise(&mut self, body: TermId) -> Option<Arithmetic> {
        let terms = &mut self.terms;
        // The shape only says which one to compare with. Equal ids decide.
        let (operation, expected) = match terms[step_of(terms, body)?] {
            Term::Ctor { ctor: CtorId::SUC, .. } => (Arithmetic::Add, add(terms)),
            Term::Match { motive, .. } if is_nat(terms, motive) => (Arithmetic::Sub, sub(terms)),
            Term::Match { .. } => (Arithmetic::Le, le(terms)),
            Term::App { function, .. } => {
                let Term::App { function: callee, .. } = terms[function] else { return None };
                let Term::Global(def) = terms[callee] else { return None };
                self.signature.definition(def)?.arithmetic.filter(|&it| it == Arithmetic::Add)?;
                (Arithmetic::Mul, mul(terms, callee))
            }
            _ => return None,
        };
        (body == expected).then_some(operation)
    }
}

/// The last branch of `body`, if that is a match in a function of two `Nat`s.
fn step_of(terms: &Terms, body: TermId) -> Option<TermId> {
    let under_nat = |term: TermId| match terms[term] {
        Term::Lam { domain, body } if is_nat(terms, domain) => Some(body),
        _ => None,
    };
    let Term::Match { branches, .. } = terms[under_nat(under_nat(body)?)?] else { return None };
    let Term::Branch { body, .. } = terms[*terms[branches].last()?] else { return None };
    Some(body)
}

fn is_nat(terms: &Terms, ty: TermId) -> bool {
    terms[ty] == Term::Data { data: DataId::NAT, params: TermList::EMPTY }
}

// In the indices below, each branch binds the match's own recursor before its fields.

fn add(terms: &mut Terms) -> TermId {
    let nat = terms.data(DataId::NAT, &[]);
    let [k, n, itself, n_at_zero] = [0, 2, 4, 1].map(|index| terms.var(index));
    let rest = terms.apply(itself, &[k, n]);
    let step = terms.ctor(CtorId::SUC, nat, &[rest]);
    on_first(terms, nat, [n_at_zero, step])
}

fn mul(terms: &mut Terms, add: TermId) -> TermId {
    let (nat, zero) = (terms.data(DataId::NAT, &[]), terms.intern(Term::Numeral(0)));
    let [k, n, itself] = [0, 2, 4].map(|index| terms.var(index));
    let rest = terms.apply(itself, &[k, n]);
    let step = terms.apply(add, &[n, rest]);
    on_first(terms, nat, [zero, step])
}

fn sub(terms: &mut Terms) -> TermId {
    let (nat, zero) = (terms.data(DataId::NAT, &[]), terms.intern(Term::Numeral(0)));
    let m = terms.var(4);
    on_both(terms, nat, [zero, m])
}

fn le(terms: &mut Terms) -> TermId {
    let bool = terms.data(DataId::BOOL, &[]);
    let ends = [CtorId::TRUE, CtorId::FALSE].map(|ctor| terms.ctor(ctor, bool, &[]));
    on_both(terms, bool, ends)
}

/// The function that counts both operands down, with its results for when either ends first.
fn on_both(terms: &mut Terms, result: TermId, [first_ends, second_ends]: [TermId; 2]) -> TermId {
    let [k, j, itself] = [0, 2, 6].map(|index| terms.var(index));
    let rest = terms.apply(itself, &[j, k]);
    let step = cases(terms, 2, result, [second_ends, rest]);
    on_first(terms, result, [first_ends, step])
}

/// `fun (m n : Nat) => match m …`
fn on_first(terms: &mut Terms, result: TermId, bodies: [TermId; 2]) -> TermId {
    let (domain, body) = (terms.data(DataId::NAT, &[]), cases(terms, 1, result, bodies));
    let body = terms.intern(Term::Lam { domain, body });
    terms.intern(Term::Lam { domain, body })
}

/// A match on the `Nat` with this de Bruijn `index`.
fn cases(terms: &mut Terms, index: u32, motive: TermId, [zero, suc]: [TermId; 2]) -> TermId {
    let branches = [(CtorId::ZERO, 0, zero), (CtorId::SUC, 1, suc)]
        .map(|(ctor, fields, body)| terms.intern(Term::Branch { ctor, fields, body }));
    let (ty, scrutinee) = (terms.data(DataId::NAT, &[]), terms.var(index));
    let branches = terms.list(&branches);
    terms.intern(Term::Match { ty, scrutinee, motive, branches })
}
