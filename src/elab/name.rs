//! What a name, and a level, stand for where they are written.

use geq_machine::{DataId, Level};

use super::context::Position;
use super::declaration::Member;
use super::scope::{Entry, Global};
use super::template::Instance;
use super::{Elab, Elaborator, Failed};
use crate::report::{Bound, NameHint, Problem, brief, closest};
use crate::syntax::{self, Span};

/// The highest level that a program may write. It also ends the search of a template that uses
/// itself one level up.
const MAX_LEVEL: u32 = 1000;

/// Each suggestion looks through the whole scope, so a file gets only this many.
const MAX_SUGGESTIONS: usize = 100;

/// The meaning of a name at one level.
#[derive(Clone, Copy)]
pub(super) enum Resolved {
    Local(Position),
    /// Never a template.
    Global(Global),
}

impl<'a> Elaborator<'a> {
    pub(super) fn resolve(
        &mut self,
        name: &'a str,
        level: Option<&'a syntax::Level<'a>>,
        span: Span,
    ) -> Elab<Resolved> {
        let (meaning, template) = match (self.context.find(name), self.declaring.named(name)) {
            (Some(position), _) => (Resolved::Local(position), None),
            (None, Some(&Member { template, itself: Some(itself), .. })) => (itself, template),
            _ => return self.resolve_global(name, level, span).map(Resolved::Global),
        };
        match (level, template) {
            _ if matches!(meaning, Resolved::Global(Global::Broken)) => Err(Failed),
            (None, _) => Ok(meaning),
            (Some(_), None) => self.at_level_zero(name, level, span).map(|()| meaning),
            (Some(_), Some(template)) => {
                let level = self.level(level)?;
                if self.level_variable.is_some_and(|(_, own)| own == level.0) {
                    return Ok(meaning);
                }
                self.instance(Instance { template, level }, span).map(Resolved::Global)
            }
        }
    }

    /// The global of this name, whatever local variable hides it.
    pub(super) fn resolve_global(
        &mut self,
        name: &'a str,
        level: Option<&'a syntax::Level<'a>>,
        span: Span,
    ) -> Elab<Global> {
        let Some(Entry { global, is_patched, .. }) = self.look_up(name) else {
            return Err(self.unknown_name(name, span));
        };
        if is_patched || global == Global::Broken {
            self.is_patched = true;
            // The REPL said what was wrong some time ago, and silence now would look like success.
            if self.file.is_interactive {
                return Err(self.fail(span, Problem::BrokenName { name: name.into() }));
            }
        }
        match global {
            Global::Broken => Err(Failed),
            Global::Template { .. } => {
                let level = self.level(level)?;
                self.at_level(global, level, span)
            }
            _ => self.at_level_zero(name, level, span).map(|()| global),
        }
    }

    /// A bare name means level 0, so what is not a template may be written with that level alone.
    fn at_level_zero(
        &mut self,
        name: &str,
        level: Option<&syntax::Level<'_>>,
        span: Span,
    ) -> Elab<()> {
        match level {
            None | Some(syntax::Level { variable: None, offset: 0, .. }) => Ok(()),
            Some(_) => Err(self.fail(span, Problem::NotATemplate { name: name.into() })),
        }
    }

    /// `global` at `level` if it is a template, and else itself.
    fn at_level(&mut self, global: Global, level: Level, span: Span) -> Elab<Global> {
        let Global::Template { template, constructor } = global else { return Ok(global) };
        let instance = self.instance(Instance { template, level }, span)?;
        Ok(constructor.map_or(instance, |position| instance.constructor(position)))
    }

    /// The prelude's data template of this name, at `level`.
    pub(super) fn prelude_data(&mut self, name: &str, level: Level, span: Span) -> Elab<DataId> {
        match self.at_level(self.world.in_prelude(name), level, span)? {
            Global::Data(data) => Ok(data),
            _ => Err(self.fail(span, Problem::Internal)),
        }
    }

    /// Which of its data type's constructors the global `name` is, if it is one.
    pub(super) fn position_in_scope(&self, name: &str) -> Option<usize> {
        self.scope.get(name)?.global.position()
    }

    fn look_up(&mut self, name: &str) -> Option<Entry> {
        let entry = self.scope.get(name)?;
        if let Some(captured) = &mut self.captured {
            captured.names.insert(name, entry);
        }
        Some(entry)
    }

    fn unknown_name(&mut self, name: &str, span: Span) -> Failed {
        if self.scope.is_incomplete {
            return Failed;
        }
        if self.declaring.named(name).is_some() {
            return self.fail(span, Problem::RecursionNeedsType { name: name.into() });
        }
        let suggests = self.may_suggest();
        let candidates = self
            .context
            .names()
            .chain(self.scope.names())
            .chain(self.declaring.names().map(|it| it as &str))
            .chain(["Type", "refl"]);
        let hint = suggests.then(|| closest(name, candidates)).flatten().map(NameHint::Similar);
        let is_letter = name.chars().skip(1).all(|it| !it.is_alphabetic());
        let hint =
            (is_letter && self.declaring.is_in_signature).then_some(NameHint::Unbound).or(hint);
        self.fail(span, Problem::UnknownName { name: name.into(), hint, elsewhere: None })
    }

    /// Whether to look for what a misspelt name was meant to be. To ask is to use up a search.
    pub(super) fn may_suggest(&mut self) -> bool {
        self.file.suggestions_sought += usize::from(self.recovers);
        self.recovers && self.file.suggestions_sought <= MAX_SUGGESTIONS
    }

    /// The level that is written, or 0 if none is.
    pub(super) fn level(&mut self, level: Option<&syntax::Level<'_>>) -> Elab<Level> {
        let Some(&syntax::Level { span, variable, offset }) = level else { return Ok(Level(0)) };
        let base = match (variable, self.level_variable) {
            (None, _) => 0,
            (Some(variable), Some((declared, value))) if variable.text == declared => value,
            (Some(variable), declared) => {
                let (name, declared) =
                    (variable.text.into(), declared.map(|(name, _)| brief(name)));
                return Err(
                    self.fail(variable.span, Problem::UnknownLevelVariable { name, declared })
                );
            }
        };
        match base.saturating_add(offset) {
            level @ ..=MAX_LEVEL => Ok(Level(level)),
            _ => Err(self.fail(span, Problem::Beyond(Bound::UniverseLevel(MAX_LEVEL)))),
        }
    }
}
