//! The syntax trees of `.geq` and `.lam` files.
//!
//! They live in an arena and own nothing, so dropping one never recurses. Whatever is written as a
//! sequence is a slice here: a long list, tuple, application or telescope is not a deep tree.

use super::Span;

/// A name where it is written, in Unicode's composed form (NFC).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl Name<'_> {
    /// Whether this is `_`, which binds nothing.
    pub fn is_wildcard(&self) -> bool {
        self.text == "_"
    }
}

/// Whether two names are equal. Most are short and differ at once, so a call of `memcmp` costs more.
#[inline]
pub fn is_same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

/// A command of a `.geq` file, or a term of a `.lam` file.
#[derive(Clone, Copy, Debug)]
pub struct Command<'a> {
    pub span: Span,
    pub kind: CommandKind<'a>,
}

/// The forms of a [`Command`].
#[derive(Clone, Copy, Debug)]
pub enum CommandKind<'a> {
    /// `def name[@i] (x y : A)… [: T] := t`.
    Def(&'a Def<'a>),
    /// `data Name[@i] (params)… : Type[@l] where | ctor (fields)… | …`.
    Data(&'a Data<'a>),
    /// `import "path"`. The span is that of the path, with its quotes.
    Import { path: &'a str, span: Span },
    /// `#eval t`.
    Eval(&'a Expr<'a>),
    /// `#check t`.
    Check(&'a Expr<'a>),
    /// `#size t`.
    Size(&'a Expr<'a>),
    /// `#fail COMMAND`. The command is never [`Broken`](Self::Broken).
    Fail(&'a Command<'a>),
    /// A term of a `.lam` file, which is to be evaluated.
    Untyped(&'a Untyped<'a>),
    /// A command with a syntax error, and the names that it meant to define. Uses of those are not
    /// further errors. If it is an import, there is no telling which names it meant to bring in.
    Broken { names: &'a [Name<'a>], is_import: bool },
}

/// A definition.
#[derive(Clone, Copy, Debug)]
pub struct Def<'a> {
    pub name: Name<'a>,
    pub level_variable: Option<Name<'a>>,
    /// Each has a type.
    pub params: &'a [Binders<'a>],
    pub ty: Option<&'a Expr<'a>>,
    pub body: &'a Expr<'a>,
}

/// The declaration of a data type.
#[derive(Clone, Copy, Debug)]
pub struct Data<'a> {
    pub name: Name<'a>,
    pub level_variable: Option<Name<'a>>,
    /// Each has a type.
    pub params: &'a [Binders<'a>],
    /// The `l` of `: Type@l`.
    pub level: Option<&'a Level<'a>>,
    pub constructors: &'a [Constructor<'a>],
}

/// `| name (fields)…` in a [`Data`].
#[derive(Clone, Copy, Debug)]
pub struct Constructor<'a> {
    pub name: Name<'a>,
    /// Each has a type.
    pub fields: &'a [Binders<'a>],
}

/// `(x y : A)`, or a bare `x` after `fun`. The type is outside the scope of all the names.
#[derive(Clone, Copy, Debug)]
pub struct Binders<'a> {
    /// At least one.
    pub names: &'a [Name<'a>],
    /// Only a `fun` may leave it out.
    pub ty: Option<&'a Expr<'a>>,
}

/// `@2`, `@i` or `@(i+2)`: the variable, if there is one, plus the offset.
#[derive(Clone, Copy, Debug)]
pub struct Level<'a> {
    pub span: Span,
    pub variable: Option<Name<'a>>,
    /// It saturates, so that the limit on levels is met in one place.
    pub offset: u32,
}

/// A term of the surface language. Its span leaves out any parentheses around it.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub span: Span,
    pub kind: ExprKind<'a>,
}

/// The forms of an [`Expr`].
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    /// `x` or `x@1`. It is never `_`.
    Name { name: &'a str, level: Option<&'a Level<'a>> },
    /// `Type` or `Type@1`.
    Universe(Option<&'a Level<'a>>),
    /// `?` or `?@1`.
    Unknown(Option<&'a Level<'a>>),
    /// `err`.
    Err,
    /// `12`, as its digits. Only zero starts with a `0`.
    Numeral(&'a str),
    /// `1.5`. It is finite.
    Float(f64),
    /// `term :: ty`.
    Ascription { term: &'a Expr<'a>, ty: &'a Expr<'a> },
    /// `fun x (y z : A) => body`, with at least one binder.
    Fun { binders: &'a [Binders<'a>], body: &'a Expr<'a> },
    /// `let x [: T] := t in u`.
    Let(&'a Let<'a>),
    /// `if condition then consequent else alternative`.
    If { condition: &'a Expr<'a>, consequent: &'a Expr<'a>, alternative: &'a Expr<'a> },
    /// `(x : A) (y : B) -> codomain`, with at least one group. `A -> B` is `(_ : A) -> B`.
    Pi { binders: &'a [Binders<'a>], codomain: &'a Expr<'a> },
    /// `(x : A) (y : B) ** second`, with at least one group. `A ** B` is `(_ : A) ** B`.
    Sigma { binders: &'a [Binders<'a>], second: &'a Expr<'a> },
    /// `left == right` or `left ==[ty] right`.
    Equality { ty: Option<&'a Expr<'a>>, left: &'a Expr<'a>, right: &'a Expr<'a> },
    /// `left & right`.
    Compose { left: &'a Expr<'a>, right: &'a Expr<'a> },
    /// `left + right`, and the like.
    Arithmetic { operator: Arithmetic, left: &'a Expr<'a>, right: &'a Expr<'a> },
    /// `function a b`, with at least one argument. `(f a) b` stays nested.
    Apply { function: &'a Expr<'a>, arguments: &'a [Expr<'a>] },
    /// `constructor {P}…`, with at least one parameter. The constructor is a [`Name`](Self::Name).
    Instantiate { constructor: &'a Expr<'a>, params: &'a [Expr<'a>] },
    /// `refl` or `refl t`.
    Refl(Option<&'a Expr<'a>>),
    /// `J (x => P) a b p e`.
    J(&'a J<'a>),
    /// `pair.1` or `pair.2`.
    Project { pair: &'a Expr<'a>, component: Component },
    /// `(a, b, c)`, with at least two components.
    Tuple(&'a [Expr<'a>]),
    /// `[a, b]`.
    List(&'a [Expr<'a>]),
    /// `match t [as z] [return P] [rec f] with | c x y => u … end`.
    Match(&'a Match<'a>),
}

/// An operator that stands for one of the prelude's functions on `Nat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Lt,
    Le,
    Add,
    Sub,
    Mul,
}

/// Which side of a pair a projection takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    First,
    Second,
}

/// `let name [: ty] := value in body`.
#[derive(Clone, Copy, Debug)]
pub struct Let<'a> {
    pub name: Name<'a>,
    pub ty: Option<&'a Expr<'a>>,
    pub value: &'a Expr<'a>,
    pub body: &'a Expr<'a>,
}

/// `J (variable => motive) left right base proof`.
#[derive(Clone, Copy, Debug)]
pub struct J<'a> {
    pub variable: Name<'a>,
    pub motive: &'a Expr<'a>,
    pub left: &'a Expr<'a>,
    pub right: &'a Expr<'a>,
    pub base: &'a Expr<'a>,
    pub proof: &'a Expr<'a>,
}

/// `match scrutinee [as variable] [return motive] [rec recursor] with branches end`.
#[derive(Clone, Copy, Debug)]
pub struct Match<'a> {
    pub scrutinee: &'a Expr<'a>,
    pub variable: Option<Name<'a>>,
    pub motive: Option<&'a Expr<'a>>,
    pub recursor: Option<Name<'a>>,
    pub branches: &'a [Branch<'a>],
}

/// `| constructor fields… => body`.
#[derive(Clone, Copy, Debug)]
pub struct Branch<'a> {
    pub constructor: Name<'a>,
    pub fields: &'a [Name<'a>],
    pub body: &'a Expr<'a>,
}

/// A term of a `.lam` file.
#[derive(Clone, Copy, Debug)]
pub struct Untyped<'a> {
    pub span: Span,
    pub kind: UntypedKind<'a>,
}

/// The forms of an [`Untyped`] term.
#[derive(Clone, Copy, Debug)]
pub enum UntypedKind<'a> {
    /// A variable, bound or free. It is never `_`.
    Variable(&'a str),
    /// `\x.\y.body` or `\x y.body`, with at least one binder.
    Lambda { binders: &'a [Name<'a>], body: &'a Untyped<'a> },
    /// `function a b`, with at least one argument.
    Apply { function: &'a Untyped<'a>, arguments: &'a [Untyped<'a>] },
    /// `let a = t; b = u in body`. Each value is in the scope of the names before it.
    Let { bindings: &'a [(Name<'a>, Untyped<'a>)], body: &'a Untyped<'a> },
    /// `if a then b else c`.
    If(&'a [Untyped<'a>; 3]),
}

impl<'a> Untyped<'a> {
    /// The terms directly inside it, in the order in which they are written.
    pub fn children(&self) -> impl Iterator<Item = &'a Untyped<'a>> + use<'a> {
        let (first, bindings, others): (_, &[_], &[_]) = match self.kind {
            UntypedKind::Variable(_) => (None, &[], &[]),
            UntypedKind::Lambda { body, .. } => (Some(body), &[], &[]),
            UntypedKind::Apply { function, arguments } => (Some(function), &[], arguments),
            UntypedKind::Let { bindings, body } => (None, bindings, std::slice::from_ref(body)),
            UntypedKind::If(parts) => (None, &[], parts),
        };
        first.into_iter().chain(bindings.iter().map(|(_, value)| value)).chain(others)
    }
}
