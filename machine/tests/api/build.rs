//! Short ways to write terms, and to read normal forms.

use std::cell::{RefCell, RefMut};

use geq_machine::{
    CtorId, DataId, Label, Level, Machine, Mode, Normalised, Program, Term, TermId, Terms,
};

/// A machine whose program has lists, and trees without labels.
pub struct Lab {
    machine: RefCell<Machine>,
    list: DataId,
    tree: DataId,
}

impl Lab {
    pub fn new(mode: Mode) -> Lab {
        let mut program = Program::new();
        let universe = program.terms.intern(Term::Universe(Level(0)));
        let list = program.declare_data("List", Level(0), &[universe]);
        let (head, element) = (program.terms.var(0), program.terms.var(1));
        let tail = program.terms.data(list, &[element]);
        program.declare_constructors(list, [("nil", &[][..]), ("cons", &[head, tail])]);
        let tree = program.declare_data("Tree", Level(0), &[]);
        let subtree = program.terms.data(tree, &[]);
        program.declare_constructors(tree, [("leaf", &[][..]), ("fork", &[subtree, subtree])]);
        Lab { machine: RefCell::new(Machine::new(program, mode)), list, tree }
    }

    pub fn running() -> Lab {
        Lab::new(Mode::Running)
    }

    pub fn machine(&self) -> RefMut<'_, Machine> {
        self.machine.borrow_mut()
    }

    pub fn terms(&self) -> RefMut<'_, Terms> {
        RefMut::map(self.machine(), |machine| &mut machine.program_mut().terms)
    }

    pub fn term(&self, term: Term) -> TermId {
        self.terms().intern(term)
    }

    pub fn var(&self, index: u32) -> TermId {
        self.terms().var(index)
    }

    pub fn number(&self, number: u64) -> TermId {
        self.term(Term::Numeral(number))
    }

    pub fn nat(&self) -> TermId {
        self.terms().data(DataId::NAT, &[])
    }

    pub fn bool(&self) -> TermId {
        self.terms().data(DataId::BOOL, &[])
    }

    pub fn universe(&self, level: u32) -> TermId {
        self.term(Term::Universe(Level(level)))
    }

    /// The unknown type.
    pub fn any(&self, level: u32) -> TermId {
        self.terms().unknown_type(Level(level))
    }

    pub fn unknown(&self, ty: TermId) -> TermId {
        self.terms().unknown(ty)
    }

    pub fn truth(&self) -> TermId {
        self.ctor(self.bool(), 1, &[])
    }

    pub fn suc(&self, term: TermId) -> TermId {
        self.ctor(self.nat(), 1, &[term])
    }

    pub fn list_of(&self, element: TermId) -> TermId {
        self.terms().data(self.list, &[element])
    }

    pub fn list(&self, element: TermId, items: &[TermId]) -> TermId {
        let ty = self.list_of(element);
        items.iter().rfold(self.ctor(ty, 0, &[]), |tail, &head| self.ctor(ty, 1, &[head, tail]))
    }

    pub fn tree(&self) -> TermId {
        self.terms().data(self.tree, &[])
    }

    fn ctors(&self, ty: TermId) -> Vec<(CtorId, u32)> {
        let machine = self.machine();
        let Program { terms, signature, .. } = machine.program();
        let Term::Data { data, .. } = terms[ty] else { panic!("not a data type") };
        signature[data]
            .ctors
            .iter()
            .map(|&ctor| (ctor, signature[ctor].fields.len() as u32))
            .collect()
    }

    /// A new data type with `count` constructors, none of which has fields.
    pub fn enumeration(&self, count: usize) -> TermId {
        let mut machine = self.machine();
        let program = machine.program_mut();
        let data = program.declare_data("Enumeration", Level(0), &[]);
        program.declare_constructors(data, vec![("item", &[][..]); count]);
        program.terms.data(data, &[])
    }

    pub fn ctor(&self, ty: TermId, position: usize, fields: &[TermId]) -> TermId {
        let (ctor, _) = self.ctors(ty)[position];
        self.terms().ctor(ctor, ty, fields)
    }

    /// Each of the `bodies` is under the recursive binder and the fields.
    pub fn matching(
        &self,
        ty: TermId,
        scrutinee: TermId,
        motive: TermId,
        bodies: &[TermId],
    ) -> TermId {
        let branch = |((ctor, fields), &body)| self.term(Term::Branch { ctor, fields, body });
        let branches: Vec<_> = self.ctors(ty).into_iter().zip(bodies).map(branch).collect();
        let branches = self.terms().list(&branches);
        self.term(Term::Match { ty, scrutinee, motive, branches })
    }

    pub fn pi(&self, domain: TermId, codomain: TermId) -> TermId {
        self.term(Term::Pi { domain, codomain })
    }

    pub fn lam(&self, domain: TermId, body: TermId) -> TermId {
        self.term(Term::Lam { domain, body })
    }

    pub fn app(&self, function: TermId, arguments: &[TermId]) -> TermId {
        self.terms().apply(function, arguments)
    }

    pub fn eq(&self, ty: TermId, left: TermId, right: TermId) -> TermId {
        self.term(Term::Eq { ty, left, right })
    }

    pub fn cast(&self, from: TermId, to: TermId, term: TermId) -> TermId {
        self.term(Term::Cast { from, to, term, label: Label::NONE })
    }

    pub fn compose(&self, ty: TermId, left: TermId, right: TermId) -> TermId {
        self.term(Term::Compose { ty, left, right, label: Label::NONE })
    }

    pub fn define(&self, name: &str, ty: TermId, body: TermId) -> TermId {
        let def = self.machine().program_mut().define(name, ty, body);
        self.term(Term::Global(def))
    }

    /// `add m n`, by recursion on `m`. Its `let` keeps it from being run on big integers.
    pub fn add(&self) -> TermId {
        let nat = self.nat();
        let second = self.term(Term::Let { ty: nat, value: self.var(1), body: self.var(0) });
        self.addition(second)
    }

    /// The same as the prelude has it.
    pub fn arithmetical_add(&self) -> TermId {
        self.addition(self.var(1))
    }

    fn addition(&self, at_zero: TermId) -> TermId {
        let nat = self.nat();
        let recursive_call = self.app(self.var(4), &[self.var(0), self.var(2)]);
        let body = self.matching(nat, self.var(1), nat, &[at_zero, self.suc(recursive_call)]);
        self.define("add", self.pi(nat, self.pi(nat, nat)), self.lam(nat, self.lam(nat, body)))
    }

    /// A tree of `2^depth` times the closed `bottom`, whose halves are shared.
    pub fn full_tree(&self, depth: u64, bottom: TermId) -> TermId {
        let tree = self.tree();
        let half = self.app(self.var(1), &[self.var(0)]);
        let both = self.ctor(tree, 1, &[self.var(0), self.var(0)]);
        let doubled = self.term(Term::Let { ty: tree, value: half, body: both });
        self.matching(self.nat(), self.number(depth), tree, &[bottom, doubled])
    }

    /// A term of type `Nat` that runs for ever in constant space.
    pub fn omega(&self) -> TermId {
        let nat = self.nat();
        let spin = self.lam(nat, self.app(self.var(1), &[self.var(0)]));
        self.app(self.define("spin", self.pi(nat, nat), spin), &[self.number(0)])
    }

    pub fn normalise(&self, term: TermId) -> Normalised {
        self.machine().normalise(term).expect("it has a normal form")
    }

    /// The normal form of `term`, in prefix notation with de Bruijn indices.
    pub fn show(&self, term: TermId) -> String {
        let form = self.normalise(term).form;
        self.text(&form.terms, form.root)
    }

    pub fn text(&self, terms: &Terms, term: TermId) -> String {
        let head = {
            let machine = self.machine();
            let signature = &machine.program().signature;
            match terms[term] {
                Term::Var(index) => format!("#{}", index.0),
                Term::Numeral(number) => number.to_string(),
                Term::Float(float) => format!("{:?}", float.get()),
                Term::Universe(level) => format!("Type{}", level.0),
                Term::Global(def) => signature[def].name.to_string(),
                Term::Data { data, .. } => signature[data].name.to_string(),
                Term::Ctor { ctor, .. } | Term::Branch { ctor, .. } => {
                    signature[ctor].name.to_string()
                }
                Term::Unknown { .. } => "?".to_owned(),
                other => format!("{other:?}").split(' ').next().unwrap_or_default().to_lowercase(),
            }
        };
        let mut parts = Vec::new();
        terms.for_each_child(terms[term], |part, _| {
            parts.extend((part != TermId::ERASED).then(|| self.text(terms, part)))
        });
        if parts.is_empty() { head } else { format!("({head} {})", parts.join(" ")) }
    }
}
