//! The commands of a text, and what each declares.

use bumpalo::Bump;

use super::document::Document;
use super::occurrences::kind_of_def;
use super::{Kind, Range};
use crate::report::brief;
use crate::syntax::{Binders, Command, CommandKind, Constructor, Data, Def, Name, Span};

/// A declaration, or some other command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name that it declares, or else the start of its text.
    pub name: String,
    /// A command that declares nothing is a [`Kind::Keyword`].
    pub kind: Kind,
    /// Its type, if that is written.
    pub detail: Option<String>,
    /// All of it.
    pub range: Range,
    /// Its name, or its keyword.
    pub name_range: Range,
    /// The constructors of a data type, or the fields of a constructor.
    pub children: Vec<Symbol>,
}

pub(super) fn outline(document: &Document) -> Vec<Symbol> {
    let (mut symbols, mut arena) = (Vec::new(), Bump::new());
    let mut commands = document.commands_from(document.text(), 0);
    while let Some(command) = commands.next(&arena) {
        symbols.extend(Outliner { document }.command(&command));
        arena.reset();
    }
    symbols
}

/// The type that is written for the name that is declared at `span`.
pub(super) fn written_type(document: &Document, span: Span) -> Option<String> {
    let (mut commands, arena) = (document.commands_from(document.text(), span.start), Bump::new());
    let mut pending = Outliner { document }.command(&commands.next(&arena)?);
    let range = document.lines.range(span);
    while let Some(symbol) = pending.pop() {
        if symbol.name_range == range {
            return symbol.detail;
        }
        pending.extend(symbol.children);
    }
    None
}

#[derive(Clone, Copy)]
struct Outliner<'d> {
    document: &'d Document,
}

impl Outliner<'_> {
    fn command(self, command: &Command<'_>) -> Vec<Symbol> {
        let mut symbols: Vec<_> = match command.kind {
            CommandKind::Def(group) => group.iter().map(|def| self.definition(def)).collect(),
            CommandKind::Data(group) => group.iter().map(|data| self.data_type(data)).collect(),
            CommandKind::Broken { names, .. } => {
                return names
                    .iter()
                    .map(|&name| self.symbol(name, Kind::Function, name.span))
                    .collect();
            }
            _ => {
                let keyword =
                    self.document.lexeme_at(command.span.start).map_or(command.span, |it| it.span);
                let name = Name { text: &self.written(command.span), span: keyword };
                vec![self.symbol(name, Kind::Keyword, command.span)]
            }
        };
        // The keyword belongs to the first member, and any closing brackets to the last.
        let whole = self.document.lines.range(command.span);
        symbols.first_mut().into_iter().for_each(|first| first.range.start = whole.start);
        symbols.last_mut().into_iter().for_each(|last| last.range.end = whole.end);
        symbols
    }

    fn definition(self, def: &Def<'_>) -> Symbol {
        let detail = def.ty.map(|ty| self.arrows(def.params.iter(), &self.written(ty.span)));
        Symbol { detail, ..self.symbol(def.name, kind_of_def(def), def.body.span) }
    }

    fn data_type(self, data: &Data<'_>) -> Symbol {
        let children =
            Vec::from_iter(data.constructors.iter().map(|it| self.constructor(it, data)));
        let universe =
            format!("Type{}", data.level.map_or(String::new(), |it| self.written(it.span)));
        let mut symbol = self.symbol(data.name, Kind::Type, data.name.span);
        symbol.range.end = children.last().map_or(symbol.range.end, |last| last.range.end);
        Symbol {
            detail: Some(self.arrows(data.params.iter().chain(data.indices), &universe)),
            children,
            ..symbol
        }
    }

    fn constructor(self, constructor: &Constructor<'_>, data: &Data<'_>) -> Symbol {
        let Constructor { name, fields, result } = *constructor;
        let end = |group: &Binders<'_>| {
            group.ty.map_or(group.names[group.names.len() - 1].span, |ty| ty.span)
        };
        let mut children = Vec::new();
        for group in fields {
            let detail = group.ty.map(|ty| self.written(ty.span));
            let field = |&name| Symbol {
                detail: detail.clone(),
                ..self.symbol(name, Kind::Field, end(group))
            };
            children.extend(group.names.iter().filter(|name| !name.is_wildcard()).map(field));
        }
        let params =
            data.params.iter().filter(|group| !group.is_implicit).flat_map(|group| group.names);
        let applied = || {
            brief(
                &Vec::from_iter([&data.name].into_iter().chain(params).map(|it| it.text)).join(" "),
            )
        };
        let detail =
            self.arrows(fields.iter(), &result.map_or_else(applied, |it| self.written(it.span)));
        let last = result.map(|it| it.span).or(fields.last().map(end)).unwrap_or(name.span);
        Symbol { detail: Some(detail), children, ..self.symbol(name, Kind::Constructor, last) }
    }

    /// One that reaches from its `name` to the end of `last`.
    fn symbol(self, name: Name<'_>, kind: Kind, last: Span) -> Symbol {
        let lines = &self.document.lines;
        let (range, name_range) = (lines.range(name.span.to(last)), lines.range(name.span));
        Symbol {
            name: name.text.into(),
            kind,
            detail: None,
            range,
            name_range,
            children: Vec::new(),
        }
    }

    fn arrows<'a>(self, groups: impl Iterator<Item = &'a Binders<'a>>, result: &str) -> String {
        let domain = |group: &Binders<'_>| {
            let names = Vec::from_iter(group.names.iter().map(|name| name.text)).join(" ");
            match (group.ty.map(|ty| self.written(ty.span)), group.is_implicit) {
                (Some(ty), true) => format!("{{{names} : {ty}}} -> "),
                (None, _) => format!("{{{names}}} -> "),
                (Some(ty), false) if names == "_" && !ty.contains("->") => format!("{ty} -> "),
                (Some(ty), false) => format!("({names} : {ty}) -> "),
            }
        };
        groups.map(domain).chain([result.to_owned()]).collect()
    }

    /// The text at `span`, on one line and cut short.
    fn written(self, span: Span) -> String {
        one_line(&self.document.text()[span.range()])
    }
}

/// The start of a piece of source, on one line. A term that was left out is `?`.
pub(super) fn one_line(text: &str) -> String {
    const MOST_WORDS: usize = 100;
    let words = Vec::from_iter(text.split_whitespace().take(MOST_WORDS));
    if words.is_empty() { "?".into() } else { brief(&words.join(" ")) }
}
