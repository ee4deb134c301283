//! Terms with more variables than a closure copies.

use crate::sandbox::Sandbox;

/// `text` for each `#` below `count`, with the next number for `%`.
fn each(count: usize, text: &str) -> String {
    let one = |i: usize| text.replace('#', &i.to_string()).replace('%', &(i + 1).to_string());
    (0..count).map(one).collect()
}

/// Programs that bind `n` variables and read them all, each with its output.
fn programs(n: usize) -> Vec<(String, String)> {
    let (all, numbers) = (each(n, " x#"), each(n, " #"));
    let (list, counted) = (format!("[{}0]", each(n, "x#, ")), format!("[{}0]", each(n, "#, ")));
    let (typed, untyped) = (each(n, "(x# : Nat) "), each(n, "fun (x# : ?) => "));
    let lets = each(n, "let x% := suc x# in ");
    let (matches, ends) = (each(n, "match x# with | zero => [] | suc x% => "), each(n, " end"));
    let descending: String = (1..=n).rev().map(|i| format!("{i}, ")).collect();
    let nested = format!("def f (x0 : Nat) : List Nat := {matches}{list}{ends}\n");
    let record = format!("data R : Type where | make {typed}\n");
    vec![
        (format!("def f (x0 : Nat) := {lets}{list}\n#eval f 0"), counted.clone()),
        (format!("def f {typed}:= {list}\n#eval f{numbers}"), counted.clone()),
        (format!("def f {typed}:= {list}\n#eval f"), format!("fun{all} => {list}")),
        (
            format!("def f : ? := {untyped}({list} :: List Nat)\n#eval f{numbers} :: List Nat"),
            counted.clone(),
        ),
        (format!("{nested}#eval f {n}"), format!("[{descending}0]")),
        (format!("{nested}def _ : f == (fun (y : Nat) => f (0 + y)) := refl"), String::new()),
        (
            format!(
                "{record}#eval match make{numbers} return List Nat with | make{all} => {list} end"
            ),
            counted,
        ),
        (
            format!(
                "def f (g : {}Nat) (x0 : Nat) := {lets}g{all}\n#eval fun (g : {0}Nat) => f g 0",
                each(n, "Nat -> ")
            ),
            format!("fun x0 => x0{numbers}"),
        ),
    ]
}

fn gives(program: &str, flags: &str, output: &str) {
    let ran = Sandbox::with(&[("a.geq", program)]).geq(&format!("run a.geq {flags}"));
    ran.exits(0).prints(&if output.is_empty() { String::new() } else { format!("{output}\n") });
}

#[test]
fn each_variable_has_its_own_value_in_every_tier() {
    for (program, output) in programs(300) {
        for flags in ["", "--optimise always --jit always", "--gc always"] {
            gives(&program, flags, &output);
        }
    }
}

/// To copy them into each closure would take several times as much.
#[test]
fn thousands_of_variables_take_little_memory() {
    for (program, output) in programs(4000) {
        gives(&program, "--memory 64M", &output);
    }
}

#[test]
fn inlining_may_take_a_term_past_the_most_that_a_closure_copies() {
    let (params, sum) = (each(64, "(x# : Nat) "), each(64, "x# + "));
    let program = format!(
        "def twice (a : Nat) (f : Nat -> Nat) : Nat := let b := a + a in f (f b + b)
def f {params}: Nat := (fun (y : Nat) (g : Nat -> Nat) => g (g y + y)) (x0 + 1) (fun z => z)
  + twice x1 (fun z => {sum}z)
#eval f{}",
        each(64, " #")
    );
    gives(&program, "--optimise always", &(2 + 2 * 2016 + 4).to_string());
}

#[test]
fn a_weak_head_form_reads_only_the_variables_that_it_mentions() {
    let (params, list) = (each(100, "(x# : Nat) "), each(100, "x#, "));
    let program = format!(
        "def T (P : List Nat -> Type) {params}: Type := (y : Nat) -> P [{list}y]
def _ (P : List Nat -> Type) {params}(f : T P {all}) : P [{list}7] := f 7
#fail def _ (P : List Nat -> Type) {params}(f : T P {all}) : P [7, {list}7] := f 7",
        all = each(100, "x# ")
    );
    gives(&program, "", "");
}
