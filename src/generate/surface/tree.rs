//! Programs as trees. A tree has every argument, and says which of them the text leaves out.

use std::rc::Rc;

use super::term::{Name, Term};

#[derive(Clone, Debug)]
pub(super) struct Param {
    pub name: Name,
    pub ty: Term,
    /// The type that is written, if that has `?` for some of `ty`.
    pub loose: Option<Term>,
    pub is_implicit: bool,
}

impl Param {
    pub fn new(name: Name, ty: Term, is_implicit: bool) -> Param {
        Param { name, ty, loose: None, is_implicit }
    }

    pub fn var(&self) -> Term {
        Term::Var(self.name.clone())
    }
}

/// The type of a definition or of a constructor.
#[derive(Clone, Debug)]
pub(super) struct Signature {
    pub name: Name,
    pub params: Vec<Param>,
    pub result: Term,
    /// The result that is written, if that has `?` for some of `result`.
    pub loose: Option<Term>,
    /// For a constructor, how many of `params` are those of its data type.
    pub inherited: Option<usize>,
}

impl Signature {
    pub fn fields(&self) -> &[Param] {
        &self.params[self.inherited.unwrap_or(0)..]
    }

    /// Whether a type depends on this parameter.
    pub fn depends_on(&self, param: &Param) -> bool {
        self.params.iter().map(|it| &it.ty).chain([&self.result]).any(|it| it.mentions(&param.name))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Data {
    pub name: Name,
    pub params: Vec<Param>,
    /// The type of each index.
    pub indices: Vec<Term>,
    pub ctors: Vec<Rc<Signature>>,
    /// Whether it may be the type of an index.
    pub is_sort: bool,
    /// Whether its constructors are written with arrows.
    pub has_arrows: bool,
}

/// How an argument is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Given {
    Omitted,
    /// As `_`, or `{_}`.
    Hole,
    InPlace,
    ByName,
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub callee: Rc<Signature>,
    /// They may be one short.
    pub args: Vec<(Given, Expr)>,
    /// Which notation it has, if there is one. With 0 it has none.
    pub notation: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Term(Term),
    Call(Call),
    Apply(Box<[Expr; 2]>),
    Fun(Pattern, Option<Term>, Box<Expr>),
    Let(Pattern, Option<Term>, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Match(Vec<Expr>, Vec<Branch>),
    Field(Box<Expr>, Name),
    Ascribed(Box<Expr>, Term),
    /// A term from whose type something is inferred, and that type.
    Informative(Box<Expr>, Term),
    Proof(Box<Expr>),
}

impl Expr {
    pub fn ascribed(self, ty: &Term) -> Expr {
        Expr::Ascribed(Box::new(self), ty.clone())
    }

    pub fn informative(self, ty: &Term) -> Expr {
        Expr::Informative(Box::new(self), ty.clone())
    }
}

#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub alternatives: Vec<Row>,
    pub body: Expr,
}

/// A pattern for each scrutinee.
pub(super) type Row = Vec<Pattern>;

#[derive(Clone, Debug)]
pub(super) enum Pattern {
    Any,
    Name(Name),
    /// With a pattern for each field, implicit or not, and whether it has its notation.
    Ctor(Rc<Signature>, Row, bool),
}

#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub signature: Rc<Signature>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(super) enum Command {
    Data(Vec<Rc<Data>>),
    Definitions(Vec<Definition>),
    Query(&'static str, Expr),
}
