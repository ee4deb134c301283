//! Small programs, each with what it prints or with the start of its one error.

mod approximation;
mod arithmetic;
mod equality;
mod families;
mod functions;
mod inference;
mod limits;
mod matching;
mod mutual;
mod names;
mod notation;
mod numerals;
mod patterns;
mod recovery;
mod scaling;
mod unfolding;
mod universes;
#[cfg(feature = "cli")]
mod verify;

use crate::report::Status;
use crate::run::Checker;

const DECLARATIONS: &str = "
def Any1 : Type@1 := ?
def id@i (A : Type@i) (a : A) : A := a
def Choice (b : Bool) : Type := if b then Nat else Bool
data Void : Type where
data Vec (A : Type) (n : Nat) : Type where
  | vnil (empty : n == 0)
  | vcons (k : Nat) (head : A) (tail : Vec A k) (longer : n == suc k)
";

/// `program` after the declarations above, unless it has `Std`'s instead.
fn whole(program: &str) -> String {
    if program.starts_with("import Std") {
        program.into()
    } else {
        format!("{DECLARATIONS}{program}")
    }
}

/// Asserts that each program is accepted, that the cast calculus's own type checker agrees, and
/// that its results, with `; ` between them, are as given.
#[track_caller]
fn prints(cases: &[(&str, &str)]) {
    let mut checker = Checker::default();
    for (program, expected) in cases {
        let mut file = checker.check_source("test.geq", &whole(program));
        assert_eq!(file.status(), Status::Ok, "{program}\n{}", file.diagnostics()[0]);
        #[cfg(feature = "cli")]
        assert_eq!(file.verify(), Ok(()), "{program}");
        let values: Vec<_> = file.run().map(|outcome| outcome.value.unwrap()).collect();
        assert_eq!(values.join("; "), *expected, "{program}");
    }
}

/// The message of each error in `program`.
fn errors(checker: &mut Checker, program: &str) -> Vec<String> {
    let file = checker.check_source("test.geq", &whole(program));
    file.diagnostics().iter().map(|diagnostic| diagnostic.message.clone()).collect()
}

/// Asserts that each program has just one error, whose message contains the given words.
#[track_caller]
fn rejects(cases: &[(&str, &str)]) {
    let mut checker = Checker::default();
    for (program, cause) in cases {
        let errors = errors(&mut checker, program);
        assert!(matches!(&errors[..], [error] if error.contains(cause)), "{program}\n{errors:#?}");
    }
}

/// Runs a `test`, which is one of those above, on these `cases` after `import Std` and some `declarations`.
#[track_caller]
fn with_std(declarations: &str, test: fn(&[(&str, &str)]), cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        test(&[(&format!("import Std {declarations} {program}"), expected)]);
    }
}
