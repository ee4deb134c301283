//! Two types or terms that are not consistent, and the parts at which they clash.

use geq_machine::{Consistency, Stop, TermId};
use smol_str::SmolStr;

use super::{Elab, Elaborator, Failed};
use crate::report::Problem;
use crate::syntax::Span;
use crate::value::{self, Clash, Context, Form, Reducts, Value};

/// Parts that have no normal form take a while to give up on, so a file gets only this many tries.
const MAX_FRUITLESS_SEARCHES: usize = 3;

/// The steps in which the machine must find two parts inconsistent, if it is to say what they come to.
const STEPS_TO_EXPLAIN: u64 = 1 << 24;

impl Elaborator<'_> {
    /// Reports that the types `found` and `expected` are not consistent.
    pub(super) fn mismatch(&mut self, expected: Value, found: Value, span: Span) -> Failed {
        let Ok(clashes) = self.clashes(expected, found) else { return Failed };
        let lacks_argument = matches!(
            [found, expected].map(|ty| self.file.values.form(ty)),
            [
                Form::Pi { .. },
                Form::Data { .. } | Form::Eq { .. } | Form::Universe(_) | Form::FloatType
            ]
        );
        let [expected, found] = self.show_apart([expected, found]);
        self.fail(span, Problem::Mismatch { expected, found, clashes, lacks_argument })
    }

    /// Reports that a bare `refl` is to prove that these two are equal.
    pub(super) fn unequal(&mut self, left: Value, right: Value, span: Span) -> Failed {
        let Ok(clashes) = self.clashes(left, right) else { return Failed };
        let sides = self.show_apart([left, right]);
        self.fail(span, Problem::Unequal { sides, clashes })
    }

    /// Reports that the variable of a `fun` is annotated with `found`.
    pub(super) fn wrong_domain(&mut self, expected: Value, found: Value, span: Span) -> Failed {
        let Ok(clashes) = self.clashes(expected, found) else { return Failed };
        let [expected, found] = self.show_apart([expected, found]);
        self.fail(span, Problem::DomainMismatch { expected, found, clashes })
    }

    /// The innermost parts at which `a` and `b` are inconsistent: as they are written, and then what
    /// they come to. It fails if the clash comes of an earlier error.
    fn clashes(&mut self, a: Value, b: Value) -> Elab<Vec<[String; 2]>> {
        let Some(Clash { variables, sides, reducts }) = self.ask(|cx| value::clash(cx, a, b))?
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
        let mut names: Vec<Option<SmolStr>> =
            names.map(|it| it.filter(|name| self.context.find(name).is_none()).cloned()).collect();
        let variables: Vec<_> = variables.into_iter().map(|(variable, _)| variable).collect();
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
