//! The commands of a generated program.

use super::expr::{Binding, Expr, Form, Name, Part, assign};
use super::level::Level;

#[derive(Clone, Debug)]
pub(super) enum Command {
    Data(DataType),
    Definition(Definition),
    /// A keyword such as `#eval`, and its term.
    Query(&'static str, Expr),
    /// One that is written already, with its line end.
    Text(String),
}

#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub name: Name,
    /// [`Level::VARIABLE`] in a template, and else 0.
    pub instance: Level,
    pub params: Vec<Binding>,
    pub result: Expr,
    pub body: Expr,
    /// Whether the body is a `match` on the last parameter, with the result as its motive.
    pub is_recursive: bool,
}

#[derive(Clone, Debug)]
pub(super) struct DataType {
    pub name: Name,
    /// [`Level::VARIABLE`] in a template, its level in an instance, and else 0.
    pub instance: Level,
    pub params: Vec<Binding>,
    pub level: Level,
    /// The first has no recursive field.
    pub ctors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub(super) struct Constructor {
    pub name: Name,
    pub fields: Vec<Binding>,
}

impl Constructor {
    fn map(&self, rewrite: impl Fn(&Expr) -> Expr) -> Constructor {
        let fields = self.fields.iter().map(|field| field.map(&rewrite)).collect();
        Constructor { name: self.name, fields }
    }
}

impl DataType {
    /// The type, at these parameters.
    pub fn applied(&self, params: &[Expr]) -> Expr {
        let form = Form::Data(self.name, self.instance);
        Expr::new(form, params.iter().map(Part::from), self.level.above())
    }

    /// The instance of a template. Any other data type is its own only instance.
    pub fn at(&self, instance: Level) -> DataType {
        DataType {
            name: self.name,
            instance: self.instance.at(instance),
            params: self.params.iter().map(|param| param.map(|ty| ty.at(instance))).collect(),
            level: self.level.at(instance),
            ctors: self.ctors.iter().map(|ctor| ctor.map(|ty| ty.at(instance))).collect(),
        }
    }

    /// The constructors, with these parameters in the types of their fields.
    pub fn constructors(&self, params: &[Expr]) -> Vec<Constructor> {
        let values = assign(&self.params, params);
        self.ctors.iter().map(|ctor| ctor.map(|ty| ty.substitute(&values))).collect()
    }

    pub fn is_recursive(&self) -> bool {
        let is_own = |field: &Binding| field.ty.form == Form::Data(self.name, self.instance);
        self.ctors.iter().flat_map(|ctor| &ctor.fields).any(is_own)
    }
}
