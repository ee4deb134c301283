//! Applications, and the terms that call a native rule.

use smallvec::smallvec;

use super::block::{Call, Callee, Slots, Step};
use super::translate::Translator;
use crate::code::{MAX_ARGUMENTS, Slot, Source, UnitId};
use crate::heap::{Kind, Value};
use crate::rules::Native;
use crate::term::{DefId, Term, TermId};

/// A definition with no more unfoldings than this is cheaper to run again than to look up. Larger
/// ones may be a graph that is written out, each calling several of those before it.
const MOST_REPEATED: u8 = 32;

/// A definition that is a function, as the head of an application.
struct KnownFunction {
    def: DefId,
    unit: UnitId,
    arity: usize,
}

impl Call {
    pub(super) fn native(native: Native, arguments: Slots) -> Call {
        debug_assert_eq!(arguments.len(), native.operands() as usize);
        Call { callee: Callee::Known(UnitId::native(native)), arguments }
    }
}

impl Translator<'_> {
    /// The call that computes `term`, if it is an application or has a native rule.
    pub(super) fn call(&mut self, term: TermId) -> Option<Call> {
        let (native, arguments) = match self.terms()[term] {
            Term::App { .. } => return Some(self.application(term)),
            Term::Unknown { ty, label } => {
                (Native::Unknown, smallvec![self.needed(ty), self.immediate(label.into())])
            }
            Term::Err { ty, label } => {
                (Native::Err, smallvec![self.needed(ty), self.immediate(label.into())])
            }
            Term::Cast { from, to, term, label } => {
                let is_forced = self.forces_operand(from, to);
                let operand = if is_forced { self.forced(term) } else { self.delayed(term) };
                let [from, to] = [from, to].map(|ty| self.delayed(ty));
                (Native::Cast, smallvec![from, to, operand, self.immediate(label.into())])
            }
            Term::Compose { ty, left, right, label } => {
                let left = self.forced(left);
                let [ty, right] = [ty, right].map(|part| self.delayed(part));
                (Native::Compose, smallvec![ty, left, right, self.immediate(label.into())])
            }
            Term::Prim { op, left, right } => (
                Native::Primitive,
                smallvec![
                    self.needed(left),
                    self.needed(right),
                    self.immediate(Value::immediate(op as u32))
                ],
            ),
            _ => return None,
        };
        Some(Call::native(native, arguments))
    }

    /// Whether a cast evaluates its operand, whatever the parts of its two types prove to be.
    fn forces_operand(&self, from: TermId, to: TermId) -> bool {
        match (self.terms()[from], self.terms()[to]) {
            (Term::Eq { .. }, Term::Eq { .. }) | (Term::Pi { .. }, Term::Pi { .. }) => true,
            (Term::Data { data, .. }, Term::Data { data: other, .. }) => data == other,
            (_, Term::Eq { .. } | Term::Pi { .. } | Term::Data { .. }) => {
                self.unknown_level(from).is_some()
            }
            _ => false,
        }
    }

    /// Evaluates an operand before the types are built. In a long chain of casts, each that waits
    /// for the next then keeps only its variables alive.
    fn forced(&mut self, term: TermId) -> Slot {
        let slot = self.needed(term);
        self.evaluated(slot)
    }

    /// A slot for the weak-head form of what is in `slot`.
    pub(super) fn evaluated(&mut self, slot: Slot) -> Slot {
        let arguments = smallvec![slot];
        self.step(Step::Call(Call { callee: Callee::Known(UnitId::IDENTITY), arguments }))
    }

    /// A call of `term`'s own unit, with no thunk. There is none if `term` is a function.
    pub(super) fn lifted(&mut self, term: TermId) -> Option<Call> {
        let unit = self.unit(Source::Term(term));
        (self.machine.code.entry(unit).arity == 0)
            .then(|| Call { callee: Callee::Known(unit), arguments: self.captures(unit) })
    }

    fn application(&mut self, term: TermId) -> Call {
        let (head, arguments) = self.spine(term);
        let (mut call, rest) = match self.known_function(head) {
            Some(KnownFunction { def, unit, arity })
                if arity <= arguments.len() && !self.may_share(def, &arguments) =>
            {
                (self.known_call(def, unit, &arguments[..arity]), &arguments[arity..])
            }
            _ => {
                let (first, rest) = arguments.split_at(arguments.len().min(MAX_ARGUMENTS));
                let function = self.needed(head);
                (self.unknown_call(function, first), rest)
            }
        };
        for arguments in rest.chunks(MAX_ARGUMENTS) {
            let function = self.step(Step::Call(call));
            call = self.unknown_call(function, arguments);
        }
        call
    }

    fn known_call(&mut self, def: DefId, unit: UnitId, arguments: &[TermId]) -> Call {
        let demanded = self
            .machine
            .code
            .unit(unit)
            .demanded
            .map(|position| (position, self.needed(arguments[position])));
        let slot_of = |(position, &argument): (usize, &TermId)| match demanded {
            Some((at, slot)) if at == position => slot,
            _ => self.delayed(argument),
        };
        let mut arguments = arguments.iter().enumerate().map(slot_of).collect();
        let unit = self.variant(def, &mut arguments).unwrap_or(unit);
        Call { callee: Callee::Known(unit), arguments }
    }

    fn unknown_call(&mut self, function: Slot, arguments: &[TermId]) -> Call {
        let shares = self.are_atoms(arguments);
        Call {
            callee: Callee::Unknown { function, shares },
            arguments: self.all_delayed(arguments),
        }
    }

    /// Builds the application `term` at once, if it gives a definition too few arguments.
    pub(super) fn partial_application(&mut self, term: TermId) -> Option<Slot> {
        let (head, arguments) = self.spine(term);
        self.known_function(head).filter(|known| arguments.len() < known.arity)?;
        let mut fields = self.all_delayed(&arguments);
        fields.insert(0, self.constant(head));
        Some(self.alloc(Kind::Partial, 0, fields))
    }

    /// The unit and the captured values of a thunk that starts at a definition's own code, if
    /// `term` calls one on atoms.
    pub(super) fn delayed_call(&mut self, term: TermId) -> Option<(UnitId, Slots)> {
        let (head, arguments) = self.spine(term);
        let KnownFunction { def, .. } =
            self.known_function(head).filter(|known| arguments.len() == known.arity)?;
        let is_direct = self.are_atoms(&arguments) && !self.may_share(def, &arguments);
        is_direct.then(|| (self.unit(Source::Call(def)), self.all_delayed(&arguments)))
    }

    /// Whether to apply `def` as any other closure, through the memo, rather than call its code.
    fn may_share(&mut self, def: DefId, arguments: &[TermId]) -> bool {
        self.machine.program.signature[def].unfoldings > MOST_REPEATED && self.are_atoms(arguments)
    }

    fn are_atoms(&mut self, terms: &[TermId]) -> bool {
        terms.iter().all(|&term| self.is_atom(term))
    }

    fn known_function(&mut self, head: TermId) -> Option<KnownFunction> {
        let Term::Global(def) = self.terms()[head] else { return None };
        let unit = self.unit(Source::Definition(def));
        let arity = self.machine.code.entry(unit).arity as usize;
        (arity > 0).then_some(KnownFunction { def, unit, arity })
    }

    pub(super) fn spine(&mut self, mut head: TermId) -> (TermId, Vec<TermId>) {
        let mut arguments = Vec::new();
        while let Term::App { function, argument } = self.terms()[head] {
            arguments.push(argument);
            head = function;
        }
        self.spend(arguments.len());
        arguments.reverse();
        (head, arguments)
    }
}
