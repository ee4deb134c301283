//! Casts between types that are known at compile time.
//!
//! Most casts in gradual code are between closed types such as `List Bool` and `?`. Which rule
//! applies then depends on the value alone, so the cast becomes an allocation, a match or a
//! closure. Whatever that does not expect goes to the general rules in [`crate::rules`].

use smallvec::smallvec;

use super::block::{Call, End, Step};
use super::plan::Plan;
use super::shortcuts::projection;
use super::translate::Translator;
use super::variants::DelayedCast;
use crate::code::{GermId, Shortcut, Slot, Source, UnitId};
use crate::heap::{Header, Kind};
use crate::rules::Native;
use crate::term::{CtorId, Label, Term, TermId};

#[derive(Clone, Copy)]
pub(super) struct Cast {
    pub(super) from: TermId,
    pub(super) to: TermId,
    pub(super) label: Label,
}

impl Translator<'_> {
    pub(super) fn cast_result(&mut self, term: TermId) -> End {
        let (cast, operand, plan) = self.planned(term);
        match plan {
            Plan::Identity => self.result(operand),
            Plan::Inject(_) | Plan::ThroughGerm(_) => {
                self.cast_delayed(term).map_or(End::IllTyped, End::Enter)
            }
            Plan::Project(germ) | Plan::FromGerm(germ) => {
                let slot = self.needed(operand);
                let from = self.machine.germ_term(germ);
                let rest = self.cast_variable(Cast { from, ..cast }, 0);
                let arm = self.case(injection_header(germ), 1, |this, fields| {
                    this.result_under(fields, rest)
                });
                self.branch(slot, vec![arm], |this| this.general_cast(cast, slot))
            }
            Plan::Fields(to, constructors) => {
                let slot = self.needed(operand);
                let arms = constructors.into_iter().map(|(ctor, types)| {
                    let rebuilt = self.with_fields_cast(Cast { to, ..cast }, ctor, &types);
                    let header = self.constructor_header(ctor);
                    self.case(header, types.len() as u32, |this, fields| {
                        this.result_under(fields, rebuilt)
                    })
                });
                let arms = arms.collect();
                self.branch(slot, arms, |this| this.general_cast(cast, slot))
            }
            Plan::Function { domains, codomains } => {
                let slot = self.needed(operand);
                let wrapper = self.wrapper(domains, codomains, cast.label);
                let wrapper = self.delayed_under(slot, wrapper);
                let general = self.general_cast(cast, slot).arguments;
                let stuck = self.alloc(Kind::Thunk, UnitId::native(Native::Cast).0, general);
                End::Call(Call::native(Native::Guard, smallvec![slot, wrapper, stuck]))
            }
            Plan::General => self.call(term).map_or(End::IllTyped, End::Call),
        }
    }

    pub(super) fn cast_needed(&mut self, term: TermId) -> Option<Slot> {
        let (cast, operand, plan) = self.planned(term);
        match plan {
            Plan::Identity => Some(self.needed(operand)),
            Plan::Inject(_) | Plan::ThroughGerm(_) | Plan::Fields(..) => self.cast_delayed(term),
            Plan::Project(germ) => {
                let slot = self.needed(operand);
                Some(self.project(cast, germ, slot))
            }
            Plan::FromGerm(_) | Plan::Function { .. } => None,
            Plan::General => self.call(term).map(|call| self.step(Step::Call(call))),
        }
    }

    pub(super) fn cast_delayed(&mut self, term: TermId) -> Option<Slot> {
        let (cast, operand, plan) = self.planned(term);
        let (germ, payload) = match plan {
            Plan::Identity => return Some(self.delayed(operand)),
            Plan::Project(germ) if self.is_atom(operand) => {
                let slot = self.delayed(operand);
                return Some(self.project(cast, germ, slot));
            }
            Plan::Fields(..) if self.is_atom(operand) => {
                let (operand, header) = (self.delayed(operand), self.cast_thunk(cast));
                let slot = self.step(Step::Alloc { header, fields: smallvec![operand] });
                self.delayed_casts.push(DelayedCast { slot, cast, operand });
                return Some(slot);
            }
            Plan::Inject(germ) => (germ, operand),
            Plan::ThroughGerm(germ) => {
                (germ, self.cast_term(Cast { to: self.machine.germ_term(germ), ..cast }, operand))
            }
            _ => return None,
        };
        let payload = self.delayed(payload);
        let slot = self.alloc(Kind::Injection, germ.0, smallvec![payload]);
        self.note_injection(slot, germ, cast.to, payload);
        Some(slot)
    }

    fn project(&mut self, cast: Cast, germ: GermId, from: Slot) -> Slot {
        if let Some(payload) = self.known_payload(from, germ) {
            return payload;
        }
        let thunk = self.cast_thunk(cast);
        self.step(Step::Attempt {
            shortcut: projection(Shortcut::Slot(from), injection_header(germ), self.next_slot),
            thunk,
            captured: smallvec![from],
            frame: self.next_slot + 1,
        })
    }

    fn general_cast(&mut self, Cast { from, to, label }: Cast, operand: Slot) -> Call {
        Call::native(
            Native::Cast,
            smallvec![
                self.constant(from),
                self.constant(to),
                operand,
                self.immediate(label.into())
            ],
        )
    }

    fn result_under(&mut self, fields: std::ops::Range<Slot>, term: TermId) -> End {
        self.bound.extend(fields);
        self.result(term)
    }

    /// `ctor` at the target of `cast`, applied to casts of the innermost variables.
    fn with_fields_cast(&mut self, cast: Cast, ctor: CtorId, types: &[[TermId; 2]]) -> TermId {
        let indices = (0..types.len() as u32).rev();
        let fields = indices
            .zip(types)
            .map(|(index, &[from, to])| self.cast_variable(Cast { from, to, ..cast }, index));
        let fields: Vec<_> = fields.collect();
        self.terms_mut().ctor(ctor, cast.to, &fields)
    }

    /// The innermost variable as a function that casts its argument back, and its result forwards.
    fn wrapper(&mut self, [a1, a2]: [TermId; 2], [b1, b2]: [TermId; 2], label: Label) -> TermId {
        let argument = self.cast_variable(Cast { from: a2, to: a1, label }, 0);
        let function = self.terms_mut().var(1);
        let result = self.terms_mut().apply(function, &[argument]);
        let body = self.cast_term(Cast { from: b1, to: b2, label }, result);
        self.terms_mut().intern(Term::Lam { domain: a2, body })
    }

    /// A slot for `cast` of what is in `operand`, without evaluating anything.
    pub(super) fn cast_slot(&mut self, cast: Cast, operand: Slot) -> Slot {
        let term = self.cast_variable(cast, 0);
        self.delayed_under(operand, term)
    }

    /// The header of a thunk that captures a value, and casts it.
    fn cast_thunk(&mut self, cast: Cast) -> Header {
        let term = self.cast_variable(cast, 0);
        Header::new(Kind::Thunk, 1, self.unit(Source::Term(term)).0)
    }

    fn cast_variable(&mut self, cast: Cast, index: u32) -> TermId {
        let variable = self.terms_mut().var(index);
        self.cast_term(cast, variable)
    }

    pub(super) fn cast_term(&mut self, Cast { from, to, label }: Cast, term: TermId) -> TermId {
        self.terms_mut().intern(Term::Cast { from, to, term, label })
    }

    fn planned(&mut self, term: TermId) -> (Cast, TermId, Plan) {
        let Term::Cast { from, to, term, label } = self.terms()[term] else {
            unreachable!("it is given casts")
        };
        (Cast { from, to, label }, term, self.plan(from, to))
    }
}

pub(super) fn injection_header(germ: GermId) -> Header {
    Header::new(Kind::Injection, 1, germ.0)
}
