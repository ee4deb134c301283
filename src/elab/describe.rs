//! Terms as text in the user's own names, for problems and holes.

use std::borrow::Cow;

use geq_machine::{DataId, Index, NormalForm, TermId};
use smol_str::SmolStr;

use super::context::{ANONYMOUS, Position};
use super::name::Resolved;
use super::scope::Global;
use super::{Elaborator, View};
use crate::print::{Constant, Globals, Names, Printer};
use crate::report::{Hole, Problem, brief};
use crate::syntax::Span;
use crate::value::{self, Value};

/// The names for a term that is scoped in the context, and perhaps in variables beyond it.
struct Variables<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    /// The names of the variables beyond the context, as far as they are known.
    beyond: &'e [Option<SmolStr>],
    /// Whether the term is in the program's own arena, and not in that of a normal form.
    is_in_program: bool,
}

impl Names for Variables<'_, '_> {
    fn variable(&self, Index(index): Index) -> Cow<'_, str> {
        let len = self.elaborator.context.len() + self.beyond.len();
        let position = len.saturating_sub(index as usize + 1);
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

    pub(super) fn show(&mut self, value: Value) -> String {
        let term = self.sketch(value, &[]);
        self.printer().readable(&self.world.machine.program().terms, term, &self.names(&[]))
    }

    /// Two values, with their casts if they look alike without.
    pub(super) fn show_apart(&mut self, pair: [Value; 2]) -> [String; 2] {
        self.show_under(pair, &[], &[])
    }

    /// The same for two that are under these `variables` too, which have these `names`.
    pub(super) fn show_under(
        &mut self,
        pair: [Value; 2],
        variables: &[Value],
        names: &[Option<SmolStr>],
    ) -> [String; 2] {
        let pair = pair.map(|value| self.sketch(value, variables));
        let (terms, names) = (&self.world.machine.program().terms, self.names(names));
        self.printer().readable_pair(terms, pair, &names)
    }

    fn sketch(&mut self, value: Value, variables: &[Value]) -> TermId {
        let sketch = self.ask(|cx| cx.under(variables, |cx| value::sketch(cx, value)));
        sketch.unwrap_or(TermId::ERASED)
    }

    fn names<'n>(&'n self, beyond: &'n [Option<SmolStr>]) -> impl Names + 'n {
        Variables { elaborator: self, beyond, is_in_program: true }
    }

    /// `form`, which is scoped in the context and then in the variables `beyond` it.
    pub(super) fn show_normal_form(&self, form: &NormalForm, beyond: &[Option<SmolStr>]) -> String {
        let names = Variables { elaborator: self, beyond, is_in_program: false };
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
    pub(super) fn describe_hole(&mut self, goal: Value, span: Span) {
        let mut variables = Vec::new();
        for position in 0..self.context.len() {
            let local = self.context[position];
            let Some(ty) = local.ty().filter(|_| local.name != ANONYMOUS) else { continue };
            let Ok(()) = self.tick() else { return };
            let ty = self.show(ty);
            variables.extend(self.name_at(position).map(|name| (name.into(), ty)));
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
}

/// What something is called that has this `name`, and is hidden this many `times`.
fn marked(name: &str, times: usize) -> Cow<'_, str> {
    if times == 0 { name.into() } else { format!("{name}#{times}").into() }
}
