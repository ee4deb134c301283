//! Two types or terms that are not consistent, and the parts at which they clash.

use geq_machine::{Consistency, Stop, TermId};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::agenda::Purpose;
use super::{Elab, Elaborator, Failed};
use crate::report::Problem;
use crate::syntax::Span;
use crate::value::{self, Clash, Context, Form, Reducts, Value};

/// Parts that have no normal form take a while to give up on, so a file gets only this many tries.
const MAX_FRUITLESS_SEARCHES: usize = 3;

/// The steps in which the machine must find two parts inconsistent, if it is to say what they come to.
const STEPS_TO_EXPLAIN: u64 = 1 << 24;

impl Elaborator<'_> {
    /// Reports that a `pair` is not consistent. It may come with the `parts` that differ, and be under
    /// some `variables` that have left the context, with their names.
    pub(super) fn clash(
        &mut self,
        purpose: Purpose,
        (pair, parts): ([Value; 2], Option<[Value; 2]>),
        (variables, names): (&[Value], &[Option<SmolStr>]),
        span: Span,
    ) -> Failed {
        let resolved = self.ask(|cx| {
            cx.under(variables, |cx| {
                let pair = [value::resolve(cx, pair[0])?, value::resolve(cx, pair[1])?];
                Ok((pair, value::is_open(cx, pair[0])? || value::is_open(cx, pair[1])?))
            })
        });
        let Ok((pair, is_open)) = resolved else { return Failed };
        let clashes = match is_open {
            true if pair.iter().any(|&it| self.rests_on_patch(it).unwrap_or(true)) => {
                return Failed;
            }
            true => Vec::from_iter(parts.map(|parts| self.show_under(parts, variables, names))),
            false => match self.clashes(pair, variables, names) {
                Ok(clashes) => clashes,
                Err(failed) => return failed,
            },
        };
        let lacks_argument = matches!(
            pair.map(|ty| self.file.values.form(ty)),
            [
                Form::Data { .. } | Form::Eq { .. } | Form::Universe(_) | Form::FloatType,
                Form::Pi { .. }
            ]
        );
        let [expected, found] = self.show_under(pair, variables, names);
        let metas = self.ask(|cx| cx.under(variables, |cx| value::unsolved_in(cx, &pair)));
        let only =
            metas.ok().filter(|it| it.len() == 1).map(|it| self.file.values.metas[it[0]].origin);
        let unsolved = only.map(|origin| Box::new(self.agenda.origin(origin).1.clone()));
        let unused = self.unused_equation(pair).ok().flatten();
        let problem = match purpose {
            Purpose::Type => {
                Problem::Mismatch { expected, found, clashes, lacks_argument, unsolved, unused }
            }
            Purpose::Sides => Problem::Unequal { sides: [expected, found], clashes, unused },
            Purpose::Domain => Problem::DomainMismatch { expected, found, clashes },
        };
        self.fail(span, problem)
    }

    /// The innermost equation that a pattern has left unsolved, if it is about a variable of `pair`.
    fn unused_equation(&mut self, pair: [Value; 2]) -> Elab<Option<Box<str>>> {
        let Some(&equality) = self.context.refinements.unused().last() else { return Ok(None) };
        let Form::Eq { left, right, .. } = self.file.values.form(equality) else { return Ok(None) };
        let own = FxHashSet::from_iter(self.variables_of(&[left, right], 0)?);
        let is_relevant = self.variables_of(&pair, 0)?.iter().any(|it| own.contains(it));
        Ok(is_relevant.then(|| self.show(equality).into()))
    }

    /// The innermost parts at which `a` and `b` are inconsistent: as they are written, and then what
    /// they come to. It fails if the clash comes of an earlier error.
    fn clashes(
        &mut self,
        [a, b]: [Value; 2],
        outer: &[Value],
        outer_names: &[Option<SmolStr>],
    ) -> Elab<Vec<[String; 2]>> {
        let Some(Clash { variables, sides, reducts }) =
            self.ask(|cx| cx.under(outer, |cx| value::clash(cx, a, b)))?
        else {
            return Ok(Vec::new());
        };
        for side in sides {
            if self.evident(side).is_none() && self.rests_on_patch(side)? {
                return Err(Failed);
            }
        }
        if self.file.is_trial {
            return Ok(Vec::new());
        }
        let name = |binder: &Option<TermId>| self.scope.binder_name((*binder)?);
        let names = variables.iter().map(|(_, binders)| binders.iter().find_map(name));
        let names = names.map(|it| it.filter(|name| self.context.find(name).is_none()).cloned());
        let mut names: Vec<_> = outer_names.iter().cloned().chain(names).collect();
        let variables: Vec<_> =
            outer.iter().copied().chain(variables.iter().map(|it| it.0)).collect();
        let mut clashes = vec![self.show_under(sides, &variables, &names)];
        match reducts {
            Reducts::Heads(heads) => {
                let is_universe =
                    |&it: &Value| matches!(self.file.values.form(it), Form::Universe(_));
                self.has_wrong_level |= heads.iter().all(is_universe);
                clashes.push(self.show_under(heads, &variables, &names));
            }
            Reducts::Computed if self.file.fruitless_searches < MAX_FRUITLESS_SEARCHES => {
                let found = self.ask(|cx| cx.under(&variables, |cx| computed_clash(cx, sides)))?;
                self.file.fruitless_searches += usize::from(found.is_none());
                if let Some(found) = found {
                    names.resize(names.len() + found.binders as usize, None);
                    clashes.push(found.sides.map(|side| self.show_normal_form(&side, &names)));
                }
            }
            Reducts::Computed | Reducts::Opaque => {}
        }
        Ok(clashes)
    }
}

/// The normal forms at which the machine finds two `sides` to differ, if they come quickly.
fn computed_clash(cx: &mut Context, sides: [Value; 2]) -> Result<Option<geq_machine::Clash>, Stop> {
    let [a, b] = [value::quote(cx, sides[0], 0)?, value::quote(cx, sides[1], 0)?];
    Ok(cx.on_machine(|machine| {
        let verdict = machine.consistency_within(a, b, STEPS_TO_EXPLAIN);
        (verdict == Ok(Some(Consistency::Inconsistent))).then(|| machine.clash(a, b))?
    }))
}
