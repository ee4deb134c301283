//! The type of a global as its declaration has it: with braces, and without hidden fields.

use geq_machine::{CtorId, Term, TermId, Terms};

use super::heading::telescope;
use super::names::Declared;
use super::scope::Scope;
use super::walk::{Task, Walk};
use super::{Constant, Names, Parameter, Plicity, Printer, READABLE_BYTES, Style};
use crate::syntax::Precedence;

/// A longer type is cut short between two parameters.
const SCHEME_BYTES: usize = 2000;

/// Writes the types of globals.
#[derive(Clone, Copy)]
pub struct Schemes<'p> {
    pub printer: Printer<'p>,
    pub terms: &'p Terms,
    /// It is asked only what binders are called.
    pub binders: &'p dyn Names,
}

impl Schemes<'_> {
    /// The type of `constant`.
    pub fn of(self, constant: Constant) -> String {
        let Printer { signature, notation, .. } = self.printer;
        match constant {
            Constant::Definition(id) => {
                let parameters = notation.unwritten(constant);
                let (domains, result) = telescope(self.terms, signature[id].ty, parameters.len());
                let parameters = &parameters[..domains.len()];
                let result = self.under(parameters, result, Precedence::Ascription);
                self.arrows(parameters, domains.into_iter().enumerate(), &result)
            }
            Constant::Data(id) => {
                let (parameters, data) = (self.parameters(constant), &signature[id]);
                let universe = match data.level.0 {
                    0 => "Type".to_owned(),
                    level => format!("Type@{level}"),
                };
                self.arrows(&parameters, data.params.iter().copied().enumerate(), &universe)
            }
            Constant::Constructor(ctor) => self.constructor(ctor),
            Constant::Float => "Type".into(),
            Constant::Primitive(op) => {
                format!("Float -> Float -> {}", if op.is_comparison() { "Bool" } else { "Float" })
            }
        }
    }

    /// The name and the type of each field of `ctor` that a projection can take.
    pub fn fields(self, ctor: CtorId) -> Vec<(String, String)> {
        let (all, first) = self.with_fields(ctor);
        let typed = (first..).zip(self.printer.signature[ctor].fields.iter());
        let named =
            typed.filter(|&(at, _)| all[at].plicity != Plicity::Hidden && all[at].name != "_");
        let field = |(at, &ty): (usize, _)| {
            (all[at].name.to_string(), self.under(&all[..at], ty, Precedence::Ascription))
        };
        named.map(field).collect()
    }

    /// The parameters of its data type are implicit, and each index is what a hidden field equates it with.
    fn constructor(self, ctor: CtorId) -> String {
        let Printer { signature, notation, .. } = self.printer;
        let (data, fields) = (signature[ctor].data, &signature[ctor].fields);
        let (mut all, first_field) = self.with_fields(ctor);
        let indices = notation.indices.get(&data).copied().unwrap_or(0);
        let (own, first_hidden) = (first_field - indices, all.len() - indices);
        let mut result = signature[data].name.to_string();
        for parameter in &mut all[..own] {
            if std::mem::replace(&mut parameter.plicity, Plicity::Implicit) == Plicity::Explicit {
                result += &format!(" {}", parameter.name);
            }
        }
        for at in first_hidden..all.len() {
            if let Term::Eq { right, .. } = self.terms[fields[at - first_field]] {
                result += &format!(" {}", self.under(&all[..at], right, Precedence::Atom));
            }
        }
        let params = (0..own).zip(signature[data].params.iter().copied());
        self.arrows(
            &all,
            params.chain((first_field..first_hidden).zip(fields.iter().copied())),
            &result,
        )
    }

    /// The parameters and indices of the data type of `ctor` and then its fields, and where those start.
    fn with_fields(self, ctor: CtorId) -> (Vec<Parameter>, usize) {
        let mut all = self.parameters(Constant::Data(self.printer.signature[ctor].data));
        let first_field = all.len();
        all.extend(self.parameters(Constant::Constructor(ctor)));
        (all, first_field)
    }

    /// Those of a data type, with its indices, or the fields of a constructor.
    fn parameters(self, constant: Constant) -> Vec<Parameter> {
        let Printer { signature, notation, .. } = self.printer;
        let mut all = notation.parameters.get(&constant).map_or(Vec::new(), |it| it.to_vec());
        if let Constant::Data(data) = constant {
            let index = Parameter { name: "_".into(), plicity: Plicity::Explicit };
            all.resize(signature[data].params.len(), index);
        }
        all
    }

    /// A function type. Each of its `domains` is that of one of the `parameters`.
    fn arrows(
        self,
        parameters: &[Parameter],
        domains: impl Iterator<Item = (usize, TermId)>,
        result: &str,
    ) -> String {
        let mut text = String::new();
        for (position, ty) in domains {
            if text.len() > SCHEME_BYTES {
                return format!("{text}… -> {result}");
            }
            let Parameter { name, plicity } = &parameters[position];
            let domain = |precedence| self.under(&parameters[..position], ty, precedence);
            text += &match plicity {
                Plicity::Explicit if name == "_" => format!("{} -> ", domain(Precedence::Sigma)),
                Plicity::Explicit => format!("({name} : {}) -> ", domain(Precedence::Ascription)),
                _ => format!("{{{name} : {}}} -> ", domain(Precedence::Ascription)),
            };
        }
        text + result
    }

    fn under(self, parameters: &[Parameter], term: TermId, precedence: Precedence) -> String {
        let names = Declared { parameters, binders: self.binders };
        Walk::new(self.printer, Style::Readable, self.terms, Scope::named(&names), READABLE_BYTES)
            .abridged(&[Task::Term(term, precedence)])
    }
}
