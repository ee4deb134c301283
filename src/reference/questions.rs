//! Reduction without recursion.
//!
//! A rule may need the weak-head form of another term, or to know whether two types are
//! convertible. It asks with `?`: if the answer is not known yet, the rule is abandoned, the
//! question goes on a stack, and the rule is tried again once it is answered. So rules read as if
//! they recursed, and depth costs only heap.
//!
//! Answers are kept. Terms are hash-consed, so the copies that substitution makes of an argument
//! are one term, and it is reduced once.

use std::collections::HashMap;

use geq_machine::{DefId, Stop, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Interpreter;
use super::rules::{Shape, Value};
use super::syntax::Syntax;

/// The turns after which a question that we can do without is given up.
const TRIAL_TURNS: u64 = 50_000;

/// The same for whether a call recurs.
const SEARCH_TURNS: u64 = 500_000;

/// Something that takes steps to find out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    WeakHead(TermId),
    Normal(TermId),
    Convertible(TermId, TermId),
    Pattern(TermId),
    /// Whether a stuck call recurs.
    Recurs(DefId, TermId),
    /// Whether a term shows such a call of the group that starts with this definition.
    Shows(DefId, TermId),
    /// Whether the unfoldings of two folded calls are convertible.
    Unfoldings {
        calls: [TermId; 2],
        patterns: [TermId; 2],
    },
}

impl Question {
    /// Whether it is answered by coming up again, while it is being worked on.
    fn may_come_back(self) -> bool {
        matches!(self, Question::Recurs(..) | Question::Unfoldings { .. })
    }
}

/// What has to happen before an attempt can succeed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Need {
    /// This direct part of the term has to be reduced, in place, to a value.
    Part(TermId),
    /// This has to be answered.
    Answer(Question),
    /// This has to be answered, or given up after a short trial.
    Trial(Question),
    /// Nothing would help: the term is neither a value nor a redex.
    IllTyped,
    /// Nothing would help: a limit has been met.
    Stop(Stop),
}

impl From<Stop> for Need {
    fn from(stop: Stop) -> Self {
        Need::Stop(stop)
    }
}

/// The result of looking at a term with the answers that are known so far.
pub(super) type Attempt<T> = Result<T, Need>;

/// All that has been found out. None of it depends on a context, since variables are neutral.
#[derive(Default)]
pub(super) struct Answers {
    pub values: FxHashMap<TermId, Value>,
    /// Those of them that are calls which recur.
    pub folded: FxHashSet<TermId>,
    weak_heads: FxHashMap<TermId, TermId>,
    normal_forms: FxHashMap<TermId, TermId>,
    patterns: FxHashMap<TermId, TermId>,
    verdicts: FxHashMap<Question, bool>,
    given_up: FxHashSet<Question>,
    /// Per group of definitions, how often it has taken too long to find out whether a call recurs.
    pub overruns: FxHashMap<DefId, u32>,
    pub deciding_parameters: FxHashMap<DefId, Option<Vec<bool>>>,
}

impl Answers {
    pub fn bytes(&self) -> usize {
        table_bytes(&self.values)
            + table_bytes(&self.weak_heads)
            + table_bytes(&self.normal_forms)
            + table_bytes(&self.patterns)
            + table_bytes(&self.verdicts)
    }
}

/// The memory that a table holds.
pub(super) fn table_bytes<K, V, S>(table: &HashMap<K, V, S>) -> usize {
    bucket_bytes::<(K, V)>(table.capacity())
}

/// The memory of a hash table with room for `capacity` entries. It keeps an eighth of its buckets
/// empty, and each has a control byte.
pub(super) fn bucket_bytes<Entry>(capacity: usize) -> usize {
    capacity / 7 * 8 * (size_of::<Entry>() + 1)
}

/// The questions that are being answered, each for the sake of the one before it.
#[derive(Default)]
struct Agenda {
    /// With each question, what the steps so far have made of its term.
    goals: Vec<(Question, Option<TermId>)>,
    /// Their [keys](Self::key).
    open: FxHashSet<(Question, u32)>,
    /// How many of them [may come back](Question::may_come_back).
    rounds: u32,
    /// The outermost trial. Those within it share its deadline.
    trial: Option<Trial>,
}

#[derive(Clone, Copy)]
struct Trial {
    question: Question,
    /// How many goals came before it.
    depth: usize,
    /// The last turn that it may take.
    deadline: u64,
}

enum Progress {
    Answered,
    Stepped,
}

impl Agenda {
    /// What shows that `question` has come back. What leads to one that may do so can be asked once
    /// more within it, since it then gets an answer.
    fn key(&self, question: Question) -> (Question, u32) {
        match question {
            Question::Recurs(..) => (question, 0),
            Question::Unfoldings { patterns, .. } => {
                (Question::Unfoldings { calls: patterns, patterns }, 0)
            }
            _ => (question, self.rounds),
        }
    }

    /// Adds `question`, unless it has come back.
    fn push(&mut self, question: Question) -> bool {
        let is_new = self.open.insert(self.key(question));
        if is_new {
            self.rounds += u32::from(question.may_come_back());
            self.goals.push((question, None));
        }
        is_new
    }

    fn truncate(&mut self, len: usize) {
        while self.goals.len() > len
            && let Some((question, _)) = self.goals.pop()
        {
            self.rounds -= u32::from(question.may_come_back());
            self.open.remove(&self.key(question));
        }
        self.trial = self.trial.filter(|trial| trial.depth < len);
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.goals[..]) + bucket_bytes::<(Question, u32)>(self.open.capacity())
    }
}

impl Interpreter<'_> {
    /// The value that `term` reduces to.
    pub fn weak_head(&self, term: TermId) -> Attempt<(TermId, Value)> {
        let reduct = self.answers.weak_heads.get(&term).copied().unwrap_or(term);
        let value = self.value(reduct).map_err(|_| Need::Answer(Question::WeakHead(term)))?;
        Ok((reduct, value))
    }

    /// A value with all the parts that are shown in normal form, and the others erased.
    pub fn normal_value(&self, value: TermId) -> Attempt<TermId> {
        self.answers.normal_forms.get(&value).copied().ok_or(Need::Answer(Question::Normal(value)))
    }

    /// Whether two terms of one type, or two types, are convertible. Finding out may diverge.
    pub fn convertible(&self, a: TermId, b: TermId) -> Attempt<bool> {
        if a == b { Ok(true) } else { self.verdict(Question::Convertible(a, b)) }
    }

    /// The answer to a `question` that is yes or no.
    pub fn verdict(&self, question: Question) -> Attempt<bool> {
        self.answers.verdicts.get(&question).copied().ok_or(Need::Answer(question))
    }

    /// The data in `term`, evaluated, with a wildcard for each neutral.
    pub fn pattern(&self, term: TermId) -> Attempt<TermId> {
        self.answers.patterns.get(&term).copied().ok_or(Need::Answer(Question::Pattern(term)))
    }

    /// Whether a short trial finds two terms convertible. This always ends.
    pub fn found_convertible(&self, a: TermId, b: TermId) -> Attempt<bool> {
        Ok(self.on_trial(self.convertible(a, b))?.unwrap_or(false))
    }

    /// The result of `attempt`, or `None` if a question that it needs takes too long.
    pub fn on_trial<T>(&self, attempt: Attempt<T>) -> Attempt<Option<T>> {
        match attempt {
            Err(Need::Answer(question)) if self.answers.given_up.contains(&question) => Ok(None),
            Err(Need::Answer(question)) => Err(Need::Trial(question)),
            other => other.map(Some),
        }
    }

    /// Repeats `attempt`, answering its questions, until it succeeds.
    pub fn settle<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Attempt<T>,
    ) -> Result<T, Stop> {
        loop {
            match attempt(self) {
                Ok(result) => return Ok(result),
                Err(need) => self.meet(need)?,
            }
        }
    }

    /// Answers the question that is needed, and all that it leads to.
    pub fn meet(&mut self, need: Need) -> Result<(), Stop> {
        let mut agenda = Agenda::default();
        self.ask(&mut agenda, need)?;
        while let Some((question, reduct)) = agenda.goals.last_mut() {
            match self.work_on(*question, reduct) {
                Ok(Progress::Answered) => agenda.truncate(agenda.goals.len() - 1),
                Ok(Progress::Stepped) => self.pay_for_step()?,
                Err(need) => self.ask(&mut agenda, need)?,
            }
            self.turn(agenda.bytes())?;
            if let Some(trial) = agenda.trial.filter(|trial| self.turns > trial.deadline) {
                self.give_up(&mut agenda, trial);
            }
        }
        Ok(())
    }

    fn ask(&mut self, agenda: &mut Agenda, need: Need) -> Result<(), Stop> {
        let question = match need {
            Need::Answer(question) => question,
            Need::Trial(question) => {
                let is_search = matches!(question, Question::Recurs(..));
                let turns = if is_search { SEARCH_TURNS } else { TRIAL_TURNS };
                let (depth, deadline) = (agenda.goals.len(), self.turns + turns);
                agenda.trial.get_or_insert(Trial { question, depth, deadline });
                question
            }
            Need::Part(_) | Need::IllTyped => return Err(Stop::IllTyped),
            Need::Stop(stop) => return Err(stop),
        };
        match question {
            _ if agenda.push(question) => {}
            Question::Recurs(..) => _ = self.answers.verdicts.insert(question, true),
            // They would unfold for ever, and their arguments differ.
            Question::Unfoldings { .. } => _ = self.answers.verdicts.insert(question, false),
            // It needs its own answer, and only giving up a trial can get out of that.
            _ => self.give_up(agenda, agenda.trial.ok_or(Stop::Loop)?),
        }
        Ok(())
    }

    fn give_up(&mut self, agenda: &mut Agenda, trial: Trial) {
        self.answers.given_up.insert(trial.question);
        if let Question::Recurs(definition, _) = trial.question {
            *self.answers.overruns.entry(definition).or_default() += 1;
        }
        agenda.truncate(trial.depth);
    }

    fn work_on(&mut self, question: Question, reduct: &mut Option<TermId>) -> Attempt<Progress> {
        match question {
            Question::WeakHead(term) => {
                let reduct = reduct.get_or_insert(term);
                if let Progress::Stepped = self.head_step(reduct)? {
                    return Ok(Progress::Stepped);
                }
                self.answers.weak_heads.insert(term, *reduct);
            }
            Question::Normal(value) => {
                let normal = self.normalise_parts(value)?;
                self.answers.normal_forms.insert(value, normal);
            }
            Question::Convertible(a, b) => {
                let verdict = self.compare(a, b)?;
                self.answers.verdicts.insert(question, verdict);
            }
            Question::Pattern(term) => {
                let pattern = self.generalise(term)?;
                self.answers.patterns.insert(term, pattern);
            }
            Question::Recurs(definition, call) => {
                let verdict = self.search_call(definition, call)?;
                self.answers.verdicts.insert(question, verdict);
            }
            Question::Shows(definition, term) => {
                let verdict = self.search(definition, term)?;
                self.answers.verdicts.insert(question, verdict);
            }
            Question::Unfoldings { calls: [a, b], .. } => {
                let (a, b) = (self.unfolding(a)?, self.unfolding(b)?);
                let verdict = self.convertible(a, b)?;
                self.answers.verdicts.insert(question, verdict);
            }
        }
        Ok(Progress::Answered)
    }

    /// Brings the parts that `term` waits for to values, and then contracts it unless it is one.
    fn head_step(&mut self, term: &mut TermId) -> Attempt<Progress> {
        if let Ok((known, _)) = self.weak_head(*term) {
            *term = known;
            return Ok(Progress::Answered);
        }
        loop {
            match self.inspect(*term) {
                Ok(Shape::Value(_)) => return Ok(Progress::Answered),
                Ok(Shape::Redex(_, contractum)) => {
                    *term = contractum;
                    return Ok(Progress::Stepped);
                }
                Err(Need::Part(part)) => {
                    let (value, _) = self.weak_head(part)?;
                    let position = self.position_of_needed(*term, part);
                    *term = self.terms.with_part(*term, position, value);
                }
                Err(need) => return Err(need),
            }
        }
    }
}
