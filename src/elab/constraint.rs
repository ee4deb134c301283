//! Two values that must be consistent: decided now, or once their metavariables are solved.

use geq_machine::{Consistency, Label, Stop};
use smol_str::SmolStr;

use super::agenda::{Constraint, Purpose, Task, TaskId};
use super::cast::Head;
use super::{Elab, Elaborator};
use crate::report::Culprit;
use crate::syntax::Span;
use crate::value::unify::{Manner, Outcome, unify};
use crate::value::{self, Context, Meta, Value};

/// How two values are related that are not known to clash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Convertible,
    Consistent,
    /// It is not known yet, so a cast between them takes this provisional label.
    Pending(Label),
}

enum Verdict {
    Related(Relation),
    /// With the parts that differ, if only unification can tell them.
    Clash(Option<[Value; 2]>),
    Waits(Vec<Meta>),
}

impl Elaborator<'_> {
    /// Requires `pair` to be consistent, for the term at `span`.
    pub(super) fn relate(
        &mut self,
        pair: [Value; 2],
        purpose: Purpose,
        span: Span,
    ) -> Elab<Relation> {
        let verdict = match pair.map(|it| self.evident(it)) {
            _ if pair[0] == pair[1] => return Ok(Relation::Convertible),
            _ if !self.file.values.metas.is_empty() => {
                self.ask(|cx| judge(cx, pair, Manner::Exact))?
            }
            [Some(Head::Unknown(..)), Some(Head::Known(_))]
            | [Some(Head::Known(_)), Some(Head::Unknown(..))] => return Ok(Relation::Consistent),
            _ => self.ask(|cx| compare(cx, pair))?,
        };
        let relation = match verdict {
            Verdict::Related(relation) => relation,
            Verdict::Clash(parts) => {
                return Err(self.clash(purpose, (pair, parts), (&[], &[]), span));
            }
            Verdict::Waits(awaited) => {
                let (env, label) =
                    (self.context.env(), value::provisional(self.label(span, Culprit::Cast)));
                self.agenda.add(
                    Task::Constraint(Constraint { pair, env, purpose, span, label }),
                    &awaited,
                );
                Relation::Pending(label)
            }
        };
        self.wake();
        Ok(relation)
    }

    /// Solves what a `pair` determines that is going to be related, so that the terms which are checked
    /// before then know more of their types. A clash is left to be found then.
    pub(super) fn anticipate(&mut self, pair: [Value; 2]) -> Elab<()> {
        let before = self.file.values.metas.now();
        if let Outcome::Clash(_) = self.ask(|cx| unify(cx, pair, Manner::Exact))? {
            self.file.values.metas.roll_back(before);
        }
        self.wake();
        Ok(())
    }

    /// Tries a constraint again, and gives the metavariables that it still waits for.
    pub(super) fn retry(
        &mut self,
        id: TaskId,
        constraint: Constraint,
        manner: Manner,
    ) -> Vec<Meta> {
        let Constraint { pair, env, purpose, span, label } = constraint;
        let variables = self.file.values.beyond(env, self.context.env());
        let verdict =
            self.at(span, |this| this.ask(|cx| cx.under(&variables, |cx| judge(cx, pair, manner))));
        let stays = match verdict {
            Ok(Verdict::Waits(awaited)) => {
                self.agenda.watch(id, &awaited);
                return awaited;
            }
            Ok(Verdict::Related(relation)) => relation != Relation::Convertible,
            Ok(Verdict::Clash(parts)) => {
                let names: Vec<Option<SmolStr>> =
                    variables.iter().map(|&it| self.agenda.name_of(it)).collect();
                self.clash(purpose, (pair, parts), (&variables, &names), span);
                self.is_patched = true;
                true
            }
            Err(_) => true,
        };
        self.agenda.finish(id);
        self.file.values.metas.decide(label, stays);
        Vec::new()
    }
}

/// The verdict on a `pair` in which nothing is open.
fn compare(cx: &mut Context, [a, b]: [Value; 2]) -> Result<Verdict, Stop> {
    Ok(match value::consistency(cx, a, b)? {
        Consistency::Convertible => Verdict::Related(Relation::Convertible),
        Consistency::Consistent => Verdict::Related(Relation::Consistent),
        Consistency::Inconsistent => Verdict::Clash(None),
    })
}

fn judge(cx: &mut Context, pair: [Value; 2], manner: Manner) -> Result<Verdict, Stop> {
    let outcome = unify(cx, pair, manner)?;
    if outcome == Outcome::Convertible {
        return Ok(Verdict::Related(Relation::Convertible));
    }
    let pair = [value::resolve(cx, pair[0])?, value::resolve(cx, pair[1])?];
    let is_open = value::is_open(cx, pair[0])? || value::is_open(cx, pair[1])?;
    match outcome {
        _ if !is_open => compare(cx, pair),
        Outcome::Clash(parts) => Ok(Verdict::Clash(parts)),
        _ => value::unsolved_in(cx, &pair).map(Verdict::Waits),
    }
}
