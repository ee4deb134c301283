//! The verdict on each cast, `&` and omitted proof.

use std::collections::BTreeMap;

use geq_machine::{Cause, Index, Label, Stop, Term, TermId, Verdict};
use rustc_hash::FxHashSet;

use super::Ending;
use crate::reference::interpreter::Interpreter;
use crate::reference::questions::bucket_bytes;
use crate::reference::syntax::{Syntax, is_numeral};
use crate::search::{Decisions, Overruns};

/// What is being inspected.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    /// The result of a cast or an `&`, for an `err` that the audit has made.
    Result,
    /// The witness of an omitted proof, for that or for the `err` of any cast.
    Witness,
    /// The sides of its equality, for anything that keeps them from being known.
    Sides,
}

pub(super) struct Obligations<'a> {
    verdicts: BTreeMap<Label, Verdict>,
    /// What has been seen to have nothing of what is looked for.
    clean: FxHashSet<(TermId, Subject)>,
    decisions: Decisions,
    overruns: &'a mut Overruns,
}

impl<'a> Obligations<'a> {
    pub fn new(overruns: &'a mut Overruns) -> Self {
        let (verdicts, clean, decisions) = Default::default();
        Obligations { verdicts, clean, decisions, overruns }
    }

    pub fn bytes(&self) -> usize {
        bucket_bytes::<(TermId, Subject)>(self.clean.capacity())
    }

    pub fn into_verdicts(self) -> Vec<(Label, Verdict)> {
        self.verdicts.into_iter().filter(|&(proof, _)| proof != Label::NONE).collect()
    }

    /// The value of a cast or a composition of values.
    pub fn result(&mut self, it: &mut Interpreter, term: TermId) -> Result<TermId, Ending> {
        match self.inspect(it, &[term], Subject::Result)? {
            Some(Term::Err { label, .. }) => Err(Ending::Failure(label)),
            _ => Ok(it.settle(|it| it.weak_head(term))?.0),
        }
    }

    /// The value of the `?` at `ty`, which is that `?` whatever the verdict.
    pub fn omitted(
        &mut self,
        it: &mut Interpreter,
        ty: TermId,
        label: Label,
    ) -> Result<TermId, Ending> {
        // Only RedPropFunUnk puts a `?` that has been met where it is met again.
        let is_result = it.blame.meaning(label).is_audited;
        let (proof, label) = (it.blame.source(label), it.blame.audited(label));
        let (ty, _) = it.settle(|it| it.weak_head(ty))?;
        let unknown = it.terms.intern(Term::Unknown { ty, label });
        let mut failure = None;
        let verdict = match it.terms[ty] {
            Term::Eq { ty: of, left, right } => {
                self.verdicts.entry(proof).or_insert(Verdict::Pending);
                let (of, _) = it.settle(|it| it.weak_head(of))?;
                if let Some(Term::Err { label, .. }) =
                    self.inspect(it, &[unknown], Subject::Witness)?
                {
                    failure = Some(label);
                    Verdict::Failed
                } else if let Term::Universe(_) = it.terms[of] {
                    self.decisions.judge(it, ty, proof, self.overruns)?
                } else {
                    let doubt = self.inspect(it, &[right, left], Subject::Sides)?;
                    doubt.map_or(Verdict::Held, |_| Verdict::Unchecked)
                }
            }
            Term::Data { .. } => self.decisions.judge(it, ty, proof, self.overruns)?,
            Term::Pi { .. } => Verdict::Pending,
            _ if is_result => Verdict::Unchecked,
            _ => return Ok(unknown),
        };
        let noted = self.verdicts.entry(proof).or_insert(verdict);
        *noted = verdict.max(*noted);
        if verdict == Verdict::Failed {
            let uninhabited = || it.blame.failure(label, Cause::Uninhabited, [ty; 2]);
            return Err(Ending::Failure(failure.unwrap_or_else(uninhabited)));
        }
        Ok(unknown)
    }

    /// The leftmost part of `roots`, of which the last is the leftmost, that the `subject` must not have.
    fn inspect(
        &mut self,
        it: &mut Interpreter,
        roots: &[TermId],
        subject: Subject,
    ) -> Result<Option<Term>, Stop> {
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if self.clean.contains(&(term, subject)) || !seen.insert(term) {
                continue;
            }
            it.turn(
                self.bytes() + size_of_val(&pending[..]) + bucket_bytes::<TermId>(seen.capacity()),
            )?;
            let (value, _) = it.settle(|it| it.weak_head(term))?;
            let node = match it.terms[value] {
                // RedPropFunErr has put an `err` that no `fun` hid under one.
                Term::Lam { body, .. } if matches!(it.terms[body], Term::Err { .. }) => {
                    it.terms[body]
                }
                node => node,
            };
            match (parts(it, value)?, node) {
                (Some(parts), _) => pending.extend(parts.into_iter().rev()),
                (None, _) if subject == Subject::Sides => return Ok(Some(node)),
                (None, Term::Err { label, .. }) if fails(it, label, subject) => {
                    return Ok(Some(node));
                }
                (None, _) => {}
            }
        }
        self.clean.extend(seen.into_iter().map(|term| (term, subject)));
        Ok(None)
    }
}

fn fails(it: &Interpreter, label: Label, subject: Subject) -> bool {
    let meaning = it.blame.meaning(label);
    match meaning.failure {
        None => false,
        Some((Cause::Cast | Cause::TooLarge, _)) if subject == Subject::Witness => true,
        Some(_) => meaning.is_audited,
    }
}

/// The parts of `value` that no binder hides, unless it is a function, `?` or `err`.
fn parts(it: &mut Interpreter, value: TermId) -> Result<Option<Vec<TermId>>, Stop> {
    Ok(Some(match it.terms[value] {
        node if is_numeral(node) => Vec::new(),
        Term::Universe(_) | Term::FloatType | Term::Float(_) => Vec::new(),
        Term::Data { .. } => it.terms.parts(value),
        Term::Ctor { .. } | Term::Eq { .. } | Term::Refl { .. } => {
            it.terms.parts(value).split_off(1)
        }
        Term::Cast { term, .. } => vec![term],
        Term::Pi { domain, codomain } => match it.metered().mentions(codomain, Index(0))? {
            true => vec![domain],
            false => vec![domain, it.metered().instantiate(codomain, &[TermId::ERASED])?],
        },
        _ => return Ok(None),
    }))
}
