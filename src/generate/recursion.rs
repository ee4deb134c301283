//! Definitions that recur on whatever is at hand, so that some end and some do not.
//!
//! Each way through a body makes at most one call, and no argument grows by more than a constructor.
//! So a program that ends at all does so in few steps.

use fastrand::Rng;

use super::dice::Dice;

const LIBRARY: &str = "import Std
data Tree : Type where | leaf | node (left right : Tree)
data Ordinal : Type where | nought | limit (below : Nat -> Ordinal)
def pred (n : Nat) : Nat := match n with | zero => 0 | suc k => k end
def apply {A} (f : A -> Nat) (a : A) : Nat := f a
def omega : Ordinal := limit (fun n => match n return Ordinal rec f with | zero => nought | suc k => limit (fun _ => f k) end)
";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Nat,
    List,
    Tree,
    Ordinal,
    Pair,
    /// The field of a `limit`.
    Sequence,
}

impl Type {
    const OF_PARAMETERS: [Type; 7] =
        [Self::Nat, Self::Nat, Self::Nat, Self::List, Self::Tree, Self::Ordinal, Self::Pair];

    fn name(self) -> &'static str {
        ["Nat", "List Nat", "Tree", "Ordinal", "Nat ** Nat", "Nat -> Ordinal"][self as usize]
    }

    fn samples(self) -> &'static [&'static str] {
        match self {
            Type::Nat => &["0", "1", "2", "3", "5", "20"],
            Type::List => &["[]", "[0]", "[2, 1]", "[1, 0, 3]"],
            Type::Tree => &[
                "leaf",
                "(node leaf leaf)",
                "(node (node leaf leaf) (node leaf (node leaf leaf)))",
            ],
            Type::Ordinal => &["nought", "omega", "(limit (fun _ => omega))"],
            Type::Pair => &["(0, 2)", "(3, 0)", "(2, 3)"],
            Type::Sequence => &["(fun _ => nought)"],
        }
    }

    /// Patterns that cover it, with a `#` for each variable, and the types of those.
    fn splits(self) -> &'static [&'static [(&'static str, &'static [Type])]] {
        use Type::{List, Nat, Sequence, Tree};
        match self {
            Nat => &[
                &[("zero", &[]), ("suc #", &[Nat])],
                &[("suc (suc #)", &[Nat]), ("_", &[])],
                &[("20", &[]), ("#", &[Nat])],
            ],
            List => &[
                &[("nil", &[]), ("cons # #", &[Nat, List])],
                &[("cons # (cons # #)", &[Nat, Nat, List]), ("[#]", &[Nat]), ("[]", &[])],
            ],
            Tree => &[
                &[("leaf", &[]), ("node # #", &[Tree, Tree])],
                &[("node (node # #) #", &[Tree, Tree, Tree]), ("_", &[])],
            ],
            Type::Ordinal => &[&[("nought", &[]), ("limit #", &[Sequence])]],
            Type::Pair => &[&[("(suc #, #)", &[Nat, Nat]), ("(0, suc #)", &[Nat]), ("_", &[])]],
            Sequence => &[],
        }
    }
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
}

struct Author {
    rng: Rng,
    /// What may be called, and the types of its parameters.
    callees: Vec<(String, Vec<Type>)>,
    scope: Vec<Variable>,
    names: usize,
}

/// A static program: a group of definitions, and some calls of them.
pub(crate) fn program(seed: u64) -> String {
    let mut author = Author {
        rng: Rng::with_seed(seed).fork(),
        callees: Vec::new(),
        scope: Vec::new(),
        names: 0,
    };
    let parameters = Vec::from_iter(
        (0..=author.rng.below(3)).flat_map(|_| author.rng.pick(&Type::OF_PARAMETERS)),
    );
    for member in 0..=author.rng.below(5) / 3 {
        let mut own = parameters.clone();
        own.rotate_left(member % parameters.len());
        author.callees.push((format!("f{member}"), own));
    }
    let group = author.callees.clone();
    let definitions =
        Vec::from_iter(group.iter().map(|(name, types)| author.definition(name, types)));
    let mut text = format!("{LIBRARY}{}\n", definitions.join("\nwith "));
    for (name, types) in group.iter().cycle().take(8) {
        let arguments = Vec::from_iter(types.iter().flat_map(|ty| author.rng.pick(ty.samples())));
        text += &format!("#eval {name} {}\n", arguments.join(" "));
    }
    text
}

impl Author {
    fn bind(&mut self, ty: Type) -> String {
        self.names += 1;
        self.scope.push(Variable { name: format!("x{}", self.names), ty });
        format!("x{}", self.names)
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self) -> String) -> String {
        let (variables, callees) = (self.scope.len(), self.callees.len());
        let text = inside(self);
        self.scope.truncate(variables);
        self.callees.truncate(callees);
        text
    }

    fn definition(&mut self, name: &str, types: &[Type]) -> String {
        self.scoped(|this| {
            let parameters = Vec::from_iter(
                types.iter().map(|&ty| format!("({} : {})", this.bind(ty), ty.name())),
            );
            format!("def {name} {} : Nat :=\n  {}", parameters.join(" "), this.matching(3))
        })
    }

    /// A variable of this type, and most often a recent one.
    fn variable(&mut self, ty: Type) -> String {
        let names =
            Vec::from_iter(self.scope.iter().filter(|it| it.ty == ty).map(|it| it.name.as_str()));
        let recent = &names[names.len().saturating_sub(1 + self.rng.below(4))..];
        self.rng.pick(recent).or_else(|| self.rng.pick(ty.samples())).unwrap_or_default().to_owned()
    }

    fn test(&mut self) -> String {
        let mut sides = [self.variable(Type::Nat), self.variable(Type::Nat)];
        if let Some(side) = sides.get_mut(self.rng.below(3)) {
            *side = self.rng.below(3).to_string();
        }
        sides.join(if self.rng.bool() { " <= " } else { " < " })
    }

    fn argument(&mut self, ty: Type) -> String {
        use Type::{List, Nat, Ordinal, Pair, Sequence, Tree};
        let (own, other) = (self.variable(ty), self.variable(ty));
        match (ty, self.rng.below(16)) {
            (_, 0) => format!("(if {} then {own} else {other})", self.test()),
            (_, 1) => self
                .rng
                .pick(&ty.samples()[..ty.samples().len().min(2)])
                .unwrap_or_default()
                .to_owned(),
            (Nat, 2) => format!("(suc {own})"),
            (Nat, 3) => format!("({own} + 1)"),
            (Nat, 4) => format!("({own} - {})", self.argument(Nat)),
            (Nat, 5) => format!("(pred {own})"),
            (Nat, 6) => format!("{}.{}", self.variable(Pair), 1 + self.rng.below(2)),
            (Pair, 2..12) => format!("({}, {})", self.argument(Nat), self.argument(Nat)),
            (List, 2..5) => format!("(cons {} {own})", self.variable(Nat)),
            (Tree, 2) => format!("(node {own} {other})"),
            (Tree, 3) => format!("(node {own} leaf)"),
            (Ordinal, 2) => format!("(limit {})", self.variable(Sequence)),
            (Ordinal, 3..) => format!("({} {})", self.variable(Sequence), self.variable(Nat)),
            _ => own,
        }
    }

    fn call(&mut self) -> String {
        let (callee, types) = self.rng.pick(&self.callees).unwrap_or_default();
        let mut arguments = Vec::from_iter(types.iter().map(|&ty| self.argument(ty)));
        let last = arguments.pop().unwrap_or_default();
        let partial = format!("({callee} {})", arguments.join(" "));
        match self.rng.below(12) {
            0 => format!("apply {partial} {last}"),
            1 => format!("sum (map {partial} [{last}])"),
            2 => format!("(let g := {partial} in g {last})"),
            3 => format!("({partial}, 0).1 {last}"),
            4 if types.last() == Some(&Type::Nat) => {
                format!(
                    "foldr (fun n rest => if n <= 1 then rest else {partial} n) 0 {}",
                    self.variable(Type::List)
                )
            }
            _ => format!("suc ({partial} {last})"),
        }
    }

    fn body(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.call() };
        let ty = self.rng.pick(&self.scope).map_or(Type::Nat, |it| it.ty);
        self.scoped(|this| match this.rng.below(12) {
            0..3 => this.matching(depth),
            3 => format!("if {} then {} else {}", this.test(), this.body(depth), this.body(depth)),
            4 => {
                let value = this.argument(ty);
                format!(
                    "(let {} : {} := {value} in {})",
                    this.bind(ty),
                    ty.name(),
                    this.body(depth)
                )
            }
            5 => {
                let (value, variable) = (this.argument(ty), this.bind(ty));
                let function = format!("fun ({variable} : {}) => {}", ty.name(), this.body(depth));
                format!("(let local := {function} in local {value})")
            }
            6 => {
                let (value, variable) = (this.argument(Type::Nat), this.bind(Type::Nat));
                let body = format!("J (_ => Nat) {variable} {value} ({}) e", this.body(depth));
                format!(
                    "(fun ({variable} : Nat) (e : {variable} == {value}) => {body}) {value} refl"
                )
            }
            7 => {
                let (scrutinee, recursor) = (this.argument(Type::Nat), format!("r{}", this.names));
                this.callees.push((recursor.clone(), vec![Type::Nat]));
                let field = this.bind(Type::Nat);
                let branches = format!("| zero => 0 | suc {field} => {}", this.body(depth));
                format!("match {scrutinee} return Nat rec {recursor} with {branches} end")
            }
            _ => this.call(),
        })
    }

    fn matching(&mut self, depth: usize) -> String {
        let Some(Variable { name, ty }) = self.rng.pick(&self.scope) else { return self.call() };
        let Some(split) = self.rng.pick(ty.splits()) else { return self.call() };
        let branch = |&(pattern, types): &(&str, &[Type])| {
            self.scoped(|this| {
                let pattern = types
                    .iter()
                    .fold(pattern.to_owned(), |it, &ty| it.replacen('#', &this.bind(ty), 1));
                let body = if types.is_empty() && this.rng.chance(90) {
                    "0".to_owned()
                } else {
                    this.body(depth)
                };
                format!("| {pattern} => {body} ")
            })
        };
        format!("match {name} with {}end", String::from_iter(split.iter().map(branch)))
    }
}
