//! Relays: queries in which a value goes round a cycle of casts, of which some may fail.
//!
//! Each cast is written at a place of its own, so blame tells which of them failed.

use super::declaration::Command;
use super::dice::Dice;
use super::generator::Generator;
use super::shape::{Head, NAT, Shape, TYPE};
use super::shapes::Scope;

/// The counter of a loop, after the round has been taken off it.
const COUNTER: &str = "k";

/// What the parts of one relay share.
struct Relay {
    /// The variables of the `fun` around the query. Each definition takes them too.
    scope: Scope,
    /// The type of the value.
    cargo: Shape,
    /// Its type between rounds.
    carrier: Shape,
    rounds: usize,
    /// Whether a cycle has a type that clashes with the cargo's.
    clashes: bool,
}

impl Relay {
    fn params(&self) -> String {
        self.scope.variables.iter().map(|(name, shape)| format!(" ({name} : {shape})")).collect()
    }
}

impl Generator {
    /// The text of a query. The definitions that it calls are added to the program.
    pub fn relay(&mut self) -> String {
        let relay = self.plan();
        let is_small = relay.cargo.level() == 0;
        let query = match self.below(if is_small { 20 } else { 15 }) {
            0..8 => self.passing(&relay),
            8..12 => self.using(&relay),
            12..15 => self.polymorphic(&relay),
            15..18 => self.walking(&relay),
            _ => self.growing(&relay),
        };
        match relay.params() {
            params if params.is_empty() => query,
            params => format!("fun{params} => {query}"),
        }
    }

    fn plan(&mut self) -> Relay {
        let mut scope = Scope { is_gradual: true, ..Scope::default() };
        let is_open = self.chance(30);
        if is_open && self.chance(25) {
            let ty = self.name("A");
            scope = scope.with(ty, &TYPE).with(self.name("x"), &Shape::named(ty));
        }
        if is_open && self.chance(30) {
            scope = scope.with(self.name("n"), &NAT);
        }
        let cargo = match self.below(20) {
            0 => self.shape(&scope, 0),
            1..7 => self.shape(&scope, 1),
            7..15 => self.shape(&scope, 2),
            15..17 => self.shape(&scope, 3),
            _ => self.large_shape(&scope, 2),
        };
        if is_open {
            let mut part = &cargo;
            while !part.parts.is_empty() && self.chance(65) {
                let position =
                    if part.binder().is_some() { 0 } else { self.below(part.parts.len()) };
                if !part.is_index(position) && part.parts[position] != TYPE {
                    part = &part.parts[position];
                }
            }
            // A type variable needs an element, and this one would have none.
            if *part != TYPE {
                scope = scope.with(self.name("x"), part);
            }
        }
        let carrier = if self.chance(50) { cargo.clone() } else { self.station(&cargo) };
        Relay { scope, cargo, carrier, rounds: 3 + self.below(10), clashes: self.chance(45) }
    }

    /// A type that is consistent with `shape`, and with every other station of it.
    fn station(&mut self, shape: &Shape) -> Shape {
        match self.below(20) {
            0..6 => shape.unknown(),
            6 => Shape::leaf(Head::Unknown(1)),
            7..10 => self.blurred(shape, 100),
            10..17 => self.blurred(shape, 35),
            _ => shape.clone(),
        }
    }

    /// Adds a definition, whose `rest` is given what to call it by, and returns that too.
    fn helper(
        &mut self,
        relay: &Relay,
        stem: &'static str,
        rest: impl FnOnce(&mut Self, &str) -> String,
    ) -> String {
        let name = self.name(stem);
        let arguments: String =
            relay.scope.variables.iter().map(|(it, _)| format!(" {it}")).collect();
        let callee = format!("{name}{arguments}");
        let rest = rest(self, &callee);
        self.commands.push(Command::Text(format!("def {name}{} {rest}\n", relay.params())));
        callee
    }

    /// `term`, whose type is a station of the cargo, cast through some others.
    fn cycle(&mut self, relay: &Relay, term: &str, clashes: bool) -> String {
        let (mut text, length) = (term.to_owned(), 1 + self.below(3));
        let clash = self.below(length);
        for position in 0..length {
            let (station, unknown) = (self.station(&relay.cargo), relay.cargo.unknown());
            text = if clashes && position == clash {
                // With the counter for an index, the type is another in each round.
                let mut other = self.spoilt(&relay.cargo, &relay.scope.with(COUNTER, &NAT));
                if self.chance(30) {
                    other = self.blurred(&other, 25);
                }
                if unknown.level() > 0 && self.chance(30) {
                    other = NAT.unknown();
                }
                format!("({text} :: {unknown} :: {other} :: {unknown})")
            } else if self.chance(20) {
                let result = self.station(&relay.cargo);
                let hop =
                    self.helper(relay, "hop", |_, _| format!("(x : {station}) : {result} := x"));
                format!("({hop} {text})")
            } else {
                format!("({text} :: {station})")
            };
        }
        text
    }

    /// What becomes of `term` in a round. A clash is met in all rounds, or only early or late.
    fn round(&mut self, relay: &Relay, term: &str) -> String {
        let cycle = self.cycle(relay, term, relay.clashes);
        if self.chance(if relay.clashes { 50 } else { 85 }) {
            return cycle;
        }
        let mut cycles = [cycle, self.cycle(relay, term, false)];
        cycles.rotate_left(self.below(2));
        let ([late, early], turn) = (cycles, 1 + self.below(relay.rounds - 1));
        format!("((if {COUNTER} < {turn} then {late} else {early}) :: {})", relay.carrier)
    }

    /// The result of a loop as it is, or used.
    fn delivered(&mut self, relay: &Relay, call: &str) -> String {
        let Relay { cargo, scope, .. } = relay;
        let (mut term, mut shape) = (format!("({call} :: {cargo})"), cargo.clone());
        match self.below(10) {
            0..2 => return call.to_owned(),
            2..5 if !matches!(shape.head, Head::Borrowed(..)) => {
                return self.reading(&term, &shape, scope);
            }
            _ => {}
        }
        while matches!(shape.head, Head::Pi(_)) && self.chance(75) {
            (term, shape) = self.applied(&term, &shape, scope);
        }
        term
    }

    /// The value is looked at only in the end. It is cast as an argument, as a result, or as both.
    fn passing(&mut self, relay: &Relay) -> String {
        let Relay { cargo, carrier, rounds, scope, .. } = relay;
        let callee = self.helper(relay, "relay", |this, itself| {
            let again = match this.below(5) {
                0..2 => format!("{itself} {COUNTER} {}", this.round(relay, "x")),
                2..4 => this.round(relay, &format!("({itself} {COUNTER} x)")),
                _ => {
                    let call = format!("({itself} {COUNTER} {})", this.round(relay, "x"));
                    let clashes = relay.clashes && this.chance(50);
                    this.cycle(relay, &call, clashes)
                }
            };
            let result = if this.chance(60) { carrier.clone() } else { this.station(cargo) };
            format!("(n : Nat) (x : {carrier}) : {result} :=\n  {}", countdown("x", &again))
        });
        let value = self.ascribed_value(cargo, scope);
        self.delivered(relay, &format!("{callee} {rounds} {value}"))
    }

    /// The value is taken apart or called in each round.
    fn using(&mut self, relay: &Relay) -> String {
        let Relay { cargo, carrier, rounds, scope, .. } = relay;
        let callee = self.helper(relay, "use", |this, itself| {
            let reading = this.reading(&format!("(x :: {cargo})"), cargo, scope);
            let again = format!("cons {reading} ({itself} {COUNTER} {})", this.round(relay, "x"));
            format!("(n : Nat) (x : {carrier}) : List Nat :=\n  {}", countdown("[]", &again))
        });
        format!("{callee} {rounds} {}", self.ascribed_value(cargo, scope))
    }

    /// The types of the cycle are arguments, which may change places in each round.
    fn polymorphic(&mut self, relay: &Relay) -> String {
        let Relay { cargo, rounds, scope, .. } = relay;
        let (level, unknown) = (cargo.level(), cargo.unknown());
        let callee = self.helper(relay, "via", |this, itself| {
            let there = format!("{unknown} :: B :: {unknown}");
            let again = match this.below(3) {
                0 => format!("{itself} A B {COUNTER} (x :: {there})"),
                1 => format!("({itself} A B {COUNTER} x :: {there})"),
                _ => format!("({itself} B A {COUNTER} (x :: {unknown}) :: {unknown})"),
            };
            let universe = if level == 0 { "Type" } else { "Type@1" };
            format!("(A B : {universe}) (n : Nat) (x : A) : A :=\n  {}", countdown("x", &again))
        });
        let other = if relay.clashes { self.spoilt(cargo, scope) } else { self.station(cargo) };
        // Universes are not cumulative.
        let [first, second] =
            [&relay.carrier, &other].map(|it| if it.level() == level { it } else { &unknown });
        let value = self.ascribed_value(cargo, scope);
        self.delivered(relay, &format!("{callee} {first} {second} {rounds} {value}"))
    }

    /// The relay of a list of the cargo.
    fn listed(&mut self, relay: &Relay) -> Relay {
        let cargo = Head::List.of([&relay.cargo]);
        Relay { carrier: self.blurred(&cargo, 20), cargo, scope: relay.scope.clone(), ..*relay }
    }

    /// A list loses its head in each round, to an untyped `tail`.
    fn walking(&mut self, relay: &Relay) -> String {
        let (list, Relay { cargo, scope, .. }) = (self.listed(relay), relay);
        let tail = self.helper(relay, "tail", |_, _| {
            "(l : ?) : ? :=\n  match l with | nil => l | cons _ rest => rest end".to_owned()
        });
        let callee = self.helper(relay, "walk", |this, itself| {
            let reading = this.reading(&format!("(x :: {cargo})"), cargo, scope);
            let rest = match relay.clashes || this.chance(40) {
                true => this.round(&list, "l"),
                false => "l".to_owned(),
            };
            format!(
                "({COUNTER} : Nat) (l : {}) : List Nat :=\n  match l with | nil => [] \
                 | cons x _ => cons {reading} ({itself} ({COUNTER} - 1) ({tail} {rest})) end",
                list.carrier
            )
        });
        let length = relay.rounds.min(6);
        format!("{callee} {length} ({} :: {})", self.list(cargo, length, scope), list.cargo)
    }

    /// A list or a vector gains a head in each round, so each element has met other casts.
    fn growing(&mut self, relay: &Relay) -> String {
        let (Relay { cargo, scope, .. }, rounds) = (relay, relay.rounds.min(6));
        let head = self.ascribed_value(cargo, scope);
        if self.chance(50) {
            let list = self.listed(relay);
            let callee = self.helper(relay, "grow", |this, itself| {
                let longer = format!("(cons {head} x :: {})", list.cargo);
                let again = format!("{itself} {COUNTER} {}", this.round(&list, &longer));
                format!("(n : Nat) (x : {0}) : {0} :=\n  {1}", list.carrier, countdown("x", &again))
            });
            return self.delivered(&list, &format!("{callee} {rounds} []"));
        }
        let shorter = self.declared(Head::Vec, [cargo, &Shape::named("m")]);
        let longer = Head::Vec.of([cargo, &Head::Suc.of([&Shape::named("m")])]);
        let vector =
            Relay { carrier: longer.clone(), cargo: longer, scope: scope.clone(), ..*relay };
        let callee = self.helper(relay, "grow", |this, itself| {
            let proof = if this.chance(50) { "?" } else { "refl" };
            let mut next = format!("(vcons m {head} x {proof} :: {})", vector.cargo);
            // A `hop` would not have `m` in scope.
            for _ in 0..=this.below(2) {
                next = format!("({next} :: {})", this.station(&vector.cargo));
            }
            if relay.clashes {
                let other = this.spoilt(&vector.cargo, &scope.with(COUNTER, &NAT));
                next = format!("({next} :: ? :: {other} :: ?)");
            }
            let again = format!("{itself} {COUNTER} (suc m) {next}");
            format!("(n m : Nat) (x : {shorter}) : ? :=\n  {}", countdown("x", &again))
        });
        format!("{callee} {rounds} 0 (vnil refl)")
    }
}

/// The body of a loop on `n`.
fn countdown(last: &str, again: &str) -> String {
    format!("match n with | zero => {last} | suc {COUNTER} => {again} end")
}
