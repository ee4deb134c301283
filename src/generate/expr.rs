//! The terms that the generator builds: fully annotated, with named variables.
//!
//! A binder is always opened with a fresh name, so substitution cannot capture.

use std::fmt;
use std::ops::{Deref, Index};
use std::rc::Rc;

use super::level::Level;

/// A stem, and a number that makes it unique. The prelude's names have number 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Name {
    pub number: u32,
    pub stem: &'static str,
}

impl Name {
    pub const fn prelude(stem: &'static str) -> Name {
        Name { number: 0, stem }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.number {
            0 => formatter.write_str(self.stem),
            number => write!(formatter, "{}{number}", self.stem),
        }
    }
}

/// What a node is. Each line lists its parts; `x.t` is a part under a binder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// None.
    Var(Name),
    /// The body, if types may unfold it. The level is the template's instance, and else 0.
    Global(Name, Level),
    /// None: a large numeral, as it is written. A small one is made of constructors.
    Numeral(Rc<str>),
    /// None: a float, as it is written.
    Float(&'static str),
    /// None.
    Universe(Level),
    /// `domain, x.codomain`
    Pi,
    /// `domain, x.body`
    Lam,
    /// `function, argument, the function's type`
    App,
    /// `type, x.body, value`
    Let,
    /// The parameters. The level is as for a `Global`.
    Data(Name, Level),
    /// The data type, then the fields.
    Ctor(Name),
    /// `data type, z.motive, scrutinee`, then `rec fields.body` for each of these constructors.
    Match(Rc<[Name]>),
    /// `pair`, of which it takes the field with this number, counting from 1.
    Project(usize),
    /// `type, left, right`
    Eq,
    /// `endpoint`
    Refl,
    /// `equality, x.motive, base, proof`
    J,
    /// `type`
    Unknown,
    /// `type`
    Err,
    /// `term, source, target`, where the two types are consistent.
    Cast,
    /// `type, left, right`
    Compose,
}

/// A part of a node, under the variables that the node binds in it.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub binders: Vec<Name>,
    pub body: Expr,
}

impl From<&Expr> for Part {
    fn from(body: &Expr) -> Part {
        Part { binders: Vec::new(), body: body.clone() }
    }
}

#[derive(Debug)]
pub(super) struct Node {
    pub form: Form,
    pub parts: Vec<Part>,
    /// The universe that the node's type lives in.
    pub sort: Level,
    pub free: Vec<Name>,
}

/// A shared term or type. Indexing it gives a part.
#[derive(Clone, Debug)]
pub(super) struct Expr(Rc<Node>);

/// Values for some variables.
pub(super) type Substitution = Vec<(Name, Expr)>;

/// A variable with its type.
#[derive(Clone, Debug)]
pub(super) struct Binding {
    pub name: Name,
    pub ty: Expr,
}

impl Binding {
    pub fn var(&self) -> Expr {
        Expr::new(Form::Var(self.name), [], self.ty.level())
    }

    /// `body` as a part under this variable.
    pub fn over(&self, body: &Expr) -> Part {
        Part { binders: vec![self.name], body: body.clone() }
    }

    /// This binding with its type rewritten.
    pub fn map(&self, rewrite: impl FnOnce(&Expr) -> Expr) -> Binding {
        Binding { name: self.name, ty: rewrite(&self.ty) }
    }
}

/// The substitution of `values` for the variables of `telescope`, as far as both go.
pub(super) fn assign(telescope: &[Binding], values: &[Expr]) -> Substitution {
    telescope.iter().map(|binding| binding.name).zip(values.iter().cloned()).collect()
}

impl Expr {
    pub fn new(form: Form, parts: impl IntoIterator<Item = Part>, sort: Level) -> Expr {
        let parts: Vec<Part> = parts.into_iter().collect();
        let mut free = if let Form::Var(name) = form { vec![name] } else { Vec::new() };
        for Part { binders, body } in &parts {
            for name in &body.free {
                if !binders.contains(name) && !free.contains(name) {
                    free.push(*name);
                }
            }
        }
        Expr(Rc::new(Node { form, parts, sort, free }))
    }

    /// The universe that this type lives in.
    pub fn level(&self) -> Level {
        self.sort.below().expect("the type of a type is a universe, which is above level 0")
    }

    pub fn is_identical(&self, other: &Expr) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn mentions(&self, name: Name) -> bool {
        self.free.contains(&name)
    }

    /// Whether the part at `position` uses the first variable that is bound in it.
    pub fn binds(&self, position: usize) -> bool {
        self[position].mentions(self.parts[position].binders[0])
    }

    /// The parts from `position` on.
    pub fn rest(&self, position: usize) -> Vec<Expr> {
        self.parts[position..].iter().map(|part| part.body.clone()).collect()
    }

    /// The part at `position`, with `values` for its binders.
    pub fn open(&self, position: usize, values: &[Expr]) -> Expr {
        let Part { binders, body } = &self.parts[position];
        body.substitute(&binders.iter().copied().zip(values.iter().cloned()).collect::<Vec<_>>())
    }

    /// This node with another part at `position`, under the same binders.
    pub fn with(&self, position: usize, body: Expr) -> Expr {
        let mut parts = self.parts.clone();
        parts[position].body = body;
        Expr::new(self.form.clone(), parts, self.sort)
    }

    pub fn substitute(&self, values: &[(Name, Expr)]) -> Expr {
        let Some((_, value)) = values.iter().find(|(name, _)| self.mentions(*name)) else {
            return self.clone();
        };
        if let Form::Var(_) = self.form {
            return value.clone();
        }
        let parts = self.parts.iter().map(|Part { binders, body }| {
            let visible: Substitution =
                values.iter().filter(|(name, _)| !binders.contains(name)).cloned().collect();
            Part { binders: binders.clone(), body: body.substitute(&visible) }
        });
        Expr::new(self.form.clone(), parts, self.sort)
    }

    /// This part of a template, in the template's instance at `instance`.
    pub fn at(&self, instance: Level) -> Expr {
        let form = match &self.form {
            Form::Global(name, level) => Form::Global(*name, level.at(instance)),
            Form::Data(name, level) => Form::Data(*name, level.at(instance)),
            Form::Universe(level) => Form::Universe(level.at(instance)),
            form => form.clone(),
        };
        let parts = self
            .parts
            .iter()
            .map(|part| Part { binders: part.binders.clone(), body: part.body.at(instance) });
        Expr::new(form, parts, self.sort.at(instance))
    }
}

impl Deref for Expr {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Index<usize> for Expr {
    type Output = Expr;

    fn index(&self, position: usize) -> &Expr {
        &self.parts[position].body
    }
}
