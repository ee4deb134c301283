//! Generated programs use each form that needs inference or pattern compilation.

use std::collections::{BTreeMap, BTreeSet};

use bumpalo::Bump;

use crate::properties::{generated, seeds};
use crate::syntax::{
    Binders, Command, CommandKind, Component, Expr, ExprKind, Match, Operator, Pattern,
    PatternKind, parse_program,
};

const FORMS: [&str; 33] = [
    "import Std",
    "mutual definitions",
    "mutual data",
    "implicit parameter",
    "implicit field",
    "binder without a type",
    "indexed family",
    "positional braces",
    "named braces",
    "_",
    "cast to an unknown index",
    "cast to another index",
    "left-out branch",
    "no branch",
    "several scrutinees",
    "alternatives",
    "nested pattern",
    "named field pattern",
    "numeral pattern",
    "list pattern",
    "tuple pattern",
    "triple pattern",
    "refl pattern",
    "let with a tuple",
    "fun with a tuple",
    "t.name",
    "&&",
    "||",
    ">",
    ">=",
    "≥",
    "++",
    "negative float",
];

/// The forms that the parser finds in one text.
struct Census<'a> {
    text: &'a str,
    /// The constructors of each indexed family, by its name.
    families: BTreeMap<&'a str, Vec<&'a str>>,
    found: BTreeSet<&'static str>,
}

impl<'a> Census<'a> {
    fn of(text: &str) -> BTreeSet<&'static str> {
        let arena = Bump::new();
        let families = BTreeMap::from([("Vec", vec!["vnil", "vcons"])]);
        let mut census = Census { text, families, found: BTreeSet::new() };
        parse_program(text, &arena).items.iter().for_each(|command| census.command(command));
        census.found
    }

    fn note(&mut self, form: &'static str, occurs: bool) {
        self.found.extend(occurs.then_some(form));
    }

    fn command(&mut self, command: &Command<'a>) {
        match command.kind {
            CommandKind::Import { path, .. } => self.note("import Std", path.is_none()),
            CommandKind::Def(group) => {
                self.note("mutual definitions", group.len() > 1);
                group.iter().for_each(|def| self.binders("implicit parameter", def.params));
            }
            CommandKind::Data(group) => {
                self.note("mutual data", group.len() > 1);
                for data in group {
                    let ctors = data.constructors.iter();
                    ctors.clone().for_each(|ctor| self.binders("implicit field", ctor.fields));
                    if !data.indices.is_empty() {
                        self.note("indexed family", true);
                        let names = ctors.map(|ctor| ctor.name.text).collect();
                        self.families.insert(data.name.text, names);
                    }
                }
            }
            _ => {}
        }
        command.children().into_iter().for_each(|term| self.term(term));
    }

    fn binders(&mut self, form: &'static str, binders: &[Binders]) {
        self.note(form, binders.iter().any(|it| it.is_implicit));
        self.note("binder without a type", binders.iter().any(|it| it.ty.is_none()));
    }

    /// The last index of a type, if it is an instance of a family.
    fn index(&self, ty: &Expr) -> Option<&'a str> {
        let ExprKind::Apply { function, arguments: [.., index] } = ty.kind else { return None };
        let is_family = self.families.contains_key(&self.text[function.span.range()]);
        is_family.then(|| &self.text[index.span.range()])
    }

    fn term(&mut self, term: &Expr<'a>) {
        match term.kind {
            ExprKind::Wildcard => self.note("_", true),
            ExprKind::Float(value) => self.note("negative float", value < 0.0),
            ExprKind::Braced { name, .. } => {
                self.note("positional braces", name.is_none());
                self.note("named braces", name.is_some());
            }
            ExprKind::Project { component: Component::Field(_), .. } => self.note("t.name", true),
            ExprKind::Operator { operator, left, right } => {
                let between = &self.text[left.span.range().end..right.span.range().start];
                self.found.insert(match operator {
                    Operator::And => "&&",
                    Operator::Or => "||",
                    Operator::Gt => ">",
                    Operator::Ge if between.contains('≥') => "≥",
                    Operator::Ge => ">=",
                    Operator::Append => "++",
                });
            }
            ExprKind::Ascription { term, ty } => {
                self.note("cast to an unknown index", self.index(ty) == Some("?"));
                if let ExprKind::Ascription { term, .. } = term.kind
                    && let ExprKind::Ascription { ty: source, .. } = term.kind
                    && let Some((from, to)) = self.index(source).zip(self.index(ty))
                {
                    self.note(
                        "cast to another index",
                        from != to && !(from.to_owned() + to).contains('?'),
                    );
                }
            }
            ExprKind::Match(node) => {
                let is_let = self.text[term.span.range()].starts_with("let");
                self.note("let with a tuple", node.is_binding && is_let);
                self.note("fun with a tuple", node.is_binding && !is_let);
                self.cases(node);
            }
            _ => {}
        }
        term.children().into_iter().for_each(|part| self.term(part));
    }

    fn cases(&mut self, node: &Match<'a>) {
        self.note("no branch", node.branches.is_empty());
        self.note("several scrutinees", node.scrutinees.len() > 1);
        self.note("alternatives", node.branches.iter().any(|it| it.alternatives.len() > 1));
        let rows = node.branches.iter().flat_map(|branch| branch.alternatives);
        rows.clone().copied().flatten().for_each(|pattern| self.pattern(pattern));

        let heads = BTreeSet::from_iter(rows.map(|row| match row {
            [Pattern { kind: PatternKind::Name { name, .. }, .. }] => name.text,
            _ => "",
        }));
        let is_among = |ctors: &Vec<_>| {
            heads.len() < ctors.len() && heads.iter().all(|head| ctors.contains(head))
        };
        self.note("left-out branch", !heads.is_empty() && self.families.values().any(is_among));
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern.kind {
            PatternKind::Name { fields, .. } => {
                self.note("nested pattern", fields.iter().any(|it| !it.children().is_empty()));
            }
            PatternKind::Braced { .. } => self.note("named field pattern", true),
            PatternKind::Numeral(_) => self.note("numeral pattern", true),
            PatternKind::List(items) => self.note("list pattern", !items.is_empty()),
            PatternKind::Tuple(parts) => {
                self.note("tuple pattern", true);
                self.note("triple pattern", parts.len() > 2);
            }
            PatternKind::Refl => self.note("refl pattern", true),
        }
        pattern.children().iter().for_each(|part| self.pattern(part));
    }
}

#[test]
fn each_form_occurs() {
    let programs: Vec<_> = seeds(1000).map(|index| Census::of(&generated(index))).collect();
    let counts = FORMS.map(|form| (programs.iter().filter(|it| it.contains(form)).count(), form));
    for (count, form) in counts {
        println!("{:6.2}%  {form}", 100.0 * count as f64 / programs.len() as f64);
    }
    let rare = Vec::from_iter(counts.iter().filter(|(count, _)| count * 500 < programs.len()));
    assert!(rare.is_empty(), "fewer than one program in 500 has {rare:?}");
}
