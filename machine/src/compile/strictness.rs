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
    Analysis { compiler, assumed: None, nodes_left: MOST_NODES }.definition(def, 0)
}

/// Whether evaluating `body` is sure to evaluate its innermost variable.
pub(super) fn needs_variable(compiler: &mut Compiler, body: TermId) -> bool {
    Analysis { compiler, assumed: None, nodes_left: MOST_NODES / 16 }.term(body, 0) & 1 == 1
}

struct Analysis<'a, 'c> {
    compiler: &'a mut Compiler<'c>,
    /// The recursive definition that is being analysed, with the answer so far.
    assumed: Option<(DefId, Set)>,
    nodes_left: u32,
}

impl Analysis<'_, '_> {
    /// It starts from all parameters, and drops them until the answer bears itself out.
    fn definition(&mut self, def: DefId, depth: u32) -> Set {
        if let Some((_, parameters)) = self.assumed.filter(|&(own, _)| own == def) {
            return parameters;
        }
        let unit = self.compiler.unit_capturing(Source::Definition(def), Some(<_>::default()));
        if let Some(parameters) = self.compiler.code.unit(unit).strict {
            return parameters;
        }
        let program = &*self.compiler.program;
        let Prefix { binders, body, .. } = Prefix::of_term(program, program.signature[def].body);
        let (outer, mut parameters) = (self.assumed, Set::MAX);
        loop {
            self.assumed = Some((def, parameters));
            let variables = self.term(body, depth + 1).reverse_bits();
            let found =
                variables.checked_shr(Set::BITS - binders.len() as u32).unwrap_or(0) & parameters;
            if std::mem::replace(&mut parameters, found) == found {
                break;
            }
        }
        self.assumed = outer;
        if self.nodes_left > 0 || depth == 0 {
            self.compiler.code.unit_mut(unit).strict = Some(parameters);
        }
        parameters
    }

    fn term(&mut self, term: TermId, depth: u32) -> Set {
        if depth > DEEPEST || self.nodes_left == 0 {
            return 0;
        }
        self.nodes_left -= 1;
        let (node, depth) = (self.compiler.program.terms[term], depth + 1);
        match node {
            Term::Var(Index(index)) => Set::checked_shl(1, index).unwrap_or(0),
            Term::App { .. } => self.application(term, depth),
            Term::Let { value, body, .. } => {
                let inner = self.term(body, depth);
                inner >> 1 | if inner & 1 == 1 { self.term(value, depth) } else { 0 }
            }
            Term::Match { scrutinee, branches, .. } => {
                let first = self.term(scrutinee, depth);
                let (mut common, count) = (None, self.compiler.program.terms[branches].len());
                for position in 0..count {
                    let branch = self.term(self.compiler.program.terms[branches][position], depth);
                    if *common.insert(common.unwrap_or(branch) & branch) == 0 {
                        break;
                    }
                }
                first | common.unwrap_or(0)
            }
            Term::Branch { fields, body, .. } => {
                self.term(body, depth).checked_shr(fields.saturating_add(1)).unwrap_or(0)
            }
            Term::Prim { left: first, right: second, .. }
            | Term::J { proof: first, base: second, .. } => {
                self.term(first, depth) | self.term(second, depth)
            }
            _ => 0,
        }
    }

    fn application(&mut self, mut head: TermId, depth: u32) -> Set {
        let mut arguments = Vec::new();
        while let Term::App { function, argument } = self.compiler.program.terms[head] {
            if arguments.len() == Set::BITS as usize {
                return 0;
            }
            arguments.push(argument);
            head = function;
        }
        let Term::Global(def) = self.compiler.program.terms[head] else {
            return self.term(head, depth);
        };
        if arguments.len() < Prefix::of_definition(self.compiler.program, def).arity() as usize {
            return 0;
        }
        let parameters = self.definition(def, depth);
        let needed =
            (0..).zip(arguments.into_iter().rev()).filter(|(at, _)| parameters >> at & 1 == 1);
        needed.fold(0, |variables, (_, argument)| variables | self.term(argument, depth))
    }
}
