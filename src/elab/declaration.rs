//! `def` and `data`.

use geq_machine::{DataId, Level, Term, TermId};
use smallvec::SmallVec;

use super::context::{ANONYMOUS, Binding, Position};
use super::name::{Declaring, Resolved};
use super::scope::Global;
use super::template::Instance;
use super::{Elab, Elaborator, Failed, Universe};
use crate::report::{Problem, brief};
use crate::syntax::{Command, CommandKind, Constructor, Data, Def, Expr, Name};
use crate::value::PATCH;

/// In its own body, a definition is the outermost variable.
const ITSELF: Position = 0;

/// A command that declares names.
#[derive(Clone, Copy)]
pub(super) enum Declared<'a> {
    Def(&'a Def<'a>),
    Data(&'a Data<'a>),
}

impl<'a> Declared<'a> {
    pub fn of(command: &Command<'a>) -> Option<Self> {
        match command.kind {
            CommandKind::Def(def) => Some(Declared::Def(def)),
            CommandKind::Data(data) => Some(Declared::Data(data)),
            _ => None,
        }
    }

    pub fn name(self) -> Name<'a> {
        match self {
            Declared::Def(def) => def.name,
            Declared::Data(data) => data.name,
        }
    }

    pub fn level_variable(self) -> Option<Name<'a>> {
        match self {
            Declared::Def(def) => def.level_variable,
            Declared::Data(data) => data.level_variable,
        }
    }

    pub fn constructors(self) -> &'a [Constructor<'a>] {
        match self {
            Declared::Def(_) => &[],
            Declared::Data(data) => data.constructors,
        }
    }
}

impl Declaring<'_> {
    /// Whether the variable at `position` is the definition itself.
    pub fn is_variable(&self, position: Position) -> bool {
        matches!(self.itself, Some(Resolved::Local(own)) if own == position)
    }
}

impl<'a> Elaborator<'a> {
    /// Adds a declaration to the program, as this `instance` if it is a template.
    pub(super) fn declare(
        &mut self,
        declared: Declared<'a>,
        instance: Option<Instance>,
    ) -> Elab<Global> {
        let Name { text: name, span } = declared.name();
        let Level(level) = instance.map_or(Level(0), |instance| instance.level);
        let template = instance.map(|instance| instance.template);
        self.focus = span;
        self.declaring = Some(Declaring { name, template, itself: None });
        self.level_variable = declared.level_variable().map(|variable| (variable.text, level));
        let name = if level == 0 { name } else { &format!("{name}@{level}") };
        self.scoped(|this| match declared {
            Declared::Def(def) => this.definition(def, name),
            Declared::Data(data) => this.data_declaration(data, name).map(Global::Data),
        })
    }

    fn definition(&mut self, def: &'a Def<'a>, name: &str) -> Elab<Global> {
        self.bind(ANONYMOUS, Binding::Unusable);
        let mut has_params = true;
        for group in def.params {
            match (group.ty, self.bind_group(group)) {
                (Some(ty), Some(level)) => self.note_universe(ty, level),
                _ => has_params = false,
            }
        }
        let result = def.ty.map(|written| {
            let (ty, Level(level)) = self.infer_type(written)?;
            self.note_universe(written, level);
            Ok((self.close_pi(ITSELF + 1, ty)?, self.value_of(ty)?))
        });
        if def.ty.is_some() {
            self.bring_into_scope(Resolved::Local(ITSELF));
        }
        let (declared, result) =
            result.transpose().inspect_err(|_| self.salvage(def.body))?.unzip();
        if let Some(ty) = declared.filter(|_| has_params) {
            let ty = self.value_of(ty)?;
            self.context.rebind(&mut self.file.values, ITSELF, ty);
        }
        let body = self.elaborate(def.body, result)?;
        if !has_params {
            return Err(Failed);
        }
        let ty = match declared {
            Some(ty) if self.has_wrong_level && self.is_patched => self.without_universe(ty),
            Some(ty) => ty,
            None => self.quote(body.ty).and_then(|ty| self.close_pi(ITSELF + 1, ty))?,
        };
        // No message shows this function, so its variables need no names.
        let params = self.telescope(ITSELF + 1)?.into_iter();
        let body = params.rfold(body.term, |body, domain| self.intern(Term::Lam { domain, body }));
        Ok(Global::Definition(self.world.machine.program_mut().define(name, ty, body)))
    }

    /// `ty` with a patch for the universe that it ends in, if it does. That level may be the slip, and
    /// the uses of the definition may be written for the right one.
    fn without_universe(&mut self, ty: TermId) -> TermId {
        let (mut domains, mut result) = (Vec::new(), ty);
        while let Term::Pi { domain, codomain } = self.node(result) {
            domains.push(domain);
            result = codomain;
        }
        let Term::Universe(Level(level)) = self.node(result) else { return ty };
        let sort = self.intern(Term::Universe(Level(level + 1)));
        let patch = self.intern(Term::Unknown { ty: sort, label: PATCH });
        self.abstract_over(&domains, [TermId::ERASED, patch])[1]
    }

    fn note_universe(&mut self, annotation: &Expr<'_>, level: u32) {
        if self.options.universes {
            let annotation = self.absolute(annotation.span);
            let instance = self.level_variable.map_or(0, |(_, value)| value);
            self.file.output.universes.push(Universe { annotation, instance, level });
        }
    }

    fn data_declaration(&mut self, data: &'a Data<'a>, name: &str) -> Elab<DataId> {
        let has_params = self.bind_telescope(data.params).is_some();
        let level = self.level(data.level).ok().filter(|_| has_params);
        let id = level.zip(self.telescope(0).ok()).map(|(level, params)| {
            self.world.machine.program_mut().declare_data(name, level, &params)
        });
        self.bring_into_scope(Resolved::Global(id.map_or(Global::Broken, Global::Data)));
        let fields: Vec<_> =
            data.constructors.iter().map(|it| self.fields(it, name, level)).collect();
        let (id, fields) = (id.ok_or(Failed)?, fields.into_iter().collect::<Elab<Vec<_>>>()?);
        let names = data.constructors.iter().map(|constructor| constructor.name.text);
        let constructors = names.zip(fields.iter().map(SmallVec::as_slice));
        self.world.machine.program_mut().declare_constructors(id, constructors);
        Ok(id)
    }

    /// The types of the fields of a constructor of `data`. None may live above its `level`.
    fn fields(
        &mut self,
        constructor: &'a Constructor<'a>,
        data: &str,
        level: Option<Level>,
    ) -> Elab<SmallVec<[TermId; 4]>> {
        let start = self.context.len();
        self.scoped(|this| {
            let mut verdict = Ok(());
            for group in constructor.fields {
                match (this.bind_group(group), level, group.ty) {
                    (Some(field_level), Some(Level(level)), Some(ty)) if field_level > level => {
                        let problem =
                            Problem::FieldTooLarge { data: brief(data), level, field_level };
                        verdict = Err(this.fail(ty.span, problem));
                    }
                    (Some(_), ..) => {}
                    (None, ..) => verdict = Err(Failed),
                }
            }
            verdict.and_then(|()| this.telescope(start))
        })
    }

    fn bring_into_scope(&mut self, itself: Resolved) {
        if let Some(declaring) = &mut self.declaring {
            declaring.itself = Some(itself);
        }
    }

    /// Whether `data` has yet to be given its constructors.
    pub(super) fn is_being_declared(&self, data: DataId) -> bool {
        let itself = self.declaring.and_then(|declaring| declaring.itself);
        matches!(itself, Some(Resolved::Global(Global::Data(own))) if own == data)
    }
}
