//! The machine as its users see it.

use crate::code::Code;
use crate::eval::{Hastening, Meter, Speculation};
use crate::gauge::Gauge;
use crate::heap::{Collector, Heap, Kind, Memo, Value};
use crate::jit::Jit;
use crate::limits::{Budget, Stats, Stop};
use crate::normal_form::{Clash, Normalised};
use crate::rules::{Native, Relation, Telescopes, Templates, Verdict};
use crate::term::{Program, Index, TermId};

/// A weak-head form keeps the names of this many of the innermost `let`s, and unfolds the others.
const NAMED_LETS: usize = 256;

/// What a machine is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Constructors and proofs keep their types, which [`Machine::weak_head`] needs.
    Checking,
    /// They do not, which is faster.
    Running,
}

/// How two terms are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consistency {
    /// They are the same, so no cast is needed between them.
    Convertible,
    /// They are the same up to `?` and casts.
    Consistent,
    /// They differ.
    Inconsistent,
}

/// A lazy Krivine machine for the terms of one [`Program`].
///
/// It compiles a term when it first evaluates it, and evaluates each definition at most once.
/// Terms should be well typed. One that is not gives [`Stop::IllTyped`] or a meaningless answer.
///
/// A method that returns a [`Stop`] forgets all values, and leaves the machine ready for the next.
/// So does one that panics, as it may on an id from another program.
pub struct Machine {
    pub(crate) program: Program,
    /// The lineage of the program that the code and the values were made from. It is `None` during
    /// a call, and so after one that panicked.
    made_from: Option<[u64; 2]>,
    pub(crate) mode: Mode,
    pub(crate) jit: Jit,
    /// Per variable in scope, outermost first, its value if it is a `let`.
    pub(crate) context: Vec<Option<TermId>>,
    pub(crate) meter: Meter,

    pub(crate) code: Code,
    pub(crate) telescopes: Telescopes,
    pub(crate) templates: Templates,

    pub(crate) heap: Heap,
    /// The words that survived the last collection.
    pub(crate) survivors: usize,
    pub(crate) memo: Memo,
    pub(crate) roots: Roots,
    pub(crate) read_back_bytes: usize,

    pub(crate) stack: Vec<Value>,
    /// Where the current frame starts.
    pub(crate) frame: usize,
    pub(crate) speculation: Option<Speculation>,
    pub(crate) hastening: Hastening,
    /// Whether any variable has been made.
    pub(crate) is_open: bool,
    /// Whether the current comparison has used a rule that consistency has and conversion has not.
    pub(crate) is_loose: bool,
}

/// The values that are held outside the heap, the stack and the code.
pub(crate) struct Roots {
    /// Those of the first variables of the context. The rest are made when they are needed.
    context: Vec<Value>,
    /// Per depth, the variable that read-back opens a binder with.
    pub(crate) binders: Vec<Value>,
    /// What read-back has still to visit.
    pub(crate) pending: Vec<Value>,
    /// The thunks that are about to be evaluated early.
    pub(crate) crowd: Vec<Value>,
    /// The faults that read-back has met, each with its depth.
    pub(crate) faults: Vec<(Value, u32)>,
    /// The operands of the last comparison that found two heads inconsistent.
    pub(crate) clash: [Value; 3],
}

impl Default for Roots {
    fn default() -> Self {
        Roots {
            context: Vec::new(),
            binders: Vec::new(),
            pending: Vec::new(),
            crowd: Vec::new(),
            faults: Vec::new(),
            clash: [Value::NONE; 3],
        }
    }
}

impl Roots {
    pub(crate) fn keep(&mut self, collector: &mut Collector) {
        let Roots { context, binders, pending, crowd, clash, .. } = self;
        for values in [&mut context[..], binders, pending, crowd, clash] {
            collector.keep_all(values);
        }
        self.faults.iter_mut().for_each(|(fault, _)| collector.keep(fault));
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.pending[..])
    }
}

impl Machine {
    /// A machine with an empty context and no limits.
    pub fn new(program: Program, mode: Mode) -> Machine {
        Machine {
            made_from: Some(program.lineage()),
            program,
            mode,
            jit: Jit::default(),
            context: Vec::new(),
            meter: Meter::new(Gauge::default()),
            code: Code::default(),
            telescopes: Telescopes::default(),
            templates: Templates::default(),
            heap: Heap::default(),
            survivors: 0,
            memo: Memo::default(),
            roots: Roots::default(),
            read_back_bytes: 0,
            stack: Vec::new(),
            frame: 0,
            speculation: None,
            hastening: Hastening::default(),
            is_open: false,
            is_loose: false,
        }
    }

    /// The program.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The program, to add terms and declarations to.
    ///
    /// If it is replaced, in whole or in part, the machine forgets all code and values.
    pub fn program_mut(&mut self) -> &mut Program {
        &mut self.program
    }

    /// The program, without the machine.
    pub fn into_program(self) -> Program {
        self.program
    }

    /// Says when the code that is compiled from now on is translated for the processor.
    pub fn set_jit(&mut self, jit: Jit) {
        self.jit = jit;
    }

    /// Forgets all code and values, and the context. What follows takes the same steps as it would
    /// on a new machine.
    pub fn restart(&mut self, mode: Mode) {
        self.mode = mode;
        self.context.clear();
        self.forget();
    }

    fn forget(&mut self) {
        self.meter.poll_next();
        self.code = Code::default();
        self.telescopes = Telescopes::default();
        self.templates = Templates::default();
        self.heap.clear();
        self.survivors = 0;
        self.memo = Memo::default();
        self.roots = Roots::default();
        crate::heap::release_if_large(&mut self.stack);
        self.frame = 0;
        self.speculation = None;
        self.hastening = Hastening::default();
        self.is_open = false;
    }

    /// Zeroes the [`stats`](Self::stats) and starts the clock. All calls until the next share `budget`.
    pub fn begin(&mut self, budget: Budget) {
        self.meter = Meter::new(Gauge::new(&budget, 0));
    }

    /// What has been spent since [`begin`](Self::begin).
    pub fn stats(&self) -> Stats {
        self.meter.stats()
    }

    /// Adds a bound variable to the context that open terms are evaluated in.
    pub fn assume(&mut self) {
        self.context.push(None);
    }

    /// Adds a `let` to the context. Its `value` is in the context before it.
    pub fn define(&mut self, value: TermId) {
        self.context.push(Some(value));
    }

    /// Keeps only the outermost `len` variables of the context.
    pub fn truncate_context(&mut self, len: usize) {
        self.context.truncate(len);
        self.roots.context.truncate(len);
    }

    /// The weak-head form of `term`, with its parts evaluated only as far as that needed.
    ///
    /// In [`Mode::Checking`] it is as fully annotated as `term`.
    ///
    /// # Errors
    /// Why it stopped, here and in the other methods.
    pub fn weak_head(&mut self, term: TermId) -> Result<TermId, Stop> {
        self.recovering(|machine| {
            let value = machine.value_of(term)?;
            let value = machine.force(value)?;
            // Unfolding a `let` here would have its work done again wherever the result is used.
            let innermost =
                machine.context.iter().zip(&machine.roots.context).rev().take(NAMED_LETS).zip(0..);
            let lets = innermost.filter(|((definition, _), _)| definition.is_some());
            let named = lets.map(|((_, &value), index)| (machine.heap.resolve(value), index));
            // These cost nothing to build again, and an annotation must show its head.
            let named = named.filter(|&(value, _)| {
                !matches!(machine.heap.kind(value), Kind::Variable | Kind::Data | Kind::Eq)
            });
            let named =
                named.map(|(value, index)| (value, machine.program.terms.var(index))).collect();
            machine.reify(value, named)
        })
    }

    /// Whether `a` and `b` have the same normal form, up to eta.
    pub fn convertible(&mut self, a: TermId, b: TermId) -> Result<bool, Stop> {
        Ok(a == b || self.decide([a, b], false, false)?.holds())
    }

    /// Whether `a` and `b` are consistent, and whether they are even convertible.
    ///
    /// If they are consistent only thanks to a `?` or a cast, and conversion takes long, the answer
    /// is [`Consistency::Consistent`]: what `?` hides may diverge.
    pub fn consistency(&mut self, a: TermId, b: TermId) -> Result<Consistency, Stop> {
        Ok(if a == b {
            Consistency::Convertible
        } else if !self.decide([a, b], true, false)?.holds() {
            Consistency::Inconsistent
        } else if !self.is_loose || self.decide([a, b], false, true)?.holds() {
            Consistency::Convertible
        } else {
            Consistency::Consistent
        })
    }

    /// The innermost parts at which `a` and `b` are inconsistent, if they normalise quickly.
    pub fn clash(&mut self, a: TermId, b: TermId) -> Option<Clash> {
        // A remembered verdict does not say where it came from.
        self.memo = Memo::default();
        self.decide([a, b], true, false).ok().filter(|verdict| !verdict.holds())?;
        let [a, b, relation] = self.roots.clash;
        let depth = Relation::from(relation).depth;
        let sides = self.read_sides(vec![Some(([a, b], depth))]).pop()??;
        Some(Clash { sides, binders: depth.checked_sub(self.context.len() as u32)? })
    }

    /// The normal form of `term`, and where its `err`s came from.
    pub fn normalise(&mut self, term: TermId) -> Result<Normalised, Stop> {
        let depth = self.context.len() as u32;
        let form = self.recovering(|machine| {
            let value = machine.value_of(term)?;
            machine.read_back(value, depth)
        })?;
        Ok(Normalised { form, faults: self.take_faults(depth) })
    }

    fn decide(
        &mut self,
        terms: [TermId; 2],
        is_consistency: bool,
        is_speculative: bool,
    ) -> Result<Verdict, Stop> {
        let relation = Relation { is_consistency, depth: self.context.len() as u32 };
        self.is_loose = false;
        self.recovering(|machine| {
            let (a, b) = (machine.value_of(terms[0])?, machine.value_of(terms[1])?);
            let verdict = machine.evaluate(|machine| {
                if is_speculative {
                    machine.begin_speculation();
                }
                machine.jump(Native::Compare, [a, b, relation.into()])
            });
            machine.speculation = None;
            verdict.map(Verdict::from)
        })
    }

    /// Runs `work`. If it stops, thunks are left half evaluated, so all values are forgotten.
    ///
    /// Everything that runs code does so in here, since code trusts the heap, the stack and the
    /// program to be as it left them.
    pub(crate) fn recovering<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let lineage = Some(self.program.lineage());
        if self.made_from.take() != lineage {
            self.forget();
        }
        self.meter.gauge.hold(self.program.terms.bytes());
        let outcome = work(self);
        self.made_from = lineage;
        self.note_peak();
        outcome.inspect_err(|_| self.forget())
    }

    /// The unevaluated value of `term` in the context.
    fn value_of(&mut self, term: TermId) -> Result<Value, Stop> {
        let lookup = |machine: &Self, Index(index)| {
            machine.roots.context.iter().rev().nth(index as usize).copied()
        };
        while !self.program.terms.is_closed(term) && self.roots.context.len() < self.context.len() {
            let level = self.roots.context.len();
            let value = match self.context[level] {
                Some(definition) => self.suspend(definition, lookup)?,
                None => self.fresh_variable(level as u32),
            };
            self.roots.context.push(value);
        }
        self.suspend(term, lookup)
    }
}
