//! Two terms to compare, for the tests of conversion and consistency.

use fastrand::Rng;

use super::dice::Dice;
use super::generator::{Dialect, Generator, Size};
use super::prelude;
use super::write::Writer;

const SIZE: Size = 16;

/// Definitions to wrap a term in. `$T` is its type, `$P` declares the variables, and `$V` lists them.
const WRAPPERS: &str = "def same $P (x : $T) : $T := x
def twice $P (x : $T) : $T := same $V (same $V x)
def first $P (x y : $T) : $T := x
def second $P (x y : $T) : $T := y
def both $P (x y : $T) : $T := x & y
def forget $P (x : $T) : $T := ?
def choose $P (c : Bool) (x y : $T) : $T := if c then x else y
def after $P (c : Nat) (x : $T) : $T := match c with | zero => x | suc k => after $V k x end
def one $P : $T := $A
def other $P : $T := $B
";

/// Calls of those, on this side `$X` of the pair and the other `$Y`. `$N` is a `Nat`.
const CALLS: [&str; 14] = [
    "$X",
    "(same $V $X)",
    "(twice $V $X)",
    "(first $V $X $Y)",
    "(first $V $A $X)",
    "(second $V $Y $X)",
    "(both $V $X $Y)",
    "(forget $V $X)",
    "(choose $V ($N <= 1) $X $A)",
    "(after $V $N $X)",
    "(after $V (suc $N) $X)",
    "(let named : $T := same $V $X in named)",
    "(one $V)",
    "(other $V)",
];

/// More definitions, which take a function through the unknown type, alone or in data.
const UNTYPED_WRAPPERS: &str = "def call $P (x : $T) : $T := (same $V :: ?@9) x
def next (n : Nat) : Nat := (suc :: ?) n
data Box : Type where | box (n : Nat) (f : Nat -> Nat) (rest : List (Nat -> Nat))
def boxed (n : Nat) : Box := box n suc [suc] :: ?
def least (m n : Nat) : Nat := match m, n with | suc a, suc b => suc (least a b) | _, _ => 0 end
";

const UNTYPED_CALLS: [&str; 12] = [
    "$X",
    "(call $V $X)",
    "(first $V $X (call $V $Y))",
    "(both $V $X (call $V $Y))",
    "(($X :: ?@9) :: $T)",
    "(after $V (next $N) $X)",
    "(after $V (least $N (next 1)) $X)",
    "(choose $V (suc (next $N) <= 0) $X $A)",
    "(choose $V (flt ((fadd :: ?) 1.0 2.0) 0.0) $A $X)",
    "(after $V (boxed $N).n $X)",
    "(after $V ((boxed $N).f 0) $X)",
    "(match (boxed $N).rest with | [] => $A | cons f _ => after $V (f 1) $X end)",
];

/// An equation whose sides may or may not be related.
pub(crate) struct Pair {
    pub declarations: String,
    /// Its variables, as the parameters of a definition.
    pub parameters: String,
    pub equation: String,
    /// The same between calls, of one definition or of two, that are given its sides.
    pub wrapped: String,
}

/// Half of them are closed, and a fifth are static until they are wrapped.
pub(crate) fn pair(seed: u64) -> Pair {
    wrapped_in(seed, WRAPPERS, &CALLS)
}

/// The same, but most are wrapped in a call of a function that has been through the unknown type.
pub(crate) fn untyped_pair(seed: u64) -> Pair {
    wrapped_in(seed, &[WRAPPERS, UNTYPED_WRAPPERS].concat(), &UNTYPED_CALLS)
}

fn wrapped_in(seed: u64, wrappers: &str, calls: &[&str]) -> Pair {
    let mut rng = Rng::with_seed(seed);
    let dialect = if rng.u8(..5) == 0 { Dialect::Static } else { Dialect::Full };
    let (is_open, mut generator) = (rng.bool(), Generator::new(rng.fork(), dialect));
    generator.declarations(SIZE);
    let (variables, ty, sides) = generator.insist(SIZE, |generator| {
        let mut variables = Vec::from_iter(is_open.then(|| generator.assume(&prelude::nat())));
        for _ in 0..if is_open { generator.below(3) } else { 0 } {
            let ty = generator.any_type(SIZE / 3)?;
            variables.push(generator.assume(&ty));
        }
        let ty = match generator.chance(30) {
            true => variables.last().map_or_else(prelude::nat, |it| it.ty.clone()),
            false => generator.any_type(SIZE)?,
        };
        let sides = match dialect {
            Dialect::Full => generator.operands(&ty, SIZE / 3)?,
            _ => [generator.term(&ty, SIZE / 3)?, generator.term(&ty, SIZE / 3)?],
        };
        Some((variables, ty, sides))
    });

    let mut writer = Writer::new(None);
    let declarations = writer.commands(&generator.commands);
    let names: Vec<_> = variables.iter().map(|it| writer.atom(&it.var())).collect();
    let declared = variables.iter().zip(&names);
    let parameters: String =
        declared.map(|(it, name)| format!("({name} : {}) ", writer.atom(&it.ty))).collect();
    let (ty, [a, b]) = (writer.atom(&ty), sides.map(|side| writer.atom(&side)));
    let fill = |text: &str| {
        let holes =
            [("$P", &parameters), ("$V", &names.join(" ")), ("$T", &ty), ("$A", &a), ("$B", &b)];
        holes.iter().fold(text.to_owned(), |text, (hole, filling)| text.replace(hole, filling))
    };

    let numbers = ["0", "2", "?", names.first().map_or("1", String::as_str)];
    let mut any_call = || calls[rng.usize(..calls.len())].replace("$N", numbers[rng.usize(..4)]);
    let (left, right) = (any_call(), any_call());
    let right = if rng.bool() { &left } else { &right };
    let [left, right] = [(&left, "$A", "$B"), (right, "$B", "$A")]
        .map(|(call, own, other)| call.replace("$X", own).replace("$Y", other));
    Pair {
        declarations: declarations + &fill(wrappers),
        equation: fill("$A ==[$T] $B"),
        wrapped: fill(&format!("{left} ==[$T] {right}")),
        parameters,
    }
}
