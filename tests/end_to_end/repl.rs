//! `geq repl`, on a pipe.

use std::io::{BufRead, BufReader, Write};

use crate::sandbox::{LOOP, Ran, Sandbox};

#[test]
fn errors_and_limits_end_the_entry_and_not_the_session() {
    let input = format!(
        "def n :=\n  2\nn + true\n#eval (n +\ndata T : Type where\n  | a\n  | b\n(n, b)\n{LOOP}\
         def n := n + 1\n:nope\n:type a\nn\n:quit\n0"
    );
    let ran = Sandbox::with(&[]).geq_reading("repl --fuel 1000", &input);
    ran.exits(0).prints("(2, b)\nT\n3\n").says("Bool").says("--fuel").says(":nope");
}

#[test]
fn reload_sees_the_file_as_it_is_now() {
    let sandbox = Sandbox::with(&[("a.geq", "def n := 1\n#eval 9"), ("b.geq", "def m := 3")]);
    let mut repl = sandbox.command("repl a.geq").spawn().unwrap();
    let mut input = repl.stdin.take().unwrap();
    let mut output = BufReader::new(repl.stdout.take().unwrap()).lines();
    let mut ask = |entry: &str| {
        writeln!(input, "{entry}").unwrap();
        output.next().unwrap().unwrap()
    };
    assert_eq!(ask("n"), "1");
    sandbox.write("a.geq", "def n := 2");
    assert_eq!(ask(":reload\nn"), "2");
    assert_eq!(ask(":load b.geq\nn\nm"), "3");
    assert!(ask(":help").starts_with("Enter a term"));
    drop(input);
    Ran::from(repl.wait_with_output().unwrap()).exits(0).says("loaded b.geq");
}

#[test]
fn a_file_that_cannot_be_loaded_costs_no_definition() {
    let sandbox = Sandbox::with(&[("a.geq", "def n := 1")]);
    let ran = sandbox.geq_reading("repl a.geq", "def m := 2\n:load typo.geq\nm\n:reload\nn\n");
    ran.exits(0).prints("2\n1\n").says("cannot read typo.geq");
    sandbox.geq("repl typo.geq").exits(2).says("cannot read typo.geq");
}

#[test]
#[cfg(unix)]
fn load_takes_a_path_as_a_shell_would() {
    let sandbox = Sandbox::with(&[("my files/a.geq", "def n := 1")]);
    let paths = [r"my\ files/a.geq", "my files/a.geq", "\"my files/a.geq\"", "~/a.geq"];
    sandbox.write("entries", paths.map(|path| format!(":load {path}\n")).concat());
    let mut repl = sandbox.command("repl");
    repl.env("HOME", sandbox.path("my files"));
    repl.stdin(std::fs::File::open(sandbox.path("entries")).unwrap());
    let ran = Ran::from(repl.output().unwrap());
    assert_eq!(ran.stderr.matches("loaded").count(), paths.len(), "{ran:?}");
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_the_query_and_not_the_session() {
    let sandbox = Sandbox::with(&[]);
    let mut repl = sandbox.command("repl --fuel 0").spawn().unwrap();
    // The first query of an entry answers once the second is bound to run.
    let entries = LOOP.replace("#eval", "#eval 1 #eval") + "2\n";
    repl.stdin.take().unwrap().write_all(entries.as_bytes()).unwrap();
    let mut output = BufReader::new(repl.stdout.take().unwrap()).lines();
    assert_eq!(output.next().unwrap().unwrap(), "1");
    crate::sandbox::send_signal(&repl, "-INT");
    assert_eq!(output.next().unwrap().unwrap(), "2");
    Ran::from(repl.wait_with_output().unwrap()).exits(0).says("interrupted");
}

#[test]
fn it_takes_families_mutual_declarations_and_operators() {
    let input = "\
data T : Nat -> Type where
  | a : T 0
  | b {n} (t : T n) : T (suc n)
b a
:type b a
def even (n : Nat) : Bool := match n with | 0 => true | suc k => odd k end
with def odd (n : Nat) : Bool := match n with | 0 => false | suc k => even k end
even 4 && 3 > 2
data A : Type where | leaf | node (inner : B)
with data B : Type where | box (item : A)
(box leaf).item
-1.5
let (x, y) := (1, 2) in cons x nil ++ [y]
";
    let ran = Sandbox::with(&[]).geq_reading("repl", input);
    assert_eq!(ran.exits(0).prints("b a\nT 1\ntrue\nleaf\n-1.5\n[1, 2]\n").stderr, "");
}

#[test]
fn the_type_of_a_name_with_implicit_parameters_is_its_heading() {
    let input = "import Std\n:type sym\n:type length {Nat}\n:type min\n";
    Sandbox::with(&[]).geq_reading("repl", input).prints(
        "sym {A : Type} {a : A} {b : A} (e : a == b) : b == a\nList Nat -> Nat\nNat -> Nat -> Nat\n",
    );
}
