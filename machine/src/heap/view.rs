//! Heap objects as a Rust enum, for the rules to match on.

use super::{Heap, Kind, Value};
use crate::code::GermId;
use crate::term::{CtorId, DataId, DefId, Float, Level, Primitive};

/// The head of a weak-head form. [`Kind`] describes each variant.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View {
    /// A closure or a partial application.
    Function,
    Constructor(CtorId),
    Injection {
        germ: GermId,
        payload: Value,
    },
    Numeral(u64),
    Float(Float),
    Unknown {
        ty: Value,
        label: Value,
    },
    Err {
        ty: Value,
        fault: Value,
    },
    Refl {
        witness: Value,
    },
    Universe(Level),
    FloatType,
    Pi {
        domain: Value,
        codomain: Codomain,
    },
    Data(DataId),
    Eq {
        ty: Value,
        left: Value,
        right: Value,
    },
    Variable {
        level: u32,
    },
    Recursive(DefId),
    StuckApp {
        function: Value,
        argument: Value,
    },
    StuckMatch {
        scrutinee: Value,
        eliminator: Value,
    },
    StuckJ {
        equality: Value,
        motive: Value,
        base: Value,
        proof: Value,
    },
    StuckCast {
        from: Value,
        to: Value,
        value: Value,
        label: Value,
    },
    StuckCompose {
        ty: Value,
        left: Value,
        right: Value,
        label: Value,
    },
    StuckPrim {
        op: Primitive,
        left: Value,
        right: Value,
    },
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

impl Heap {
    #[inline(always)]
    pub(crate) fn view(&self, object: Value) -> View {
        let header = self.header(object);
        let id = header.id();
        let field = |index| self.field(object, index);
        match header.kind() {
            Kind::Closure | Kind::Partial => View::Function,
            Kind::Constructor => View::Constructor(CtorId(id)),
            Kind::Injection => View::Injection { germ: GermId(id), payload: field(0) },
            Kind::Numeral => View::Numeral(Value::join(self.first(object))),
            Kind::Float => View::Float(Float::new(f64::from_bits(Value::join(self.first(object))))),
            Kind::Unknown => View::Unknown { ty: field(0), label: field(1) },
            Kind::Err => View::Err { ty: field(0), fault: field(1) },
            Kind::Refl => View::Refl { witness: field(0) },
            Kind::Universe => View::Universe(Level(field(0).number())),
            Kind::FloatType => View::FloatType,
            Kind::Pi => View::Pi { domain: field(0), codomain: Codomain::Dependent(field(1)) },
            Kind::Arrow => View::Pi { domain: field(0), codomain: Codomain::Constant(field(1)) },
            Kind::Data => View::Data(DataId(id)),
            Kind::Eq => View::Eq { ty: field(0), left: field(1), right: field(2) },
            Kind::Variable => View::Variable { level: field(0).number() },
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

    /// The level of `object`, if it is an unknown type.
    #[inline]
    pub(crate) fn unknown_level(&self, object: Value) -> Option<Level> {
        let View::Unknown { ty, .. } = self.view(object) else { return None };
        let View::Universe(level) = self.view(ty) else { return None };
        Some(level)
    }

    pub(crate) fn numeral(&mut self, number: u64) -> Value {
        match number {
            0 => self.alloc(Kind::Constructor, CtorId::ZERO.0, &[]),
            _ => self.alloc(Kind::Numeral, 0, &Value::split(number)),
        }
    }

    pub(crate) fn float(&mut self, float: Float) -> Value {
        self.alloc(Kind::Float, 0, &Value::split(float.get().to_bits()))
    }

    /// `object`, with its outermost `suc` spelt out if it is a numeral.
    pub(crate) fn unpack_numeral(&mut self, object: Value) -> Value {
        let View::Numeral(number) = self.view(object) else { return object };
        let predecessor = self.numeral(number - 1);
        self.alloc(Kind::Constructor, CtorId::SUC.0, &[predecessor])
    }

    /// The operands of a stuck composition, or `object` alone. Only the first may not be neutral.
    pub(crate) fn operands(&self, mut object: Value) -> super::Values {
        let mut operands = super::Values::new();
        while let View::StuckCompose { left, right, .. } = self.view(object) {
            operands.push(right);
            object = left;
        }
        operands.push(object);
        operands.reverse();
        operands
    }
}
