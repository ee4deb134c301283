//! Heap objects as Rust enums: a [`View`] of one that there is, and the [`Form`] of one to allocate.

use num_bigint::BigUint;

use super::{GermId, Header, Heap, Kind, UnitId, Value, Values};
use crate::term::{CtorId, DataId, DefId, Float, Level, Primitive};

/// The head of a weak-head form. [`Kind`] describes each variant.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub(crate) enum View {
    /// A closure or a partial application.
    Function,
    Constructor(CtorId),
    Injection { germ: GermId, payload: Value },
    /// A positive [number](Heap::number).
    Numeral,
    Successors { count: Value, tail: Value },
    Float(Float),
    Unknown { ty: Value, label: Value },
    Err { ty: Value, fault: Value },
    Refl { witness: Value },
    Universe(Level),
    FloatType,
    Pi { domain: Value, codomain: Codomain },
    Data(DataId),
    Eq { ty: Value, left: Value, right: Value },
    Variable { level: u32 },
    Recursive(DefId),
    StuckApp { function: Value, argument: Value },
    StuckMatch { scrutinee: Value, eliminator: Value },
    StuckJ { equality: Value, motive: Value, base: Value, proof: Value },
    StuckCast { from: Value, to: Value, value: Value, label: Value },
    StuckCompose { ty: Value, left: Value, right: Value, label: Value },
    StuckPrim { op: Primitive, left: Value, right: Value },
    /// An object that is not the weak-head form of a term.
    Other,
}

/// The codomain of a function type.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Codomain {
    /// The same type at every argument.
    Constant(Value),
    /// A function from the argument to the type.
    Dependent(Value),
}

/// An object to allocate. [`Kind`] describes each variant.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub(crate) enum Form<'a> {
    Thunk(UnitId, &'a [Value]),
    Closure(UnitId, &'a [Value]),
    Partial(&'a [Value]),
    Constructor(CtorId, &'a [Value]),
    Injection { germ: GermId, payload: Value },
    /// One that keeps the label of its cast, as all do in traced code.
    TracedInjection { germ: GermId, payload: Value, label: Value },
    /// Any `Nat`, even 0.
    Numeral(u64),
    LargeNumeral(&'a BigUint),
    /// The count is a positive numeral.
    Successors { count: Value, tail: Value },
    Float(Float),
    Unknown { ty: Value, label: Value },
    Err { ty: Value, fault: Value },
    /// A proof that is not [plain](super::Mode::plain_proof).
    Refl { witness: Value, equality: Option<Value>, label: Value },
    Universe(Level),
    FloatType,
    Pi { domain: Value, codomain: Codomain },
    Data(DataId, &'a [Value]),
    Eq { ty: Value, left: Value, right: Value },
    Record(&'a [Value]),
    Choice(&'a [Value]),
    Variable { level: u32 },
    StuckMatch { scrutinee: Value, eliminator: Value },
    /// A stuck match, and the call that has unfolded to it.
    StuckCall { scrutinee: Value, eliminator: Value, call: Value },
    StuckJ { equality: Value, motive: Value, base: Value, proof: Value },
    StuckCast { from: Value, to: Value, value: Value, label: Value },
    StuckCompose { ty: Value, left: Value, right: Value, label: Value },
    StuckPrim { op: Primitive, left: Value, right: Value },
    /// A record with a small number in its header.
    Tagged(u32, &'a [Value]),
}

impl Heap {
    #[inline(always)]
    pub(crate) fn alloc(&mut self, form: Form) -> Value {
        let (kind, id, fields): (_, _, &[Value]) = match form {
            Form::Thunk(unit, captured) => (Kind::Thunk, unit.0, captured),
            Form::Closure(unit, captured) => (Kind::Closure, unit.0, captured),
            Form::Partial(call) => (Kind::Partial, 0, call),
            Form::Constructor(ctor, fields) => (Kind::Constructor, ctor.0, fields),
            Form::Injection { germ, payload } => (Kind::Injection, germ.0, &[payload]),
            Form::TracedInjection { germ, payload, label } => {
                (Kind::Injection, germ.0, &[payload, label])
            }
            Form::Numeral(number) => match (Value::try_small(number), Value::split(number)) {
                (Some(small), _) => return small,
                (None, [low, Value::ZERO]) => (Kind::Numeral, 0, &[low]),
                (None, [low, high]) => (Kind::Numeral, 0, &[low, high]),
            },
            Form::LargeNumeral(number) => return self.numeral(number),
            Form::Successors { count, tail } => (Kind::Successors, 0, &[count, tail]),
            Form::Float(float) => (Kind::Float, 0, &Value::split(float.get().to_bits())),
            Form::Unknown { ty, label } => (Kind::Unknown, 0, &[ty, label]),
            Form::Err { ty, fault } => (Kind::Err, 0, &[ty, fault]),
            Form::Refl { witness, equality, label } => match equality {
                Some(equality) => (Kind::Refl, 0, &[witness, equality, label]),
                None => (Kind::Refl, 0, &[witness, label]),
            },
            Form::Universe(level) => (Kind::Universe, 0, &[Value::from_bits(level.0)]),
            Form::FloatType => (Kind::FloatType, 0, &[]),
            Form::Pi { domain, codomain } => match codomain {
                Codomain::Dependent(family) => (Kind::Pi, 0, &[domain, family]),
                Codomain::Constant(ty) => (Kind::Arrow, 0, &[domain, ty]),
            },
            Form::Data(data, params) => (Kind::Data, data.0, params),
            Form::Eq { ty, left, right } => (Kind::Eq, 0, &[ty, left, right]),
            Form::Record(fields) => (Kind::Record, 0, fields),
            Form::Tagged(tag, fields) => (Kind::Record, tag, fields),
            Form::Choice(values) => (Kind::Choice, 0, values),
            Form::Variable { level } => (Kind::Variable, 0, &[Value::from_bits(level)]),
            Form::StuckMatch { scrutinee, eliminator } => {
                (Kind::StuckMatch, 0, &[scrutinee, eliminator])
            }
            Form::StuckCall { scrutinee, eliminator, call } => {
                (Kind::StuckMatch, 0, &[scrutinee, eliminator, call])
            }
            Form::StuckJ { equality, motive, base, proof } => {
                (Kind::StuckJ, 0, &[equality, motive, base, proof])
            }
            Form::StuckCast { from, to, value, label } => {
                (Kind::StuckCast, 0, &[from, to, value, label])
            }
            Form::StuckCompose { ty, left, right, label } => {
                (Kind::StuckCompose, 0, &[ty, left, right, label])
            }
            Form::StuckPrim { op, left, right } => (Kind::StuckPrim, op as u32, &[left, right]),
        };
        self.push(kind, id, fields)
    }

    fn numeral(&mut self, number: &BigUint) -> Value {
        u64::try_from(number).ok().and_then(Value::try_small).unwrap_or_else(|| {
            let digits: Values = number.iter_u32_digits().map(Value::from_bits).collect();
            self.push(Kind::Numeral, 0, &digits)
        })
    }

    /// What `numeral`, which may be zero, stands for.
    pub(crate) fn number(&self, numeral: Value) -> BigUint {
        let digits = || self.fields(numeral).iter().map(|digit| digit.to_bits()).collect();
        numeral.as_small().map_or_else(|| BigUint::new(digits()), BigUint::from)
    }

    /// What `value` stands for, if it is a numeral of at most 64 bits.
    #[inline]
    pub(crate) fn word_number(&self, value: Value) -> Option<u64> {
        match (value.as_small(), self.fields(value)) {
            (Some(small), _) => Some(small.into()),
            _ if !self.header(value).is(Kind::Numeral) => None,
            (_, &[low]) => Some(low.to_bits().into()),
            (_, &[low, high]) => Some(Value::join([low, high])),
            _ => None,
        }
    }

    /// Its lowest 32 bits, which is all of a number that the rules keep for themselves.
    #[inline]
    pub(crate) fn short_number(&self, numeral: Value) -> u32 {
        numeral.as_small().unwrap_or_else(|| self.field(numeral, 0).to_bits())
    }

    /// Whether two numerals are equal.
    #[inline]
    pub(crate) fn is_same_number(&self, a: Value, b: Value) -> bool {
        a == b || !a.is_immediate() && self.fields(a) == self.fields(b)
    }

    #[inline(always)]
    pub(crate) fn view(&self, object: Value) -> View {
        let header = self.header(object);
        let id = header.id();
        let field = |index| self.field(object, index);
        match header.kind() {
            Kind::Closure | Kind::Partial => View::Function,
            Kind::Constructor => View::Constructor(CtorId(id)),
            Kind::Injection => View::Injection { germ: GermId(id), payload: field(0) },
            Kind::Numeral => View::Numeral,
            Kind::Successors => View::Successors { count: field(0), tail: field(1) },
            Kind::Float => View::Float(Float::new(f64::from_bits(Value::join(self.first(object))))),
            Kind::Unknown => View::Unknown { ty: field(0), label: field(1) },
            Kind::Err => View::Err { ty: field(0), fault: field(1) },
            Kind::Refl => View::Refl { witness: field(0) },
            Kind::Universe => View::Universe(Level(field(0).to_bits())),
            Kind::FloatType => View::FloatType,
            Kind::Pi => View::Pi { domain: field(0), codomain: Codomain::Dependent(field(1)) },
            Kind::Arrow => View::Pi { domain: field(0), codomain: Codomain::Constant(field(1)) },
            Kind::Data => View::Data(DataId(id)),
            Kind::Eq => View::Eq { ty: field(0), left: field(1), right: field(2) },
            Kind::Variable => View::Variable { level: field(0).to_bits() },
            Kind::Recursive => View::Recursive(DefId(id)),
            Kind::StuckApp => View::StuckApp { function: field(0), argument: field(1) },
            Kind::StuckMatch => View::StuckMatch { scrutinee: field(0), eliminator: field(1) },
            Kind::StuckJ => View::StuckJ {
                equality: field(0),
                motive: field(1),
                base: field(2),
                proof: field(3),
            },
            Kind::StuckCast => {
                View::StuckCast { from: field(0), to: field(1), value: field(2), label: field(3) }
            }
            Kind::StuckCompose => View::StuckCompose {
                ty: field(0),
                left: field(1),
                right: field(2),
                label: field(3),
            },
            Kind::StuckPrim => {
                View::StuckPrim { op: Primitive::ALL[id as usize], left: field(0), right: field(1) }
            }
            Kind::Thunk
            | Kind::Running
            | Kind::Revertible
            | Kind::Indirection
            | Kind::Record
            | Kind::Choice
            | Kind::Wide => View::Other,
        }
    }

    #[inline]
    pub(crate) fn is_neutral(&self, object: Value) -> bool {
        self.header(object).is_neutral()
    }

    /// The call that has unfolded to `object`, if that is a stuck match and the call may recur.
    #[inline]
    pub(crate) fn stuck_call(&self, object: Value) -> Option<Value> {
        (self.header(object) == Header::new(Kind::StuckMatch, 3, 0)).then(|| self.field(object, 2))
    }

    /// The level of `object`, if it is an unknown type.
    #[inline]
    pub(crate) fn unknown_level(&self, object: Value) -> Option<Level> {
        let View::Unknown { ty, .. } = self.view(object) else { return None };
        let View::Universe(level) = self.view(ty) else { return None };
        Some(level)
    }

    /// The type of `object`, if it is `?` or `err`.
    pub(crate) fn type_of_blank(&self, object: Value) -> Option<View> {
        match self.view(object) {
            View::Unknown { ty, .. } | View::Err { ty, .. } => Some(self.view(ty)),
            _ => None,
        }
    }

    /// The equality that `proof` proves. Only a machine that checks keeps it.
    pub(crate) fn equality_of(&self, proof: Value) -> Value {
        self.field(proof, 1)
    }

    /// The label of whoever last sharpened `proof`, which is not plain.
    pub(crate) fn label_of_proof(&self, proof: Value) -> Value {
        self.field(proof, self.fields(proof).len() - 1)
    }

    /// The label of the cast that made `injection`, if it has kept that.
    #[inline]
    pub(crate) fn label_of_injection(&self, injection: Value) -> Option<Value> {
        self.fields(injection).get(1).copied()
    }

    /// The code of a closure, or of the closure that a partial application waits to call.
    pub(crate) fn unit_of(&self, function: Value) -> UnitId {
        let is_partial = self.header(function).is(Kind::Partial);
        self.header(if is_partial { self.field(function, 0) } else { function }).unit()
    }

    /// The operands of a stuck composition, or `object` alone. Only the first may not be neutral.
    pub(crate) fn operands(&self, mut object: Value) -> Values {
        let mut operands = Values::new();
        while let View::StuckCompose { left, right, .. } = self.view(object) {
            operands.push(right);
            object = left;
        }
        operands.push(object);
        operands.reverse();
        operands
    }
}
