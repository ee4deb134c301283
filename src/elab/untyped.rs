//! Untyped terms, embedded with every binder at the unknown type.

use geq_machine::{Label, Level, Term, TermId, Terms};
use rustc_hash::FxHashMap;

use super::{Elaborator, Query, Typed};
use crate::QueryKind;
use crate::report::Gradual;
use crate::syntax::{Untyped, UntypedKind, with_stack};

impl Elaborator<'_> {
    /// Makes an `#eval` of a term of a `.lam` file. Only its syntax can be wrong.
    pub(super) fn untyped_query(&mut self, untyped: &Untyped<'_>) {
        let (typed, free) = Embedding::new(self.terms()).closed(untyped);
        let query = Query::new(QueryKind::Eval, typed, self.place(untyped.span));
        let output = &mut self.file.output;
        output.add_query(Query { free: Some(free), ..query });
        // It is enough to say once that the file is not static.
        if output.gradual.is_empty() {
            output.gradual.push((untyped.span, Gradual::Untyped));
        }
    }
}

struct Embedding<'a> {
    terms: &'a mut Terms,
    unknown: TermId,
    /// `? -> ?`.
    germ: TermId,
    /// The bound names, outermost first, each with the position of the one that it hides.
    bound: Vec<(&'a str, Option<u32>)>,
    positions: FxHashMap<&'a str, u32>,
    /// The free names. Each new one is bound outside the others, so their indices stay as they are.
    free: FxHashMap<&'a str, u32>,
}

impl<'a> Embedding<'a> {
    fn new(terms: &'a mut Terms) -> Self {
        let unknown = terms.unknown_type(Level(0));
        let germ = terms.intern(Term::Pi { domain: unknown, codomain: unknown });
        let (positions, free) = Default::default();
        Embedding { terms, unknown, germ, bound: Vec::new(), positions, free }
    }

    /// `untyped` as a function of its free variables, and their names.
    fn closed(mut self, untyped: &Untyped<'a>) -> (Typed, Vec<String>) {
        let mut typed = Typed { term: self.term(untyped), ty: self.unknown };
        let mut names = vec![String::new(); self.free.len()];
        for (name, index) in self.free {
            let position = names.len() - 1 - index as usize;
            names[position] = name.to_owned();
            typed.term = self.terms.intern(Term::Lam { domain: self.unknown, body: typed.term });
            typed.ty = self.terms.intern(Term::Pi { domain: self.unknown, codomain: typed.ty });
        }
        (typed, names)
    }

    /// `untyped` at the type `?`.
    fn term(&mut self, untyped: &Untyped<'a>) -> TermId {
        let depth = self.bound.len();
        let term = with_stack(|| self.form(untyped));
        for (name, hidden) in self.bound.drain(depth..).rev() {
            match hidden {
                Some(position) => self.positions.insert(name, position),
                None => self.positions.remove(name),
            };
        }
        term
    }

    fn form(&mut self, untyped: &Untyped<'a>) -> TermId {
        let (unknown, germ) = (self.unknown, self.germ);
        match untyped.kind {
            UntypedKind::Variable(name) => {
                let (depth, next) = (self.bound.len() as u32, self.free.len() as u32);
                let index = match self.positions.get(name) {
                    Some(position) => depth - 1 - position,
                    None => depth + *self.free.entry(name).or_insert(next),
                };
                self.terms.var(index)
            }
            UntypedKind::Lambda { binders, body } => {
                binders.iter().for_each(|name| self.bind(name.text));
                let body = self.term(body);
                binders.iter().fold(body, |body, _| {
                    let function = self.terms.intern(Term::Lam { domain: unknown, body });
                    self.cast(function, germ, unknown)
                })
            }
            // ElabUnkFun, ElabApp
            UntypedKind::Apply { function, arguments } => {
                let function = self.term(function);
                arguments.iter().fold(function, |function, argument| {
                    let (function, argument) =
                        (self.cast(function, unknown, germ), self.term(argument));
                    self.terms.intern(Term::App { function, argument })
                })
            }
            UntypedKind::Let { bindings, body } => {
                let mut values = Vec::with_capacity(bindings.len());
                for (name, value) in bindings {
                    values.push(self.term(value));
                    self.bind(name.text);
                }
                let body = self.term(body);
                values.iter().rfold(body, |body, &value| {
                    self.terms.intern(Term::Let { ty: unknown, value, body })
                })
            }
        }
    }

    fn bind(&mut self, name: &'a str) {
        let hidden = self.positions.insert(name, self.bound.len() as u32);
        self.bound.push((name, hidden));
    }

    /// Every value is a function, so none of these casts can fail and none needs a label.
    fn cast(&mut self, term: TermId, from: TermId, to: TermId) -> TermId {
        self.terms.intern(Term::Cast { from, to, term, label: Label::NONE })
    }
}
