//! Strictness analysis: the variables that evaluating a term is sure to evaluate.
//!
//! It holds only while every scrutinee is a constructor. A match on `?`, on `err` or on a neutral
//! takes none of its branches, and so needs nothing that they all need.

use super::{Compiler, Prefix};
use crate::code::Source;
use crate::term::{DefId, Index, Term, TermId};

/// It looks at this many nodes for one question, those of callees included, and goes no deeper than this.
const MOST_NODES: u32 = 4000;
const DEEPEST: u32 = 96;

/// A set of the first 64 variables, or parameters.
type Set = u64;

/// The parameters of `def` that a call with all of them is sure to evaluate, the first in bit 0.
pub(super) fn of_definition(compiler: &mut Compiler, def: DefId) -> Set {
    Analysis::new(compiler, MOST_NODES).definition(def, 0)
}

/// Whether evaluating `body` is sure to evaluate its innermost variable.
pub(super) fn needs_variable(compiler: &mut Compiler, body: TermId) -> bool {
    Analysis::new(compiler, MOST_NODES / 16).term(body, 0) & 1 == 1
}

/// What a term needs when it is applied to some arguments.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Needs {
    variables: Set,
    /// The first in bit 0.
    arguments: Set,
}

impl Needs {
    /// That of a term which has no value.
    const ALL: Needs = Needs { variables: Set::MAX, arguments: Set::MAX };

    fn with(self, variables: Set) -> Needs {
        Needs { variables: self.variables | variables, ..self }
    }

    fn outside(self, binders: u32) -> Needs {
        Needs { variables: self.variables.unbounded_shr(binders), ..self }
    }
}

struct Analysis<'a, 'c> {
    compiler: &'a mut Compiler<'c>,
    /// The definitions that are being analysed, outermost first, each with the answer so far.
    assumed: Vec<(DefId, Set)>,
    /// The position of the outermost of those answers that has been used.
    relied_on: usize,
    nodes_left: u32,
}

impl<'a, 'c> Analysis<'a, 'c> {
    fn new(compiler: &'a mut Compiler<'c>, nodes_left: u32) -> Self {
        Analysis { compiler, assumed: Vec::new(), relied_on: usize::MAX, nodes_left }
    }

    /// It starts from all parameters, and drops them until the answer bears itself out.
    fn definition(&mut self, def: DefId, depth: u32) -> Set {
        if let Some(position) = self.assumed.iter().position(|&(own, _)| own == def) {
            self.relied_on = self.relied_on.min(position);
            return self.assumed[position].1;
        }
        let unit = self.compiler.unit_capturing(Source::Definition(def), Some(<_>::default()));
        if let Some(parameters) = self.compiler.code.unit(unit).strict {
            return parameters;
        }
        let program = &*self.compiler.program;
        let Prefix { binders, body, .. } = Prefix::of_term(program, program.signature[def].body);
        let (position, mut parameters) = (self.assumed.len(), Set::MAX);
        let outer = std::mem::replace(&mut self.relied_on, usize::MAX);
        loop {
            self.assumed.push((def, parameters));
            let variables = self.term(body, depth + 1).reverse_bits();
            self.assumed.pop();
            let found = variables.unbounded_shr(Set::BITS - binders.len() as u32) & parameters;
            if std::mem::replace(&mut parameters, found) == found || self.relied_on == usize::MAX {
                break;
            }
        }
        // An answer that rests on that for a caller may not bear out.
        let is_final = self.relied_on >= position;
        if is_final && (self.nodes_left > 0 || depth == 0) {
            self.compiler.code.unit_mut(unit).strict = Some(parameters);
        }
        self.relied_on = if is_final { outer } else { outer.min(self.relied_on) };
        parameters
    }

    fn term(&mut self, term: TermId, depth: u32) -> Set {
        self.applied(term, 0, depth).variables
    }

    /// What `term` needs if it is given this many `arguments`.
    fn applied(&mut self, term: TermId, arguments: u32, depth: u32) -> Needs {
        if depth > DEEPEST || self.nodes_left == 0 {
            return Needs::default();
        }
        self.nodes_left -= 1;
        let (node, depth) = (self.compiler.program.terms[term], depth + 1);
        match node {
            Term::Var(Index(index)) => Needs::default().with(Set::unbounded_shl(1, index)),
            Term::Global(def) => {
                let arity = Prefix::of_definition(self.compiler.program, def).arity();
                let is_call = arguments >= arity.max(1);
                Needs {
                    variables: 0,
                    arguments: if is_call { self.definition(def, depth) } else { 0 },
                }
            }
            Term::App { .. } => self.application(term, arguments, depth),
            Term::Lam { body, .. } if arguments > 0 => {
                let inner = self.applied(body, arguments - 1, depth - 1);
                Needs { arguments: inner.arguments << 1 | inner.variables & 1, ..inner.outside(1) }
            }
            Term::Let { value, body, .. } => {
                let inner = self.applied(body, arguments, depth);
                let is_needed = inner.variables & 1 == 1;
                inner.outside(1).with(if is_needed { self.term(value, depth) } else { 0 })
            }
            Term::Match { scrutinee, branches, .. } => {
                let (first, mut common) = (self.term(scrutinee, depth), Needs::ALL);
                for position in 0..self.compiler.program.terms[branches].len() {
                    let branch = self.compiler.program.terms[branches][position];
                    let branch = self.applied(branch, arguments, depth);
                    common.variables &= branch.variables;
                    common.arguments &= branch.arguments;
                    if common == Needs::default() {
                        break;
                    }
                }
                common.with(first)
            }
            Term::Branch { fields, body, .. } => {
                self.applied(body, arguments, depth).outside(fields.saturating_add(1))
            }
            Term::J { equality, .. } if self.compiler.program.terms.is_absurd(equality) => {
                Needs::ALL
            }
            Term::J { proof, base, .. } => {
                let proof = self.term(proof, depth);
                self.applied(base, arguments, depth).with(proof)
            }
            Term::Prim { left, right, .. } => {
                Needs::default().with(self.term(left, depth) | self.term(right, depth))
            }
            _ => Needs::default(),
        }
    }

    /// The application `head`, which is given so many `later` arguments too.
    fn application(&mut self, mut head: TermId, later: u32, depth: u32) -> Needs {
        let mut own = Vec::new();
        while let Term::App { function, argument } = self.compiler.program.terms[head] {
            if own.len() as u32 + later >= Set::BITS {
                return Needs::default();
            }
            own.push(argument);
            head = function;
        }
        let count = own.len() as u32;
        let inner = self.applied(head, count + later, depth - 1);
        let needed =
            (0..).zip(own.into_iter().rev()).filter(|(at, _)| inner.arguments >> at & 1 == 1);
        let variables = needed.fold(inner.variables, |all, (_, it)| all | self.term(it, depth));
        Needs { variables, arguments: inner.arguments.unbounded_shr(count) }
    }
}
