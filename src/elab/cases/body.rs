//! The body of a clause, among the variables that it was checked under.
//!
//! To move a body is to copy it, so each level of a nest of matches copies all those inside it. Deep in a
//! nest a clause is therefore checked with *room* before its variables. A leaf that has bound no more than
//! that fills the rest with `let`s, and takes the body as it is.

use geq_machine::{CtorId, DataId, Index, Term, TermId};
use rustc_hash::FxHashSet;

use super::rows::TestId;
use crate::elab::context::Position;
use crate::elab::{Elab, Elaborator};
use crate::report::Problem;

/// A body with more nodes than this is not copied twice.
const LARGE: usize = 96;

/// What a variable of a clause stands for, in terms that hold wherever the clause fits.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// This outer variable, which has got a more precise type.
    Outer(Position),
    /// The value that this test was made of.
    Tested(TestId),
    Field(TestId, usize),
}

/// A variable that a clause has added to the context.
#[derive(Clone, Copy)]
pub(super) enum Binder {
    Parameter {
        origin: Origin,
        ty: TermId,
    },
    Let {
        ty: TermId,
        value: TermId,
    },
    /// No term mentions it.
    Gone,
}

pub(super) struct Body {
    /// The length of the outer context.
    start: Position,
    /// Those that nothing uses are [`Binder::Gone`].
    binders: Vec<Binder>,
    /// Where each is without those.
    places: Vec<Position>,
    /// It is under all the binders.
    term: TermId,
}

pub(super) enum Image {
    Term(TermId),
    At(Position),
}

/// `term`, which is under `len` variables, with the `image` of each position, or else with the variable
/// that has that position among `new_len`.
pub(super) fn relocate(
    el: &mut Elaborator,
    term: TermId,
    [len, new_len]: [usize; 2],
    image: impl Fn(Position) -> Image,
) -> Elab<TermId> {
    el.metered(|terms| {
        terms.substitute(term, |terms, Index(index)| {
            Ok(match image(len - 1 - index as usize) {
                Image::Term(term) => term,
                Image::At(position) => terms.var((new_len - 1 - position) as u32),
            })
        })
    })
}

impl Body {
    /// The body `term` under these `binders`, its `goal` under its [`parameters`](Self::parameters), and the
    /// outer variables of the two. The context must be the outer one.
    pub fn new(
        el: &mut Elaborator,
        mut binders: Vec<Binder>,
        [term, goal]: [TermId; 2],
    ) -> Elab<(Body, TermId, Vec<Position>)> {
        let (start, len) = (el.context.len(), el.context.len() + binders.len());
        let mut used = FxHashSet::default();
        let note = |el: &mut Elaborator, used: &mut FxHashSet<Position>, term, len: usize| {
            let term = el.zonk_at(term, len)?;
            let free = el.metered(|terms| terms.free_variables(term))?;
            used.extend(free.iter().map(|it| len - 1 - it.0 as usize));
            Elab::Ok(term)
        };
        let (term, goal) = (note(el, &mut used, term, len)?, note(el, &mut used, goal, len)?);
        for (position, binder) in (start..len).zip(&mut binders).rev() {
            *binder = match *binder {
                _ if !used.contains(&position) => Binder::Gone,
                Binder::Parameter { origin, ty } => {
                    Binder::Parameter { origin, ty: note(el, &mut used, ty, position)? }
                }
                Binder::Let { ty, value } => Binder::Let {
                    ty: note(el, &mut used, ty, position)?,
                    value: note(el, &mut used, value, position)?,
                },
                Binder::Gone => return Err(el.fail(el.focus, Problem::Internal)),
            };
        }
        let mut places = vec![start];
        for binder in &binders {
            places.push(places[places.len() - 1] + usize::from(!matches!(binder, Binder::Gone)));
        }
        let parameters = binders.iter().filter(|it| matches!(it, Binder::Parameter { .. })).count();
        let body = Body { start, binders, places, term };
        let goal = relocate(el, goal, [len, start + parameters], |it| body.place(it))?;
        Ok((body, goal, used.into_iter().filter(|&it| it < start).collect()))
    }

    fn place(&self, position: Position) -> Image {
        Image::At(position.checked_sub(self.start).map_or(position, |own| self.places[own]))
    }

    /// `term`, which is under so many of the `binders`, under just those of them that are used.
    fn compacted(&self, el: &mut Elaborator, term: TermId, binders: usize) -> Elab<TermId> {
        relocate(el, term, [self.start + binders, self.places[binders]], |it| self.place(it))
    }

    /// The variables that a leaf must supply. Each type is under the outer variables and those before it.
    pub fn parameters(&self, el: &mut Elaborator) -> Elab<Vec<(Origin, TermId)>> {
        let mut parameters = Vec::new();
        for (own, &binder) in self.binders.iter().enumerate() {
            if let Binder::Parameter { origin, ty } = binder {
                parameters.push((origin, self.compacted(el, ty, own)?));
            }
        }
        Ok(parameters)
    }

    /// It under the outer variables and its parameters.
    pub fn under_parameters(&self, el: &mut Elaborator) -> Elab<TermId> {
        let mut body = self.compacted(el, self.term, self.binders.len())?;
        for (own, &binder) in self.binders.iter().enumerate().rev() {
            if let Binder::Let { ty, value } = binder {
                let (ty, value) = (self.compacted(el, ty, own)?, self.compacted(el, value, own)?);
                body = el.intern(Term::Let { ty, value, body });
            }
        }
        Ok(body)
    }

    /// It in the context, with these `arguments` for its parameters, and without being copied. The context
    /// must end within its room.
    pub fn in_place(&self, el: &mut Elaborator, mut arguments: Vec<TermId>) -> Elab<TermId> {
        let filler = el.terms().data(DataId::BOOL, &[]);
        let filler = [filler, el.terms().ctor(CtorId::TRUE, filler, &[])];
        let binders = self.binders[el.context.len() - self.start..].iter().enumerate();
        binders.rev().try_fold(self.term, |body, (distance, &binder)| {
            let [ty, value] = match binder {
                Binder::Parameter { ty, .. } => {
                    let argument = arguments.pop().unwrap_or(TermId::ERASED);
                    [ty, el.metered(|terms| terms.shift(argument, distance as u32))?]
                }
                Binder::Let { ty, value } => [ty, value],
                Binder::Gone => filler,
            };
            Ok(el.intern(Term::Let { ty, value, body }))
        })
    }

    /// Its own term and those of its `let`s.
    pub fn terms(&self) -> Vec<TermId> {
        let values = self.binders.iter().filter_map(|binder| match *binder {
            Binder::Let { ty, value } => Some([ty, value]),
            _ => None,
        });
        values.flatten().chain([self.term]).collect()
    }

    pub fn is_large(&self, el: &Elaborator) -> bool {
        let mut pending = self.terms();
        for _ in 0..LARGE {
            let Some(term) = pending.pop() else { return false };
            pending.extend(el.parts(el.node(term)).into_iter().map(|(part, _)| part));
        }
        true
    }
}
