//! What all the files that are loaded together share.

use std::rc::Rc;
use std::time::Duration;

use geq_machine::{Clock, CtorId, DataId, Label, Machine, Mode, Primitive, Program, Totality};

use super::scope::{Entry, Epoch, Global, Module, Scope};
use super::template::Templates;
use super::{Language, Options, elaborate};
use crate::limits::Limits;
use crate::print::{Constant, Notation, Parameter, Parameters, Plicity};
use crate::report::{Culprit, Place, Source};
use crate::syntax::{Arithmetic, Span};

pub(crate) const PRELUDE: &str = include_str!("prelude.geq");

/// The prelude's function for each operator.
pub(super) fn function_of(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Lt => "lt",
        Arithmetic::Le => "le",
        Arithmetic::Add => "add",
        Arithmetic::Sub => "sub",
        Arithmetic::Mul => "mul",
    }
}

/// The prelude's template behind `[a, b]`.
pub(super) const LIST: &str = "List";
/// The prelude's template behind `(a, b)`, `**` and projections.
pub(super) const SIGMA: &str = "Sigma";

/// The function behind `++`. It is defined with the prelude, but only `Std` has its name.
pub(crate) const APPEND: &str = "append";
const APPEND_DEFINITION: &str = "def append {A : Type} (xs ys : List A) : List A :=
  match xs with | nil => ys | cons h t => cons h (append {A} t ys) end";

/// The machine and its program, and what the elaborator knows about them. It only ever grows.
pub(crate) struct World {
    pub machine: Machine,
    pub(super) prelude: Rc<Module>,
    pub(super) templates: Templates,
    pub(super) totality: Totality,
    notation: Notation,
    /// What each label stands for, from label 1 on.
    labels: Vec<(Place, Culprit)>,
}

impl World {
    /// A world in which the prelude has been elaborated.
    pub fn new() -> Self {
        let mut world = World {
            machine: Machine::new(Program::new(), Mode::Checking),
            prelude: Rc::default(),
            templates: Templates::default(),
            totality: Totality::default(),
            notation: Notation::default(),
            labels: Vec::new(),
        };
        let predecessor = Parameter { name: "pred".into(), plicity: Plicity::Explicit };
        world.name_parameters(Constant::Constructor(CtorId::SUC), Some([predecessor].into()));
        let mut scope = Scope::default();
        scope.own = built_in_names(world.machine.program());
        world.prelude = Rc::new(world.built_in(PRELUDE, scope));
        let append = world.built_in(APPEND_DEFINITION, world.scope()).names.get(APPEND);
        if let Some(Entry { global: Global::Definition(id), .. }) = append {
            world.notation.append = Some(id);
        }
        world.register_notation();
        world
    }

    fn built_in(&mut self, text: &str, mut scope: Scope) -> Module {
        let source = Source::new("<prelude>".into(), text.into(), false);
        // The prelude is neither limited nor timed, and the system may have no clock.
        let limits = Limits { clock: Clock::new(|| Duration::ZERO), ..Limits::NONE };
        let options = Options { limits, ..Options::default() };
        let output = elaborate(self, &mut scope, &source, Language::Program, vec![], &options);
        assert!(output.findings.is_empty(), "the prelude checks");
        scope.into_module()
    }

    pub(super) fn append(&self) -> Global {
        self.notation.append.map_or(Global::Broken, Global::Definition)
    }

    /// Says what the declaration of `constant` calls its `parameters`, if anyone needs to know.
    pub(super) fn name_parameters(&mut self, constant: Constant, parameters: Option<Parameters>) {
        self.notation.parameters.extend(parameters.map(|it| (constant, it)));
    }

    /// Says that so many of the last parameters of `data` are indices.
    pub(super) fn set_indices(&mut self, data: DataId, count: usize) {
        self.notation.indices.extend((count > 0).then_some((data, count)));
    }

    fn register_notation(&mut self) {
        use Arithmetic::{Add, Le, Lt, Mul, Sub};
        for operator in [Lt, Le, Add, Sub, Mul] {
            if let Global::Definition(function) = self.in_prelude(function_of(operator)) {
                self.notation.operators.insert(function, operator);
            }
        }
        for name in [LIST, SIGMA] {
            if let Global::Template { template, .. } = self.in_prelude(name)
                && let Some(Global::Data(data)) = self.templates.at_level_zero(template)
            {
                self.register_instance(data);
            }
        }
    }

    /// Tells the printer of `data`, if it has a notation.
    pub(super) fn register_instance(&mut self, data: DataId) {
        if self.is_instance(data, LIST) {
            self.notation.lists.insert(data);
        } else if self.is_instance(data, SIGMA) {
            self.notation.pairs.insert(data);
        }
    }

    /// What the prelude means by `name`, whatever has shadowed it since.
    pub(super) fn in_prelude(&self, name: &str) -> Global {
        self.prelude.names.get(name).map_or(Global::Broken, |entry| entry.global)
    }

    /// Whether `data` is the prelude's template of this name, at some level.
    pub(super) fn is_instance(&self, data: DataId, name: &str) -> bool {
        matches!(self.in_prelude(name), Global::Template { template, .. }
            if self.templates.of_data(data) == Some(template))
    }

    /// The text that the prelude's names are declared in.
    pub fn prelude_source(&self) -> Option<&Rc<Source>> {
        self.prelude.source.as_ref()
    }

    /// The scope at the start of a file.
    pub fn scope(&self) -> Scope {
        Scope::within(Rc::clone(&self.prelude))
    }

    pub(super) fn notation(&self) -> &Notation {
        &self.notation
    }

    /// A new label, so that equal terms in different places keep their own blame.
    pub(super) fn label(&mut self, place: Place, culprit: Culprit) -> Label {
        self.labels.push((place, culprit));
        Label(self.labels.len() as u32)
    }

    pub(super) fn set_culprit(&mut self, Label(label): Label, culprit: Culprit) {
        self.labels[label as usize - 1].1 = culprit;
    }

    /// What `label` stands for.
    pub fn origin(&self, label: Label) -> Option<&(Place, Culprit)> {
        self.labels.get((label.0 as usize).checked_sub(1)?)
    }

    /// An estimate of the memory that it holds, without sources and the machine's heap.
    pub fn bytes(&self) -> usize {
        self.machine.program().terms.bytes() + self.bytes_beside_terms()
    }

    pub(super) fn bytes_beside_terms(&self) -> usize {
        const PER_DECLARATION: usize = 128;
        let declarations = self.machine.program().signature.declarations();
        declarations * PER_DECLARATION + size_of_val(&self.labels[..])
    }
}

fn built_in_names(program: &Program) -> Module {
    let mut module = Module::default();
    let mut add = |name: &str, global| {
        module.names.insert(
            name,
            Entry { global, span: Span::default(), is_patched: false, epoch: Epoch::default() },
        );
    };
    for data in [DataId::BOOL, DataId::NAT] {
        add(&program.signature[data].name, Global::Data(data));
        for (position, &ctor) in program.signature[data].ctors.iter().enumerate() {
            add(&program.signature[ctor].name, Global::Constructor(data, position));
        }
    }
    add("Float", Global::FloatType);
    for primitive in Primitive::ALL {
        add(primitive.name(), Global::Primitive(primitive));
    }
    module
}
