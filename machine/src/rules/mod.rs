//! The rules that are written in Rust: casts, composition, comparison and their like.
//!
//! A rule is a state of the machine, with its operands in a frame. It never evaluates anything
//! itself. When it needs the weak-head form of an operand it gives up with [`Need::Force`], and
//! runs again from the top once the machine has it. So a rule reads like the paper's, and depth
//! costs the machine's stack, never the host's.

mod blame;
mod cast;
mod compare;
mod compose;
mod equality;
mod float;
mod glance;
mod propagate;
mod stuck;
mod telescope;
mod templates;

pub(crate) use blame::FaultView;
pub(crate) use compare::{Relation, Verdict};
pub(crate) use telescope::Telescopes;
pub(crate) use templates::Templates;

use crate::code::{ResumeId, UnitId};
use crate::eval::Next;
use crate::heap::{Codomain, Kind, Value};
use crate::limits::Stop;
use crate::machine::Machine;

/// Why a rule cannot go on.
pub(crate) enum Need {
    /// It needs this value evaluated. It must not have changed the stack.
    Force(Value),
    /// Its operands do not have the types that they should.
    IllTyped,
    /// It has met a limit.
    Stop(Stop),
}

impl From<Stop> for Need {
    fn from(stop: Stop) -> Need {
        Need::Stop(stop)
    }
}

pub(crate) type Outcome = Result<Next, Need>;

macro_rules! natives {
    ($($(#[$doc:meta])* $name:ident => $rule:ident($operands:literal $(, $returned:ident)?),)*) => {
        /// A rule. One that is marked `verdict` is a continuation, and is also given the verdict
        /// of the comparison that it waited for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Native { $($(#[$doc])* $name,)* }

        impl Native {
            pub(crate) const ALL: &[Native] = &[$(Native::$name),*];

            /// The size of its frame.
            pub(crate) const fn operands(self) -> u32 {
                match self { $(Native::$name => $operands,)* }
            }
        }

        impl Machine {
            #[inline]
            fn apply_rule(&mut self, native: Native) -> Outcome {
                match native {
                    $(Native::$name => self.$rule(self.operands::<$operands>() $(, self.$returned($operands))?),)*
                }
            }
        }
    };
}

natives! {
    /// A source, a target, a value and a label.
    Cast => cast(4),
    CastAfterLaw => cast_after_law(4, verdict),
    CastWithoutLaw => cast_without_law(4),
    CastUndecided => cast_undecided(4),
    InjectUnlessGerm => inject_unless_germ(4, verdict),
    /// A type, two values and who is to blame.
    Compose => compose(4),
    /// The code of a composition of functions: the argument, then what the closure captures.
    ComposedFunction => composed_function(3),
    GatherStuck => gather_stuck(5),
    GatherUnlessPresent => gather_unless_present(5, verdict),
    /// Two values and a [`Relation`].
    Compare => compare(3),
    CompareAlso => compare_also(3, verdict),
    CompareElse => compare_else(3, verdict),
    RememberVerdict => remember_verdict(3, verdict),
    /// A type and a label.
    Unknown => unknown(2),
    /// A type and a fault.
    Err => error(2),
    /// `?` or `err` at a function type, and an argument.
    Propagate => propagate_application(2),
    /// A scrutinee that is no constructor, the eliminator, and the stuck call if it is guarded.
    Unmatched => unmatched(3),
    /// A value, what to go on with unless it is neutral, and what to go on with if it is.
    Guard => guard(3),
    /// An equality, a motive, a base and a proof.
    J => transport(4),
    /// Two operands and a primitive.
    Primitive => primitive(3),
    /// The state that has been set aside while thunks are evaluated early.
    Hasten => hasten(1),
}

impl Native {
    /// How many of its operands are arguments. It is a thunk, and not a closure, if none are.
    pub(crate) const fn arity(self) -> u32 {
        matches!(self, Native::ComposedFunction) as u32
    }
}

impl Machine {
    /// Runs `native` on the current frame, and then any rules that it hands over to.
    pub(crate) fn run_native(&mut self, mut native: Native) -> Result<Next, Stop> {
        loop {
            match self.apply_rule(native) {
                Ok(Next::Run(UnitId(id)))
                    if (id as usize) < Native::ALL.len() && self.meter.take_step() =>
                {
                    native = Native::ALL[id as usize];
                }
                Ok(next) => return Ok(next),
                Err(Need::Force(value)) => {
                    self.suspend_frame(ResumeId::native(native), native.operands() as usize);
                    return Ok(Next::Enter(value));
                }
                Err(Need::IllTyped) => return Err(Stop::IllTyped),
                Err(Need::Stop(stop)) => return Err(stop),
            }
        }
    }

    #[inline(always)]
    fn operands<const N: usize>(&self) -> [Value; N] {
        let frame = &self.stack[self.frame..][..N];
        std::array::from_fn(|slot| frame[slot])
    }

    #[inline(always)]
    fn verdict(&self, slot: usize) -> Verdict {
        Verdict::from(self.stack[self.frame + slot])
    }

    /// The weak-head form of `value`.
    #[inline(always)]
    fn whnf(&self, value: Value) -> Result<Value, Need> {
        self.heap.evaluated(value).ok_or(Need::Force(value))
    }

    /// Hands the current frame over to `native`.
    #[inline(always)]
    pub(crate) fn jump<const N: usize>(&mut self, native: Native, operands: [Value; N]) -> Next {
        debug_assert_eq!(N, native.operands() as usize);
        self.set_frame(&operands);
        Next::Run(UnitId::native(native))
    }

    /// Has `native` run once the current frame has returned.
    #[inline(always)]
    fn afterwards<const N: usize>(&mut self, native: Native, operands: [Value; N]) {
        debug_assert_eq!(N, native.operands() as usize);
        self.push_frame(ResumeId::native(native), &operands);
    }

    /// A thunk of `native`.
    #[inline]
    fn delay<const N: usize>(&mut self, native: Native, operands: [Value; N]) -> Value {
        self.instantiate(UnitId::native(native), &operands)
    }

    /// A thunk of `function argument`.
    pub(crate) fn delay_application(&mut self, function: Value, argument: Value) -> Value {
        self.instantiate(UnitId::application(1), &[argument, function])
    }

    /// A codomain at `argument`, unevaluated.
    pub(crate) fn codomain_at(&mut self, codomain: Codomain, argument: Value) -> Value {
        match codomain {
            Codomain::Constant(ty) => ty,
            Codomain::Dependent(family) => self.delay_application(family, argument),
        }
    }

    /// A variable that is equal to no other.
    pub(crate) fn fresh_variable(&mut self, level: u32) -> Value {
        self.is_open = true;
        self.heap.alloc(Kind::Variable, 0, &[Value::immediate(level)])
    }

    /// Allocates a weak-head form, and returns it.
    #[inline]
    fn answer(&mut self, kind: Kind, id: u32, fields: &[Value]) -> Outcome {
        Ok(Next::Return(self.heap.alloc(kind, id, fields)))
    }
}
