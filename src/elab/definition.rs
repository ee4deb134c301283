//! `def`. The types of a group are elaborated first, and then the bodies, among all of its names.

use geq_machine::{Level, Member, Term, TermId};
use smallvec::SmallVec;

use super::arguments::implicit_parameters;
use super::context::{ANONYMOUS, Binding};
use super::declaration::Globals;
use super::name::Resolved;
use super::scope::Global;
use super::{Elab, Elaborator, Failed, Universe};
use crate::print::Constant;
use crate::report::Problem;
use crate::syntax::{Def, Expr, ExprKind, Span};
use crate::value::{self, PATCH};

/// The match that decides when a call of the definition unfolds.
#[derive(Clone, Copy, Default)]
pub(super) struct Guard {
    span: Option<Span>,
    /// Whether a call waits until that has chosen a branch, and not just for its first scrutinee.
    pub is_by_cases: bool,
}

impl Guard {
    /// Takes the match that `body` is, under any `fun`s, `let`s and ascriptions, to be the guard.
    pub fn seek(&mut self, mut body: &Expr<'_>) {
        self.span = loop {
            body = match body.kind {
                ExprKind::Fun { body, .. } | ExprKind::Ascription { term: body, .. } => body,
                ExprKind::Let(definition) => definition.body,
                ExprKind::Match(_) | ExprKind::If { .. } => break Some(body.span),
                _ => break None,
            }
        };
    }

    pub fn is_at(self, span: Span) -> bool {
        self.span == Some(span)
    }
}

/// The type of a definition, under the members before it.
#[derive(Clone, Copy)]
struct Signature {
    /// A function type over its parameters, in which [`TermId::ERASED`] stands for each type that has
    /// failed or is not written.
    ty: TermId,
    has_params: bool,
    has_result: Option<bool>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn definitions_together(&mut self, defs: &'a [Def<'a>]) -> Elab<Globals> {
        let mut signatures = SmallVec::<[Signature; 1]>::new();
        self.declaring.is_in_signature = true;
        for (position, def) in defs.iter().enumerate() {
            self.turn_to(def.name, def.level_variable);
            if def.ty.is_none() && defs.len() > 1 {
                self.fail(def.name.span, Problem::MutualNeedsType { name: def.name.text.into() });
            }
            let signature = self.signature_of(def)?;
            let binding = match signature {
                Signature { ty, has_params: true, has_result: Some(true) } => {
                    Binding::Bound { ty: self.value_of(ty)? }
                }
                _ => Binding::Unusable,
            };
            self.bind(ANONYMOUS, binding);
            if def.ty.is_some() || defs.len() > 1 {
                self.declaring.bring_into_scope(
                    position,
                    Resolved::Local(position),
                    implicit_parameters(def.params),
                );
            }
            signatures.push(signature);
        }
        self.declaring.is_in_signature = false;
        let mut members = SmallVec::<[Elab<(TermId, TermId, bool)>; 1]>::new();
        for (position, (def, signature)) in defs.iter().zip(signatures).enumerate() {
            self.turn_to(def.name, def.level_variable);
            members.push(self.scoped(|this| this.body_of(def, signature, defs.len() - position)));
        }
        self.settle()?;
        let names: SmallVec<[_; 1]> =
            defs.iter().map(|def| self.declaring.instance_name(def.name.text)).collect();
        let mut group = SmallVec::<[Member; 1]>::new();
        for (position, member) in members.into_iter().enumerate() {
            let (ty, body, is_by_cases) = member?;
            let mut member =
                Member::new(&names[position], self.zonk_at(ty, position)?, self.zonk(body, 0)?);
            member.is_by_cases = is_by_cases;
            group.push(member);
        }
        if defs.len() > 1 && defs.iter().any(|def| def.ty.is_none()) {
            return Err(Failed);
        }
        let ids = self.world.machine.program_mut().define_group(&group);
        for (def, &id) in defs.iter().zip(&ids) {
            self.world.name_parameters(Constant::Definition(id), implicit_parameters(def.params));
        }
        Ok(ids.into_iter().map(Global::Definition).collect())
    }

    fn signature_of(&mut self, def: &'a Def<'a>) -> Elab<Signature> {
        let start = self.context.len();
        let signature = self.scoped(|this| {
            let mut has_params = true;
            for group in def.params {
                match (group.ty, this.bind_parameters(group)) {
                    (Some(ty), Some(level)) => this.note_universe(ty, level),
                    (_, level) => has_params &= level.is_some(),
                }
            }
            let result = def.ty.map(|written| {
                let (ty, Level(level)) = this.infer_type(written)?;
                this.note_universe(written, level);
                Elab::Ok(ty)
            });
            let ty = this.close_pi(start, result.and_then(Result::ok).unwrap_or(TermId::ERASED))?;
            Ok(Signature { ty, has_params, has_result: result.map(|it| it.is_ok()) })
        })?;
        Ok(Signature { ty: self.zonk(signature.ty, 0)?, ..signature })
    }

    /// The type and the body of `def`, and whether it is by cases. So many members are `later` than its
    /// `signature`, itself included.
    fn body_of(
        &mut self,
        def: &'a Def<'a>,
        signature: Signature,
        later: usize,
    ) -> Elab<(TermId, TermId, bool)> {
        let start = self.context.len();
        let (mut rest, mut domains) = (
            self.metered(|terms| terms.shift(signature.ty, later as u32))?,
            SmallVec::<[_; 4]>::new(),
        );
        for name in def.params.iter().flat_map(|group| group.names) {
            let Term::Pi { domain, codomain } = self.node(rest) else { return Err(Failed) };
            let binding = match domain {
                TermId::ERASED => Binding::Unusable,
                _ => Binding::Bound { ty: self.value_of(domain)? },
            };
            self.bind(name.text, binding);
            domains.push(domain);
            rest = codomain;
        }
        if signature.has_result == Some(false) {
            self.salvage(def.body);
            return Err(Failed);
        }
        let result = signature.has_result.map(|_| self.value_of(rest)).transpose()?;
        self.guard = Guard::default();
        self.guard.seek(def.body);
        if self.guard.span.is_some() && !self.file.values.metas.is_empty() {
            // Each branch sees the signature at its own pattern, so what has met a `?` there is that.
            let metas = self.ask(|cx| value::unsolved_in_terms(cx, vec![signature.ty]))?;
            self.give_up_soft(&metas)?;
        }
        let body = self.elaborate(def.body, result)?;
        if later == 1 {
            // What is unsolved is reported while its variables have their names.
            self.settle()?;
        }
        let ty = match result {
            _ if !signature.has_params => return Err(Failed),
            Some(_) if self.has_wrong_level && self.is_patched => {
                self.without_universe(signature.ty)
            }
            Some(_) => signature.ty,
            None => self
                .quote(body.ty)
                .and_then(|ty| self.close_pi(start, ty))
                .and_then(|ty| self.zonk_at(ty, start))?,
        };
        // No message shows this function, so its variables need no names.
        let body = domains
            .into_iter()
            .rfold(body.term, |body, domain| self.intern(Term::Lam { domain, body }));
        Ok((ty, body, self.guard.is_by_cases))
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
}
