//! Conversion and consistency, which differ only in a few rules.
//!
//! The pairs that are still to be compared wait on the stack. The first that fails is returned
//! through all the others.

use smallvec::{SmallVec, smallvec};

use super::{Native, Need, Outcome};
use crate::eval::Next;
use crate::heap::{Codomain, Kind, Question, Value, Values, View};
use crate::machine::Machine;
use crate::term::{CtorId, Term};

/// What is being decided, and under how many binders.
#[derive(Clone, Copy)]
pub(crate) struct Relation {
    pub(crate) is_consistency: bool,
    /// It only serves to name the variables of a clash.
    pub(crate) depth: u32,
}

impl Relation {
    pub(crate) const CONVERSION: Relation = Relation { is_consistency: false, depth: 0 };

    fn under(self, binders: u32) -> Relation {
        Relation { depth: self.depth + binders, ..self }
    }
}

impl From<Relation> for Value {
    fn from(relation: Relation) -> Value {
        Value::immediate(relation.depth << 1 | u32::from(relation.is_consistency))
    }
}

impl From<Value> for Relation {
    fn from(value: Value) -> Relation {
        Relation { is_consistency: value.number() & 1 == 1, depth: value.number() >> 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Fails,
    Holds,
    /// Only in the memo: it holds, perhaps by a rule that conversion does not have.
    HoldsLoosely,
    /// A speculation was abandoned.
    Undecided,
}

impl Verdict {
    pub(crate) fn holds(self) -> bool {
        matches!(self, Verdict::Holds | Verdict::HoldsLoosely)
    }
}

impl From<Verdict> for Value {
    fn from(verdict: Verdict) -> Value {
        Value::immediate(verdict as u32)
    }
}

impl From<Value> for Verdict {
    fn from(value: Value) -> Verdict {
        [Verdict::Fails, Verdict::Holds, Verdict::HoldsLoosely, Verdict::Undecided]
            [value.number() as usize]
    }
}

/// Pairs that must all be related, each with the number of binders that it is under.
type Pairs = SmallVec<[(Value, Value, u32); 4]>;

fn decided(verdict: Verdict) -> Outcome {
    Ok(Next::Return(verdict.into()))
}

fn side_by_side(a: &[Value], b: &[Value]) -> Pairs {
    a.iter().zip(b).map(|(&a, &b)| (a, b, 0)).collect()
}

impl Machine {
    /// Whether `a` is related to `b`, or to one of its values if `b` is a [`Kind::Choice`].
    pub(super) fn compare(&mut self, [a, b, relation]: [Value; 3]) -> Outcome {
        if let Some(next) = self.compare_rigid(a, b, relation) {
            return Ok(next);
        }
        if self.heap.header(b).is(Kind::Choice) {
            return self.compare_else([a, b, relation], Verdict::Fails);
        }
        if self.heap.identical(a, b) {
            return decided(Verdict::Holds);
        }
        let relation = Relation::from(relation);
        if relation.is_consistency
            && let Some(pairs) = self.loose_pairs(a, b)?
        {
            self.is_loose = true;
            return self.compare_all(&pairs, relation);
        }
        let (a, b) = (self.whnf(a)?, self.whnf(b)?);
        // Going under a binder makes new values, so doing it twice would double all that follows.
        let has_binders = |value| {
            matches!(
                self.heap.kind(value),
                Kind::Closure | Kind::Partial | Kind::Pi | Kind::StuckMatch
            )
        };
        let is_shared = has_binders(a)
            || has_binders(b)
            || !self.heap.fields(a).is_empty() && self.heap.revisit(a);
        if is_shared
            && let Some(verdict) =
                self.memo.get(Question::Comparison, &memo_subjects(a, b, relation))
        {
            self.is_loose |= Verdict::from(verdict) == Verdict::HoldsLoosely;
            return Ok(Next::Return(verdict));
        }
        let Some(pairs) = self.structural_pairs(a, b, relation)? else {
            if relation.is_consistency {
                self.roots.clash = [a, b, relation.into()];
            }
            return decided(Verdict::Fails);
        };
        if is_shared && !pairs.is_empty() {
            self.afterwards(Native::RememberVerdict, [a, b, relation.into()]);
        }
        self.compare_all(&pairs, relation)
    }

    /// CstCons and CstApp, for two values with one header that have not been met before. A large
    /// comparison is mostly these, and they need no memo.
    #[inline(always)]
    fn compare_rigid(&mut self, a: Value, b: Value, relation: Value) -> Option<Next> {
        let (a, b) = (self.heap.resolve(a), self.heap.resolve(b));
        let header = self.heap.header(a);
        let count = if a == b || header != self.heap.header(b) {
            return None;
        } else if header.is(Kind::StuckApp) {
            2
        } else if header.is(Kind::Constructor) {
            self.program.signature[CtorId(header.id())].fields.len()
        } else {
            return None;
        };
        if count > 0 && self.heap.revisit(a) {
            return None;
        }
        let mut first = None;
        for position in (0..count).rev() {
            let (a, b) = (self.heap.field(a, position), self.heap.field(b, position));
            if let Some(later) = (a != b).then(|| first.replace([a, b, relation])).flatten() {
                self.afterwards(Native::CompareAlso, later);
            }
        }
        let holds = Next::Return(Verdict::Holds.into());
        Some(first.map_or(holds, |first| self.jump(Native::Compare, first)))
    }

    #[inline]
    fn compare_all(&mut self, pairs: &[(Value, Value, u32)], relation: Relation) -> Outcome {
        // The same object twice is the commonest pair, and not worth a frame.
        let mut pairs = pairs
            .iter()
            .filter(|(a, b, _)| a != b)
            .map(|&(a, b, binders)| [a, b, relation.under(binders).into()]);
        let Some(first) = pairs.next() else { return decided(Verdict::Holds) };
        for later in pairs.rev() {
            self.afterwards(Native::CompareAlso, later);
        }
        Ok(self.jump(Native::Compare, first))
    }

    pub(super) fn compare_also(&mut self, operands: [Value; 3], so_far: Verdict) -> Outcome {
        if so_far.holds() { Ok(self.jump(Native::Compare, operands)) } else { decided(so_far) }
    }

    pub(super) fn compare_else(
        &mut self,
        [a, choice, relation]: [Value; 3],
        so_far: Verdict,
    ) -> Outcome {
        let choices = Values::from_slice(self.heap.fields(choice));
        let Some((&first, rest)) = choices.split_first().filter(|_| !so_far.holds()) else {
            return decided(so_far);
        };
        let rest = self.heap.alloc(Kind::Choice, 0, rest);
        self.afterwards(Native::CompareElse, [a, rest, relation]);
        Ok(self.jump(Native::Compare, [a, first, relation]))
    }

    pub(super) fn remember_verdict(
        &mut self,
        [a, b, relation]: [Value; 3],
        verdict: Verdict,
    ) -> Outcome {
        let relation = Relation::from(relation);
        let is_loose = verdict.holds() && relation.is_consistency && self.is_loose;
        let remembered = if is_loose { Verdict::HoldsLoosely } else { verdict };
        self.memo.insert(Question::Comparison, &memo_subjects(a, b, relation), remembered.into());
        decided(verdict)
    }

    /// What remains to be compared if a rule applies that only consistency has.
    fn loose_pairs(&mut self, a: Value, b: Value) -> Result<Option<Pairs>, Need> {
        // `?` is consistent even with a term that diverges, so it is looked at first.
        let order = if self.is_written_unknown(b) { [b, a] } else { [a, b] };
        for side in order {
            match self.heap.view(self.whnf(side)?) {
                View::Unknown { .. } => return Ok(Some(Pairs::new())), // CstUnkL, CstUnkR
                // CstCastL, CstCastR
                View::Injection { payload: inner, .. } | View::StuckCast { value: inner, .. } => {
                    return Ok(Some(smallvec![if side == a {
                        (inner, b, 0)
                    } else {
                        (a, inner, 0)
                    }]));
                }
                _ => {}
            }
        }
        let (a, b) = (self.whnf(a)?, self.whnf(b)?);
        let is_composition = |value| self.heap.kind(value) == Kind::StuckCompose;
        Ok(match (is_composition(a), is_composition(b)) {
            (true, false) => Some(self.heap.operands(a).into_iter().map(|a| (a, b, 0)).collect()), // CstCompL
            (false, true) => Some(self.heap.operands(b).into_iter().map(|b| (a, b, 0)).collect()), // CstCompR
            _ => None,
        })
    }

    /// Whether `value` is `?`, or a thunk of the term `?`.
    fn is_written_unknown(&self, value: Value) -> bool {
        self.heap.header(self.heap.resolve(value)).is(Kind::Unknown)
            || matches!(self.written(value), Some(Term::Unknown { .. }))
    }

    /// The parts of `a` and `b` that must be related, unless their heads differ.
    #[inline]
    fn structural_pairs(
        &mut self,
        a: Value,
        b: Value,
        relation: Relation,
    ) -> Result<Option<Pairs>, Need> {
        let same_if = |is_same: bool| is_same.then(Pairs::new);
        let fields =
            |count: usize| Some(side_by_side(&self.heap.fields(a)[..count], self.heap.fields(b)));
        Ok(match (self.heap.view(a), self.heap.view(b)) {
            (View::StuckApp { .. }, View::StuckApp { .. }) => fields(2), // CstApp
            (View::Constructor(c), View::Constructor(d)) if c == d => {
                fields(self.constructor_fields(a, c).len())
            } // CstCons
            (View::Data(c), View::Data(d)) if c == d => fields(self.heap.fields(a).len()), // CstInd
            (View::Eq { .. }, View::Eq { .. }) => fields(3),             // CstEq
            (View::Refl { .. }, View::Refl { .. }) => fields(1),         // CstRefl
            (View::StuckJ { .. }, View::StuckJ { .. }) => fields(4),     // CstJ
            (View::StuckCast { .. }, View::StuckCast { .. }) => fields(3),
            (View::Injection { germ: g, .. }, View::Injection { germ: h, .. }) if g == h => {
                fields(1)
            }
            (View::StuckPrim { op, .. }, View::StuckPrim { op: other, .. }) if op == other => {
                fields(2)
            }
            (View::Recursive(f), View::Recursive(g)) => same_if(f == g),
            (View::Universe(i), View::Universe(j)) => same_if(i == j), // CstUniv
            (View::Numeral(m), View::Numeral(n)) => same_if(m == n),
            (View::Float(x), View::Float(y)) => same_if(x == y),
            (View::Unknown { .. }, View::Unknown { .. }) => {
                same_if(self.heap.unknown_level(a) == self.heap.unknown_level(b))
            }
            (View::FloatType, View::FloatType) | (View::Err { .. }, View::Err { .. }) => {
                Some(Pairs::new())
            }
            (View::Variable { .. }, View::Variable { .. }) => same_if(a == b), // CstVar
            (View::Numeral(_), View::Constructor(_)) | (View::Constructor(_), View::Numeral(_)) => {
                let (a, b) = (self.heap.unpack_numeral(a), self.heap.unpack_numeral(b));
                return self.structural_pairs(a, b, relation);
            }
            // They may expand to the same, as they do at `0 == 1`.
            (View::Unknown { .. }, View::Err { .. }) | (View::Err { .. }, View::Unknown { .. }) => {
                match self.type_of_blank(a) {
                    Some(View::Eq { .. }) => Some(smallvec![(self.expand_proof(a), b, 0)]),
                    Some(View::Pi { .. }) => {
                        Some(smallvec![self.codomains([a, b].map(Codomain::Dependent), relation)])
                    }
                    _ => None,
                }
            }
            (View::Refl { .. }, _) | (_, View::Refl { .. }) => {
                let (a, b) = (self.expand_proof(a), self.expand_proof(b));
                (self.heap.kind(a) == self.heap.kind(b))
                    .then(|| side_by_side(&self.heap.fields(a)[..1], self.heap.fields(b)))
            }
            // CstAbs, with eta.
            (View::Function, _) | (_, View::Function)
                if self.is_applicable(a) && self.is_applicable(b) =>
            {
                Some(smallvec![
                    self.codomains([Codomain::Dependent(a), Codomain::Dependent(b)], relation)
                ])
            }
            // CstProd
            (View::Pi { domain: a1, codomain: b1 }, View::Pi { domain: a2, codomain: b2 }) => {
                Some(smallvec![(a1, a2, 0), self.codomains([b1, b2], relation)])
            }
            (View::StuckMatch { .. }, View::StuckMatch { .. }) => {
                self.match_pairs(a, b, relation)?
            }
            (View::StuckCompose { .. }, View::StuckCompose { .. }) => {
                Some(self.composition_pairs(a, b))
            }
            _ => None,
        })
    }

    fn is_applicable(&self, value: Value) -> bool {
        matches!(self.heap.view(value), View::Function)
            || self.heap.is_neutral(value)
            || matches!(self.type_of_blank(value), Some(View::Pi { .. }))
    }

    fn codomains(&mut self, codomains: [Codomain; 2], relation: Relation) -> (Value, Value, u32) {
        if let [Codomain::Constant(a), Codomain::Constant(b)] = codomains {
            return (a, b, 0);
        }
        let variable = self.fresh_variable(relation.depth);
        let [a, b] = codomains.map(|codomain| self.codomain_at(codomain, variable));
        (a, b, 1)
    }

    /// CstFix
    fn match_pairs(
        &mut self,
        a: Value,
        b: Value,
        relation: Relation,
    ) -> Result<Option<Pairs>, Need> {
        let ([x, left], [y, right]) = (self.heap.first(a), self.heap.first(b));
        let mut pairs: Pairs = smallvec![(x, y, 0)];
        if self.heap.identical(left, right) {
            return Ok(Some(pairs));
        }
        let (left_parts, right_parts) = (self.eliminator_parts(left), self.eliminator_parts(right));
        if !left_parts.iter().map(|part| part.ctor).eq(right_parts.iter().map(|part| part.ctor)) {
            return Ok(None);
        }
        for (one, other) in left_parts.into_iter().zip(right_parts) {
            let bound: Values = (0..one.binders)
                .map(|offset| self.fresh_variable(relation.depth + offset))
                .collect();
            pairs.push((
                self.suspend_within(left, one.body, &bound)?,
                self.suspend_within(right, other.body, &bound)?,
                one.binders,
            ));
        }
        Ok(Some(pairs))
    }

    /// CstCompDiag, up to law 2: each operand of either is related to some operand of the other.
    fn composition_pairs(&mut self, a: Value, b: Value) -> Pairs {
        let (a, b) = (self.heap.operands(a), self.heap.operands(b));
        let (any_of_a, any_of_b) =
            (self.heap.alloc(Kind::Choice, 0, &a), self.heap.alloc(Kind::Choice, 0, &b));
        a.iter().map(|&a| (a, any_of_b, 0)).chain(b.iter().map(|&b| (b, any_of_a, 0))).collect()
    }
}

fn memo_subjects(a: Value, b: Value, relation: Relation) -> [Value; 3] {
    [a, b, Relation { depth: 0, ..relation }.into()]
}
