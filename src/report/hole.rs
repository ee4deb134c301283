//! What is known about a `?`.

use std::fmt;

use annotate_snippets::Level;

use super::draw::draw;
use super::excerpt::Excerpt;
use super::{Place, printable};
use crate::syntax::Span;

/// A `?` that a program wrote, and what would have to take its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hole {
    /// The file, as it was reached.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The column, in characters from 1.
    pub column: u32,
    /// The line on which it ends.
    pub end_line: u32,
    /// The column just past it, and past its level if it is written with one.
    pub end_column: u32,
    /// Its type.
    pub goal: String,
    /// The name and type of each local variable around it, outermost first. The type of one that
    /// has been matched is followed by `:=` and its pattern.
    pub context: Vec<(String, String)>,
    excerpts: Vec<Excerpt>,
}

impl Hole {
    pub(crate) fn new(place: &Place, goal: String, context: Vec<(String, String)>) -> Self {
        let end = place.end();
        Hole {
            file: place.source.name(),
            line: place.line(),
            column: place.column(),
            end_line: end.line(),
            end_column: end.column(),
            goal,
            context,
            excerpts: Excerpt::of(place, String::new()),
        }
    }

    /// The hole as a [`Diagnostic`](crate::Diagnostic) is drawn: its goal, its place underlined in
    /// the source, and its context. It ends with a line break.
    pub fn render(&self, colour: bool) -> String {
        let context: Vec<_> =
            self.context.iter().map(|(name, ty)| format!("{name} : {ty}")).collect();
        let goal = format!("? : {}", self.goal);
        draw(Level::NOTE.with_name("hole"), &goal, &self.excerpts, &context, colour)
    }

    pub(crate) fn span(&self) -> Span {
        self.excerpts[0].span
    }

    /// About how long it is in print.
    pub(crate) fn bytes(&self) -> usize {
        const PER_LINE: usize = 8;
        let variables = self.context.iter().map(|(name, ty)| name.len() + ty.len() + PER_LINE);
        self.file.len() + self.goal.len() + PER_LINE + variables.sum::<usize>()
    }
}

/// A line with its place and goal, and then a line for each variable.
impl fmt::Display for Hole {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Hole { file, line, column, goal, context, .. } = self;
        writeln!(formatter, "{}:{line}:{column}: ? : {}", printable(file), printable(goal))?;
        context.iter().try_for_each(|(name, ty)| {
            writeln!(formatter, "    {} : {}", printable(name), printable(ty))
        })
    }
}
