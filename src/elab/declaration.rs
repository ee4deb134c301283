//! A command that declares names, and what those mean inside it.

use geq_machine::Level;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::context::Position;
use super::name::Resolved;
use super::scope::Global;
use super::template::{Instance, TemplateId};
use super::totality::Outcome;
use super::{Elab, Elaborator, Failed};
use crate::print::Parameters;
use crate::report::Problem;
use crate::syntax::{Command, CommandKind, Constructor, Data, Def, Name};

/// One `def` or `data`, or several that are joined by `with`: its *members*.
#[derive(Clone, Copy)]
pub(crate) enum Declared<'a> {
    Def(&'a [Def<'a>]),
    Data(&'a [Data<'a>]),
}

/// What the members of any declaration have.
#[derive(Clone, Copy)]
pub(super) struct Header<'a> {
    pub name: Name<'a>,
    pub level_variable: Option<Name<'a>>,
    pub constructors: &'a [Constructor<'a>],
}

/// What each member has become.
pub(super) type Globals = SmallVec<[Global; 1]>;

impl<'a> Declared<'a> {
    pub fn of(command: &Command<'a>) -> Option<Self> {
        match command.kind {
            CommandKind::Def(defs) => Some(Declared::Def(defs)),
            CommandKind::Data(data) => Some(Declared::Data(data)),
            _ => None,
        }
    }

    /// Those of its members and their constructors.
    pub fn names(self) -> impl Iterator<Item = Name<'a>> + Clone {
        self.members()
            .flat_map(|it| std::iter::once(it.name).chain(it.constructors.iter().map(|it| it.name)))
    }

    pub(super) fn members(self) -> impl Iterator<Item = Header<'a>> + Clone {
        let (defs, data) = match self {
            Declared::Def(defs) => (defs, &[][..]),
            Declared::Data(data) => (&[][..], data),
        };
        let of_def =
            |&Def { name, level_variable, .. }| Header { name, level_variable, constructors: &[] };
        let of_data = |&Data { name, level_variable, constructors, .. }| Header {
            name,
            level_variable,
            constructors,
        };
        defs.iter().map(of_def).chain(data.iter().map(of_data))
    }
}

/// A member of the declaration that is being elaborated.
#[derive(Clone)]
pub(super) struct Member<'a> {
    pub name: &'a str,
    pub template: Option<TemplateId>,
    /// What its name means, once that is in scope.
    pub itself: Option<Resolved>,
    /// Those of a definition, if any is implicit.
    parameters: Option<Parameters>,
}

/// The members of the declaration that is being elaborated. In their bodies, definitions are the
/// outermost variables.
#[derive(Default)]
pub(super) struct Declaring<'a> {
    members: SmallVec<[Member<'a>; 1]>,
    /// Those after the first, by name.
    positions: FxHashMap<&'a str, usize>,
    level: u32,
    /// Whether the term at hand is in the type of a member or of a constructor.
    pub is_in_signature: bool,
}

impl<'a> Declaring<'a> {
    #[inline]
    pub fn named(&self, name: &str) -> Option<&Member<'a>> {
        let first = self.members.first()?;
        match self.positions.is_empty() {
            _ if first.name == name => Some(first),
            true => None,
            false => self.positions.get(name).map(|&position| &self.members[position]),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.members.iter().map(|member| member.name)
    }

    /// The definition that the variable at `position` is.
    #[inline]
    pub fn at(&self, position: Position) -> Option<&Member<'a>> {
        self.members
            .get(position)
            .filter(|member| matches!(member.itself, Some(Resolved::Local(_))))
    }

    #[inline]
    pub fn parameters_at(&self, position: Position) -> Option<&Parameters> {
        self.at(position)?.parameters.as_ref()
    }

    pub fn bring_into_scope(
        &mut self,
        member: usize,
        itself: Resolved,
        parameters: Option<Parameters>,
    ) {
        (self.members[member].itself, self.members[member].parameters) = (Some(itself), parameters);
    }

    /// Whether `global` is a member, and so is not complete yet.
    pub fn has(&self, name: &str, global: Global) -> bool {
        let itself = self.named(name.split('@').next().unwrap_or(name)).and_then(|it| it.itself);
        matches!(itself, Some(Resolved::Global(own)) if own == global)
    }

    /// What the program calls the member of this `name`.
    pub fn instance_name<'n>(&self, name: &'n str) -> std::borrow::Cow<'n, str> {
        if self.level == 0 { name.into() } else { format!("{name}@{}", self.level).into() }
    }
}

impl<'a> Elaborator<'a> {
    /// Adds a declaration to the program. If it is a template, that is at the level of `first`, which is
    /// the instance of its first member.
    pub(super) fn declare(
        &mut self,
        declared: Declared<'a>,
        first: Option<Instance>,
    ) -> Elab<Globals> {
        let Level(level) = first.map_or(Level(0), |instance| instance.level);
        self.declaring = Declaring { level, ..Declaring::default() };
        for (position, Header { name, level_variable, .. }) in declared.members().enumerate() {
            if level_variable.is_some() != first.is_some() {
                return Err(self.fail(name.span, Problem::MixedTemplates));
            }
            let template = first.map(|first| first.template.sibling(position));
            self.declaring.members.push(Member {
                name: name.text,
                template,
                itself: None,
                parameters: None,
            });
            if position > 0 {
                self.is_novel = true;
                self.declaring.positions.insert(name.text, position);
            }
        }
        let members = |this: &mut Self| {
            this.declaring.members.iter_mut().for_each(|member| member.itself = None);
            this.scoped(|this| match declared {
                Declared::Def(defs) => this.definitions_together(defs),
                Declared::Data(data) => this.data_types_together(data),
            })
        };
        let globals = members(self)?;
        let Some(first) = declared.members().next().filter(|_| self.is_proving()) else {
            return Ok(globals);
        };
        let (outcome, again) =
            (Outcome::of(&globals), |this: &mut Self| members(this).map(|it| Outcome::of(&it)));
        match self.require_total(&outcome, (Some(declared), first.name.span), again) {
            Ok(()) => Ok(globals),
            Err(Failed) => self.without_bodies(globals),
        }
    }

    /// Goes on to a part of the member with this `name` and `level_variable`.
    pub(super) fn turn_to(&mut self, name: Name<'a>, level_variable: Option<Name<'a>>) {
        self.focus = name.span;
        self.level_variable = level_variable.map(|variable| (variable.text, self.declaring.level));
    }
}
