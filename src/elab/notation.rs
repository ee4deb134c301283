//! The notation for the prelude's lists and pairs.

use geq_machine::{Level, Term, TermId};

use super::cast::{DataType, Head};
use super::world::{LIST, SIGMA};
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Form, Problem, Unsolved};
use crate::syntax::{Binders, Expr, Span};
use crate::value::{self, Family, Meta, Value, unify};

impl<'a> Elaborator<'a> {
    /// A list takes its first element's type.
    pub(super) fn infer_list(&mut self, first: &'a Expr<'a>, rest: &'a [Expr<'a>]) -> Elab<Typed> {
        let Typed { term, ty } = self.infer(first).inspect_err(|_| self.salvage_all(rest))?;
        let level = self.level_of(ty)?;
        let list = self.prelude_data(LIST, level, first.span)?;
        let list = self.data_at(list, [ty][..].into());
        self.list(&list, vec![term], rest)
    }

    pub(super) fn infer_empty_list(&mut self, span: Span) -> Elab<Typed> {
        self.may_infer(span, |_| Form::List)?;
        let (list, universe) =
            (self.prelude_data(LIST, Level(0), span)?, self.values().universe(Level(0)));
        let (_, ty) = self.fresh(universe, span, Unsolved::TypeOf(Form::List))?;
        let list = self.data_at(list, [ty][..].into());
        self.list(&list, Vec::new(), &[])
    }

    pub(super) fn check_list(
        &mut self,
        whole: &'a Expr<'a>,
        elements: &'a [Expr<'a>],
        expected: Value,
    ) -> Elab<Typed> {
        let head = self.head(expected)?;
        if let Head::Open = head {
            return self.infer(whole);
        }
        match self.prelude_type(LIST, head)? {
            Some(list) => self.list(&list, Vec::new(), elements),
            None => self.misfit(whole, Form::List, expected),
        }
    }

    /// The list of `elements` and then `rest`.
    fn list(
        &mut self,
        list: &DataType,
        mut elements: Vec<TermId>,
        rest: &'a [Expr<'a>],
    ) -> Elab<Typed> {
        for element in rest {
            elements.push(self.check(element, list.params[0])?);
        }
        let [nil, cons] = [0, 1].map(|position| self.signature()[list.data].ctors[position]);
        let (ty, terms) = (self.quote_head(list.ty)?, self.terms());
        let empty = terms.ctor(nil, ty, &[]);
        let term = elements.iter().rfold(empty, |tail, &head| terms.ctor(cons, ty, &[head, tail]));
        Ok(Typed { term, ty: list.ty })
    }

    /// `(x : A) (y : B) ** C`. All of the types are in one universe.
    pub(super) fn sigma(
        &mut self,
        binders: &'a [Binders<'a>],
        second: &'a Expr<'a>,
    ) -> Elab<Typed> {
        let (start, span) = (self.context.len(), self.focus);
        self.scoped(|this| {
            let levels: Vec<_> = binders.iter().map(|group| this.bind_group(group)).collect();
            let (mut term, level) = this.infer_type(second)?;
            for first in levels {
                this.same_level(Level(first.ok_or(Failed)?), level, span)?;
            }
            let sigma = this.prelude_data(SIGMA, level, span)?;
            for (offset, domain) in this.telescope(start)?.into_iter().enumerate().rev() {
                let family = this.intern(Term::Lam { domain, body: term });
                this.name_binder(family, term, this.context[start + offset].name);
                term = this.terms().data(sigma, &[domain, family]);
            }
            Ok(Typed { term, ty: this.values().universe(level) })
        })
    }

    fn same_level(&mut self, Level(first): Level, Level(second): Level, span: Span) -> Elab<()> {
        if first == second {
            Ok(())
        } else {
            Err(self.fail(span, Problem::PairLevels { first, second }))
        }
    }

    /// With no expected type, a tuple is a non-dependent pair.
    pub(super) fn infer_tuple(&mut self, components: &'a [Expr<'a>]) -> Elab<Typed> {
        let span = self.focus;
        let inferred: Vec<_> = components.iter().map(|component| self.infer(component)).collect();
        let mut backwards = inferred.into_iter().rev();
        let mut rest = backwards.next().ok_or(Failed)??;
        let level = self.level_of(rest.ty)?;
        let sigma = self.prelude_data(SIGMA, level, span)?;
        let pair = self.signature()[sigma].ctors[0];
        for first in backwards {
            let first = first?;
            let first_level = self.level_of(first.ty)?;
            self.same_level(first_level, level, span)?;
            let family = self.values().function(first.ty, Family::constant(rest.ty));
            let ty = self.values().data(sigma, &[first.ty, family]);
            let annotation = self.quote_head(ty)?;
            rest =
                Typed { term: self.terms().ctor(pair, annotation, &[first.term, rest.term]), ty };
        }
        Ok(rest)
    }

    /// Checks `(a, b, c)` as `(a, (b, c))`.
    pub(super) fn check_tuple(
        &mut self,
        whole: &'a Expr<'a>,
        components: &'a [Expr<'a>],
        expected: Value,
    ) -> Elab<Typed> {
        let (last, firsts) = components.split_last().ok_or(Failed)?;
        let (mut open, mut remainder, mut rest) = (Vec::new(), expected, None);
        for (position, first) in firsts.iter().enumerate() {
            let head = self.head(remainder)?;
            let span = if position == 0 { whole.span } else { first.span.to(last.span) };
            let is_open = matches!(head, Head::Open);
            let sigma = if is_open { None } else { self.prelude_type(SIGMA, head)? };
            let is_unknown = match &sigma {
                Some(sigma) => !self.unsolved_family(sigma)?.is_empty(),
                None => is_open,
            };
            if is_unknown {
                let found = self.at(span, |this| this.infer_tuple(&components[position..]))?;
                rest = Some(self.coerce(found, remainder, span)?);
                break;
            }
            let Some(sigma) = sigma else {
                if position == 0 {
                    return self.misfit(whole, Form::Tuple, expected);
                }
                let problem =
                    Problem::FormMismatch { form: Form::Tuple, expected: self.show(remainder) };
                let failed = self.fail(span, problem);
                self.salvage_all(&components[position..]);
                return Err(failed);
            };
            let first = self.check(first, sigma.params[0])?;
            let second = self.second_type(&sigma, first)?;
            let injection = matches!(head, Head::Unknown(..)).then_some((remainder, span));
            open.push((sigma, first, injection));
            remainder = second;
        }
        let mut term = rest.map_or_else(|| self.check(last, remainder), Ok)?;
        for (sigma, first, injection) in open.into_iter().rev() {
            let pair = self.signature()[sigma.data].ctors[0];
            let annotation = self.quote_head(sigma.ty)?;
            term = self.terms().ctor(pair, annotation, &[first, term]);
            if let Some((unknown, span)) = injection {
                term = self.cast(Typed { term, ty: sigma.ty }, unknown, span)?;
            }
        }
        Ok(Typed { term, ty: expected })
    }

    /// The metavariable that is to say how the second type of a pair depends on the first, if there is one.
    pub(super) fn unsolved_family(&mut self, sigma: &DataType) -> Elab<Vec<Meta>> {
        match self.is_open(sigma.params[1])? {
            true => self.ask(|cx| unify::unsolved_family(cx, sigma.params[0], sigma.params[1])),
            false => Ok(Vec::new()),
        }
    }

    /// The type of the second component of a pair, whose `first` is evaluated only if that can matter.
    fn second_type(&mut self, sigma: &DataType, first: TermId) -> Elab<Value> {
        if let Some(ty) = self.values().constant_result(sigma.params[1]) {
            return Ok(ty);
        }
        let first = self.value_of(first)?;
        self.ask(|cx| value::apply(cx, sigma.params[1], first))
    }

    /// The type with this head, if it is the prelude's template of this name at any level. For an
    /// unknown type it is that template's germ at level 0.
    pub(super) fn prelude_type(&mut self, name: &str, head: Head) -> Elab<Option<DataType>> {
        let presumed = self.prelude_data(name, Level(0), self.focus)?;
        Ok(self
            .data_type(head, Some(presumed))?
            .filter(|ty| self.world.templates.are_akin(ty.data, presumed)))
    }
}
