//! One piece of work for each part of the pipeline, shared by `time` and `instructions`.
//!
//! Each function prepares its work, which is not measured. The work checks its own answer.

use std::fmt::Write;

use geq::{Checker, Jit, Options, Status};
use geq_machine::{DataId, Term, Terms};

pub type Work = Box<dyn FnOnce()>;

const DEFINITIONS: usize = 2000;

fn definitions() -> String {
    let mut source = "def d0 (n : Nat) : Nat := n\n".to_owned();
    for (this, last) in (1..DEFINITIONS).zip(0..) {
        let body = format!("match n with | zero => {this} | suc k => d{last} (k + n) end");
        writeln!(source, "def d{this} (n : Nat) : Nat := {body}").unwrap();
    }
    source
}

fn evaluating(source: &'static str, expected: &'static str, jit: Jit) -> Work {
    let mut options = Options::default();
    options.jit = jit;
    let mut checker = Checker::new(options);
    Box::new(move || {
        let record = checker.check_source("case.geq", source).into_record();
        assert_eq!(record.status, Status::Ok);
        assert_eq!(record.results[0].value, expected);
    })
}

pub fn parser() -> Work {
    let source = definitions();
    Box::new(move || assert_eq!(geq::count_commands(&source), DEFINITIONS))
}

/// It includes parsing.
pub fn elaborator() -> Work {
    let (source, mut checker) = (definitions(), Checker::default());
    Box::new(move || assert_eq!(checker.check_source("case.geq", &source).status(), Status::Ok))
}

/// Each term is added once, and found once.
pub fn interning() -> Work {
    Box::new(|| {
        let mut terms = Terms::new();
        let nat = terms.data(DataId::NAT, &[]);
        let [added, found] = [(); 2].map(|()| {
            (0..20_000).fold(nat, |left, number| {
                let right = terms.intern(Term::Numeral(number));
                terms.intern(Term::Eq { ty: nat, left, right })
            })
        });
        assert_eq!(added, found);
    })
}

const FIBONACCI: &str = "
    def fib (n : Nat) : Nat :=
      match n with | zero => 0 | suc k => match k with | zero => 1 | suc j => fib k + fib j end end
    #eval fib 24 <= 46368";

pub fn reduction() -> Work {
    evaluating(FIBONACCI, "true", Jit::Auto)
}

pub fn reduction_interpreted() -> Work {
    evaluating(FIBONACCI, "true", Jit::Never)
}

/// A list and a function, through `?` and back at a type that is known only at run time.
pub fn casts() -> Work {
    let source = "
        def upTo (n : Nat) : List Nat := match n with | zero => [] | suc k => cons k (upTo k) end
        def all (p xs : ?) : Bool :=
          match xs with | nil => true | cons h t => if p h then all p t else false end
        def through (A : Type) (x : A) : A := x :: ?
        #eval all (through (Nat -> Bool) (le 0)) (through (List Nat) (upTo 20000))";
    evaluating(source, "true", Jit::Auto)
}

pub fn composition() -> Work {
    let source = "
        def twos (n : Nat) (x : Nat) : List Nat :=
          match n with | zero => [] | suc k => cons (suc x) (twos k x) end
        #size twos 10000 1 & twos 10000 ?";
    evaluating(source, "40001", Jit::Auto)
}

/// An omitted equality, a search and a cast, in each round of a loop.
pub fn audit() -> Work {
    let source = "
        def Half (n : Nat) : Type := (k : Nat) ** k + k == n
        def count (n : ?) : Nat := match n with
          | zero => 0
          | suc k => let _ : k + 1 == n := ? in let _ : Half (2 * (k - 1950)) := ? in suc (count k) end
        #eval count 2000";
    let mut options = Options::default();
    options.audit = true;
    let mut checker = Checker::new(options);
    Box::new(move || {
        let record = checker.check_source("case.geq", source).into_record();
        assert_eq!((record.status, record.audit.map(|audit| audit.held)), (Status::Ok, Some(2)));
    })
}

/// A tree under binders, in which no two forks are the same.
pub fn read_back() -> Work {
    let source = "
        def tree (f : Nat -> Nat -> Nat) (depth x : Nat) : Nat :=
          match depth with | zero => x | suc k => f (tree f k (f x 0)) (tree f k (f 0 x)) end
        #size fun (f : Nat -> Nat -> Nat) (x : Nat) => tree f 14 x";
    evaluating(source, "491519", Jit::Auto)
}
