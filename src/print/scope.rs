//! The names of variables, while a term is printed.
//!
//! Some binders are written only if their variable is used, and none may take the name of a
//! constant below it. Neither is known on the way down, and to look ahead at each binder would take
//! quadratic time. So the printer assumes the best, learns where it was wrong, and prints again.

use geq_machine::{Index, TermId};
use rustc_hash::FxHashSet;

use super::output::Output;
use super::{Names, Parameter};

/// A binder that is left out unless its variable is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Optional {
    /// That of this function type, or of this `fun` in a pair type.
    Parameter(TermId),
    /// The `as` of this match.
    Scrutinee(TermId),
    /// The `rec` of this match.
    Recursor(TermId),
    /// The implicit or hidden field of this branch at this position.
    Field(TermId, u32),
}

/// A name that a [`Scope`] gave out.
#[derive(Clone, Copy)]
pub(super) struct NameId(u32);

#[derive(Clone, Copy)]
pub(super) enum Binder {
    Named(NameId),
    LeftOut(Optional),
}

pub(super) struct Scope<'a> {
    /// The free variables, outermost first, if binders are numbered by depth.
    context: &'a [&'a str],
    /// Where all names come from, if they are not.
    source: Option<&'a dyn Names>,
    binders: Vec<Binder>,
    /// How many of the binders have names.
    depth: u32,
    /// One per depth if they are numbered, and otherwise one per binder.
    names: Vec<String>,
    next_number: u64,
    /// The names that binders must leave alone.
    taken: FxHashSet<&'a str>,
    used: FxHashSet<Optional>,
    has_learnt: bool,
}

impl<'a> Scope<'a> {
    /// A scope whose binders are `x0`, `x1`, …, but for the names that are in use.
    pub fn numbered(context: &'a [&'a str]) -> Self {
        Scope { taken: context.iter().copied().collect(), ..Scope::new(context, None) }
    }

    /// A scope whose binders have the names of the source where those are known.
    pub fn named(source: &'a dyn Names) -> Self {
        Scope::new(&[], Some(source))
    }

    fn new(context: &'a [&'a str], source: Option<&'a dyn Names>) -> Self {
        Scope {
            context,
            source,
            binders: Vec::new(),
            depth: 0,
            names: Vec::new(),
            next_number: 0,
            taken: FxHashSet::default(),
            used: FxHashSet::default(),
            has_learnt: false,
        }
    }

    /// Leaves all binders, and says whether what was printed rested on a wrong assumption.
    pub fn restart(&mut self) -> bool {
        let had_names = !self.names.is_empty();
        self.binders.clear();
        self.names.clear();
        (self.depth, self.next_number) = (0, 0);
        std::mem::take(&mut self.has_learnt) && (had_names || !self.used.is_empty())
    }

    /// A name for the variable of `term`, which is to be bound at this depth.
    pub fn fresh(&mut self, term: TermId) -> NameId {
        let Some(source) = self.source else {
            while self.names.len() <= self.depth as usize {
                let name = format!("x{}", self.next_number);
                self.next_number += 1;
                if !self.taken.contains(&*name) {
                    self.names.push(name);
                }
            }
            return NameId(self.depth);
        };
        let stems = match source.binder(term) {
            Some(name) => vec![name.to_owned()],
            None => ["x", "y", "z"].map(String::from).into(),
        };
        let numbered = (1_u64..).map(|number| format!("{}{number}", stems[0]));
        let name = stems
            .iter()
            .cloned()
            .chain(numbered)
            .find(|name| !source.has(name) && self.is_free(name));
        self.names.extend(name);
        NameId(self.names.len() as u32 - 1)
    }

    fn is_free(&self, name: &str) -> bool {
        let binds = |binder: &Binder| matches!(*binder, Binder::Named(id) if self.name(id) == name);
        !self.taken.contains(name) && !self.binders.iter().any(binds)
    }

    /// The binder, with a name if it is known to need one.
    pub fn optional(&mut self, binder: Optional) -> Binder {
        match binder {
            _ if !self.is_used(binder) => Binder::LeftOut(binder),
            Optional::Parameter(term) | Optional::Scrutinee(term) | Optional::Recursor(term) => {
                Binder::Named(self.fresh(term))
            }
            Optional::Field(..) => Binder::Named(self.fresh(TermId::ERASED)),
        }
    }

    pub fn is_used(&self, binder: Optional) -> bool {
        self.used.contains(&binder)
    }

    pub fn name(&self, NameId(id): NameId) -> &str {
        &self.names[id as usize]
    }

    pub fn bind(&mut self, binder: Binder) {
        self.depth += u32::from(matches!(binder, Binder::Named(_)));
        self.binders.push(binder);
    }

    pub fn unbind(&mut self, count: u32) {
        for binder in self.binders.drain(self.binders.len() - count as usize..) {
            self.depth -= u32::from(matches!(binder, Binder::Named(_)));
        }
    }

    /// Keeps binders from taking the name of a constant.
    pub fn avoid(&mut self, name: &'a str) {
        let is_numbered = |digits: &str| digits.starts_with(|digit: char| digit.is_ascii_digit());
        if self.source.is_some() || name.strip_prefix('x').is_some_and(is_numbered) {
            self.has_learnt |= self.taken.insert(name);
        }
    }

    /// The parameters of a variable that stands for a definition, and otherwise none.
    pub fn parameters(&self, Index(index): Index) -> &'a [Parameter] {
        let free = index.checked_sub(self.binders.len() as u32).zip(self.source);
        free.and_then(|(index, source)| source.parameters(Index(index))).unwrap_or_default()
    }

    pub fn write_variable(&mut self, Index(index): Index, output: &mut Output) {
        match self.binders.iter().rev().nth(index as usize) {
            Some(&Binder::Named(id)) => output.push(self.name(id)),
            Some(&Binder::LeftOut(binder)) => self.has_learnt |= self.used.insert(binder),
            None => self.write_free(index as usize - self.binders.len(), output),
        }
    }

    fn write_free(&self, index: usize, output: &mut Output) {
        match (self.source, self.context.iter().rev().nth(index)) {
            (Some(source), _) => output.push(&source.variable(Index(index as u32))),
            (None, Some(name)) => output.push(name),
            (None, None) => output.push_display(format_args!("#{}", index - self.context.len())),
        }
    }
}
