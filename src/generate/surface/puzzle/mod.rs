//! A definition that is one `match`, which may miss cases and repeat them, with what should come of it.
//!
//! Each case that its patterns can tell apart ([`values`]) is put to an [`oracle`].

mod oracle;
mod values;

use std::rc::Rc;

use fastrand::Rng;

use super::author::{Author, Local};
use super::matrix::Slot;
use super::term::{Name, Term, node};
use super::tree::{Branch, Call, Command, Definition, Expr, Given, Row, Signature};
use super::write::{Style, Writer};
use crate::generate::dice::Dice;
use oracle::{Outcome, first_fit};
use values::Instance;

/// Whether there is a value with some property. With indices, the search may not settle that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Existence {
    No,
    Perhaps,
    Yes,
}

pub(crate) struct Puzzle {
    /// It ends with the `match`, whose branches have a line each and give a `List Nat`.
    pub declarations: String,
    pub scrutinees: usize,
    /// Whether some value comes to no branch.
    pub missed: Existence,
    /// The line of each alternative, and whether it takes some value.
    pub taken: Vec<(u32, Existence)>,
    /// Queries, each with its result, unless no branch takes its value.
    pub calls: Vec<(String, Option<String>)>,
}

/// A `match`, and the definition that it is the body of.
struct Draft {
    signature: Rc<Signature>,
    /// One for each parameter.
    slots: Vec<Slot>,
    /// Which of those are the scrutinees.
    columns: Vec<usize>,
    rows: Vec<Row>,
    /// For each row, the number of its branch, and the variables that this gives back.
    bodies: Vec<(usize, Vec<Name>)>,
    cases: Vec<Vec<Term>>,
}

impl Puzzle {
    pub fn new(seed: u64) -> Option<Puzzle> {
        let mut author = Author::new(Rng::with_seed(seed), false);
        author.data_declarations();
        let draft = author.retry(12, Author::draft)?;
        let (mut missed, mut taken) = (Existence::No, vec![Existence::No; draft.rows.len()]);
        let (scrutinees, mut calls) = (draft.scrutinees(&draft.slots), Vec::new());
        for case in &draft.cases {
            let existence = match author.instance_of(case, &scrutinees, &draft.slots) {
                Instance::Impossible => Existence::No,
                Instance::Undecided => Existence::Perhaps,
                Instance::Found(values) => {
                    calls.push(author.call_with(&draft, &values));
                    calls.extend(author.gradual_call(&draft, values));
                    Existence::Yes
                }
            };
            match first_fit(&draft.rows, case) {
                // A cast to a wrong index can bring even an impossible case to a branch.
                Outcome::Taken(row, _) => {
                    taken[row] = taken[row].max(existence).max(Existence::Perhaps)
                }
                _ => missed = missed.max(existence),
            }
        }
        let declarations = author.finish().text(Style::default());
        let first = declarations.lines().count() - draft.bodies.last()?.0;
        let lines = draft.bodies.iter().map(|(branch, _)| (first + branch) as u32);
        let taken = lines.zip(taken).collect();
        Some(Puzzle { declarations, scrutinees: scrutinees.len(), missed, taken, calls })
    }
}

impl Draft {
    fn scrutinees<T: Clone>(&self, params: &[T]) -> Vec<T> {
        self.columns.iter().map(|&column| params[column].clone()).collect()
    }
}

/// The list of the number of a branch and these `values`.
fn answer(branch: usize, values: impl DoubleEndedIterator<Item = Term>) -> Expr {
    let items = [node(&branch.to_string(), [])].into_iter().chain(values);
    Expr::Term(items.rfold(node("nil", []), |tail, head| node("cons", [head, tail])))
}

impl Author {
    fn draft(&mut self) -> Option<Draft> {
        let (signature, columns) = self.heading();
        let locals = Vec::from_iter(signature.params.iter().map(Local::index));
        let slots: Vec<_> = locals.iter().map(|local| self.subject_of(local).slot).collect();
        let subjects = Vec::from_iter(columns.iter().map(|&it| self.subject_of(&locals[it])));
        let scrutinees = Vec::from_iter(subjects.iter().map(|it| it.slot.clone()));
        let rows = self.careless_matrix(&scrutinees)?;
        let cases = self.cases(columns.len(), &Vec::from_iter(rows.iter().map(Vec::as_slice)))?;

        let (mut branches, mut bodies) = (Vec::new(), Vec::new());
        for (number, mut alternatives) in self.grouped(rows).into_iter().enumerate() {
            let bound = self.bind_alternatives(&subjects, &mut alternatives)?.into_iter();
            let names = Vec::from_iter(bound.filter(|it| it.ty.head() == "Nat").map(|it| it.name));
            bodies.extend(vec![(number, names.clone()); alternatives.len()]);
            let body = answer(number, names.into_iter().map(Term::Var));
            branches.push(Branch { alternatives, body });
        }
        let rows = branches.iter().flat_map(|it| it.alternatives.clone()).collect();
        let body = Expr::Match(subjects.into_iter().map(|it| it.term).collect(), branches);
        let definition = Definition { signature: signature.clone(), body };
        self.commands.push(Command::Definitions(vec![definition]));
        Some(Draft { signature, slots, columns, rows, bodies, cases })
    }

    /// A signature whose parameters are scrutinees or indices, and the positions of the scrutinees.
    fn heading(&mut self) -> (Rc<Signature>, Vec<usize>) {
        let subject = self.subject();
        let mut signature = (*self.signature(&subject).0).clone();
        signature.result = node("List", [node("Nat", [])]);
        signature.params.retain(|it| it.ty.head() == "Type" || self.data(&it.ty).is_some());
        let mut columns = Vec::new();
        for (position, param) in signature.params.iter().enumerate() {
            let is_index = param.ty.head() == "Type" || signature.depends_on(param);
            if !is_index || self.is_sort(&param.ty) && self.rng.chance(30) {
                columns.insert(self.rng.below(columns.len() + 1), position);
            }
        }
        (Rc::new(signature), columns)
    }

    /// Rows of which one may have been dropped, and one moved.
    fn careless_matrix(&mut self, slots: &[Slot]) -> Option<Vec<Row>> {
        let mut rows = self.matrix(slots, 4)?;
        if rows.len() > 1 && self.rng.chance(40) {
            rows.remove(self.rng.below(rows.len()));
        }
        if self.rng.chance(30) {
            let row = rows.remove(self.rng.below(rows.len()));
            rows.insert(self.rng.below(rows.len() + 1), row);
        }
        (!self.is_misread(slots, &rows)).then_some(rows)
    }

    fn call_with(&self, draft: &Draft, values: &[Term]) -> (String, Option<String>) {
        let result = match first_fit(&draft.rows, &draft.scrutinees(values)) {
            Outcome::Taken(row, bound) => {
                let (branch, names) = &draft.bodies[row];
                let value =
                    |name: &Name| bound.iter().find(|it| it.0 == *name).expect("it is bound");
                Some(answer(*branch, names.iter().map(|name| value(name).1.clone())))
            }
            Outcome::Stopped(value) => Some(Expr::Term(value)),
            Outcome::Missed => None,
        };
        let args = values.iter().map(|value| (Given::InPlace, self.spelled(value))).collect();
        let call = Expr::Call(Call { callee: draft.signature.clone(), args, notation: 0 });
        let mut writer = Writer::default();
        (writer.command(&Command::Query("#eval", call)), result.map(|it| writer.expr(&it).1))
    }

    /// A call with `?` or `err` for up to two parts of the `values`, unless they have indices.
    fn gradual_call(
        &mut self,
        draft: &Draft,
        mut values: Vec<Term>,
    ) -> Option<(String, Option<String>)> {
        let is_indexed = |it: &Term| self.ctor_of(it).is_some_and(|it| self.is_indexed(&it.result));
        (!values.iter().any(|value| value.has(&is_indexed))).then_some(())?;
        for _ in 0..2 {
            let column = self.rng.pick(&draft.columns)?;
            values[column] = self.damaged(&values[column]);
        }
        Some(self.call_with(draft, &values))
    }
}
