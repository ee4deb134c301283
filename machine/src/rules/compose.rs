//! Composition of weak-head forms. What is stuck is in [`stuck`](super::stuck).

use super::telescope::Owner;
use super::{Native, Need, Outcome};
use crate::code::UnitId;
use crate::eval::Next;
use crate::heap::{Header, Kind, Question, Value, Values, View};
use crate::machine::Machine;
use crate::normal_form::Cause;

/// A composition of more functions than this nests, so that adding one costs a bounded search.
const MOST_FUNCTIONS: usize = 32;

impl Machine {
    /// `a & b`, unevaluated unless it can be had at once. A witness that is composed with the same
    /// endpoints over and over then stays one value, and does not become a chain of thunks.
    pub(super) fn delay_composition(
        &mut self,
        ty: Value,
        a: Value,
        b: Value,
        blame: Value,
    ) -> Value {
        if let [Some(ty), Some(a), Some(b)] = [ty, a, b].map(|value| self.heap.evaluated(value)) {
            match (self.heap.view(ty), self.heap.view(a), self.heap.view(b)) {
                (View::Pi { .. }, ..) => return self.compose_functions(ty, a, b, blame),
                (View::Data(_), View::Unknown { .. }, _) => return b,
                (View::Data(_), _, View::Unknown { .. }) => return a,
                (_, View::Numeral(m), View::Numeral(n)) if m == n => return a,
                _ => {}
            }
        }
        self.delay(Native::Compose, [ty, a, b, blame])
    }

    pub(super) fn compose(&mut self, [ty, a, b, blame]: [Value; 4]) -> Outcome {
        let (ty, a) = (self.whnf(ty)?, self.whnf(a)?);
        let (a, b) = match (self.heap.view(ty), self.heap.view(a)) {
            (View::Pi { .. }, _) => {
                return Ok(Next::Return(self.compose_functions(ty, a, self.whnf(b)?, blame)));
            }
            (View::Eq { .. }, _) => {
                let b = self.whnf(b)?;
                (self.expand_proof(a), self.expand_proof(b))
            }
            (_, View::Err { .. }) => return Ok(Next::Return(a)), // RedCompErrL
            _ => (a, self.whnf(b)?),
        };
        match (self.heap.view(a), self.heap.view(b)) {
            // Of two unknown types the lower wins.
            (View::Unknown { .. }, View::Unknown { .. }) => {
                Ok(Next::Return(if self.heap.unknown_level(b) < self.heap.unknown_level(a) {
                    b
                } else {
                    a
                }))
            }
            (View::Unknown { .. }, _) | (_, View::Err { .. }) => Ok(Next::Return(b)), // RedCompUnkL, RedCompErrR
            (_, View::Unknown { .. }) => Ok(Next::Return(a)),                         // RedCompUnkR
            _ if self.heap.is_neutral(a) || self.heap.is_neutral(b) => {
                self.compose_stuck([ty, a, b, blame])
            }
            _ => self.compose_heads([ty, a, b, blame]),
        }
    }

    fn compose_heads(&mut self, operands @ [ty, a, b, blame]: [Value; 4]) -> Outcome {
        let result = match (self.heap.view(a), self.heap.view(b)) {
            (View::Universe(i), View::Universe(j)) if i == j => a,
            (View::Numeral(m), View::Numeral(n)) if m == n => a,
            (View::Float(x), View::Float(y)) if x == y => a,
            (View::FloatType, View::FloatType) => a,
            // RedCompGerm
            (View::Injection { germ, payload: x }, View::Injection { germ: other, payload: y })
                if germ == other =>
            {
                let payload = self.delay_composition(self.germ_type(germ), x, y, blame);
                self.heap.alloc(Kind::Injection, germ.0, &[payload])
            }
            // RedCompRefl
            (View::Refl { witness: x }, View::Refl { witness: y }) => {
                let View::Eq { ty: of, .. } = self.heap.view(ty) else {
                    return Err(Need::IllTyped);
                };
                let witness = self.delay_composition(of, x, y, blame);
                self.refl(ty, witness, blame)
            }
            (View::Numeral(_) | View::Constructor(_), View::Numeral(_) | View::Constructor(_))
            | (View::Data(_), View::Data(_))
            | (View::Pi { .. }, View::Pi { .. })
            | (View::Eq { .. }, View::Eq { .. }) => return self.compose_shared(operands),
            // RedCompHeadErr, RedCompGermErr
            _ => return self.fail(ty, blame, Cause::Composition, [a, b]),
        };
        Ok(Next::Return(result))
    }

    /// Composes two values that have parts, once for all the paths that lead to them.
    fn compose_shared(&mut self, [ty, a, b, blame]: [Value; 4]) -> Outcome {
        let subjects = [a, b, self.label_of(blame)];
        let is_shared = self.heap.fields(a).len() > 1
            && self.heap.kind(a) != Kind::Numeral
            && self.heap.revisit(a);
        if is_shared && let Some(result) = self.memo.get(Question::Composition, &subjects) {
            return Ok(Next::Return(result));
        }
        let blame = self.blame_within(blame, a, b);
        let (a, b) = (self.heap.unpack_numeral(a), self.heap.unpack_numeral(b));
        let Some(result) = self.compose_parts([ty, a, b, blame])? else {
            return self.fail(ty, blame, Cause::Composition, [a, b]); // RedCompHeadErr
        };
        if is_shared {
            self.memo.insert(Question::Composition, &subjects, result);
        }
        Ok(Next::Return(result))
    }

    /// The composition of `a` and `b` part by part, if they have the same head.
    fn compose_parts(&mut self, [ty, a, b, blame]: [Value; 4]) -> Result<Option<Value>, Need> {
        let label = self.label_of(blame);
        Ok(Some(match (self.heap.view(a), self.heap.view(b)) {
            // RedCompCon
            (View::Constructor(ctor), View::Constructor(other)) if ctor == other => {
                let View::Data(_) = self.heap.view(ty) else { return Err(Need::IllTyped) };
                let params = Values::from_slice(self.heap.fields(ty));
                let fields =
                    self.compose_telescope(Owner::Fields(ctor), params, [ty, a, b, blame])?;
                self.construct(ctor, ty, &fields)
            }
            // RedCompInd
            (View::Data(data), View::Data(other)) if data == other => {
                let params =
                    self.compose_telescope(Owner::Params(data), Values::new(), [ty, a, b, blame])?;
                self.heap.alloc(Kind::Data, data.0, &params)
            }
            // RedCompPi
            (View::Pi { domain: a1, codomain: b1 }, View::Pi { domain: a2, codomain: b2 }) => {
                let domain = self.delay_composition(ty, a1, a2, blame);
                let (kind, codomain) = match (self.heap.kind(a), self.heap.kind(b)) {
                    (Kind::Arrow, Kind::Arrow) => {
                        let ([_, b1], [_, b2]) = (self.heap.first(a), self.heap.first(b));
                        (Kind::Arrow, self.delay_composition(ty, b1, b2, blame))
                    }
                    _ => {
                        (Kind::Pi, self.compose_codomains([(a1, b1), (a2, b2)], domain, ty, label))
                    }
                };
                self.heap.alloc(kind, 0, &[domain, codomain])
            }
            // RedCompEq
            (
                View::Eq { ty: t1, left: l1, right: r1 },
                View::Eq { ty: t2, left: l2, right: r2 },
            ) => {
                let of = self.delay_composition(ty, t1, t2, blame);
                let [left, right] = [(l1, l2), (r1, r2)].map(|(x, y)| {
                    let (x, y) =
                        (self.delay_cast(t1, of, x, label), self.delay_cast(t2, of, y, label));
                    self.delay_composition(of, x, y, blame)
                });
                self.heap.alloc(Kind::Eq, 0, &[of, left, right])
            }
            _ => return Ok(None),
        }))
    }

    /// The paper's iterated composition of the parts of `a` and `b`. Each is first cast from its
    /// own type to the one that the composed earlier parts give it.
    fn compose_telescope(
        &mut self,
        owner: Owner,
        outer: Values,
        [ty, a, b, blame]: [Value; 4],
    ) -> Result<Values, Need> {
        let (first, label) = (outer.len(), self.label_of(blame));
        let (mut scopes, mut composed) = ([outer.clone(), outer.clone()], outer);
        for (position, &entry) in self.telescope(owner)?.iter().enumerate() {
            let target = self.entry_type(entry, ty, &composed)?;
            let mut parts = [a, b].map(|whole| self.heap.fields(whole)[position]);
            for (part, scope) in parts.iter_mut().zip(&mut scopes) {
                let source =
                    if entry.is_dependent { self.entry_type(entry, ty, scope)? } else { target };
                scope.push(*part);
                *part = self.delay_cast(source, target, *part, label);
            }
            composed.push(self.delay_composition(target, parts[0], parts[1], blame));
        }
        Ok(Values::from_slice(&composed[first..]))
    }

    /// RedCompLam: `fun x => f x & g x`, as a list of functions that holds none more than twice.
    ///
    /// A third copy would add nothing. The second does: `f x & f x` eta-expands the neutral
    /// functions in `f x`, and a cast of those is then no longer stuck.
    fn compose_functions(&mut self, ty: Value, f: Value, g: Value, blame: Value) -> Value {
        if self.is_composed_function(f) && !self.is_composed_function(g) {
            let members = self.heap.fields(self.heap.field(f, 1));
            if self.occurs_twice(g, members.iter().step_by(2).copied()) {
                return f;
            }
        }
        let label = self.label_of(blame);
        let mut members = self.members(f, label);
        let known = members.len();
        for (function, label) in self.members(g, label) {
            if !self.occurs_twice(function, members.iter().map(|&(member, _)| member)) {
                members.push((function, label));
            }
        }
        if members.len() == known && self.is_composed_function(f) {
            return f;
        }
        if members.len() > MOST_FUNCTIONS {
            members = smallvec::smallvec![(f, label), (g, label)];
        }
        let words: Values = members.into_iter().flat_map(<[Value; 2]>::from).collect();
        let record = self.heap.alloc(Kind::Record, 0, &words);
        self.instantiate(UnitId::native(Native::ComposedFunction), &[ty, record])
    }

    fn occurs_twice(&self, function: Value, members: impl Iterator<Item = Value>) -> bool {
        let is_unknown = |value| self.heap.header(value).is(Kind::Unknown);
        let is_copy = |&member: &Value| {
            self.heap.identical(member, function) || is_unknown(member) && is_unknown(function)
        };
        members.filter(is_copy).nth(1).is_some()
    }

    /// Whether `value` is a composition of functions. It then captures their type, and a record of
    /// each function followed by the label of the `&` that brought it in.
    pub(crate) fn is_composed_function(&self, value: Value) -> bool {
        self.heap.header(value)
            == Header::new(Kind::Closure, 2, UnitId::native(Native::ComposedFunction).0)
    }

    /// The functions that `function` is a composition of, or else itself with `label`.
    pub(crate) fn members(
        &self,
        function: Value,
        label: Value,
    ) -> smallvec::SmallVec<[(Value, Value); 4]> {
        if !self.is_composed_function(function) {
            return smallvec::smallvec![(function, label)];
        }
        let [_, record] = self.heap.first(function);
        self.heap.fields(record).chunks(2).map(|member| (member[0], member[1])).collect()
    }

    pub(super) fn composed_function(&mut self, [argument, ty, record]: [Value; 3]) -> Outcome {
        let View::Pi { codomain, .. } = self.heap.view(ty) else { return Err(Need::IllTyped) };
        let ty = self.codomain_at(codomain, argument);
        let members = Values::from_slice(self.heap.fields(record));
        let mut results = Values::new();
        for member in members.chunks(2) {
            let mut earlier = members.iter().step_by(2).zip(&results);
            let copy = earlier.find(|&(&other, _)| self.heap.identical(other, member[0]));
            let result = copy.map(|(_, &result)| result);
            results.push(result.unwrap_or_else(|| self.delay_application(member[0], argument)));
        }
        let mut composed = results[0];
        for (member, &result) in members.chunks(2).zip(&results).skip(1) {
            composed = self.delay(Native::Compose, [ty, composed, result, member[1]]);
        }
        Ok(Next::Enter(composed))
    }
}
