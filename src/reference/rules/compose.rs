//! Composition.

use geq_machine::{Label, Term, TermId};

use super::{NEUTRAL, Shape};
use crate::reference::Rule;
use crate::reference::blame::Choice;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::{Attempt, Need};
use crate::reference::syntax::{Head, Substitution, Syntax, is_numeral};

/// `left & right` at `ty`.
#[derive(Clone, Copy)]
pub(super) struct Composition {
    pub ty: TermId,
    pub left: TermId,
    pub right: TermId,
    pub label: Label,
}

impl Interpreter<'_> {
    pub(super) fn composition(&mut self, composition: Composition) -> Attempt<Shape> {
        let Composition { ty, left, right, label } = composition;
        // An operand that is not a `fun` is eta-expanded, even a neutral one.
        if let Some(Term::Pi { domain, codomain }) = self.root(ty)? {
            self.blame.choose(Choice::Grouping, label, right);
            let label = self.blame.composition(label, [left, right]);
            let [left, right] = [left, right].map(|side| self.metered().applied_to_variable(side));
            let body = self.terms.compose(codomain, left?, right?, label);
            return self.step(Rule::RedCompLam, Term::Lam { domain, body });
        }
        // At an equality type `?` and `err` are not values, so these four rules never see them.
        match self.root(left)? {
            Some(Term::Err { .. }) => Ok(Shape::Redex(Rule::RedCompErrL, left)),
            Some(Term::Unknown { label, .. }) if !self.is_lower_unknown_type(left, right)? => {
                self.blame.choose(Choice::Unknown, label, right);
                Ok(Shape::Redex(Rule::RedCompUnkL, right))
            }
            left_root => match (left_root, self.root(right)?) {
                (_, Some(Term::Err { .. })) => Ok(Shape::Redex(Rule::RedCompErrR, right)),
                (_, Some(Term::Unknown { .. })) => Ok(Shape::Redex(Rule::RedCompUnkR, left)),
                (Some(_), Some(_)) => self.compose_canonical(composition),
                _ if self.literal => NEUTRAL,
                _ => self.compose_with_law(composition),
            },
        }
    }

    /// Of two unknown types, the lower wins.
    fn is_lower_unknown_type(&self, left: TermId, right: TermId) -> Attempt<bool> {
        let Some(level) = self.terms.unknown_level(left) else { return Ok(false) };
        self.value(right)?;
        Ok(self.terms.unknown_level(right).is_some_and(|other| level < other))
    }

    fn compose_canonical(&mut self, composition: Composition) -> Attempt<Shape> {
        let Composition { ty, left, right, .. } = composition;
        let label = self.blame.composition(composition.label, [left, right]);
        let terms = &mut self.terms;
        match (terms[left], terms[right]) {
            (node, _) if left == right && is_constant(node) => {
                Ok(Shape::Redex(Rule::RedCompConst, left))
            }
            (
                Term::Cast { from: germ, term: a, label: entry, .. },
                Term::Cast { from: other_germ, term: b, .. },
            ) => {
                if Head::of(terms[germ]) != Head::of(terms[other_germ]) {
                    return self.step(Rule::RedCompGermErr, Term::Err { ty, label });
                }
                let [a, b] = [a, b].map(|payload| self.taken_out(germ, payload));
                let term = self.terms.compose(germ, a, b, label);
                self.step(Rule::RedCompGerm, Term::Cast { from: germ, to: ty, term, label: entry })
            }
            (Term::Refl { equality, witness: a }, Term::Refl { witness: b, .. }) => {
                let Term::Eq { ty, .. } = terms[equality] else { return Err(Need::IllTyped) };
                let witness = terms.compose(ty, a, b, label);
                self.step(Rule::RedCompRefl, Term::Refl { equality, witness })
            }
            (Term::Pi { domain: a, codomain: p }, Term::Pi { domain: b, codomain: q }) => {
                // The parts keep the figure's annotation, though theirs may be a lower universe.
                // No rule looks at it, and finding their own would take a typing context.
                let domain = terms.compose(ty, a, b, label);
                let terms = &mut self.metered();
                let [p, q] = [(a, p), (b, q)].map(|(own, codomain)| {
                    let (domain, own) = (terms.shift(domain, 1)?, terms.shift(own, 1)?);
                    let x = terms.var(0);
                    let x = terms.cast(domain, own, x, label);
                    terms.rebind(codomain, x)
                });
                let codomain = terms.compose(ty, p?, q?, label);
                self.step(Rule::RedCompPi, Term::Pi { domain, codomain })
            }
            (Term::Eq { ty: a, left: a1, right: a2 }, Term::Eq { ty: b, left: b1, right: b2 }) => {
                let ty = terms.compose(ty, a, b, label);
                let [left, right] = [(a1, b1), (a2, b2)].map(|(in_a, in_b)| {
                    let in_a = terms.cast(a, ty, in_a, label);
                    let in_b = terms.cast(b, ty, in_b, label);
                    terms.compose(ty, in_a, in_b, label)
                });
                self.step(Rule::RedCompEq, Term::Eq { ty, left, right })
            }
            (Term::Data { data, params: a }, Term::Data { data: other, params: b })
                if data == other =>
            {
                let [a, b] = [a, b].map(|params| terms[params].to_vec());
                let params = self.iterate(&self.signature[data].params, &[], [&a, &b], label)?;
                Ok(Shape::Redex(Rule::RedCompInd, self.terms.data(data, &params)))
            }
            (a, b) => match (terms.constructor(a), terms.constructor(b)) {
                (Some((ctor, a)), Some((other, b))) if ctor == other => {
                    let params = terms.parts(ty);
                    let fields =
                        self.iterate(&self.signature[ctor].fields, &params, [&a, &b], label)?;
                    Ok(Shape::Redex(Rule::RedCompCon, self.terms.ctor(ctor, ty, &fields)))
                }
                _ => self.step(Rule::RedCompHeadErr, Term::Err { ty, label }),
            },
        }
    }

    /// The paper's iterative composition of two instances of a telescope. Each later entry is cast
    /// once, from its own type straight to the type that the composed earlier entries give it.
    fn iterate(
        &mut self,
        telescope: &[TermId],
        params: &[TermId],
        sides: [&[TermId]; 2],
        label: Label,
    ) -> Attempt<Vec<TermId>> {
        let terms = &mut self.metered();
        let mut composed = Vec::new();
        for position in 0..telescope.len() {
            let ty = terms.next_type(telescope, params, &composed)?;
            let [left, right] = sides.map(|side| match position {
                0 => Ok(side[0]),
                _ => {
                    let own = terms.next_type(telescope, params, &side[..position]);
                    own.map(|own| terms.cast(own, ty, side[position], label))
                }
            });
            composed.push(terms.compose(ty, left?, right?, label));
        }
        Ok(composed)
    }
}

fn is_constant(value: Term) -> bool {
    matches!(value, Term::Universe(_) | Term::FloatType | Term::Float(_)) || is_numeral(value)
}
