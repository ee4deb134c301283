//! The types of the values in [relays](super::relay) and [loosened code](super::loosened).
//!
//! They are a small family, so that each can be built, taken apart, blurred and spoilt at will.

use std::fmt;
use std::rc::Rc;

use super::expr::Name;

/// The outermost former of a type or an index. Each line lists its parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Nat,
    Bool,
    Type,
    /// The unknown type of this level, or an unknown index.
    Unknown(u32),
    /// A variable or a projection, as it is written.
    Named(String),
    /// `element`
    List,
    /// `element`
    Tree,
    /// `input, output`: data with a function in it.
    Handler,
    /// `domain, codomain`, with the variable if the codomain may use it.
    Pi(Option<Name>),
    /// `first, second`, likewise.
    Sigma(Option<Name>),
    /// `element, length`
    Vec,
    /// `index`: Bool at zero, and else Nat.
    Choice,
    /// `type, left, right`
    Eq,
    /// An index.
    Zero,
    /// `index`
    Suc,
    /// Indices, as a list.
    Items,
    /// A type of the main generator's, and which of its views this is.
    Borrowed(Rc<Borrowed>, usize),
}

/// A closed type at level 0 and a term of it, as they are written.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Borrowed {
    /// The type, two that are less precise, and one that may clash with it.
    pub views: [String; 4],
    pub value: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub head: Head,
    pub parts: Vec<Shape>,
}

pub(super) const NAT: Shape = Shape::leaf(Head::Nat);
pub(super) const BOOL: Shape = Shape::leaf(Head::Bool);
pub(super) const TYPE: Shape = Shape::leaf(Head::Type);

impl Head {
    pub fn of<const N: usize>(self, parts: [&Shape; N]) -> Shape {
        Shape { head: self, parts: parts.map(Shape::clone).into() }
    }
}

impl Shape {
    pub const fn leaf(head: Head) -> Shape {
        Shape { head, parts: Vec::new() }
    }

    pub fn named(name: impl ToString) -> Shape {
        Shape::leaf(Head::Named(name.to_string()))
    }

    pub fn numeral(number: usize) -> Shape {
        (0..number).fold(Shape::leaf(Head::Zero), |smaller, _| Head::Suc.of([&smaller]))
    }

    pub fn to(&self, codomain: &Shape) -> Shape {
        Head::Pi(None).of([self, codomain])
    }

    /// Only a function type holds a part above level 0.
    pub fn level(&self) -> u32 {
        match self.head {
            Head::Type => 1,
            Head::Unknown(level) => level,
            _ => self.parts.iter().map(Shape::level).max().unwrap_or(0),
        }
    }

    /// The `?` of its universe.
    pub fn unknown(&self) -> Shape {
        Shape::leaf(Head::Unknown(self.level()))
    }

    pub fn number(&self) -> Option<usize> {
        match self.head {
            Head::Zero => Some(0),
            Head::Suc => Some(self.parts[0].number()? + 1),
            _ => None,
        }
    }

    pub fn binder(&self) -> Option<Name> {
        if let Head::Pi(name) | Head::Sigma(name) = self.head { name } else { None }
    }

    pub fn is_index(&self, position: usize) -> bool {
        matches!(
            (&self.head, position),
            (Head::Vec, 1) | (Head::Eq, 1..) | (Head::Choice | Head::Suc | Head::Items, _)
        )
    }

    pub fn replace(&self, old: &Shape, new: &Shape) -> Shape {
        if self == old {
            return new.clone();
        }
        let parts = self.parts.iter().map(|part| part.replace(old, new)).collect();
        Shape { head: self.head.clone(), parts }
    }

    /// The second part of a function or pair type, with `value` for its variable.
    pub fn open(&self, value: &Shape) -> Shape {
        match self.binder() {
            Some(name) => self.parts[1].replace(&Shape::named(name), value),
            None => self.parts[1].clone(),
        }
    }
}

/// As an atom.
impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(number) = self.number() {
            return write!(formatter, "{number}");
        }
        let parts: Vec<String> = self.parts.iter().map(Shape::to_string).collect();
        let applied = |name: &str| format!("({name} {})", parts.join(" "));
        let infix = |symbol: &str| match self.binder() {
            Some(name) => format!("(({name} : {}) {symbol} {})", parts[0], parts[1]),
            None => format!("({} {symbol} {})", parts[0], parts[1]),
        };
        formatter.write_str(&match &self.head {
            Head::Nat => "Nat".to_owned(),
            Head::Bool => "Bool".to_owned(),
            Head::Type => "Type".to_owned(),
            Head::Unknown(0) => "?".to_owned(),
            Head::Unknown(level) => format!("(? :: Type@{level})"),
            Head::Named(text) => text.clone(),
            Head::List => applied("List"),
            Head::Tree => applied("Tree"),
            Head::Handler => applied("Handler"),
            Head::Pi(_) => infix("->"),
            Head::Sigma(_) => infix("**"),
            Head::Vec => applied("Vec"),
            Head::Choice => applied("Choice"),
            Head::Eq => format!("({} ==[{}] {})", parts[1], parts[0], parts[2]),
            Head::Zero | Head::Suc => applied("suc"),
            Head::Items => format!("[{}]", parts.join(", ")),
            Head::Borrowed(borrowed, view) => borrowed.views[*view].clone(),
        })
    }
}

/// The declaration that a type with this head needs.
pub(super) fn declaration(head: &Head) -> Option<&'static str> {
    Some(match head {
        Head::Tree => {
            "data Tree (A : Type) : Type where\n  | leaf\n  \
             | fork (left : Tree A) (label : A) (right : Tree A)\n"
        }
        Head::Handler => {
            "data Handler (A B : Type) : Type where\n  | handler (run : A -> B)\n  \
             | primed (input : A) (next : Handler A B)\n"
        }
        Head::Vec => {
            "data Vec (A : Type) (n : Nat) : Type where\n  | vnil (empty : n == 0)\n  \
             | vcons (k : Nat) (head : A) (tail : Vec A k) (longer : n == suc k)\n"
        }
        // `J` is put to use on this family.
        Head::Choice | Head::Eq => {
            "def Choice (n : Nat) : Type :=\n  match n with | zero => Bool | suc k => Nat end\n"
        }
        _ => return None,
    })
}
