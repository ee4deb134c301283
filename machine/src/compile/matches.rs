//! The eliminator (RedMatch), and the guard of a recursive definition.

use smallvec::smallvec;

use super::block::{Call, Case, End, Slots};
use super::translate::{Translator, UNUSED};
use crate::code::{Slot, Source};
use crate::heap::{Header, Kind, Value};
use crate::rules::Native;
use crate::term::{CtorId, DefId, Index, Term, TermId};

/// A call of a recursive definition, whose body is being matched.
#[derive(Clone, Copy)]
pub(super) struct Guard<'a> {
    def: DefId,
    arguments: &'a [Slot],
}

impl Translator<'_> {
    /// A match, or casts of one, as the body of `def`: on a neutral, the call itself is what is stuck.
    pub(super) fn guarded_match(&mut self, term: TermId, def: DefId, arguments: &[Slot]) -> End {
        let guard = Guard { def, arguments };
        if let Term::Match { scrutinee, .. } = self.terms()[term] {
            let slot = self.needed(scrutinee);
            return self.eliminate(term, slot, Some(guard));
        }
        let scrutinee = self.bound[self.bound.len() - 1];
        End::Call(Call::native(
            Native::Guard,
            smallvec![scrutinee, self.delayed(term), self.stuck_call(guard)],
        ))
    }

    /// The match `term`, on the value in `scrutinee`.
    pub(super) fn eliminate(&mut self, term: TermId, scrutinee: Slot, guard: Option<Guard>) -> End {
        let Term::Match { ty, motive, branches, .. } = self.terms()[term] else {
            return End::IllTyped;
        };
        let open = Term::Match { ty, scrutinee: TermId::ERASED, motive, branches };
        let eliminator = Source::Eliminator(self.terms_mut().intern(open));
        // RedCastInd: a match on a cast is a match on its operand, with casts of the fields.
        let (operand, mut casts) =
            self.known_fields(scrutinee).unwrap_or((scrutinee, <_>::default()));
        let mut arms = Vec::new();
        let branches = self.terms()[branches].to_vec();
        for branch in branches {
            if self.spend(1).is_none() {
                return End::IllTyped;
            }
            let Term::Branch { ctor, fields, body } = self.terms()[branch] else {
                return End::IllTyped;
            };
            if fields as usize != self.machine.program.signature[ctor].fields.len() {
                return End::IllTyped;
            }
            let casts = casts.remove(&ctor).unwrap_or_default();
            arms.push(self.case(self.constructor_header(ctor), fields, |this, fields| {
                let mut fields: Slots = fields.collect();
                for (field, cast) in fields.iter_mut().zip(casts) {
                    *field = this.cast_slot(cast, *field);
                }
                let recurses = this.mentions(body, Index(fields.len() as u32));
                let recursive_binder = if recurses { this.suspended(eliminator) } else { UNUSED };
                this.bound.push(recursive_binder);
                this.bound.extend(fields);
                this.result(body)
            }));
        }
        self.branch(operand, arms, |this| {
            let scrutinee = if operand == scrutinee { operand } else { this.evaluated(scrutinee) };
            let stuck_call = match guard {
                Some(guard) => this.stuck_call(guard),
                None => this.immediate(Value::NONE),
            };
            Call::native(
                Native::Unmatched,
                smallvec![scrutinee, this.suspended(eliminator), stuck_call],
            )
        })
    }

    fn stuck_call(&mut self, Guard { def, arguments }: Guard) -> Slot {
        let head = self.alloc(Kind::Recursive, def.0, smallvec![]);
        arguments.iter().fold(head, |function, &argument| {
            self.alloc(Kind::StuckApp, 0, smallvec![function, argument])
        })
    }

    pub(super) fn constructor_header(&self, ctor: CtorId) -> Header {
        Header::new(Kind::Constructor, self.machine.constructor_size(ctor), ctor.0)
    }

    /// An arm for objects with `header`. `body` is given the slots of the first `fields` fields.
    pub(super) fn case(
        &mut self,
        header: Header,
        fields: u32,
        body: impl FnOnce(&mut Self, std::ops::Range<Slot>) -> End,
    ) -> Case {
        let body = self.block(|this| {
            this.next_slot += fields;
            body(this, this.next_slot - fields..this.next_slot)
        });
        Case { header, fields, body }
    }

    /// A match with these `arms`, which makes the call `otherwise` when none applies.
    pub(super) fn branch(
        &mut self,
        scrutinee: Slot,
        arms: Vec<Case>,
        otherwise: impl FnOnce(&mut Self) -> Call,
    ) -> End {
        let otherwise = Box::new(self.block(|this| End::Call(otherwise(this))));
        End::Match { scrutinee, fields: self.next_slot, arms, otherwise }
    }
}
