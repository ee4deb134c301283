//! `data`. An indexed family is the paper's encoding (section 7.1.3): each index is a parameter, and each
//! constructor has a hidden field that says what it equals.

use geq_machine::{DataId, Index, Level, TermId};
use smallvec::SmallVec;

use super::agenda::Purpose;
use super::arguments::parameters;
use super::cast::Head;
use super::constraint::Relation;
use super::context::{ANONYMOUS, Binding, Position};
use super::declaration::Globals;
use super::name::Resolved;
use super::scope::Global;
use super::{Elab, Elaborator, Failed};
use crate::print::{Constant, Parameter, Parameters, Plicity};
use crate::report::{Problem, brief};
use crate::syntax::{Constructor, Data, Expr, Span};
use crate::value::{Form, Value};

type Telescope = SmallVec<[TermId; 4]>;

impl<'a> Elaborator<'a> {
    pub(super) fn data_types_together(&mut self, group: &'a [Data<'a>]) -> Elab<Globals> {
        let mut headers = SmallVec::<[_; 1]>::new();
        self.declaring.is_in_signature = true;
        for (position, data) in group.iter().enumerate() {
            self.turn_to(data.name, data.level_variable);
            let (types, id) = self.scoped(|this| this.header(data))?;
            let itself = Resolved::Global(id.map_or(Global::Broken, Global::Data));
            self.declaring.bring_into_scope(position, itself, None);
            headers.push((types, id));
        }
        let mut complete = Vec::new();
        for (data, (types, id)) in group.iter().zip(headers) {
            self.turn_to(data.name, data.level_variable);
            let fields = self.scoped(|this| this.constructors(data, &types, id));
            complete.push(id.ok_or(Failed).and_then(|id| Ok((id, fields?))));
        }
        let complete = complete.into_iter().collect::<Elab<Vec<_>>>()?;
        for (data, (id, fields)) in group.iter().zip(&complete) {
            let names = data.constructors.iter().map(|constructor| constructor.name.text);
            let program = self.world.machine.program_mut();
            let ctors = program
                .declare_constructors(*id, names.zip(fields.iter().map(SmallVec::as_slice)))
                .to_vec();
            let indices = self.count_indices(*id);
            for (ctor, written) in ctors.into_iter().zip(data.constructors) {
                let hidden = (1..=indices).map(|it| Parameter {
                    name: format!("#{it}").into(),
                    plicity: Plicity::Hidden,
                });
                let has_fields = indices > 0 || !written.fields.is_empty();
                let fields = has_fields
                    .then(|| parameters(written.fields).chain(hidden).collect::<Parameters>());
                self.world.name_parameters(Constant::Constructor(ctor), fields);
            }
        }
        Ok(complete.into_iter().map(|(id, _)| Global::Data(id)).collect())
    }

    /// The types of the parameters and the indices of `data`, and the type without its constructors
    /// unless any of those fails.
    fn header(&mut self, data: &'a Data<'a>) -> Elab<(Telescope, Option<DataId>)> {
        let failures =
            data.params.iter().filter(|group| self.bind_parameters(group).is_none()).count();
        let (level, first_index) = (self.level(data.level), self.context.len());
        let mut is_sound = failures == 0 && level.is_ok();
        for group in data.indices {
            self.is_novel = true;
            let start = self.context.len();
            let Some((own, ty)) = self.bind_group(group).zip(group.ty) else {
                is_sound = false;
                continue;
            };
            let domain = self.domain(start).and_then(|it| self.zonk_at(it, start))?;
            let innermost = self.metered(|terms| terms.free_variables(domain))?.first().copied();
            if innermost.is_some_and(|Index(index)| (index as usize) < start - first_index) {
                (is_sound, _) = (false, self.fail(ty.span, Problem::DependentIndex));
            } else if let Ok(level) = level {
                is_sound &= self.fit(data, level, (own, ty.span), true).is_ok();
            }
        }
        self.settle()?;
        let types = self.solved_telescope(0)?;
        let Some(level) = level.ok().filter(|_| is_sound) else { return Ok((types, None)) };
        let name = self.declaring.instance_name(data.name.text);
        let id = self.world.machine.program_mut().declare_data(&name, level, &types);
        let names = (!data.params.is_empty()).then(|| parameters(data.params).collect());
        self.world.name_parameters(Constant::Data(id), names);
        self.world.set_indices(id, types.len() - first_index);
        Ok((types, Some(id)))
    }

    /// The types of the variables from `start` on, once nothing in them is unsolved.
    fn solved_telescope(&mut self, start: Position) -> Elab<Telescope> {
        let types = self.telescope(start)?.into_iter().zip(start..);
        types.map(|(ty, position)| self.zonk_at(ty, position)).collect()
    }

    /// Requires the type at `span`, which lives at level `own`, not to be above the `level` of `data`.
    fn fit(
        &mut self,
        data: &Data<'_>,
        Level(level): Level,
        (own, span): (u32, Span),
        is_index: bool,
    ) -> Elab<()> {
        if own <= level {
            return Ok(());
        }
        let data = brief(&self.declaring.instance_name(data.name.text));
        Err(self.fail(span, Problem::FieldTooLarge { data, level, field_level: own, is_index }))
    }

    /// The types of the fields of each constructor, where those of the parameters and indices are `types`.
    fn constructors(
        &mut self,
        data: &'a Data<'a>,
        types: &[TermId],
        id: Option<DataId>,
    ) -> Elab<Vec<Telescope>> {
        let mut names = data.params.iter().flat_map(|group| group.names).map(|name| name.text);
        for &ty in types {
            let binding = match ty {
                TermId::ERASED => Binding::Unusable,
                _ => Binding::Bound { ty: self.value_of(ty)? },
            };
            self.bind(names.next().unwrap_or(ANONYMOUS), binding);
        }
        let fields =
            data.constructors.iter().map(|it| self.scoped(|this| this.fields(it, data, id)));
        Vec::from_iter(fields).into_iter().collect()
    }

    /// The types of the fields of a `constructor` of `data`, which is `id` unless it has failed.
    fn fields(
        &mut self,
        constructor: &'a Constructor<'a>,
        data: &Data<'_>,
        id: Option<DataId>,
    ) -> Elab<Telescope> {
        let (start, level) = (self.context.len(), id.map(|id| self.signature()[id].level));
        let (mut verdict, mut inferred) = (Ok(()), Vec::new());
        for group in constructor.fields {
            let first = self.context.len();
            match (self.bind_parameters(group), level, group.ty) {
                (None, ..) => verdict = Err(Failed),
                (Some(own), Some(level), Some(ty)) => {
                    verdict = verdict.and(self.fit(data, level, (own, ty.span), false))
                }
                (_, _, None) => inferred.extend(group.names.iter().zip(first..)),
                _ => {}
            }
        }
        let (Some(id), Some(level)) = (id, level) else { return Err(Failed) };
        let indices = self.indices(constructor, id, start);
        self.settle()?;
        for (name, position) in inferred {
            let Level(own) = self.level_of(self.context[position].ty().ok_or(Failed)?)?;
            verdict = verdict.and(self.fit(data, level, (own, name.span), false));
        }
        let (indices, mut types) = (verdict.and(indices)?, self.solved_telescope(start)?);
        for (&given, position) in indices.iter().zip(start - indices.len()..) {
            let index = self.context[position];
            let ty = self.values().equality(index.ty().ok_or(Failed)?, [index.value, given]);
            // Whoever builds the constructor reads the index off this type, so it shows its head.
            let term = self.resolved(ty).and_then(|ty| self.quote_head(ty))?;
            types.push(term);
            self.bind(ANONYMOUS, Binding::Unusable);
        }
        Ok(types)
    }

    /// What the result of `constructor` gives for each index of `data`, which has so many parameters in all.
    fn indices(
        &mut self,
        constructor: &'a Constructor<'a>,
        data: DataId,
        params: usize,
    ) -> Elab<Vec<Value>> {
        let first = params - self.count_indices(data);
        let Some(result) = constructor.result else {
            return if first == params {
                Ok(Vec::new())
            } else {
                Err(self.wrong_result(data, first, constructor.name.span))
            };
        };
        self.is_novel = true;
        let (ty, _) = self.annotation(result)?;
        let given = match self.head_now(ty)? {
            Head::Known(ty) => self.file.values.form(ty),
            Head::Unknown(..) if self.is_patched => return Err(Failed),
            _ => Form::Other,
        };
        match given {
            Form::Data { data: own, params: given }
                if own == data && self.are_parameters(&given[..first], result)? =>
            {
                Ok(given[first..].to_vec())
            }
            _ => Err(self.wrong_result(data, first, result.span)),
        }
    }

    /// Whether `given` are the outermost variables, or can be inferred to be.
    fn are_parameters(&mut self, given: &[Value], result: &Expr<'_>) -> Elab<bool> {
        for (position, &given) in given.iter().enumerate() {
            let (own, given) = (self.context[position].value, self.resolved(given)?);
            let is_inferred = matches!(self.head(given)?, Head::Open)
                && self.relate([own, given], Purpose::Type, result.span)? == Relation::Convertible;
            if own != given && !is_inferred {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn wrong_result(&mut self, data: DataId, params: usize, span: Span) -> Failed {
        let declared = self.parameters_of(Constant::Data(data)).unwrap_or_default();
        let explicit = declared.iter().take(params).filter(|it| it.plicity == Plicity::Explicit);
        let indices = self.count_indices(data);
        let name = self.data_name(data);
        let words = [name.as_str()].into_iter().chain(explicit.map(|it| it.name.as_str()));
        let shape =
            brief(&Vec::from_iter(words.chain(std::iter::repeat_n("…", indices))).join(" "));
        self.fail(span, Problem::ConstructorResult { shape, has_indices: indices > 0 })
    }

    /// Whether `data` has yet to be given its constructors.
    pub(super) fn is_being_declared(&self, data: DataId) -> bool {
        self.declaring.has(&self.signature()[data].name, Global::Data(data))
    }
}
