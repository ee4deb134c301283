//! Which of the arguments that are written goes to which parameter.

use geq_machine::TermId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::{Elab, Elaborator};
use crate::print::{Constant, Parameter, Parameters, Plicity};
use crate::report::{ImplicitProblem, NameList, Unsolved, brief, closest};
use crate::syntax::{Binders, Expr, ExprKind, Name, Span};
use crate::value::Value;

/// What a parameter is given.
#[derive(Clone, Copy)]
pub(super) enum Argument<'a> {
    Written(&'a Expr<'a>),
    /// It is implicit, and left out.
    Inferred,
    /// It is explicit, and comes after the last that is written.
    Missing,
}

/// A use of a name that has implicit parameters.
pub(super) struct Call<'c> {
    pub callee: &'c str,
    pub span: Span,
    pub parameters: &'c [Parameter],
}

impl Call<'_> {
    pub fn misplaced_braces(&self) -> ImplicitProblem {
        let implicit = self.parameters.iter().filter(|it| it.plicity == Plicity::Implicit);
        let names = || NameList::of(implicit.map(|it| it.name.as_str()));
        let implicits = first_implicit(self.parameters).is_some().then(names);
        ImplicitProblem::MisplacedBraces { callee: brief(self.callee), implicits }
    }
}

/// The parameters that these `groups` declare.
pub(super) fn parameters(groups: &[Binders<'_>]) -> impl Iterator<Item = Parameter> {
    groups.iter().flat_map(|group| {
        let plicity = if group.is_implicit { Plicity::Implicit } else { Plicity::Explicit };
        group.names.iter().map(move |name| Parameter { name: name.text.into(), plicity })
    })
}

/// The same, if any is implicit.
pub(super) fn implicit_parameters(groups: &[Binders<'_>]) -> Option<Parameters> {
    groups.iter().any(|group| group.is_implicit).then(|| parameters(groups).collect())
}

/// The name of the first of `parameters` that was declared in braces.
pub(super) fn first_implicit(parameters: &[Parameter]) -> Option<SmolStr> {
    parameters.iter().find(|it| it.plicity == Plicity::Implicit).map(|it| it.name.clone())
}

impl<'a> Elaborator<'a> {
    #[inline]
    pub(super) fn parameters_of(&self, constant: Constant) -> Option<Parameters> {
        self.world.notation().parameters.get(&constant).cloned()
    }

    /// One argument for each parameter of `call`, and then those of `written` that are left over.
    pub(super) fn arrange(
        &mut self,
        call: &Call<'_>,
        written: &[&'a Expr<'a>],
    ) -> Elab<SmallVec<[Argument<'a>; 8]>> {
        let by_name = written.iter().filter_map(|argument| match argument.kind {
            ExprKind::Braced { name: Some(name), value } => Some((*name, value)),
            _ => None,
        });
        let named = self.by_position(call, by_name)?;
        let is_unnamed =
            |it: &&Expr<'_>| !matches!(it.kind, ExprKind::Braced { name: Some(_), .. });
        let mut rest = written.iter().copied().filter(is_unnamed).peekable();
        let mut arranged = SmallVec::new();
        for (position, parameter) in call.parameters.iter().enumerate() {
            let next = rest.peek().copied();
            arranged.push(
                match (parameter.plicity, named.get(&position), next.map(|it| it.kind)) {
                    (_, Some(value), _) => Argument::Written(value),
                    (Plicity::Explicit, _, Some(ExprKind::Braced { .. })) => break,
                    (Plicity::Explicit, ..) => {
                        rest.next().map_or(Argument::Missing, Argument::Written)
                    }
                    (_, _, Some(ExprKind::Braced { value, .. })) => {
                        rest.next();
                        Argument::Written(value)
                    }
                    _ => Argument::Inferred,
                },
            );
        }
        for extra in rest {
            if let ExprKind::Braced { .. } = extra.kind {
                return Err(self.fail(extra.span, call.misplaced_braces()));
            }
            arranged.push(Argument::Written(extra));
        }
        Ok(arranged)
    }

    /// What is given by name, under the position of its parameter.
    pub(super) fn by_position<T>(
        &mut self,
        call: &Call<'_>,
        given: impl Iterator<Item = (Name<'a>, T)>,
    ) -> Elab<FxHashMap<usize, T>> {
        let implicit =
            || call.parameters.iter().enumerate().filter(|(_, it)| it.plicity != Plicity::Explicit);
        let (mut positions, mut found) = (None, FxHashMap::default());
        for (Name { text, span }, value) in given {
            self.is_novel = true;
            let positions: &FxHashMap<_, _> = positions
                .get_or_insert_with(|| implicit().map(|(at, it)| (it.name.as_str(), at)).collect());
            let problem = match positions.get(text).map(|&position| found.insert(position, value)) {
                Some(None) => continue,
                Some(Some(_)) => ImplicitProblem::RepeatedArgument { name: text.into() },
                None => {
                    let names = implicit().map(|(_, it)| it.name.as_str());
                    let suggestion = self.may_suggest().then(|| closest(text, names)).flatten();
                    ImplicitProblem::NoSuchImplicit {
                        name: text.into(),
                        callee: brief(call.callee),
                        suggestion,
                    }
                }
            };
            return Err(self.fail(span, problem));
        }
        Ok(found)
    }

    /// The term for the parameter of `call` at this `position`, which has the type `ty`.
    pub(super) fn supply(
        &mut self,
        call: &Call<'_>,
        (position, argument): (usize, Argument<'a>),
        ty: Value,
    ) -> Elab<TermId> {
        Ok(match argument {
            Argument::Written(expr) => self.check(expr, ty)?,
            _ => {
                let (name, callee) = (call.parameters[position].name.clone(), call.callee.into());
                self.fresh(ty, call.span, Unsolved::Argument { name, callee })?.0
            }
        })
    }
}
