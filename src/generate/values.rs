//! The text of a value of a [`Shape`], and of a number that is read off one.
//!
//! Each is an atom. A value needs an expected type, and a term that is read must have its own.

use super::dice::Dice;
use super::generator::Generator;
use super::shape::{BOOL, Head, NAT, Shape, TYPE};
use super::shapes::Scope;

impl Generator {
    pub fn value(&mut self, shape: &Shape, scope: &Scope) -> String {
        if let Some(variable) = self.pick(&scope.of(shape))
            && (matches!(shape.head, Head::Named(_)) || self.chance(60))
        {
            return variable.to_string();
        }
        if scope.is_gradual && self.chance(3) {
            return if self.chance(60) { "?" } else { "err" }.to_owned();
        }
        match (&shape.head, &shape.parts[..]) {
            (Head::Nat, _) => self.number(scope),
            (Head::Bool, _) if !scope.variables.is_empty() && self.chance(50) => {
                let operator = if self.chance(50) { "<" } else { "<=" };
                format!("({} {operator} 2)", self.number(scope))
            }
            (Head::Bool, _) => self.chance(50).to_string(),
            (Head::Type, _) => self.shape(&Scope::default(), 0).to_string(),
            (Head::Unknown(_), _) => {
                let own = if self.chance(80) { NAT } else { self.shape(&Scope::default(), 1) };
                self.ascribed_value(&own, scope)
            }
            (Head::Borrowed(borrowed, _), _) => borrowed.value.clone(),
            (Head::List, [element]) => {
                let length = self.pick(&[0, 1, 1, 2, 2, 3]).unwrap_or(0);
                self.list(element, length, scope)
            }
            (Head::Tree, [label]) => {
                let mut tree = "leaf".to_owned();
                for _ in 0..=self.below(2) {
                    let mut sides = [if self.chance(30) { &tree } else { "leaf" }, &tree];
                    sides.rotate_left(self.below(2));
                    tree = format!("(fork {} {} {})", sides[0], self.value(label, scope), sides[1]);
                }
                tree
            }
            (Head::Handler, [input, output]) => {
                let handler = format!("(handler {})", self.value(&input.to(output), scope));
                match self.chance(30) {
                    true => format!("(primed {} {handler})", self.value(input, scope)),
                    false => handler,
                }
            }
            (Head::Pi(_), [domain, _]) => {
                let name = self.name(if *domain == TYPE { "A" } else { "x" });
                let body = self.value(&shape.open(&Shape::named(name)), &scope.with(name, domain));
                format!("(fun {name} => {body})")
            }
            (Head::Sigma(_), [first, _]) => {
                let (first, index) = self.argument(shape, first, scope);
                format!("({first}, {})", self.value(&shape.open(&index), scope))
            }
            (Head::Vec, [element, length]) => self.vector(element, length, scope),
            (Head::Choice, [index]) => {
                let (z, k) = (self.name("n"), self.name("n"));
                let [zero, more] = [BOOL, NAT].map(|shape| self.value(&shape, scope));
                format!(
                    "match {index} :: Nat as {z} return Choice {z} with \
                     | zero => {zero} | suc {k} => {more} end"
                )
            }
            (Head::Eq, [ty, left, right]) => match self.below(3) {
                0 if scope.is_gradual => "?".to_owned(),
                _ if left == right => format!("(refl ({left} :: {ty}))"),
                _ => format!("(refl ({left} :: {ty}) :: ?)"),
            },
            _ => unreachable!("a type variable has an element in scope, and an index has no value"),
        }
    }

    /// A value that has its type whatever is expected.
    pub fn ascribed_value(&mut self, shape: &Shape, scope: &Scope) -> String {
        format!("({} :: {shape})", self.value(shape, scope))
    }

    pub fn list(&mut self, element: &Shape, length: usize, scope: &Scope) -> String {
        let items: Vec<String> = (0..length).map(|_| self.value(element, scope)).collect();
        format!("[{}]", items.join(", "))
    }

    /// A numeral, or a reading of a variable, so that functions use their arguments.
    fn number(&mut self, scope: &Scope) -> String {
        let count = scope.variables.len();
        if count == 0 || self.chance(20) {
            return self.below(5).to_string();
        }
        let position = if self.chance(60) { count - 1 } else { self.below(count) };
        // A reading may need values of its own. It ends because they have fewer variables to read.
        let mut rest = scope.clone();
        let (name, shape) = rest.variables.remove(position);
        rest.variables.retain(|(_, shape)| shape.parts.is_empty() && *shape != TYPE);
        if matches!(shape.head, Head::Named(_)) {
            return self.below(5).to_string();
        }
        let reading = self.reading(&name, &shape, &rest);
        if self.chance(30) { format!("(suc {reading})") } else { reading }
    }

    fn vector(&mut self, element: &Shape, length: &Shape, scope: &Scope) -> String {
        let proof = |this: &mut Self, side: &str| match scope.is_gradual && this.chance(30) {
            true => "?".to_owned(),
            false => format!("(refl {side})"),
        };
        let empty = format!("(vnil {{{element}}} {{0}} {})", proof(self, "0"));
        let longer = |this: &mut Self, count: &str, tail: &str| {
            let (head, length) = (this.value(element, scope), format!("(suc {count})"));
            let proof = proof(this, &length);
            format!("(vcons {{{element}}} {{{length}}} {count} {head} {tail} {proof})")
        };
        if let Some(length) = length.number() {
            return (0..length).fold(empty, |tail, count| longer(self, &count.to_string(), &tail));
        }
        let [z, k, go] = ["n", "n", "go"].map(|stem| self.name(stem));
        let longer = longer(self, &k.to_string(), &format!("({go} {k})"));
        format!(
            "match {length} :: Nat as {z} return Vec {element} {z} rec {go} with \
             | zero => {empty} | suc {k} => {longer} end"
        )
    }

    /// A value for the first part of a function or pair type, and the same for its variable.
    fn argument(&mut self, whole: &Shape, first: &Shape, scope: &Scope) -> (String, Shape) {
        let index = match whole.binder() {
            Some(_) if *first == TYPE => {
                let depth = self.below(2) as u32;
                self.shape(&Scope::default(), depth)
            }
            Some(_) => Shape::numeral(self.below(3)),
            None if first.parts.is_empty() => return (self.value(first, scope), NAT),
            None => return (self.ascribed_value(first, scope), NAT),
        };
        (index.to_string(), index)
    }

    /// `function` applied to one argument, and the type of that.
    pub fn applied(&mut self, function: &str, pi: &Shape, scope: &Scope) -> (String, Shape) {
        let (argument, index) = self.argument(pi, &pi.parts[0], scope);
        let result = pi.open(&index);
        // Out of the unknown type of level 1, the elaborator would take the result to be that large.
        let ascription = if pi.level() > 0 { format!(" :: {result}") } else { String::new() };
        (format!("({function} {argument}{ascription})"), result)
    }

    /// A number that depends on much of `term`: it takes data apart, calls functions and uses proofs.
    pub fn reading(&mut self, term: &str, shape: &Shape, scope: &Scope) -> String {
        let [x, y, z, go] = ["x", "x", "x", "go"].map(|stem| self.name(stem).to_string());
        match (&shape.head, &shape.parts[..]) {
            (Head::Nat, _) => term.to_owned(),
            (Head::Bool, _) => format!("((if {term} then 1 else 0) :: Nat)"),
            (Head::Type, _) => format!("(1 :: ? :: {term} :: ? :: Nat)"),
            (Head::Unknown(_), _) => format!("({term} :: Nat)"),
            (Head::List, [element]) => format!(
                "match {term} return Nat rec {go} with | nil => 0 | cons {x} {y} => {} + {go} {y} end",
                self.reading(&x, element, scope)
            ),
            (Head::Tree, [label]) => format!(
                "match {term} return Nat rec {go} with | leaf => 0 \
                 | fork {x} {y} {z} => {go} {x} + {} + {go} {z} end",
                self.reading(&y, label, scope)
            ),
            (Head::Handler, [input, output]) => format!(
                "match {term} return Nat rec {go} with | handler {x} => {} \
                 | primed {y} {z} => {go} {z} end",
                self.reading(&x, &input.to(output), scope)
            ),
            (Head::Pi(_), _) => {
                let (call, result) = self.applied(term, shape, scope);
                self.reading(&call, &result, scope)
            }
            (Head::Sigma(_), [first, _]) => {
                let [left, right] = [1, 2].map(|field| format!("({term}).{field}"));
                let second = self.reading(&right, &shape.open(&Shape::named(&left)), scope);
                match self.chance(70) {
                    true => format!("({} + {second})", self.reading(&left, first, scope)),
                    false => second,
                }
            }
            (Head::Vec, [element, length]) => {
                let empty = self.declared(Head::Eq, [&NAT, length, &Shape::numeral(0)]);
                let longer = Head::Eq.of([&NAT, length, &Head::Suc.of([&Shape::named(&z)])]);
                let [empty, longer] = [empty, longer].map(|it| self.reading(&y, &it, scope));
                format!(
                    "match {term} return Nat with | vnil {y} => {empty} \
                     | vcons {z} {x} _ {y} => {} + {longer} end",
                    self.reading(&x, element, scope)
                )
            }
            (Head::Choice, [index]) => format!(
                "(match {index} :: Nat as {z} return Choice {z} -> Nat with \
                 | zero => fun {x} => if {x} then 1 else 0 | suc {y} => fun {x} => {x} end {term})"
            ),
            (Head::Eq, [ty, left, right]) if *ty == NAT => {
                let base = self.value(&Head::Choice.of([left]), scope);
                let proof = format!("({term} :: {shape})");
                let moved = format!("(J ({x} => Choice {x}) {left} {right} {base} {proof})");
                self.reading(&moved, &Head::Choice.of([right]), scope)
            }
            (Head::Eq, [_, left, right]) => format!(
                "(J ({x} => match {x} return Type with | nil => Bool | cons {y} {z} => Nat end) \
                 {left} {right} 1 ({term} :: {shape}))"
            ),
            _ => "0".to_owned(),
        }
    }
}
