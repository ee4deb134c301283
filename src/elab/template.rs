//! Templates: declarations with a level variable, elaborated anew at each level that is used.

use std::ops::Range;
use std::rc::Rc;

use bumpalo::Bump;
use geq_machine::{DataId, Level};
use rustc_hash::FxHashMap;

use super::declaration::Declared;
use super::file::FileState;
use super::scope::{Global, Module, Scope};
use super::{Declaration, Elab, Elaborator, Failed, Options};
use crate::report::{Finding, Place, Problem};
use crate::syntax::{Commands, Span, with_stack};

/// A template in [`Templates`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TemplateId(usize);

impl TemplateId {
    /// The member at this `position` of the group that it is the first of.
    pub fn sibling(self, position: usize) -> TemplateId {
        TemplateId(self.0 + position)
    }
}

/// A template at a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub template: TemplateId,
    pub level: Level,
}

struct Template {
    name: Box<str>,
    /// Those that are declared by the same command, and so are checked together.
    group: Range<usize>,
    /// Its command. Parsing that again costs less than keeping the syntax tree of its whole file.
    place: Place,
    /// The global names that it uses, as they were then. It is `None` until level 0 is checked.
    captured: Option<Rc<Module>>,
}

enum State {
    Underway,
    Done { global: Global, uses: Vec<Instance> },
}

/// Every template, with the instances that have been made. All files share them, so that `List@1`
/// is the same type in each.
#[derive(Default)]
pub(super) struct Templates {
    templates: Vec<Template>,
    instances: FxHashMap<Instance, State>,
    /// The template of each definition and data type that is an instance.
    origins: FxHashMap<Global, TemplateId>,
}

impl Templates {
    /// Adds a group of templates whose level 0 is about to be checked, and gives that of the first.
    pub fn begin<'n>(
        &mut self,
        names: impl Iterator<Item = &'n str> + Clone,
        place: Place,
    ) -> Instance {
        let group = self.templates.len()..self.templates.len() + names.clone().count();
        for name in names {
            self.templates.push(Template {
                name: name.into(),
                group: group.clone(),
                place: place.clone(),
                captured: None,
            });
        }
        let first = Instance { template: TemplateId(group.start), level: Level(0) };
        self.instances.extend(self.group_of(first).map(|instance| (instance, State::Underway)));
        first
    }

    /// The instances that are checked together with `instance`, in order.
    fn group_of(&self, instance: Instance) -> impl Iterator<Item = Instance> + Clone + use<> {
        let group = self.templates[instance.template.0].group.clone();
        group.map(move |it| Instance { template: TemplateId(it), ..instance })
    }

    pub fn capture(&mut self, template: TemplateId, names: &Rc<Module>) {
        self.templates[template.0].captured = Some(Rc::clone(names));
    }

    pub fn complete(&mut self, instance: Instance, global: Global, uses: Vec<Instance>) {
        if global != Global::Broken {
            self.origins.insert(global, instance.template);
        }
        self.instances.insert(instance, State::Done { global, uses });
    }

    pub fn at_level_zero(&self, template: TemplateId) -> Option<Global> {
        self.at_level(template, Level(0))
    }

    /// The instance of `template` at `level`, if it has been made.
    pub fn at_level(&self, template: TemplateId, level: Level) -> Option<Global> {
        match self.instances.get(&Instance { template, level })? {
            State::Done { global, .. } => Some(*global),
            State::Underway => None,
        }
    }

    /// The template that `data` is an instance of.
    pub fn of_data(&self, data: DataId) -> Option<TemplateId> {
        self.origins.get(&Global::Data(data)).copied()
    }

    /// The template that a definition or data type is an instance of, or else itself.
    pub fn generalise(&self, global: Global) -> Global {
        let template = |&template| Global::Template { template, constructor: None };
        self.origins.get(&global).map_or(global, template)
    }

    /// Whether these are one data type, or one template at two levels.
    pub fn are_akin(&self, a: DataId, b: DataId) -> bool {
        a == b || self.of_data(a).is_some_and(|template| self.of_data(b) == Some(template))
    }

    fn name_of(&self, Instance { template, level }: Instance) -> String {
        format!("{}@{}", self.templates[template.0].name, level.0)
    }
}

impl Elaborator<'_> {
    /// The definition or data type that `instance` is. It is checked when it is first used.
    pub(super) fn instance(&mut self, instance: Instance, span: Span) -> Elab<Global> {
        let global = match self.world.templates.instances.get(&instance) {
            Some(State::Done { global, .. }) => *global,
            Some(State::Underway) => {
                let instance = self.world.templates.name_of(instance);
                return Err(self.fail(span, Problem::CyclicInstance { instance }));
            }
            None => self
                .check_instance(instance)
                .map_err(|cause| self.failed_instance(instance, cause, span))?,
        };
        if instance.level != Level(0) && self.instances_used.last() != Some(&instance) {
            self.instances_used.push(instance);
        }
        Ok(global)
    }

    fn check_instance(&mut self, instance: Instance) -> Result<Global, Option<Finding>> {
        let Template { place, captured, .. } = &self.world.templates.templates[instance.template.0];
        let (place, mut captured) = (place.clone(), captured.clone().map(Scope::within));
        let (arena, options) = (Bump::new(), Options { holes: false, ..self.options.clone() });
        let (command, _) = Commands::new(place.text()).next(&arena).ok_or(None)?;
        let declared = Declared::of(&command).ok_or(None)?;

        let group = self.world.templates.group_of(instance);
        self.world.templates.instances.extend(group.clone().map(|it| (it, State::Underway)));
        // It has fuel of its own, so that what a command is charged does not depend on whether an
        // earlier file made the instance.
        let steps = self.meter.steps(&self.world.machine);
        let (scope, mut file) = (captured.as_mut().unwrap_or(self.scope), FileState::default());
        let mut inner =
            Elaborator::new(self.world, scope, &mut file, &place.source, &options, self.meter);
        inner.offset = place.span.start;
        inner.outer_variables = self.outer_variables + self.context.len();
        inner.recovers = false;
        let result = with_stack(|| inner.declare(declared, group.clone().next()));
        let uses = std::mem::take(&mut inner.instances_used);
        drop(inner);
        self.meter.resume(steps, &mut self.world.machine, self.options);
        self.file.is_cut_short |= file.is_cut_short;
        if Rc::ptr_eq(&place.source, self.source) {
            self.file.output.universes.append(&mut file.output.universes);
        }

        match result {
            Ok(globals) if file.output.findings.is_empty() => {
                let wanted = group.clone().position(|it| it == instance).ok_or(None)?;
                for (member, &global) in group.clone().zip(&globals) {
                    let siblings = group.clone().filter(|&it| it != member);
                    self.world.templates.complete(
                        member,
                        global,
                        uses.iter().copied().chain(siblings).collect(),
                    );
                    if let Global::Data(data) = global {
                        self.world.register_instance(data);
                    }
                }
                Ok(globals[wanted])
            }
            _ => {
                group.for_each(|member| drop(self.world.templates.instances.remove(&member)));
                Err(file.output.findings.into_iter().next())
            }
        }
    }

    fn failed_instance(
        &mut self,
        instance: Instance,
        cause: Option<Finding>,
        span: Span,
    ) -> Failed {
        let cause = match cause {
            // The instances in between add nothing to the first use and the last cause.
            Some(Finding { problem: Problem::Instance { cause, .. }, .. }) => cause,
            Some(cause) => Box::new(cause),
            None => {
                self.is_patched = true;
                return Failed;
            }
        };
        self.fail(
            span,
            Problem::Instance { instance: self.world.templates.name_of(instance), cause },
        )
    }

    /// Adds the instances that the command has used to the file's declarations.
    pub(super) fn list_instances(&mut self) {
        for instance in std::mem::take(&mut self.instances_used) {
            self.list_instance(instance);
        }
    }

    /// Adds `instance` after those that it uses, unless it is there.
    fn list_instance(&mut self, instance: Instance) {
        if let Some(State::Done { global, uses }) = self.world.templates.instances.get(&instance)
            && self.file.listed.insert(instance)
        {
            let global = *global;
            for used in uses.clone() {
                with_stack(|| self.list_instance(used));
            }
            self.file.output.declarations.extend(Declaration::of(global));
        }
    }
}
