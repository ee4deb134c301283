//! The search for a value of an omitted proof's type. Both engines use it, so here it is held to
//! answers that are worked out in Rust.

use crate::audited;

const TYPES: &str = "\
data Le (m n : Nat) : Type where
  | leZero (e : m == 0)
  | leSuc (a b : Nat) (p : Le a b) (e : m == suc a) (f : n == suc b)
data Even (n : Nat) : Type where
  | evenZero (e : n == 0)
  | evenTwo (k : Nat) (p : Even k) (e : n == suc (suc k))
data Either (A B : Type) : Type where | inl (a : A) | inr (b : B)
data Void : Type where
data Stream : Type where | more (head : Nat) (tail : Stream)
data Elem (x : Nat) (xs : List Nat) : Type where
  | here (t : List Nat) (e : xs == cons x t)
  | there (h : Nat) (t : List Nat) (p : Elem x t) (e : xs == cons h t)
data Above (least : Nat) (xs : List Nat) : Type where
  | done (e : xs == [])
  | next (h : Nat) (t : List Nat) (p : Le least h) (q : Above h t) (e : xs == cons h t)
data Tree : Type where | leaf | node (left : Tree) (key : Nat) (right : Tree)
data Within (low high : Nat) (t : Tree) : Type where
  | empty (e : t == leaf)
  | split (l r : Tree) (k : Nat) (a : Le low k) (b : k < high == true)
      (p : Within low k l) (q : Within (suc k) high r) (e : t == node l k r)
data Height (t : Tree) (n : Nat) : Type where
  | flat (e : t == leaf) (f : n == 0)
  | level (l r : Tree) (k m : Nat) (p : Height l m) (q : Height r m) (e : t == node l k r) (f : n == suc m)
  | leftward (l r : Tree) (k m : Nat) (p : Height l (suc m)) (q : Height r m) (e : t == node l k r) (f : n == 2 + m)
  | rightward (l r : Tree) (k m : Nat) (p : Height l m) (q : Height r (suc m)) (e : t == node l k r) (f : n == 2 + m)
";

/// Whether each type has a value, where the search can tell.
fn verdicts<'a>(types: impl Iterator<Item = &'a str>) -> Vec<Option<bool>> {
    let definitions: Vec<_> = types.map(|ty| format!("def _ : {ty} := ?\n")).collect();
    let record = audited(&(TYPES.to_owned() + &definitions.concat()));
    assert!(record.diagnostics.iter().all(|it| it.status == geq::Status::Err), "{record:#?}");
    let audit = record.audit.unwrap();
    assert_eq!(audit.held + audit.failed + audit.unchecked.len(), definitions.len());
    let verdict = |line| match audit.unchecked.iter().any(|it| it.line == line) {
        true => None,
        false => Some(record.diagnostics.iter().all(|it| it.line != line)),
    };
    (TYPES.lines().count() as u32 + 1..).take(definitions.len()).map(verdict).collect()
}

#[track_caller]
fn assert_decides<T: AsRef<str>>(cases: impl IntoIterator<Item = (T, bool)>) {
    let cases: Vec<_> = cases.into_iter().collect();
    for ((ty, truth), verdict) in cases.iter().zip(verdicts(cases.iter().map(|it| it.0.as_ref()))) {
        assert_eq!(verdict, Some(*truth), "{}", ty.as_ref());
    }
}

fn pairs(bound: u32) -> impl Iterator<Item = (u32, u32)> {
    (0..bound).flat_map(move |m| (0..bound).map(move |n| (m, n)))
}

/// Every list of at most three numbers below 3.
fn lists() -> impl Iterator<Item = Vec<u32>> {
    let digits = |length, code: u32| (0..length).map(|at| code / 3_u32.pow(at) % 3).collect();
    (0..4).flat_map(move |length| (0..3_u32.pow(length)).map(move |code| digits(length, code)))
}

#[derive(Clone)]
struct Tree {
    text: String,
    keys: Vec<u32>,
    /// If it is balanced.
    height: Option<u32>,
}

/// Every tree with these `keys` from left to right.
fn trees(keys: &[u32]) -> Vec<Tree> {
    if keys.is_empty() {
        return vec![Tree { text: "leaf".into(), keys: Vec::new(), height: Some(0) }];
    }
    let mut all = Vec::new();
    for (at, key) in keys.iter().enumerate() {
        for left in trees(&keys[..at]) {
            for right in trees(&keys[at + 1..]) {
                let heights = left.height.zip(right.height).filter(|(l, r)| l.abs_diff(*r) < 2);
                all.push(Tree {
                    text: format!("(node {} {key} {})", left.text, right.text),
                    keys: keys.to_vec(),
                    height: heights.map(|(l, r)| l.max(r) + 1),
                });
            }
        }
    }
    all
}

#[test]
fn relations_on_numbers_are_decided() {
    assert_decides(pairs(6).map(|(m, n)| (format!("Le {m} {n}"), m <= n)));
    assert_decides((0..9).map(|n| (format!("Even {n}"), n % 2 == 0)));
    assert_decides([("Le 300 300", true), ("Le 301 300", false)]);
}

#[test]
fn relations_on_lists_are_decided() {
    assert_decides(lists().map(|xs| (format!("Elem 1 {xs:?}"), xs.contains(&1))));
    assert_decides(lists().map(|xs| (format!("Above 0 {xs:?}"), xs.is_sorted())));
}

#[test]
fn the_order_of_a_tree_is_decided() {
    assert_decides(
        lists().flat_map(|keys| trees(&keys)).map(|tree| {
            (format!("Within 0 3 {}", tree.text), tree.keys.is_sorted_by(|a, b| a < b))
        }),
    );
}

#[test]
fn the_balance_of_a_tree_is_decided_without_its_height() {
    let all = (0..6).flat_map(|count| trees(&vec![0; count]));
    assert_decides(
        all.map(|it| (format!("(n : Nat) ** Height {} n", it.text), it.height.is_some())),
    );
}

#[test]
fn a_field_is_solved_for_through_a_function() {
    assert_decides(pairs(5).map(|(m, n)| (format!("(k : Nat) ** k + {m} == {n}"), m <= n)));
    assert_decides((0..8).map(|n| (format!("(k : Nat) ** k * 3 == {n}"), n % 3 == 0)));
}

#[test]
fn plain_types_are_decided() {
    assert_decides([
        ("Nat", true),
        ("List Void", true),
        ("Void", false),
        ("Stream", false),
        ("Either Void Stream", false),
        ("Either Empty (Le 1 2)", true),
        ("(_ : Le 1 2) ** Le 2 1", false),
        ("(b : Bool) ** not b == b", false),
        ("(n : Nat) ** n == suc n", false),
        ("(p : (_ : ?) ** 1 == 0) ** p == (p, ?)", false),
        ("Sigma@1 Type (fun A => A == Bool)", true),
    ]);
}

#[test]
fn what_cannot_be_told_is_unchecked() {
    let types = [
        "Le ? 2",
        "Either Void (Nat -> Void)",
        "Either Void (Void -> Void)",
        "(f : Nat -> Nat) ** f 0 == 1",
        "Either Void (not == (fun (b : Bool) => not (not (not b))))",
    ];
    for (ty, verdict) in types.iter().zip(verdicts(types.into_iter())) {
        assert_eq!(verdict, None, "{ty}");
    }
}
