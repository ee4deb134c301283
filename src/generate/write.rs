//! Writes a generated program in the surface syntax.
//!
//! It follows elaboration's two directions. Where the elaborator has an expected type, it leaves
//! annotations and casts out at random; where it has none, it writes all that are needed.

use fastrand::Rng;

use super::declaration::{Command, DataType, Definition};
use super::expr::{Binding, Expr, Form, Part};
use super::level::Level;
use super::prelude::{CONS, FALSE, NIL, OPERATORS, PAIR, SIGMA, SUC, TRUE, ZERO};

/// Whether the elaborator has an expected type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Check,
    Infer,
}
use Direction::{Check, Infer};

/// A written term, by how tightly it binds.
enum Text {
    Atom(String),
    Application(String),
    Loose(String),
}
use Text::{Application, Atom, Loose};

impl Text {
    fn bare(self) -> String {
        let (Atom(text) | Application(text) | Loose(text)) = self;
        text
    }

    fn operand(self) -> String {
        if let Loose(text) = self { format!("({text})") } else { self.bare() }
    }

    fn atom(self) -> String {
        if let Atom(text) = self { text } else { format!("({})", self.bare()) }
    }

    fn applied(self, arguments: impl IntoIterator<Item = String>) -> Text {
        let apply =
            |function: Text, argument| Application(format!("{} {argument}", function.operand()));
        arguments.into_iter().fold(self, apply)
    }
}

const TERMS_PER_DETOUR: u32 = 24;

type Blanks = Box<dyn FnMut(&Expr) -> bool>;

pub(super) struct Writer {
    /// Chooses among the conveniences. Without it, only the paper's forms are written.
    conveniences: Option<Rng>,
    /// The subterms that have been written.
    pub subterms: Vec<Expr>,
    /// The position among them of one to write as `?`.
    pub omitted: Option<usize>,
    /// Says which of those that have an expected type to write as a bare `?`.
    pub blanks: Option<Blanks>,
    /// Chooses some to pass to `through`, which the program must define as an identity.
    pub detours: Option<Rng>,
    /// Whether to give a type to each operand whose level the elaborator would have to guess, if
    /// its type were unknown: data above level 0, and a function that is above its result.
    pub spells_levels: bool,
}

impl Writer {
    pub fn new(conveniences: Option<Rng>) -> Writer {
        Writer {
            conveniences,
            subterms: Vec::new(),
            omitted: None,
            blanks: None,
            detours: None,
            spells_levels: false,
        }
    }

    pub fn commands(&mut self, commands: &[Command]) -> String {
        let write = |command: &Command| match command {
            Command::Data(data) => self.data_type(data),
            Command::Definition(definition) => self.definition(definition),
            Command::Text(text) => text.clone(),
            Command::Query(keyword, term) => {
                format!("{keyword} {}\n", self.term(term, Infer).bare())
            }
        };
        commands.iter().map(write).collect()
    }

    pub fn atom(&mut self, term: &Expr) -> String {
        self.term(term, Infer).atom()
    }

    fn data_type(&mut self, data: &DataType) -> String {
        let DataType { name, instance, level, .. } = data;
        let params = self.telescope(&data.params);
        let mut text = format!("data {name}{instance}{params} : Type{level} where\n");
        for ctor in &data.ctors {
            text += &format!("  | {}{}\n", ctor.name, self.telescope(&ctor.fields));
        }
        text
    }

    fn definition(&mut self, definition: &Definition) -> String {
        let Definition { name, instance, params, result, body, is_recursive } = definition;
        let (params, result) = (self.telescope(params), self.ty(result).bare());
        let body = if *is_recursive { self.matching(body, true) } else { self.term(body, Check) };
        format!("def {name}{instance}{params} : {result} :=\n  {}\n", body.bare())
    }

    fn telescope(&mut self, bindings: &[Binding]) -> String {
        bindings.iter().map(|it| format!(" ({} : {})", it.name, self.ty(&it.ty).bare())).collect()
    }

    /// Whether to use a convenience.
    fn abbreviates(&mut self) -> bool {
        self.conveniences.as_mut().is_some_and(|rng| rng.u32(..4) > 0)
    }

    fn ty(&mut self, ty: &Expr) -> Text {
        let is_unknown = ty.form == Form::Unknown && ty.level() == Level::ZERO;
        self.term(ty, if is_unknown { Check } else { Infer })
    }

    fn arguments(&mut self, arguments: &[Part]) -> Vec<String> {
        arguments.iter().map(|argument| self.term(&argument.body, Check).atom()).collect()
    }

    fn ascribed(&mut self, term: Text, ty: &Expr) -> Text {
        Loose(format!("{} :: {}", term.operand(), self.ty(ty).operand()))
    }

    /// The `operand` of a match or a call, which has the type `ty`.
    fn eliminated(&mut self, operand: &Expr, ty: &Expr, is_level_guessed: bool) -> Text {
        let text = self.term(operand, Infer);
        // Another writer writes the type, so that the subterms keep their positions.
        match self.spells_levels && is_level_guessed {
            true => Writer { spells_levels: true, ..Writer::new(None) }.ascribed(text, ty),
            false => text,
        }
    }

    /// A projection does not record the type of its `pair`, so the level is spelt with the germ.
    fn projection(&mut self, pair: &Expr, field: usize) -> Text {
        let (text, level) = (self.term(pair, Infer), pair.sort);
        Atom(match self.spells_levels && level != Level::ZERO {
            true => format!("({} :: {SIGMA}{level} ? ?).{field}", text.operand()),
            false => format!("({}).{field}", text.bare()),
        })
    }

    fn term(&mut self, term: &Expr, direction: Direction) -> Text {
        self.subterms.push(term.clone());
        if self.omitted == Some(self.subterms.len() - 1) {
            return unknown(term.sort);
        }
        if direction == Check && self.blanks.as_mut().is_some_and(|is_blank| is_blank(term)) {
            return Atom("?".to_owned());
        }
        if let Some(detours) = self.detours.take_if(|rng| rng.u32(..TERMS_PER_DETOUR) == 0) {
            let argument = self.term(term, Infer).atom();
            self.detours = Some(detours);
            return Atom(format!("through{}", term.sort)).applied([argument]);
        }
        let is_checked = direction == Check && self.conveniences.is_some();
        let binder = || term.parts[1].binders[0];
        match &term.form {
            Form::Var(name) => Atom(name.to_string()),
            Form::Global(name, level) => Atom(format!("{name}{level}")),
            Form::Numeral(digits) => Atom(digits.to_string()),
            Form::Float(digits) => Atom((*digits).to_owned()),
            Form::Universe(level) => Atom(format!("Type{level}")),
            Form::Pi if term.binds(1) => self.quantified(term, "->"),
            Form::Pi => {
                Loose(format!("{} -> {}", self.ty(&term[0]).operand(), self.ty(&term[1]).operand()))
            }
            Form::Lam if is_checked && self.abbreviates() => {
                Loose(format!("fun {} => {}", binder(), self.term(&term[1], Check).bare()))
            }
            Form::Lam => {
                let (domain, body) = (self.ty(&term[0]).bare(), self.term(&term[1], direction));
                Loose(format!("fun ({} : {domain}) => {}", binder(), body.bare()))
            }
            Form::App => self.application(term),
            Form::Let => {
                let value = if self.abbreviates() {
                    format!(":= {}", self.term(&term[2], Infer).bare())
                } else {
                    format!(
                        ": {} := {}",
                        self.ty(&term[0]).bare(),
                        self.term(&term[2], Check).bare()
                    )
                };
                Loose(format!(
                    "let {} {value} in {}",
                    binder(),
                    self.term(&term[1], direction).bare()
                ))
            }
            Form::Data(SIGMA, Level::ZERO) if term[1].form == Form::Lam && self.abbreviates() => {
                self.quantified(&term[1], "**")
            }
            Form::Data(name, level) => {
                Atom(format!("{name}{level}")).applied(self.arguments(&term.parts))
            }
            Form::Ctor(_) => self.constructor(term, is_checked),
            Form::Match(_) => self.matching(term, is_checked && term[1].free.is_empty()),
            Form::Project(field) => self.projection(&term[0], *field),
            Form::Eq => {
                let [left, right] = [1, 2].map(|side| self.term(&term[side], Check).operand());
                let has_own_type = matches!(term[1].form, Form::Var(_) | Form::Float(_));
                if has_own_type && self.abbreviates() {
                    return Loose(format!("{left} == {right}"));
                }
                Loose(format!("{left} ==[{}] {right}", self.ty(&term[0]).bare()))
            }
            Form::Refl if is_checked && self.abbreviates() => Application("refl".to_owned()),
            Form::Refl => Loose(format!("refl {}", self.term(&term[0], Infer).atom())),
            Form::J => {
                let motive = self.ty(&term[1]).bare();
                let [from, to, base] =
                    [&term[0][1], &term[0][2], &term[2]].map(|it| self.term(it, Check).atom());
                let proof = self.term(&term[3], Infer).atom();
                Loose(format!("J ({} => {motive}) {from} {to} {base} {proof}", binder()))
            }
            Form::Unknown if is_checked => Atom("?".to_owned()),
            Form::Unknown if direction == Check => unknown(term.sort),
            Form::Unknown if self.conveniences.is_none() => {
                self.ascribed(unknown(term.sort), &term[0])
            }
            Form::Unknown => self.ascribed(Atom("?".to_owned()), &term[0]),
            Form::Err | Form::Compose if direction == Infer => {
                let checked = self.term(term, Check);
                self.ascribed(checked, &term[0])
            }
            Form::Err => Atom("err".to_owned()),
            Form::Compose => {
                let [left, right] = [1, 2].map(|side| self.term(&term[side], Check).operand());
                Loose(format!("{left} & {right}"))
            }
            Form::Cast => {
                let source = self.source_of_cast(term);
                if is_checked && self.abbreviates() {
                    source
                } else {
                    self.ascribed(source, &term[2])
                }
            }
        }
    }

    /// A `Pi`, or the family of a `Sigma`, with its variable.
    fn quantified(&mut self, binder: &Expr, symbol: &str) -> Text {
        let (domain, body) = (self.ty(&binder[0]).bare(), self.ty(&binder[1]).operand());
        Loose(format!("({} : {domain}) {symbol} {body}", binder.parts[1].binders[0]))
    }

    /// The term under a cast, written so that an expected type cannot change its own.
    fn source_of_cast(&mut self, cast: &Expr) -> Text {
        match cast[0].form {
            Form::Lam | Form::Let | Form::Match(_) | Form::Refl => {}
            Form::Ctor(_) if !cast[0][0].parts.is_empty() => {}
            _ => return self.term(&cast[0], Infer),
        }
        let checked = self.term(&cast[0], Check);
        self.ascribed(checked, &cast[1])
    }

    fn application(&mut self, call: &Expr) -> Text {
        if call[0].form == Form::App
            && let Form::Global(name, _) = call[0][0].form
            && let Some((_, symbol)) = OPERATORS.iter().find(|(stem, _)| name.stem == *stem)
            && self.abbreviates()
        {
            let [left, right] = [&call[0][1], &call[1]].map(|it| self.term(it, Check).operand());
            return Loose(format!("{left} {symbol} {right}"));
        }
        // ElabUnkFun casts a term of the unknown type to the germ by itself.
        let head = &call[0];
        let is_untyped = head.form == Form::Cast
            && head[1].form == Form::Unknown
            && Expr::arrow(&head[1], &head[1]).is_some_and(|germ| germ.is_convertible(&head[2]));
        let function = if is_untyped { &head[0] } else { head };
        let function = self.eliminated(function, &call[2], call.sort < head.sort);
        function.applied(self.arguments(&call.parts[1..2]))
    }

    fn constructor(&mut self, term: &Expr, is_checked: bool) -> Text {
        let (Form::Ctor(name), Form::Data(_, level)) = (&term.form, &term[0].form) else {
            unreachable!("a constructor is built at a data type")
        };
        let (mut chain, mut end) = (Vec::new(), term);
        while let Form::Ctor(SUC | CONS) = end.form {
            chain.push(&end[1]);
            end = &end[end.parts.len() - 1];
        }
        if end.form == Form::Ctor(ZERO) && self.abbreviates() {
            return Atom(chain.len().to_string());
        }
        if !(is_checked && self.abbreviates()) {
            let params = term[0].parts.iter().map(|it| self.term(&it.body, Check).bare());
            let params: Vec<String> = params.map(|param| format!("{{{param}}}")).collect();
            let head = Atom(format!("{name}{level}")).applied(params);
            return head.applied(self.arguments(&term.parts[1..]));
        }
        let mut listed = |items: &[&Expr]| {
            items.iter().map(|item| self.term(item, Check).bare()).collect::<Vec<_>>().join(", ")
        };
        match (*name, &end.form) {
            (PAIR, _) => Atom(format!("({})", listed(&[&term[1], &term[2]]))),
            (_, Form::Ctor(NIL)) => Atom(format!("[{}]", listed(&chain))),
            _ => Atom(name.to_string()).applied(self.arguments(&term.parts[1..])),
        }
    }

    fn matching(&mut self, term: &Expr, has_evident_motive: bool) -> Text {
        let Form::Match(ctors) = &term.form else { unreachable!("only a match has branches") };
        let scrutinee = self.eliminated(&term[2], &term[0], term[2].sort != Level::ZERO).operand();
        let branches = &term.parts[3..];
        let is_recursive = (3..term.parts.len()).any(|branch| term.binds(branch));
        let omits_motive = has_evident_motive && self.abbreviates();
        if omits_motive && **ctors == [FALSE, TRUE] {
            let [then, otherwise] = [4, 3].map(|branch| self.term(&term[branch], Check).operand());
            return Loose(format!("if {scrutinee} then {then} else {otherwise}"));
        }
        let mut text = format!("match {scrutinee}");
        if !omits_motive {
            text +=
                &format!(" as {} return {}", term.parts[1].binders[0], self.ty(&term[1]).operand());
        }
        if is_recursive {
            text += &format!(" rec {}", branches[0].binders[0]);
        }
        text += " with";
        for (ctor, Part { binders, body }) in ctors.iter().zip(branches) {
            let fields: String = binders[1..].iter().map(|field| format!(" {field}")).collect();
            text += &format!(" | {ctor}{fields} => {}", self.term(body, Check).bare());
        }
        Atom(text + " end")
    }
}

/// The paper's `?@i`.
fn unknown(level: Level) -> Text {
    Atom(if level == Level::ZERO { "?@0".to_owned() } else { format!("?{level}") })
}
