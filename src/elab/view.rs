//! The global names at one point of a file, as the printer needs them.

use geq_machine::Signature;

use super::scope::{Epoch, Global};
use super::{Scope, World};
use crate::print::{Constant, Globals, Printer};

/// A scope as it was at some point.
#[derive(Clone, Copy)]
pub(crate) struct View<'w> {
    world: &'w World,
    scope: &'w Scope,
    epoch: Epoch,
}

impl<'w> View<'w> {
    pub fn new(world: &'w World, scope: &'w Scope, epoch: Epoch) -> Self {
        View { world, scope, epoch }
    }

    /// A printer that marks each global which its name does not stand for here.
    pub fn printer(&self) -> Printer<'_> {
        Printer::new(self.signature(), self.world.notation()).among(self)
    }

    /// The definition that `name` stands for. Of a template, it is the instance at level 0.
    pub fn definition(&self, name: &str) -> Option<geq_machine::DefId> {
        let global = match self.scope.get(name)?.global {
            Global::Template { template, constructor: None } => {
                self.world.templates.at_level_zero(template)?
            }
            global => global,
        };
        if let Global::Definition(id) = global { Some(id) } else { None }
    }

    /// The prelude's `List`, at level 0.
    pub fn list(&self) -> Option<geq_machine::DataId> {
        self.world.notation().lists.iter().min().copied()
    }

    fn signature(&self) -> &'w Signature {
        &self.world.machine.program().signature
    }

    /// What a name would have to stand for in order to mean `constant`.
    pub(super) fn global(&self, constant: Constant) -> Global {
        let declared = |global| self.world.templates.generalise(global);
        match constant {
            Constant::Definition(id) => declared(Global::Definition(id)),
            Constant::Data(data) => declared(Global::Data(data)),
            Constant::Constructor(ctor) => {
                let data = self.signature()[ctor].data;
                let position = self.signature()[data].ctors.partition_point(|&other| other < ctor);
                declared(Global::Data(data)).constructor(position)
            }
            Constant::Float => Global::FloatType,
            Constant::Primitive(op) => Global::Primitive(op),
        }
    }
}

impl Globals for View<'_> {
    fn times_hidden(&self, constant: Constant) -> usize {
        let (name, global) = (constant.bare_name(self.signature()), self.global(constant));
        self.scope.meanings(name, self.epoch).take_while(|&other| other != global).count()
    }

    fn has_name(&self, constant: Constant) -> bool {
        let entry = self.scope.get(constant.bare_name(self.signature()));
        entry.is_some_and(|it| it.global == self.global(constant))
            && self.times_hidden(constant) == 0
    }
}
