//! Loosened code: typed programs in which `?` has replaced the types of parameters and results.
//!
//! A query is closed, has a first-order result, and holds no `?` as a term, no `err` and no `&`. So a
//! static program is more precise than it, unless one slip has been made on purpose.

use super::declaration::Command;
use super::dice::Dice;
use super::generator::Generator;
use super::shape::{BOOL, Head, NAT, Shape, TYPE};
use super::shapes::Scope;

/// What makes a cast fail.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slip {
    /// An argument of another type.
    WrongValue,
    /// The `?` of level 0 for a type of level 1.
    SmallUniverse,
}

/// A definition before it is loosened. In its body, `SELF` stands for its name.
struct Helper {
    stem: &'static str,
    /// Its type parameters, each with its argument.
    types: Vec<(&'static str, Shape)>,
    /// The result depends on the last of them.
    params: Vec<(&'static str, Shape)>,
    result: Shape,
    body: String,
}

impl Generator {
    /// The text of a query. The definitions that it calls are added to the program.
    pub fn loosened(&mut self) -> String {
        let slip = match self.below(10) {
            0..2 => Some(Slip::WrongValue),
            2 => Some(Slip::SmallUniverse),
            _ => None,
        };
        let percent = self.pick(&[35, 70, 100]).unwrap_or(100);
        let (goal, calls) = (self.plain_shape(), 1 + self.below(3));
        format!("{} :: {goal}", self.loose_call(&goal, calls, percent, slip))
    }

    fn plain_shape(&mut self) -> Shape {
        let scalar = if self.chance(70) { NAT } else { BOOL };
        match self.below(8) {
            0..4 => scalar,
            4..6 => Head::List.of([&scalar]),
            6 => self.declared(Head::Tree, [&scalar]),
            _ => Head::Sigma(None).of([&self.plain_shape(), &scalar]),
        }
    }

    /// A call of type `goal`, with `calls - 1` more nested in its last argument.
    fn loose_call(
        &mut self,
        goal: &Shape,
        calls: usize,
        percent: u32,
        slip: Option<Slip>,
    ) -> String {
        let (here, later) = if calls == 1 || self.chance(50) { (slip, None) } else { (None, slip) };
        let is_cramped = here == Some(Slip::SmallUniverse);
        let Helper { stem, types, params, result, body } = match self.below(10) {
            0..3 if !is_cramped => self.monomorphic_helper(goal),
            0..4 => self.rank_two_helper(goal),
            _ => self.polymorphic_helper(goal),
        };
        // Once a type is `err`, no argument would check against a type that mentions it.
        let mut loosen = |shape: &Shape| match is_cramped {
            true => NAT.unknown(),
            false if self.chance(percent) => shape.unknown(),
            false => shape.clone(),
        };
        let universe = TYPE;
        let kinds = types.iter().map(|(name, _)| (name, &universe));
        let written: Vec<_> = (kinds.chain(params.iter().map(|(name, shape)| (name, shape))))
            .map(|(name, shape)| (name, loosen(shape)))
            .collect();
        let result = loosen(&result);
        let name = self.name(stem).to_string();
        let telescope: String = written.iter().map(|(it, ty)| format!(" ({it} : {ty})")).collect();
        let mut body = body.replace("SELF", &name);
        // A term of that `?` is no type until it is cast to one.
        for (ty, _) in types.iter().filter(|_| is_cramped) {
            body = format!("let {ty} : Type := {ty} in {body}");
        }
        self.commands
            .push(Command::Text(format!("def {name}{telescope} : {result} :=\n  {body}\n")));

        let (mut call, scope) = (name, Scope::default());
        call.extend(types.iter().map(|(_, argument)| format!(" {argument}")));
        for (position, (_, shape)) in params.iter().enumerate() {
            let instantiate =
                |shape: Shape, (name, ty): &(&str, Shape)| shape.replace(&Shape::named(name), ty);
            let shape = types.iter().fold(shape.clone(), instantiate);
            let is_last = position + 1 == params.len();
            let argument = if is_last && here == Some(Slip::WrongValue) {
                let wrong = self.wrong_shape(&shape);
                let value = self.ascribed_value(&wrong, &scope);
                let is_untyped = written[written.len() - 1].1 == shape.unknown();
                if is_untyped { value } else { format!("({value} :: ?)") }
            } else if is_last && calls > 1 {
                self.loose_call(&shape, calls - 1, percent, later)
            } else if shape.level() > 0 || self.chance(50) {
                self.ascribed_value(&shape, &scope)
            } else {
                self.value(&shape, &scope)
            };
            call += &format!(" {argument}");
        }
        format!("({call})")
    }

    /// A type that has static values and clashes with `shape`, at the top or in its elements.
    fn wrong_shape(&mut self, shape: &Shape) -> Shape {
        match shape.head {
            Head::List | Head::Tree if self.chance(60) => {
                shape.head.clone().of([&self.wrong_shape(&shape.parts[0])])
            }
            Head::Nat => BOOL,
            _ => NAT,
        }
    }

    fn any_static_shape(&mut self) -> Shape {
        let depth = self.below(3) as u32;
        self.shape(&Scope::default(), depth)
    }

    fn monomorphic_helper(&mut self, goal: &Shape) -> Helper {
        let params = vec![("y", self.any_static_shape()), ("x", self.any_static_shape())];
        let scope = Scope::default().with("y", &params[0].1);
        let reading = self.reading("x", &params[1].1, &scope);
        let [zero, more] = [&scope, &scope.with("k", &NAT)].map(|it| self.value(goal, it));
        let body = format!("match {reading} with | zero => {zero} | suc k => {more} end");
        Helper { stem: "step", types: Vec::new(), params, result: goal.clone(), body }
    }

    /// It takes a polymorphic function, and uses it at two types.
    fn rank_two_helper(&mut self, goal: &Shape) -> Helper {
        let name = self.name("A");
        let identity =
            Head::Pi(Some(name)).of([&TYPE, &Shape::named(name).to(&Shape::named(name))]);
        let body = format!("if (f Bool true :: Bool) then f {goal} x else x");
        let params = vec![("f", identity), ("x", goal.clone())];
        Helper { stem: "both", types: Vec::new(), params, result: goal.clone(), body }
    }

    /// Each body names its type `A`, so that a cast to it remains however much is loosened.
    fn polymorphic_helper(&mut self, goal: &Shape) -> Helper {
        let [a, b] = ["A", "B"].map(Shape::named);
        let [list_a, list_b] = [&a, &b].map(|element| Head::List.of([element]));
        let other = self.any_static_shape();
        let helper = |stem,
                      types: &[&Shape],
                      params: &[(&'static str, &Shape)],
                      result: &Shape,
                      body: &str| Helper {
            stem,
            types: ["A", "B"].into_iter().zip(types.iter().copied().cloned()).collect(),
            params: params.iter().map(|&(name, shape)| (name, shape.clone())).collect(),
            result: result.clone(),
            body: body.to_owned(),
        };
        match (self.below(8), &goal.head, &goal.parts[..]) {
            (0..3, Head::List, [element]) => helper(
                "map",
                &[element, &other],
                &[("f", &b.to(&a)), ("l", &list_b)],
                &list_a,
                "match l with | nil => nil | cons x rest => cons {A} (f x) (SELF A B f rest) end",
            ),
            (3..5, Head::List, [element]) => helper(
                "reverse",
                &[element],
                &[("done", &list_a), ("l", &list_a)],
                &list_a,
                "match l with | nil => done | cons x rest => SELF A (cons {A} x done) rest end",
            ),
            (0..4, Head::Sigma(None), [first, second]) => helper(
                "swap",
                &[first, second],
                &[("p", &Head::Sigma(None).of([&b, &a]))],
                &Head::Sigma(None).of([&a, &b]),
                "((p.2 :: A), (p.1 :: B))",
            ),
            (0, ..) => helper("same", &[goal], &[("x", &a)], &a, "x :: A"),
            (1 | 2 | 5, ..) => helper(
                "repeat",
                &[goal],
                &[("f", &a.to(&a)), ("n", &NAT), ("x", &a)],
                &a,
                "match n with | zero => (x :: A) | suc k => SELF A f k (f x) end",
            ),
            (3 | 6, ..) => helper(
                "fold",
                &[goal, &other],
                &[("f", &b.to(&a.to(&a))), ("z", &a), ("l", &list_b)],
                &a,
                "match l with | nil => (z :: A) | cons x rest => f x (SELF A B f z rest) end",
            ),
            _ => helper(
                "call",
                &[goal, &other],
                &[("f", &b.to(&a)), ("x", &b)],
                &a,
                "f (x :: B) :: A",
            ),
        }
    }
}
