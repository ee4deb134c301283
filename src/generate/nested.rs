//! Definitions with a match within their first, and calls of them that get stuck at the inner one.
//!
//! Some of those calls recur and stay folded. Others unfold to an end, by a counter or by chance.

use super::declaration::Command;
use super::dice::Dice;
use super::generator::Generator;

/// A family of definitions, on two parameters `a` and `b` of one type and a number `c`. In its
/// texts, `SELF` stands for the name.
struct Family {
    stem: &'static str,
    ty: &'static str,
    /// The patterns of the match on `a`, and then of that on `b`.
    patterns: [[&'static str; 2]; 2],
    /// What the innermost branch may be.
    steps: &'static [&'static str],
    known: &'static [&'static str],
    /// Terms that are stuck on `v`, which has the type, or on the number `w`.
    open: &'static [&'static str],
}

const NUMBERS: Family = Family {
    stem: "climb",
    ty: "Nat",
    patterns: [["zero", "suc s"], ["zero", "suc t"]],
    steps: &[
        "SELF s (SELF a t c) c",
        "suc (SELF a t c)",
        "SELF a t (suc c)",
        "SELF s t c + SELF a t c",
        "if a <= b then SELF a t c else SELF s b c",
        "let u := SELF a t c in u & u",
        "match c with | zero => t | suc d => SELF a t d end",
        "if c < 2 then SELF a t (suc c) else t",
        "c * SELF a t c",
        "SELF t s c",
    ],
    known: &["0", "1", "2", "(1 + 1)", "(suc w)", "(suc ?)"],
    open: &["v", "v", "(suc v)", "(v + w)", "(v & w)", "(v :: ?)"],
};

const LISTS: Family = Family {
    stem: "merge",
    ty: "List Nat",
    patterns: [["nil", "cons x s"], ["nil", "cons y t"]],
    steps: &[
        "if x <= y then cons x (SELF s b c) else cons y (SELF a t c)",
        "if y < x then cons y (SELF a t c) else cons x (SELF s b c)",
        "let u := x + c in if u <= y then SELF s b c else SELF a t c",
        "cons (y + c) (SELF a t (c + x))",
        "cons x (cons y (SELF s t c))",
        "cons x (SELF b s c)",
        "match c with | zero => t | suc d => cons y (SELF a t d) end",
    ],
    known: &["[0]", "[1]", "[0, 1]", "[2, 1]", "[w]", "[1, ?]", "(cons 1 v)"],
    open: &["v", "v", "(cons w v)", "(cons 0 v)", "(v :: List ?)"],
};

impl Generator {
    /// The text of a query. The definition that it calls is added to the program.
    pub fn nested_matches(&mut self) -> String {
        let family = if self.chance(50) { &NUMBERS } else { &LISTS };
        let Family { stem, ty, patterns: [[a0, a1], [b0, b1]], steps, .. } = *family;
        let (name, step) = (self.name(stem).to_string(), self.one_of(steps));
        let [first, second, result] = [ty; 3].map(|ty| if self.chance(15) { "?" } else { ty });
        let (step, base) = (step.replace("SELF", &name), self.one_of(&["a", "b"]));
        self.commands.push(Command::Text(format!(
            "def {name} (a : {first}) (b : {second}) (c : Nat) : {result} :=\n  \
             match a with | {a0} => b | {a1} => match b with | {b0} => {base} | {b1} => {step} end end\n"
        )));
        let [one, other] = [(); 2].map(|()| {
            let [a, b, c] = [family.known, family.open, &["0", "1", "2"]].map(|it| self.one_of(it));
            format!("({name} {a} {b} {c} :: {ty})")
        });
        let body = match self.below(8) {
            0 => format!("{one} & {other}"),
            1 => format!("{name} {} {one} 1", self.one_of(family.known)),
            2 => format!("fun (P : {ty} -> Type) (p : P {one}) => (p :: P ?) :: P {other}"),
            _ => one,
        };
        format!("fun (v : {ty}) (w : Nat) => {body}")
    }

    fn one_of(&mut self, texts: &[&'static str]) -> &'static str {
        texts[self.below(texts.len())]
    }
}
