//! Elaboration: from syntax trees to the cast calculus, by the paper's bidirectional rules.
//!
//! Start at [`rules`], which has one case for each form of term. Types are core terms, not values:
//! the elaborator substitutes in them itself, and asks the machine only for weak-head forms and for
//! consistency.

mod application;
mod cast;
mod command;
mod constructor;
mod context;
mod declaration;
mod describe;
mod equality;
mod function;
mod matching;
mod meter;
mod motive;
mod name;
mod notation;
mod recover;
mod rules;
mod scope;
mod template;
mod types;
mod untyped;
mod world;

use std::rc::Rc;
use std::time::Instant;

use geq_machine::{Signature, Term, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use command::{
    Declaration, Elaborated, Import, Query, QueryKind, Redefinition, commands,
};
pub(crate) use scope::{Module, Scope};
pub(crate) use untyped::untyped_terms;
pub(crate) use world::World;

use crate::Limits;
use crate::report::{Place, Source};
use crate::syntax::Span;
use context::Context;
use meter::Meter;
use name::Declaring;
use template::Instance;

/// How a file is checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// What checking each command may spend.
    pub limits: Limits,
    /// When checking the whole file must end.
    pub deadline: Option<Instant>,
    /// Whether to describe each `?`.
    pub holes: bool,
    /// Whether to reject `?`, `err` and `&`.
    pub only_static: bool,
}

/// A core term and its type, both scoped in the context.
#[derive(Clone, Copy)]
struct Typed {
    term: TermId,
    ty: TermId,
}

/// A term could not be elaborated. The reason has been reported.
#[derive(Clone, Copy, Debug)]
struct Failed;

type Elab<T> = Result<T, Failed>;

/// Elaborates the commands of one file, or one instance of a template.
struct Elaborator<'a> {
    world: &'a mut World,
    scope: &'a mut Scope,
    options: &'a Options,
    source: &'a Rc<Source>,
    /// Where in the source the parsed text starts. A template is parsed again on its own.
    offset: u32,
    redefinition: Redefinition,
    output: Elaborated,
    /// The instances that `output` lists.
    listed: FxHashSet<Instance>,
    /// The terms that are known to have no type of their own.
    untyped: FxHashSet<Span>,
    /// The types of the closed terms whose type has been asked for.
    closed_types: FxHashMap<TermId, TermId>,
    suggestions_sought: usize,

    context: Context<'a>,
    /// The variables in the machine's context that belong to whoever asked for this instance.
    outer_variables: usize,
    /// Whether to go on after an error in order to find more.
    recovers: bool,
    command: CommandState<'a>,
    meter: Meter,
}

/// What is forgotten when a command ends.
#[derive(Default)]
struct CommandState<'a> {
    /// The term that is being elaborated, which is where a limit is reported.
    focus: Span,
    declaring: Option<Declaring<'a>>,
    /// In a template, the level variable and its value.
    level_variable: Option<(&'a str, u32)>,
    /// While a template is declared, the global names that it has used.
    captured: Option<Module>,
    instances_used: Vec<Instance>,
    /// A part of it failed, or it used a name that is broken or patched.
    is_patched: bool,
    /// It met a limit.
    is_halted: bool,
}

impl<'a> Elaborator<'a> {
    fn new(
        world: &'a mut World,
        scope: &'a mut Scope,
        source: &'a Rc<Source>,
        options: &'a Options,
    ) -> Self {
        Elaborator {
            world,
            scope,
            options,
            source,
            offset: 0,
            redefinition: Redefinition::Refused,
            output: Elaborated::default(),
            listed: FxHashSet::default(),
            untyped: FxHashSet::default(),
            closed_types: FxHashMap::default(),
            suggestions_sought: 0,
            context: Context::default(),
            outer_variables: 0,
            recovers: true,
            command: CommandState::default(),
            meter: Meter::default(),
        }
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.world.machine.program_mut().terms
    }

    fn signature(&self) -> &Signature {
        &self.world.machine.program().signature
    }

    fn intern(&mut self, term: Term) -> TermId {
        self.terms().intern(term)
    }

    fn node(&self, term: TermId) -> Term {
        self.world.machine.program().terms[term]
    }

    fn place(&self, span: Span) -> Place {
        self.source.at(self.absolute(span))
    }

    fn absolute(&self, span: Span) -> Span {
        Span { start: span.start + self.offset, end: span.end + self.offset }
    }
}
