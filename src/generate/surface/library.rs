//! What the generator knows of the prelude and of `Std`.

use std::rc::Rc;

use super::term::{Term, node};
use super::tree::{Data, Param, Signature};

/// Types are in prefix form here. A name in braces is implicit.
const PRELUDE_DATA: [(&str, &[&str]); 6] = [
    ("Nat", &["zero: Nat", "suc: pred Nat, Nat"]),
    ("Bool", &["false: Bool", "true: Bool"]),
    ("Unit", &["unit: Unit"]),
    ("List A", &["nil: List A", "cons: head A, tail List A, List A"]),
    ("** A B", &["pair: first A, second B, ** A B"]),
    ("== A, A, A", &["refl: {a} A, == A a a"]),
];

const STD_DATA: [(&str, &[&str]); 5] = [
    ("Option A", &["none: Option A", "some: value A, Option A"]),
    ("Either A B", &["left: value A, Either A B", "right: value B, Either A B"]),
    ("Fin, Nat", &["fzero: {n} Nat, Fin suc n", "fsuc: {n} Nat, i Fin n, Fin suc n"]),
    (
        "Le, Nat, Nat",
        &["leZero: {n} Nat, Le zero n", "leSuc: {m} Nat, {n} Nat, p Le m n, Le suc m suc n"],
    ),
    ("Vec A, Nat", &["vnil: Vec A zero", "vcons: {n} Nat, head A, tail Vec A n, Vec A suc n"]),
];

const PRELUDE: [&str; 9] = [
    "not: a Bool, Bool",
    "and: a Bool, b Bool, Bool",
    "or: a Bool, b Bool, Bool",
    "add: m Nat, n Nat, Nat",
    "sub: m Nat, n Nat, Nat",
    "lt: m Nat, n Nat, Bool",
    "le: m Nat, n Nat, Bool",
    "fsub: a Float, b Float, Float",
    "++: {A} Type, xs List A, ys List A, List A",
];

const STD: [&str; 10] = [
    "id: {A} Type, a A, A",
    "length: {A} Type, xs List A, Nat",
    "reverse: {A} Type, xs List A, List A",
    "range: n Nat, List Nat",
    "map: {A} Type, {B} Type, f -> A B, xs List A, List B",
    "filter: {A} Type, p -> A Bool, xs List A, List A",
    "foldr: {A} Type, {B} Type, f -> A -> B B, z B, xs List A, B",
    "zip: {A} Type, {B} Type, xs List A, ys List B, List ** A B",
    "sym: {A} Type, {a} A, {b} A, e == A a b, == A b a",
    "trans: {A} Type, {a} A, {b} A, {c} A, p == A a b, q == A b c, == A a c",
];

pub(super) fn data_types(has_std: bool) -> Vec<Rc<Data>> {
    PRELUDE_DATA.iter().chain(STD_DATA.iter().filter(|_| has_std)).map(data).collect()
}

pub(super) fn functions(has_std: bool) -> Vec<Rc<Signature>> {
    let texts = PRELUDE.iter().chain(STD.iter().filter(|_| has_std));
    texts.map(|text| signature(text, None)).collect()
}

fn data(&(header, ctors): &(&str, &[&str])) -> Rc<Data> {
    let mut parts = header.split(", ").map(|part| part.split(' '));
    let mut words = parts.next().expect("it has a name");
    let name = words.next().expect("it has a name");
    let params: Vec<_> = words.map(|it| Param::new(it.into(), node("Type", []), true)).collect();
    Rc::new(Data {
        name: name.into(),
        indices: parts.map(|mut words| term(&mut words)).collect(),
        ctors: ctors.iter().map(|text| signature(text, Some(&params))).collect(),
        params,
        is_sort: matches!(name, "Nat" | "Bool"),
        has_arrows: false,
    })
}

fn signature(text: &str, inherited: Option<&[Param]>) -> Rc<Signature> {
    let (name, parts) = text.split_once(": ").expect("it has a type");
    let mut parts: Vec<_> = parts.split(", ").map(|part| part.split(' ')).collect();
    let result = term(&mut parts.pop().expect("it has a result"));
    let own = parts.into_iter().map(|mut words| {
        let name = words.next().expect("it has a name");
        Param::new(name.trim_matches(['{', '}']).into(), term(&mut words), name.starts_with('{'))
    });
    let params = inherited.unwrap_or_default().iter().cloned().chain(own).collect();
    let inherited = inherited.map(<[Param]>::len);
    Rc::new(Signature { name: name.into(), params, result, loose: None, inherited })
}

fn term<'a>(words: &mut impl Iterator<Item = &'a str>) -> Term {
    let head = words.next().expect("it has all its parts");
    let arity = match head {
        _ if head.len() == 1 => return Term::Var(head.into()),
        "List" | "Option" | "Fin" | "suc" => 1,
        "->" | "**" | "Vec" | "Either" | "Le" => 2,
        "==" => 3,
        _ => 0,
    };
    Term::Node(head.into(), (0..arity).map(|_| term(words)).collect())
}
