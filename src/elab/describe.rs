//! Terms as text in the user's own names, for problems and holes.

use std::borrow::Cow;

use geq_machine::{DataId, Index, NormalForm, Term, TermId};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::context::{ANONYMOUS, Position};
use super::name::Resolved;
use super::scope::Global;
use super::{Elaborator, View};
use crate::print::{Constant, Globals, Names, Printer};
use crate::report::{Hole, Problem, brief};
use crate::syntax::Span;

/// How far a type is followed for the sake of the names of its variables.
pub(super) const MOST_PARTS: usize = 64;

/// The names for a term that is scoped in the first `len` variables.
struct Variables<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    len: usize,
    /// The names of the variables beyond the context, as far as they are known.
    beyond: &'e [Option<SmolStr>],
    /// Whether the term is in the program's own arena, and not in that of a normal form.
    is_in_program: bool,
}

impl Names for Variables<'_, '_> {
    fn variable(&self, Index(index): Index) -> Cow<'_, str> {
        let position = self.len.saturating_sub(index as usize + 1);
        let name = match position.checked_sub(self.elaborator.context.len()) {
            None => self.elaborator.name_at(position),
            Some(inner) => self.beyond.get(inner).and_then(Option::as_deref).map(Cow::from),
        };
        name.unwrap_or_else(|| format!("_{position}").into())
    }

    fn has(&self, name: &str) -> bool {
        self.elaborator.context.find(name).is_some()
            || self.elaborator.declaring.is_some_and(|declaring| declaring.name == name)
    }

    fn binder(&self, binder: TermId) -> Option<&str> {
        self.elaborator.scope.binder_name(binder).filter(|_| self.is_in_program).map(AsRef::as_ref)
    }
}

/// Inside a command, a global is also hidden by the variables, and by what the command declares.
impl Globals for Elaborator<'_> {
    fn times_hidden(&self, constant: Constant) -> usize {
        let name = constant.bare_name(self.signature());
        let view = View::new(self.world, self.scope, self.scope.epoch());
        let declaring = self.declaring.filter(|declaring| declaring.name == name);
        let by_globals = match declaring.and_then(|it| Some((it.itself?, it.template))) {
            None => view.times_hidden(constant),
            Some((itself, template)) => match (view.global(constant), itself) {
                (global, Resolved::Global(own)) if global == own => 0,
                (Global::Template { template: own, .. }, _) if Some(own) == template => 0,
                _ => 1 + view.times_hidden(constant),
            },
        };
        self.context.count(name) + by_globals
    }
}

impl Elaborator<'_> {
    fn printer(&self) -> Printer<'_> {
        Printer::new(self.signature(), self.world.notation()).among(self)
    }

    /// The name of `data`, with a mark if it is hidden.
    pub(super) fn data_name(&self, data: DataId) -> String {
        let name = brief(&self.signature()[data].name);
        marked(&name, self.times_hidden(Constant::Data(data))).into_owned()
    }

    /// `term`, which is scoped in the context.
    pub(super) fn show(&self, term: TermId) -> String {
        self.show_in(term, self.context.len())
    }

    /// `term`, which is scoped in the first `len` variables.
    fn show_in(&self, term: TermId, len: usize) -> String {
        let terms = &self.world.machine.program().terms;
        self.printer().readable(terms, term, &self.names_in(len))
    }

    /// Two terms that are scoped in the context, with their casts if they look alike without.
    pub(super) fn show_apart(&self, pair: [TermId; 2]) -> [String; 2] {
        let (terms, names) =
            (&self.world.machine.program().terms, self.names_in(self.context.len()));
        match pair.map(|term| self.show(term)) {
            [a, b] if a == b => {
                pair.map(|term| self.printer().readable_with_casts(terms, term, &names))
            }
            shown => shown,
        }
    }

    fn names_in(&self, len: usize) -> impl Names {
        Variables { elaborator: self, len, beyond: &[], is_in_program: true }
    }

    /// `form`, which is scoped in the context and then in the variables `beyond` it.
    pub(super) fn show_normal_form(&self, form: &NormalForm, beyond: &[Option<SmolStr>]) -> String {
        let len = self.context.len() + beyond.len();
        let names = Variables { elaborator: self, len, beyond, is_in_program: false };
        self.printer().readable(&form.terms, form.root, &names)
    }

    /// The name of a variable, if it has one. It is `x#1` if one later `x` hides it, and so on.
    fn name_at(&self, position: Position) -> Option<Cow<'_, str>> {
        let (name, times) = match (self.declaring, self.context[position].name) {
            (Some(own), _) if own.is_variable(position) => (own.name, self.context.count(own.name)),
            (_, ANONYMOUS) => return None,
            (_, name) => (name, self.context.times_hidden(position) as usize),
        };
        Some(marked(name, times))
    }

    /// Lists the `?` at `span`, if there is room in the output.
    pub(super) fn describe_hole(&mut self, goal: TermId, span: Span) {
        let mut variables = Vec::new();
        for position in 0..self.context.len() {
            let local = self.context[position];
            let Some(ty) = local.ty().filter(|_| local.name != ANONYMOUS) else { continue };
            let Ok(()) = self.tick() else { return };
            variables
                .extend(self.name_at(position).map(|it| (it.into(), self.show_in(ty, position))));
        }
        self.file.output.hole_variables += variables.len();
        let hole = Hole::new(&self.place(span), self.show(goal), variables);
        self.file.hole_bytes += hole.bytes();
        if self.options.limits.max_output.is_some_and(|limit| self.file.hole_bytes > limit) {
            self.file.is_cut_short = true;
            self.fail(span, Problem::CutShort(self.options.limits.explain_listing()));
        } else {
            self.file.output.holes.push(hole);
        }
    }

    /// Remembers what the source calls the variable that `binder` binds in `body`.
    pub(super) fn name_binder(&mut self, binder: TermId, body: TermId, name: &str) {
        if name != ANONYMOUS && !self.terms().is_closed(body) {
            self.scope.own.binder_names.insert(binder, name.into());
        }
    }

    /// Gives the type `new`, which substitution made of `old`, the names of the variables that it
    /// binds, as far as they could be shown.
    pub(super) fn carry_binder_names(&mut self, old: TermId, new: TermId) {
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[(old, new)]);
        for _ in 0..MOST_PARTS {
            let Some((old, new)) = pending.pop() else { return };
            match (self.node(old), self.node(new)) {
                _ if old == new => {}
                (Term::Data { params: a, .. }, Term::Data { params: b, .. }) => {
                    let terms = &self.world.machine.program().terms;
                    pending.extend(terms[a].iter().copied().zip(terms[b].iter().copied()));
                }
                (Term::Pi { domain: a, codomain: b }, Term::Pi { domain: c, codomain: d })
                | (Term::Lam { domain: a, body: b }, Term::Lam { domain: c, body: d }) => {
                    pending.extend([(b, d), (a, c)]);
                    if let Some(name) = self.scope.binder_name(old).cloned() {
                        self.scope.own.binder_names.insert(new, name);
                    }
                }
                _ => {}
            }
        }
    }
}

/// What something is called that has this `name`, and is hidden this many `times`.
fn marked(name: &str, times: usize) -> Cow<'_, str> {
    if times == 0 { name.into() } else { format!("{name}#{times}").into() }
}
