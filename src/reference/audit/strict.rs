//! Call by value.
//!
//! A value is a closed term whose obligations have been met. Where one is substituted it is *marked*,
//! as `let x := v in x` with no type, so that it is not audited again. To the paper's rules that is
//! just `v`.

use geq_machine::{Call, CtorId, DefId, Stop, Term, TermId};
use rustc_hash::FxHashMap;

use super::Ending;
use super::arithmetic::calculate;
use super::obligations::Obligations;
use crate::reference::interpreter::Interpreter;
use crate::reference::rules::Shape;
use crate::reference::syntax::Syntax;

/// What waits for a value.
enum Frame {
    /// A term, with the values of its first operands and then the others.
    Operands {
        term: TermId,
        operands: Vec<TermId>,
        done: usize,
    },
    /// A definition, and that applied to its arguments.
    Call(DefId, TermId),
    Constant(DefId),
    /// The call in which the `fun` that is running was made.
    Home(TermId),
}

/// A `fun` that is made further than this many frames from a call has no home.
const FRAMES_TO_HOME: usize = 64;

impl Frame {
    fn as_home(&self) -> Option<TermId> {
        if let Frame::Call(_, call) | Frame::Home(call) = *self { Some(call) } else { None }
    }
}

enum State {
    Evaluate(TermId),
    Return(TermId),
}

pub(super) struct Evaluator<'e, 'a> {
    interpreter: &'e mut Interpreter<'a>,
    obligations: &'e mut Obligations<'a>,
    stack: Vec<Frame>,
    /// The definitions without parameters that have been started, with the values of the finished ones.
    constants: FxHashMap<DefId, Option<TermId>>,
    /// The call that has last returned each function. To apply that is to go on with the call.
    makers: FxHashMap<TermId, (DefId, TermId)>,
    /// The call in which each `fun` was last made.
    homes: FxHashMap<TermId, TermId>,
}

pub(super) fn is_marked(node: Term) -> bool {
    matches!(node, Term::Let { ty: TermId::ERASED, .. })
}

impl<'e, 'a> Evaluator<'e, 'a> {
    pub fn new(interpreter: &'e mut Interpreter<'a>, obligations: &'e mut Obligations<'a>) -> Self {
        let (stack, constants, makers, homes) = Default::default();
        Evaluator { interpreter, obligations, stack, constants, makers, homes }
    }

    pub fn run(&mut self, term: TermId) -> Result<(), Ending> {
        let mut state = State::Evaluate(term);
        loop {
            // A frame has its operands beside it.
            self.interpreter.turn(2 * size_of_val(&self.stack[..]) + self.obligations.bytes())?;
            state = match (state, &mut self.stack) {
                (State::Evaluate(term), _) => self.evaluate(term)?,
                (State::Return(value), stack) => match stack.pop() {
                    None => return Ok(()),
                    Some(Frame::Call(definition, call)) => {
                        if let Term::Lam { .. } | Term::Unknown { .. } =
                            self.interpreter.terms[value]
                        {
                            self.makers.insert(value, (definition, call));
                        }
                        // The calls that have ended in this one return the same.
                        while self.stack.pop_if(|it| it.as_home().is_some()).is_some() {}
                        State::Return(value)
                    }
                    Some(Frame::Home(_)) => State::Return(value),
                    Some(Frame::Constant(definition)) => {
                        self.constants.insert(definition, Some(value));
                        State::Return(value)
                    }
                    Some(Frame::Operands { term, mut operands, done }) => {
                        operands[done] = value;
                        self.go_on(term, operands, done + 1)?
                    }
                },
            };
        }
    }

    /// The calls under way that an audit reports.
    pub fn calls(&self) -> Vec<Call> {
        let as_call = |frame: &Frame| match *frame {
            Frame::Call(definition, call) => Some((definition, call)),
            _ => None,
        };
        let (chain, calls): (Vec<_>, Vec<_>) = self.stack.iter().rev().filter_map(as_call).unzip();
        let report = |position| Call::new((calls.len() - 1 - position) as u64, calls[position]);
        Call::reported(&chain).into_iter().map(report).collect()
    }

    /// As [`Audit::home`](geq_machine::Audit::home).
    pub fn home(&self) -> Option<TermId> {
        self.stack.iter().rev().find_map(Frame::as_home)
    }

    fn evaluate(&mut self, term: TermId) -> Result<State, Ending> {
        let terms = &self.interpreter.terms;
        let operands = match terms[term] {
            node @ Term::Let { value, .. } if is_marked(node) => return Ok(State::Return(value)),
            Term::App { function, argument } => {
                self.call(term).map_or(vec![function, argument], |(_, arguments)| arguments)
            }
            Term::Ctor { ctor: CtorId::LIMBS, .. } => Vec::new(),
            Term::Ctor { fields: list, .. } | Term::Data { params: list, .. } => {
                terms[list].to_vec()
            }
            Term::Let { value: operand, .. }
            | Term::Match { scrutinee: operand, .. }
            | Term::Cast { term: operand, .. } => vec![operand],
            Term::Eq { left, right, .. }
            | Term::Compose { left, right, .. }
            | Term::Prim { left, right, .. } => vec![left, right],
            Term::J { equality, base, proof, .. } => vec![equality, base, proof],
            _ => Vec::new(),
        };
        self.go_on(term, operands, 0)
    }

    fn go_on(&mut self, term: TermId, operands: Vec<TermId>, done: usize) -> Result<State, Ending> {
        let Some(&next) = operands.get(done) else {
            self.interpreter.pay_for_step()?;
            return self.contract(term, &operands);
        };
        self.stack.push(Frame::Operands { term, operands, done });
        Ok(State::Evaluate(next))
    }

    /// What comes of `term`, whose operands have these `values`.
    fn contract(&mut self, term: TermId, values: &[TermId]) -> Result<State, Ending> {
        if let Some((definition, _)) = self.call(term) {
            return self.enter(definition, values);
        }
        let value = match (self.interpreter.terms[term], values) {
            (Term::Global(definition), _) => return self.global(term, definition),
            (Term::App { .. }, &[function, argument]) => return self.apply(function, argument),
            (Term::Let { body, .. }, _) => return self.instantiate(body, values),
            (Term::Match { .. }, &[scrutinee]) => return self.eliminate(term, scrutinee),
            (Term::Unknown { ty, label }, _) => {
                self.obligations.omitted(self.interpreter, ty, label)?
            }
            (Term::Cast { from, to, label, .. }, &[value]) => {
                let (term, label) = (self.marked(value), self.interpreter.blame.audited(label));
                self.obligation(Term::Cast { from, to, term, label })?
            }
            (Term::Compose { ty, label, .. }, &[left, right]) => {
                let (left, right) = (self.marked(left), self.marked(right));
                let label = self.interpreter.blame.audited(label);
                self.obligation(Term::Compose { ty, left, right, label })?
            }
            (Term::J { motive, .. }, &[equality, base, proof]) => match self.is_plain(proof)? {
                true => base,
                false => {
                    let base = self.marked(base);
                    self.obligation(Term::J { equality, motive, base, proof })?
                }
            },
            (Term::Lam { .. }, _) => {
                let home = self.stack.iter().rev().take(FRAMES_TO_HOME).find_map(Frame::as_home);
                self.homes.extend(home.map(|home| (term, home)));
                term
            }
            (Term::Prim { .. }, _) => {
                let primitive = self.with_operands(term, values);
                self.weak_head(primitive)?
            }
            (Term::Ctor { ctor: CtorId::ZERO, .. }, _) => self.interpreter.terms.numeral(&[0]),
            (Term::Ctor { ctor: CtorId::SUC, .. }, &[field]) => {
                let numeral = self.interpreter.terms.successor(field);
                numeral.unwrap_or_else(|| self.with_operands(term, values))
            }
            _ => self.with_operands(term, values),
        };
        Ok(State::Return(value))
    }

    /// `term`, whose last parts are its operands, with `values` for those.
    fn with_operands(&mut self, term: TermId, values: &[TermId]) -> TermId {
        let terms = &mut self.interpreter.terms;
        let mut parts = terms.parts(term);
        parts.splice(parts.len() - values.len().., values.iter().copied());
        if values.is_empty() { term } else { terms.with_children(terms[term], &parts) }
    }

    fn obligation(&mut self, node: Term) -> Result<TermId, Ending> {
        let term = self.interpreter.terms.intern(node);
        self.obligations.result(self.interpreter, term)
    }

    fn marked(&mut self, value: TermId) -> TermId {
        let body = self.interpreter.terms.var(0);
        self.interpreter.terms.intern(Term::Let { ty: TermId::ERASED, value, body })
    }

    fn weak_head(&mut self, value: TermId) -> Result<TermId, Ending> {
        Ok(self.interpreter.settle(|it| it.weak_head(value))?.0)
    }

    fn instantiate(&mut self, body: TermId, values: &[TermId]) -> Result<State, Ending> {
        let marked: Vec<_> = values.iter().map(|&value| self.marked(value)).collect();
        Ok(State::Evaluate(self.interpreter.metered().instantiate(body, &marked)?))
    }

    /// Whether `proof` is `refl a : a == a`, along which `J` makes no cast.
    fn is_plain(&mut self, proof: TermId) -> Result<bool, Ending> {
        let proof = self.weak_head(proof)?;
        let terms = &self.interpreter.terms;
        Ok(matches!(terms[proof], Term::Refl { equality, witness }
            if matches!(terms[equality], Term::Eq { left, right, .. } if [left, right] == [witness; 2])))
    }

    /// The domains of the leading `fun`s of a definition, and what is under them.
    fn parameters(&self, definition: DefId) -> (Vec<TermId>, TermId) {
        let (mut domains, mut term) = (Vec::new(), self.interpreter.signature[definition].body);
        while let Term::Lam { domain, body } = self.interpreter.terms[term] {
            domains.push(domain);
            term = body;
        }
        (domains, term)
    }

    /// The definition that `term` gives an argument for each parameter, and those.
    fn call(&self, term: TermId) -> Option<(DefId, Vec<TermId>)> {
        let (head, arguments) = self.interpreter.terms.spine(term);
        let Term::Global(definition) = self.interpreter.terms[head] else { return None };
        let is_call = head != term && arguments.len() == self.parameters(definition).0.len();
        is_call.then_some((definition, arguments))
    }

    /// A function is `fun x => f x`, so that it is still a call of `f` once it has been cast.
    fn global(&mut self, name: TermId, definition: DefId) -> Result<State, Ending> {
        let ((domains, body), terms) = (self.parameters(definition), &mut self.interpreter.terms);
        if !domains.is_empty() {
            let variables: Vec<_> =
                (0..domains.len() as u32).rev().map(|it| terms.var(it)).collect();
            let call = terms.apply(name, &variables);
            let abstracted = |body, &domain| terms.intern(Term::Lam { domain, body });
            return Ok(State::Return(domains.iter().rfold(call, abstracted)));
        }
        self.stack.push(Frame::Call(definition, name));
        match self.constants.get(&definition).copied() {
            None => {
                self.constants.insert(definition, None);
                self.stack.push(Frame::Constant(definition));
                Ok(State::Evaluate(body))
            }
            Some(Some(value)) => Ok(State::Return(value)),
            Some(None) => Err(Ending::Stop(Stop::Loop)),
        }
    }

    fn enter(&mut self, definition: DefId, arguments: &[TermId]) -> Result<State, Ending> {
        let name = self.interpreter.terms.intern(Term::Global(definition));
        let call = self.interpreter.terms.apply(name, arguments);
        if let Some(operation) = self.interpreter.signature[definition].arithmetic {
            let number = calculate(self.interpreter, operation, arguments)?;
            return Ok(State::Return(number.unwrap_or(call)));
        }
        self.stack.push(Frame::Call(definition, call));
        self.instantiate(self.parameters(definition).1, arguments)
    }

    fn apply(&mut self, function: TermId, argument: TermId) -> Result<State, Ending> {
        if let Some(&(definition, maker)) = self.makers.get(&function) {
            let call = self.interpreter.terms.apply(maker, &[argument]);
            self.stack.push(Frame::Call(definition, call));
        }
        self.stack.extend(self.homes.get(&function).map(|&home| Frame::Home(home)));
        let function = self.weak_head(function)?;
        let Term::Lam { body, .. } = self.interpreter.terms[function] else {
            return Err(Ending::Stop(Stop::IllTyped));
        };
        self.instantiate(body, &[argument])
    }

    /// RedMatch. What a match makes of `?` or `err` is no omitted proof, but it may be a false one.
    fn eliminate(&mut self, term: TermId, scrutinee: TermId) -> Result<State, Ending> {
        let mut scrutinee = self.weak_head(scrutinee)?;
        let node = self.interpreter.terms[scrutinee];
        let constructor = self.interpreter.terms.constructor(node);
        if let Some((ctor, fields)) = &constructor {
            let fields: Vec<_> = fields.iter().map(|&field| self.marked(field)).collect();
            scrutinee = self.interpreter.terms.ctor(*ctor, TermId::ERASED, &fields);
        }
        let redex = self.interpreter.terms.with_part(term, 1, scrutinee);
        match self.interpreter.settle(|it| it.inspect(redex))? {
            Shape::Redex(_, branch) if constructor.is_some() => Ok(State::Evaluate(branch)),
            Shape::Redex(_, blank) => {
                self.obligations.result(self.interpreter, blank)?;
                Ok(State::Return(blank))
            }
            Shape::Value(_) => Err(Ending::Stop(Stop::IllTyped)),
        }
    }
}
