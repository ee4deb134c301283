//! How data is written, with the notation for numerals, lists and pairs.

use geq_machine::{CtorId, DataId, Term, TermId};

use super::numeral::{Chain, is_numeral};
use super::walk::{Task, Walk};
use super::{Constant, Style};
use crate::syntax::Precedence;

impl<'a> Walk<'a> {
    pub(super) fn data_type(
        &mut self,
        term: TermId,
        data: DataId,
        params: &[TermId],
        context: Precedence,
    ) {
        if self.style == Style::Readable
            && self.printer.notation.pairs.contains(&data)
            && let &[first, family] = params
            && let family = self.visible(family)
            && let Term::Lam { body, .. } = self.terms[family]
        {
            return self.quantifier(Precedence::Sigma, family, [first, body], context);
        }
        self.call(term, context);
    }

    /// `term`, which is `ctor` with these `fields`.
    pub(super) fn constructor(
        &mut self,
        term: TermId,
        ctor: CtorId,
        fields: &[TermId],
        context: Precedence,
    ) {
        match *fields {
            [first, second] if self.is_pair(ctor) => {
                self.output.push("(");
                let [first, second] = [first, second].map(Task::term);
                self.schedule([first, Task::Text(", "), second, Task::Text(")")]);
            }
            _ if ctor == CtorId::ZERO || ctor == CtorId::SUC => match self.chain(term) {
                Some(chain) => self.numeral(chain),
                None => self.incomplete(ctor, fields, context),
            },
            [] if self.is_list(ctor) => self.output.push("[]"),
            [head, tail] if self.is_list(ctor) && self.ends_in_nil(tail) => {
                self.output.push("[");
                self.schedule([Task::term(head), Task::Elements(tail)]);
            }
            _ if self.is_list(ctor) => self.incomplete(ctor, fields, context),
            _ => self.call(term, context),
        }
    }

    /// `c {P}… a b`.
    pub(super) fn annotated_constructor(
        &mut self,
        ctor: CtorId,
        ty: TermId,
        fields: &[TermId],
        context: Precedence,
    ) {
        let terms = self.terms;
        let params = match terms[ty] {
            Term::Data { params, .. } => &terms[params],
            _ => &[],
        };
        if !params.is_empty() || !fields.is_empty() {
            self.begin(Precedence::Application, context);
        }
        self.prefix(Constant::Constructor(ctor), fields, Precedence::Ascription);
        self.schedule(params.iter().copied().map(Task::Braced));
    }

    pub(super) fn elements(&mut self, list: TermId) {
        match self.as_constructor(list) {
            Some((_, &[head, tail])) => {
                self.output.push(", ");
                self.schedule([Task::term(head), Task::Elements(tail)]);
            }
            _ => self.output.push("]"),
        }
    }

    /// A `cons` or a `suc` whose chain ends in something else than `nil` or a numeral. The rest of
    /// the chain does too, and to find that out again at each link would take quadratic time.
    fn incomplete(&mut self, ctor: CtorId, fields: &[TermId], context: Precedence) {
        self.begin(Precedence::Application, context);
        if let Some((&rest, heads)) = fields.split_last() {
            self.schedule([Task::IncompleteRest(rest)]);
            self.prefix(Constant::Constructor(ctor), heads, Precedence::Ascription);
        }
    }

    pub(super) fn incomplete_rest(&mut self, rest: TermId) {
        self.output.push(" ");
        match self.as_constructor(rest) {
            Some((ctor, fields)) if ctor == CtorId::SUC || self.is_list(ctor) => {
                self.incomplete(ctor, fields, Precedence::Atom)
            }
            _ => self.term(rest, Precedence::Atom),
        }
    }

    /// The chain of `suc`s that `term` is, if it is complete.
    fn chain(&mut self, term: TermId) -> Option<Chain> {
        let (mut rest, mut sucs) = (term, 0);
        let Chain { base, sucs: below } = loop {
            if let Some(&known) = self.numerals.get(&rest) {
                break known;
            }
            let base = self.visible(rest);
            match self.as_constructor(rest) {
                Some((CtorId::SUC, &[inner])) => (rest, sucs) = (inner, sucs + 1),
                Some((CtorId::ZERO, _)) => break Chain { base, sucs: 0 },
                _ if is_numeral(self.terms[base]) => break Chain { base, sucs: 0 },
                _ => return None,
            }
        };
        let mut link = term;
        for sucs in (below + 1..=below + sucs).rev() {
            self.numerals.insert(link, Chain { base, sucs });
            link = self.as_constructor(link)?.1[0];
        }
        Some(Chain { base, sucs: below + sucs })
    }

    fn ends_in_nil(&self, mut list: TermId) -> bool {
        loop {
            match self.as_constructor(list) {
                Some((ctor, &[_, tail])) if self.is_list(ctor) => list = tail,
                Some((ctor, [])) => return self.is_list(ctor),
                _ => return false,
            }
        }
    }

    fn as_constructor(&self, term: TermId) -> Option<(CtorId, &'a [TermId])> {
        match self.terms[self.visible(term)] {
            Term::Ctor { ctor, fields, .. } => Some((ctor, &self.terms[fields])),
            _ => None,
        }
    }

    fn is_list(&self, ctor: CtorId) -> bool {
        self.printer.notation.lists.contains(&self.printer.signature[ctor].data)
    }

    pub(super) fn is_pair(&self, ctor: CtorId) -> bool {
        self.printer.notation.pairs.contains(&self.printer.signature[ctor].data)
    }
}
