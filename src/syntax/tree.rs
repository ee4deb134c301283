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
    /// `def name[@i] (x y : A)… [: T] := t`, and any more that are joined to it by `with`.
    Def(&'a [Def<'a>]),
    /// `data Name[@i] (params)… : Type[@l] where | ctor (fields)… | …`, and any more likewise.
    Data(&'a [Data<'a>]),
    /// `import "path"`, or without a path `import Std`. The span is that of what follows the keyword.
    Import { path: Option<&'a str>, span: Span },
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
    pub params: &'a [Binders<'a>],
    pub ty: Option<&'a Expr<'a>>,
    pub body: &'a Expr<'a>,
}

/// The declaration of a data type.
#[derive(Clone, Copy, Debug)]
pub struct Data<'a> {
    pub name: Name<'a>,
    pub level_variable: Option<Name<'a>>,
    pub params: &'a [Binders<'a>],
    /// The domains of `: A -> B -> Type`.
    pub indices: &'a [Binders<'a>],
    /// The `l` of `Type@l`.
    pub level: Option<&'a Level<'a>>,
    pub constructors: &'a [Constructor<'a>],
}

/// `| name (fields)… [: result]` in a [`Data`].
#[derive(Clone, Copy, Debug)]
pub struct Constructor<'a> {
    pub name: Name<'a>,
    /// Those before the colon, and then the domains of the arrows after it.
    pub fields: &'a [Binders<'a>],
    pub result: Option<&'a Expr<'a>>,
}

/// `(x y : A)`, `{x y [: A]}`, or a bare `x` after `fun`. The type is outside the scope of all the names.
#[derive(Clone, Copy, Debug)]
pub struct Binders<'a> {
    /// At least one.
    pub names: &'a [Name<'a>],
    /// Only a `fun` or braces may leave it out.
    pub ty: Option<&'a Expr<'a>>,
    pub is_implicit: bool,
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
    /// `_`: a term that is to be inferred.
    Wildcard,
    /// `Type` or `Type@1`.
    Universe(Option<&'a Level<'a>>),
    /// `?` or `?@1`.
    Unknown(Option<&'a Level<'a>>),
    /// `err`.
    Err,
    /// `12`, as its digits. Only zero starts with a `0`.
    Numeral(&'a str),
    /// `1.5` or `-1.5`. It is finite.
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
    /// `left && right`, and the like.
    Operator { operator: Operator, left: &'a Expr<'a>, right: &'a Expr<'a> },
    /// `function a b`, with at least one argument. `(f a) b` stays nested.
    Apply { function: &'a Expr<'a>, arguments: &'a [Expr<'a>] },
    /// `{value}` or `{name := value}`. It is only ever an argument.
    Braced { name: Option<&'a Name<'a>>, value: &'a Expr<'a> },
    /// `refl` or `refl t`.
    Refl(Option<&'a Expr<'a>>),
    /// `J (x => P) a b p e`.
    J(&'a J<'a>),
    /// `record.1`, `record.2` or `record.name`.
    Project { record: &'a Expr<'a>, component: Component<'a> },
    /// `(a, b, c)`, with at least two components.
    Tuple(&'a [Expr<'a>]),
    /// `[a, b]`.
    List(&'a [Expr<'a>]),
    /// `match t, u with | p, q => v … end`, or what a `let` or a `fun` with a tuple stands for.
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

/// An operator that stands for some other function, or for one of those with its operands exchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Gt,
    Ge,
    Append,
}

/// Which part a projection takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component<'a> {
    First,
    Second,
    Field(&'a Name<'a>),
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

/// `match scrutinees [as variable] [return motive] [rec recursor] with branches end`.
#[derive(Clone, Copy, Debug)]
pub struct Match<'a> {
    /// At least one.
    pub scrutinees: &'a [Expr<'a>],
    pub variable: Option<Name<'a>>,
    pub motive: Option<&'a Expr<'a>>,
    pub recursor: Option<Name<'a>>,
    pub branches: &'a [Branch<'a>],
    /// Whether it was written as a `let` or a `fun`.
    pub is_binding: bool,
}

/// `| p, q | r, s => body`.
#[derive(Clone, Copy, Debug)]
pub struct Branch<'a> {
    /// At least one, and each has at least one pattern.
    pub alternatives: &'a [&'a [Pattern<'a>]],
    pub body: &'a Expr<'a>,
}

/// A pattern. Its span leaves out any parentheses around it.
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    pub span: Span,
    pub kind: PatternKind<'a>,
}

/// The forms of a [`Pattern`].
#[derive(Clone, Copy, Debug)]
pub enum PatternKind<'a> {
    /// `name p q`. Without fields it may be a variable, or `_`.
    Name {
        name: Name<'a>,
        fields: &'a [Pattern<'a>],
    },
    /// `{name := pattern}`. It is only ever a field.
    Braced {
        name: Name<'a>,
        pattern: &'a Pattern<'a>,
    },
    /// As [`ExprKind::Numeral`].
    Numeral(&'a str),
    List(&'a [Pattern<'a>]),
    /// It has at least two components.
    Tuple(&'a [Pattern<'a>]),
    Refl,
}

impl<'a> Pattern<'a> {
    /// The name that is all of it, if there is one.
    pub fn as_name(&self) -> Option<Name<'a>> {
        match self.kind {
            PatternKind::Name { name, fields: [] } => Some(name),
            _ => None,
        }
    }

    /// The patterns directly inside it.
    pub fn children(&self) -> &'a [Pattern<'a>] {
        match self.kind {
            PatternKind::Name { fields: parts, .. }
            | PatternKind::List(parts)
            | PatternKind::Tuple(parts) => parts,
            PatternKind::Braced { pattern, .. } => std::slice::from_ref(pattern),
            PatternKind::Numeral(_) | PatternKind::Refl => &[],
        }
    }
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
