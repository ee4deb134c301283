//! Writes trees as source text.

use rustc_hash::FxHashSet;

use super::term::{Name, Term};
use super::text::{Text, Tier};
use super::tree::{
    Branch, Call, Command, Data, Definition, Expr, Given, Param, Pattern, Signature,
};

/// One of the texts of a program.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    /// Whether every implicit argument is written, and the type of every implicit parameter.
    pub is_explicit: bool,
    /// Whether each record that is read, and each scrutinee whose indices a branch may use, is
    /// ascribed its type.
    pub is_anchored: bool,
    /// The number of a type, an index or a proof for which `?` is written.
    pub omission: Option<usize>,
    /// Whether that is passed to `untyped` instead, which the program must define as an identity.
    pub is_detour: bool,
}

#[derive(Default)]
pub(super) struct Writer {
    style: Style,
    /// How many places there have been for an omission.
    pub sites: usize,
    /// Whether this is text that only some styles have. It has no sites.
    is_extra: bool,
    /// The variables that have been mentioned. So a body is written before its binders.
    used: FxHashSet<Name>,
}

/// A choice that does not matter, made by the number in a name.
fn is_odd(name: &str) -> bool {
    name.ends_with(['1', '3', '5', '7', '9'])
}

impl Writer {
    pub fn new(style: Style) -> Writer {
        Writer { style, ..Writer::default() }
    }

    pub fn command(&mut self, command: &Command) -> String {
        let parts: Vec<_> = match command {
            Command::Data(group) => group.iter().map(|it| self.data(it)).collect(),
            Command::Definitions(group) => group.iter().map(|it| self.definition(it)).collect(),
            Command::Query(keyword, term) => vec![format!("{keyword} {}", self.expr(term).1)],
        };
        parts.join("\nwith ") + "\n"
    }

    fn site(&mut self, text: Text) -> Text {
        if self.is_extra {
            return text;
        }
        self.sites += 1;
        match self.style.omission == Some(self.sites - 1) {
            true if self.style.is_detour => Text::application("untyped", [text.at(Tier::Atom)]),
            true => Text::atom("?"),
            false => text,
        }
    }

    fn extra<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let was_extra = std::mem::replace(&mut self.is_extra, true);
        let written = write(self);
        self.is_extra = was_extra;
        written
    }

    fn data(&mut self, data: &Data) -> String {
        let mut text = format!("data {}", data.name);
        text.extend(data.params.iter().map(|param| format!(" ({} : Type)", param.name)));
        text += " : ";
        for sort in &data.indices {
            text += &(self.extra(|writer| writer.ty(sort)).1 + " -> ");
        }
        text += "Type where";
        for ctor in &data.ctors {
            let result = self.extra(|writer| writer.ty(&ctor.result)).1;
            text += &format!("\n  | {}", ctor.name);
            if data.has_arrows {
                text += " : ";
                for field in ctor.fields() {
                    let is_named = field.is_implicit || ctor.depends_on(field);
                    text += &if is_named {
                        self.param(ctor, field, false)
                    } else {
                        self.ty(&field.ty).above(Tier::Arrow)
                    };
                    text += " -> ";
                }
                text += &result;
            } else {
                text.extend(
                    ctor.fields().iter().map(|it| format!(" {}", self.param(ctor, it, true))),
                );
                text.extend((!data.indices.is_empty()).then(|| format!(" : {result}")));
            }
        }
        text
    }

    fn definition(&mut self, Definition { signature, body }: &Definition) -> String {
        let params =
            signature.params.iter().map(|it| format!(" {}", self.param(signature, it, true)));
        let params: String = params.collect();
        let result = self.ty(signature.loose.as_ref().unwrap_or(&signature.result)).1;
        format!("def {}{params} : {result} :=\n  {}", signature.name, self.expr(body).1)
    }

    fn param(&mut self, owner: &Signature, param: &Param, may_be_bare: bool) -> String {
        /// Whether `name` occurs outside any equality, in which it would have no expected type.
        fn occurs(name: &Name, ty: &Term) -> bool {
            matches!(ty, Term::Var(it) if it == name)
                || ty.head() != "==" && ty.parts().iter().any(|part| occurs(name, part))
        }
        let types = owner.params.iter().map(|it| it.loose.as_ref().unwrap_or(&it.ty));
        let mut types = types.chain([owner.loose.as_ref().unwrap_or(&owner.result)]);
        let name = &param.name;
        let is_bare =
            may_be_bare && param.is_implicit && is_odd(name) && types.any(|ty| occurs(name, ty));
        let ty = param.loose.as_ref().unwrap_or(&param.ty);
        let ty = if is_bare { self.extra(|writer| writer.ty(ty)) } else { self.ty(ty) }.1;
        match param.is_implicit {
            true if is_bare && !self.style.is_explicit => format!("{{{name}}}"),
            true => format!("{{{name} : {ty}}}"),
            false => format!("({name} : {ty})"),
        }
    }

    /// A type, of which each part is a site.
    fn ty(&mut self, ty: &Term) -> Text {
        let text = self.term(ty, Self::ty);
        // The unknown type of `Type`'s universe would have to be written with its level.
        if ty.head() == "Type" { text } else { self.site(text) }
    }

    fn value(&mut self, value: &Term) -> Text {
        self.term(value, Self::value)
    }

    fn term(&mut self, term: &Term, part: fn(&mut Self, &Term) -> Text) -> Text {
        match term {
            Term::Var(name) => {
                self.used.insert(name.clone());
                Text::atom(name.as_str())
            }
            Term::Node(head, parts) if head == "==" => {
                let sort = self.extra(|writer| writer.value(&parts[0])).1;
                let [a, b] = [1, 2].map(|side| part(self, &parts[side]).above(Tier::Equality));
                let is_evident =
                    parts[0].parts().is_empty() && !a.contains('?') && !b.contains('?');
                let sort = if is_evident { String::new() } else { format!("[{sort}]") };
                Text(Tier::Equality, format!("{a} =={sort} {b}"))
            }
            Term::Node(head, parts) => {
                let parts: Vec<_> = parts.iter().map(|it| part(self, it)).collect();
                match Text::notation(head, &parts, 1) {
                    Some(text) => text,
                    None if head.starts_with('-') => Text(Tier::Application, head.to_string()),
                    None => Text::applied(head, parts),
                }
            }
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> Text {
        match expr {
            Expr::Term(term) => self.value(term),
            Expr::Call(call) => self.call(call),
            Expr::Apply(parts) => {
                let [function, arg] = parts.each_ref().map(|it| self.expr(it).at(Tier::Atom));
                Text::application(&function, [arg])
            }
            Expr::Fun(binder, ty, body) => {
                let body = self.expr(body).1;
                let binder = self.pattern(binder).1;
                let binder = match ty {
                    Some(ty) => format!("({binder} : {})", self.ty(ty).1),
                    None => binder,
                };
                Text(Tier::Binder, format!("fun {binder} => {body}"))
            }
            Expr::Let(binder, ty, parts) => {
                let [value, body] = parts.each_ref().map(|it| self.expr(it).1);
                let ty = ty.as_ref().map_or(String::new(), |ty| format!(" : {}", self.ty(ty).1));
                Text(
                    Tier::Binder,
                    format!("let {}{ty} := {value} in {body}", self.pattern(binder).1),
                )
            }
            Expr::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|it| self.expr(it).1);
                Text(Tier::Binder, format!("if {test} then {yes} else {no}"))
            }
            Expr::Match(subjects, branches) => {
                let subjects: Vec<_> = subjects.iter().map(|it| self.expr(it).1).collect();
                let branches: String = branches.iter().map(|it| self.branch(it)).collect();
                Text::atom(format!("match {} with{branches} end", subjects.join(", ")))
            }
            Expr::Field(record, name) => {
                Text::atom(format!("{}.{name}", self.expr(record).at(Tier::Atom)))
            }
            Expr::Ascribed(term, ty) => Self::ascription(self.expr(term), self.ty(ty)),
            Expr::Informative(term, ty) if self.style.is_anchored => {
                Self::ascription(self.expr(term), self.extra(|writer| writer.ty(ty)))
            }
            Expr::Informative(term, _) => self.expr(term),
            Expr::Proof(proof) => {
                let text = self.expr(proof);
                self.site(text)
            }
        }
    }

    fn ascription(term: Text, ty: Text) -> Text {
        let term = if term.0 == Tier::Binder { term.above(Tier::Binder) } else { term.1 };
        Text(Tier::Ascription, format!("{term} :: {}", ty.1))
    }

    fn call(&mut self, Call { callee, args, notation }: &Call) -> Text {
        let has_no_braces = matches!(&*callee.name, "pair" | "refl" | "++");
        let (mut words, mut operands) = (Vec::new(), Vec::new());
        for (position, (param, (given, arg))) in callee.params.iter().zip(args).enumerate() {
            let is_inferred = matches!(given, Given::Omitted | Given::Hole);
            let text = match arg {
                _ if is_inferred && self.style.is_explicit && !has_no_braces => {
                    self.extra(|writer| writer.expr(arg))
                }
                _ if *given == Given::Omitted => continue,
                _ if *given == Given::Hole => Text::atom("_"),
                Expr::Term(ty) if param.ty.head() == "Type" => self.ty(ty),
                _ => self.expr(arg),
            };
            let is_named = match callee.inherited {
                Some(inherited) => position >= inherited,
                None => *given == Given::ByName && !self.style.is_explicit,
            };
            words.push(match param.is_implicit {
                // `{-` would open a comment.
                true if !is_named && text.1.starts_with('-') => format!("{{({})}}", text.1),
                true if is_named => format!("{{{} := {}}}", param.name, text.1),
                true => format!("{{{}}}", text.1),
                false => text.clone().at(Tier::Atom),
            });
            operands.extend((!param.is_implicit).then_some(text));
        }
        let text = Text::notation(&callee.name, &operands, *notation);
        text.filter(|_| words.len() == operands.len())
            .unwrap_or_else(|| Text::application(&callee.name, words))
    }

    fn branch(&mut self, Branch { alternatives, body }: &Branch) -> String {
        let (mut text, body) = (String::new(), self.expr(body).1);
        for row in alternatives {
            let patterns: Vec<_> = row.iter().map(|it| self.pattern(it).1).collect();
            text += &format!(" | {}", patterns.join(", "));
        }
        format!("\n   {text} => {}", body.replace('\n', "\n  "))
    }

    fn pattern(&self, pattern: &Pattern) -> Text {
        let (ctor, parts, has_notation) = match pattern {
            Pattern::Name(name) if self.used.contains(name) || name.ends_with('0') => {
                return Text::atom(name.as_str());
            }
            Pattern::Any | Pattern::Name(_) => return Text::atom("_"),
            Pattern::Ctor(ctor, parts, has_notation) => (ctor, parts, *has_notation),
        };
        let parts: Vec<_> = parts.iter().map(|it| self.pattern(it)).collect();
        Text::notation(&ctor.name, &parts, has_notation.into()).unwrap_or_else(|| {
            let words = ctor.fields().iter().zip(parts).filter_map(|(field, part)| {
                match field.is_implicit {
                    true => (part.1 != "_").then(|| format!("{{{} := {}}}", field.name, part.1)),
                    false => Some(part.at(Tier::Atom)),
                }
            });
            Text::application(&ctor.name, words)
        })
    }
}
