//! A typed program, and the source of each of its configurations.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use bumpalo::Bump;

use super::{Annotation, Configuration, Obstacle};
use crate::elab::Language;
use crate::load::Input;
use crate::report::{Diagnostic, Source};
use crate::run::{Checked, Checker, Options};
use crate::syntax::{CommandKind, ExprKind, Span, parse_program};

/// A text to put in the place of a span.
type Edit = (Span, String);

/// A typed program that has annotations to replace and queries to time.
pub(crate) struct Lattice {
    pub annotations: Vec<Annotation>,
    pub warnings: Vec<Diagnostic>,
    /// What imports are relative to. Standard input has none.
    path: Option<PathBuf>,
    source: Rc<Source>,
    /// They take out `#check` and `#fail`, whose answers depend on the annotations by design.
    removals: Vec<Edit>,
    /// They cast each query back to the type that it has in the typed program.
    ascriptions: Vec<Edit>,
}

impl Lattice {
    /// Checks `input`, and runs none of its queries.
    pub fn of(input: Input<'_>, options: &Options) -> Result<Self, Obstacle> {
        let unsuitable = |why: &str| Err(Obstacle::Unsuitable(why.to_owned()));
        if Language::of(input.name()) == Language::Untyped {
            return unsuitable("a `.lam` file is untyped, so it has no annotations to replace");
        }
        let mut checker = Checker::new(Options { universes: true, ..options.clone() });
        let mut checked = checker.check(input);
        let Some(source) =
            checked.file().source.clone().filter(|_| checked.diagnostics().is_empty())
        else {
            return Err(Obstacle::Faulty(checked.diagnostics().to_vec()));
        };
        let mut lattice = Lattice {
            annotations: Vec::new(),
            warnings: checked.warnings().to_vec(),
            path: input.path().map(Path::to_owned),
            source,
            removals: Vec::new(),
            ascriptions: Vec::new(),
        };
        if lattice.survey(&mut checked)? == 0 {
            return unsuitable("it has no `#eval` or `#size` to time");
        }
        if lattice.annotations.is_empty() {
            return unsuitable("none of its own definitions has an annotation to replace by `?`");
        }
        // Else every configuration would be skipped for a fault that is not its own.
        let ascribed = lattice.source_of(&lattice.typed());
        match checker.check(lattice.input(&ascribed)).diagnostics() {
            [] => Ok(lattice),
            [first, ..] => Err(Self::needs_ascription(first.line)),
        }
    }

    /// Finds the annotations and the edits, and counts the queries that are timed.
    fn survey(&mut self, checked: &mut Checked<'_>) -> Result<usize, Obstacle> {
        let mut universes = checked.file().universes.clone();
        universes.sort_by_key(|universe| universe.annotation);
        let (arena, mut position, mut timed) = (Bump::new(), 0, 0);
        for command in parse_program(self.source.text(), &arena).items.iter() {
            let place = self.source.at(command.span);
            match command.kind {
                CommandKind::Def(group) => self.annotations.extend(group.iter().flat_map(|def| {
                    let start = Span { start: def.name.span.start, ..command.span };
                    Annotation::all_of(def, &self.source.at(start), &universes)
                })),
                CommandKind::Eval(term) | CommandKind::Size(term) => {
                    if !matches!(term.kind, ExprKind::Ascription { .. }) {
                        let ty = checked.type_of(position).value;
                        let ty = ty.ok_or_else(|| Self::needs_ascription(place.line()))?;
                        let Span { start, end } = term.span;
                        self.ascriptions.push((Span { start, end: start }, "(".to_owned()));
                        self.ascriptions.push((Span { start: end, end }, format!(") :: {ty}")));
                    }
                    (position, timed) = (position + 1, timed + 1);
                }
                CommandKind::Check(_) | CommandKind::Fail(_) => {
                    self.removals.push((command.span, String::new()));
                    position += usize::from(matches!(command.kind, CommandKind::Check(_)));
                }
                _ => {}
            }
        }
        Ok(timed)
    }

    /// Says that the type of the query on `line` does not read back as it prints.
    pub(super) fn needs_ascription(line: u32) -> Obstacle {
        Obstacle::Unsuitable(format!(
            "the type of the query on line {line} cannot be written for it, so end it with `:: TYPE`"
        ))
    }

    pub(super) fn typed(&self) -> Configuration {
        Configuration::typed(self.annotations.len())
    }

    /// The program that is timed for `configuration`. Each command stays on its line.
    pub fn source_of(&self, configuration: &Configuration) -> String {
        let replaced = configuration.select(&self.annotations);
        let replacements: Vec<_> = replaced.map(|it| (it.span, it.unknown.clone())).collect();
        self.edited(replacements.iter().chain(&self.ascriptions))
    }

    /// The typed program, with the queries that are timed as its author wrote them.
    pub(super) fn source_as_written(&self) -> String {
        self.edited(std::iter::empty())
    }

    fn edited<'a>(&'a self, edits: impl Iterator<Item = &'a Edit>) -> String {
        let mut edits: Vec<_> = edits.chain(&self.removals).collect();
        edits.sort_by_key(|(span, _)| *span);
        let (text, mut edited, mut done) = (self.source.text(), String::new(), 0);
        for (span, replacement) in edits {
            edited.extend([&text[done..span.range().start], replacement]);
            edited.extend(text[span.range()].matches('\n'));
            done = span.range().end;
        }
        edited + &text[done..]
    }

    /// `source`, in the place of the typed program.
    pub(super) fn input<'a>(&'a self, source: &'a str) -> Input<'a> {
        Input::Bytes { path: self.path.as_deref(), bytes: source.as_bytes() }
    }
}
