//! Which definitions can have stuck calls that recur, and which of their parameters decide that.

use rustc_hash::FxHashSet;

use super::{DefId, Index, Program, Term, TermId, Terms};

/// The most matches and `let`s in tail position. The code of a definition takes in all of them.
const MOST_TAIL_NODES: usize = 128;
/// How deep a recursive call may lie, which bounds the host's stack.
const DEEPEST_CALL: u32 = 256;
/// The nodes that are looked at. A shared term counts each time.
const MOST_NODES: u32 = 1 << 16;

/// Parameters, one bit each.
type Parameters = u64;

impl Program {
    /// Whether each parameter of `def` can decide which recursive calls its unfolding shows. One that
    /// it only passes on or returns, such as an accumulator, cannot.
    ///
    /// It gives nothing unless the body of `def` is a match with another in tail position, and
    /// some recursive call is not on a part of its first scrutinee. No other call stays folded once
    /// that scrutinee is known, but one of a definition by cases, which needs no search. If `def`
    /// calls another of its group, every parameter can decide.
    pub fn deciding_parameters(&self, def: DefId) -> Option<Vec<bool>> {
        let Program { terms, signature } = self;
        let whole = Some(&signature[def]).filter(|it| it.is_recursive && !it.is_by_cases)?.body;
        let (mut binders, mut body) = (Vec::new(), whole);
        let scrutinee = loop {
            let (value, inner) = match terms[body] {
                Term::Lam { body, .. } => (None, body),
                Term::Let { value, body, .. } => (Some(value), body),
                Term::Match { scrutinee, .. } => break scrutinee,
                _ => return None,
            };
            binders.push(value);
            body = inner;
        };
        let arity = binders.iter().filter(|value| value.is_none()).count();
        if arity > Parameters::BITS as usize || tail_matches(terms, body)? < 2 {
            return None;
        }
        let mut flow = Flow::new(self, def, whole, arity);
        let mut parameters = 0..;
        for binder in binders {
            match binder {
                Some(value) => flow.bind_let(value, 0)?,
                None => flow.scope.push(Variable::parameter(parameters.next()?)),
            }
        }
        flow.guard = flow.variable(scrutinee).parameter;
        flow.walk(body, 0)?;
        let deciding = flow.closure();
        flow.may_repeat.then(|| (0..arity).map(|at| deciding >> at & 1 == 1).collect())
    }
}

/// How many matches `body` has in tail position, unless there are too many.
fn tail_matches(terms: &Terms, body: TermId) -> Option<usize> {
    let (mut pending, mut matches, mut lets) = (vec![body], 0, 0);
    while let Some(term) = pending.pop() {
        match terms[term] {
            Term::Match { branches, .. } => {
                matches += 1;
                pending.extend(&terms[branches]);
            }
            Term::Let { body, .. } => {
                lets += 1;
                pending.push(body);
            }
            Term::Branch { body, .. } => pending.push(body),
            _ => {}
        }
        if matches + lets > MOST_TAIL_NODES {
            return None;
        }
    }
    Some(matches)
}

#[derive(Clone, Copy, Default)]
struct Variable {
    /// What it is computed from, apart from scrutinees.
    sources: Parameters,
    /// The parameter that it is.
    parameter: Option<usize>,
    /// Whether it is a proper part of the guard.
    is_part: bool,
}

impl Variable {
    fn parameter(position: usize) -> Variable {
        Variable { sources: 1 << position, parameter: Some(position), is_part: false }
    }
}

/// Where the parameters go, on the way to the recursive calls.
struct Flow<'a> {
    terms: &'a Terms,
    def: DefId,
    /// The parts of the body that mention the definition, or another of its group.
    recursive: FxHashSet<TermId>,
    scope: Vec<Variable>,
    /// The parameter that is the first scrutinee.
    guard: Option<usize>,
    /// Those that something around a recursive call inspects.
    inspected: Parameters,
    /// Per parameter, what the recursive calls make its argument from.
    passed: Vec<Parameters>,
    /// Whether some recursive call is not on a part of the guard.
    may_repeat: bool,
    nodes_left: u32,
}

impl<'a> Flow<'a> {
    fn new(program: &'a Program, def: DefId, body: TermId, arity: usize) -> Self {
        let (terms, group) = (&program.terms, |def| program.signature.first_of_group(def));
        let (mut seen, mut recursive) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = vec![(body, false)];
        while let Some((term, has_parts)) = pending.pop() {
            if has_parts {
                let mut mentions =
                    matches!(terms[term], Term::Global(it) if group(it) == group(def));
                terms.for_each_child(terms[term], |part, _| mentions |= recursive.contains(&part));
                recursive.extend(mentions.then_some(term));
            } else if seen.insert(term) {
                pending.push((term, true));
                terms.for_each_child(terms[term], |part, _| pending.push((part, false)));
            }
        }
        Flow {
            terms,
            def,
            recursive,
            scope: Vec::new(),
            guard: None,
            inspected: 0,
            passed: vec![0; arity],
            may_repeat: false,
            nodes_left: MOST_NODES,
        }
    }

    fn lookup(&self, Index(index): Index) -> Variable {
        self.scope.iter().rev().nth(index as usize).copied().unwrap_or_default()
    }

    /// The variable that `term` is, under any casts. Nothing is known of another term.
    fn variable(&self, mut term: TermId) -> Variable {
        loop {
            match self.terms[term] {
                Term::Cast { term: inner, .. } => term = inner,
                Term::Var(index) => return self.lookup(index),
                _ => return Variable::default(),
            }
        }
    }

    fn sources(&mut self, term: TermId) -> Option<Parameters> {
        let (mut sources, mut pending) = (0, vec![(term, 0)]);
        while let Some((term, depth)) = pending.pop() {
            self.nodes_left = self.nodes_left.checked_sub(1)?;
            match self.terms[term] {
                Term::Var(Index(index)) if index >= depth => {
                    sources |= self.lookup(Index(index - depth)).sources;
                }
                _ if self.terms.is_closed(term) => {}
                node => self.terms.for_each_child(node, |part, binders| {
                    pending.push((part, depth + binders));
                }),
            }
        }
        Some(sources)
    }

    fn inspect(&mut self, term: TermId) -> Option<()> {
        self.sources(term).map(|sources| self.inspected |= sources)
    }

    fn bind_let(&mut self, value: TermId, depth: u32) -> Option<()> {
        let sources = self.sources(value)?;
        if self.recursive.contains(&value) {
            // The body may do anything with the result of the call.
            self.inspected = Parameters::MAX;
            self.walk(value, depth + 1)?;
        }
        self.scope.push(Variable { sources, ..self.variable(value) });
        Some(())
    }

    fn walk(&mut self, term: TermId, depth: u32) -> Option<()> {
        if !self.recursive.contains(&term) {
            return Some(());
        }
        self.nodes_left = self.nodes_left.checked_sub(1).filter(|_| depth < DEEPEST_CALL)?;
        if let Some(arguments) = self.recursive_call(term) {
            return self.call(&arguments, depth);
        }
        match self.terms[term] {
            Term::Let { value, body, .. } => {
                self.bind_let(value, depth)?;
                self.walk(body, depth + 1)?;
                self.scope.pop();
                return Some(());
            }
            Term::Match { scrutinee, branches, .. } => {
                return self.branches(scrutinee, &self.terms[branches], depth);
            }
            Term::Global(_) => (self.inspected, self.may_repeat) = (Parameters::MAX, true),
            Term::Ctor { .. } | Term::Lam { .. } => {}
            Term::Cast { from, to, .. } => self.inspect(from).and(self.inspect(to))?,
            _ => self.inspect(term)?,
        }
        self.terms.children(term).into_iter().try_for_each(|(part, binders)| {
            self.walk_under(part, &vec![Variable::default(); binders as usize], depth)
        })
    }

    fn walk_under(&mut self, term: TermId, bound: &[Variable], depth: u32) -> Option<()> {
        self.scope.extend(bound);
        self.walk(term, depth + 1)?;
        self.scope.truncate(self.scope.len() - bound.len());
        Some(())
    }

    fn branches(&mut self, scrutinee: TermId, branches: &[TermId], depth: u32) -> Option<()> {
        self.inspect(scrutinee)?;
        self.walk(scrutinee, depth + 1)?;
        let Variable { parameter, is_part, .. } = self.variable(scrutinee);
        let is_part = is_part || parameter.is_some() && parameter == self.guard;
        branches.iter().try_for_each(|&branch| {
            let Term::Branch { fields, body, .. } = self.terms[branch] else { return None };
            let mut bound = vec![Variable { is_part, ..Variable::default() }; 1 + fields as usize];
            bound[0].is_part = false;
            self.walk_under(body, &bound, depth)
        })
    }

    /// The arguments of `term`, if it calls the definition with one for each parameter.
    fn recursive_call(&self, mut term: TermId) -> Option<Vec<TermId>> {
        let mut arguments = Vec::new();
        for _ in &self.passed {
            let Term::App { function, argument } = self.terms[term] else { return None };
            arguments.insert(0, argument);
            term = function;
        }
        (self.terms[term] == Term::Global(self.def)).then_some(arguments)
    }

    fn call(&mut self, arguments: &[TermId], depth: u32) -> Option<()> {
        self.may_repeat |= !self.guard.is_some_and(|at| self.variable(arguments[at]).is_part);
        arguments.iter().enumerate().try_for_each(|(position, &argument)| {
            self.passed[position] |= self.sources(argument)?;
            self.walk(argument, depth + 1)
        })
    }

    /// The parameters that are inspected, and those that any of them is made from.
    fn closure(&self) -> Parameters {
        let widen = |known: Parameters| {
            let passed = self.passed.iter().enumerate().filter(|&(at, _)| known >> at & 1 == 1);
            passed.fold(known, |known, (_, sources)| known | sources)
        };
        self.passed.iter().fold(self.inspected, |known, _| widen(known))
    }
}
