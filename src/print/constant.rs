//! The things that have global names, and how one is told from another of the same name.

use geq_machine::{CtorId, DataId, DefId, Primitive, Signature};

/// Something that is printed by its global name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Definition(DefId),
    Data(DataId),
    Constructor(CtorId),
    Float,
    Primitive(Primitive),
}

impl Constant {
    /// Its name, with the level if it is an instance of a template.
    pub fn name(self, signature: &Signature) -> &str {
        match self {
            Constant::Definition(id) => &signature[id].name,
            Constant::Data(id) => &signature[id].name,
            Constant::Constructor(id) => &signature[id].name,
            Constant::Float => "Float",
            Constant::Primitive(op) => op.name(),
        }
    }

    /// Its name without any level.
    pub fn bare_name(self, signature: &Signature) -> &str {
        let name = self.name(signature);
        name.split_once('@').map_or(name, |(bare, _)| bare)
    }
}

/// The global names at the place that a text is written for.
pub trait Globals {
    /// How many other things of the same name hide `constant`. If any do, it is written `name#n`.
    fn times_hidden(&self, constant: Constant) -> usize;

    /// Whether its name stands for `constant`. What only an import imports is not even hidden.
    fn has_name(&self, constant: Constant) -> bool {
        self.times_hidden(constant) == 0
    }
}
