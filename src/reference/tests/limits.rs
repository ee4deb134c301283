use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use geq_machine::{Budget, Stop};

use super::{evaluate, load, result};
use crate::reference::{Options, Order, Step, normalise, trace};

const OMEGA: &str = "def omega : ? := (fun (x : ?) => x x) (fun (x : ?) => x x)\n";

fn budget(set: impl FnOnce(&mut Budget)) -> Budget {
    let mut budget = Budget::default();
    set(&mut budget);
    budget
}

#[test]
fn each_limit_stops_each_order() {
    let endless = "def from (n : Nat) : List Nat := cons n (from (suc n))\n#eval from 0";
    let budgets = [
        (Stop::Fuel, budget(|budget| budget.fuel = Some(100))),
        (Stop::Memory, budget(|budget| budget.memory = Some(100_000))),
        (Stop::Timeout, budget(|budget| budget.timeout = Some(Duration::from_millis(1)))),
        (
            Stop::Interrupted,
            budget(|budget| budget.interrupt = Some(Arc::new(AtomicBool::new(true)))),
        ),
    ];
    for order in [Order::Leftmost, Order::Random { seed: 0 }] {
        for (stop, budget) in &budgets {
            let (_, evaluation) =
                evaluate(endless, Options { order, ..Options::default() }, budget);
            assert_eq!(evaluation.form.err(), Some(*stop), "{order:?}");
        }
    }
}

#[test]
fn fuel_is_exactly_the_steps_that_may_be_taken() {
    let run = |fuel| evaluate("#eval 2 * 3", Options::default(), &budget(|it| it.fuel = fuel)).1;
    let steps = run(None).stats.steps;
    assert!(run(Some(steps)).form.is_ok());
    assert_eq!(run(Some(steps - 1)).form.err(), Some(Stop::Fuel));
}

#[test]
fn a_result_that_contains_itself_is_a_loop() {
    let ones = "def ones : List Nat := cons 1 ones\n#eval ones";
    let (_, evaluation) = evaluate(ones, Options::default(), &Budget::default());
    assert_eq!(evaluation.form.err(), Some(Stop::Loop));
}

#[test]
fn an_observer_can_interrupt() {
    let (lab, query) = load(&format!("{OMEGA}#eval omega"));
    let stop = |_: Step<'_>| ControlFlow::Break(());
    let evaluation = trace(lab.program(), query.term, Options::default(), &Budget::default(), stop);
    assert_eq!((evaluation.form.err(), evaluation.stats.steps), (Some(Stop::Interrupted), 1));
}

#[test]
fn what_is_never_needed_may_diverge() {
    for (term, expected) in [
        ("(fun (_ : Nat) => true) omega", "true"),
        ("fun (_ : omega ==[Nat] 0) => true", "fun x0 => true"),
        ("(omega :: Nat) :: ? :: Bool", "err"),
        // Law 1 would compare `omega` with 0.
        ("J (_ => Bool) 0 0 true ((? :: omega ==[Nat] 0) :: ? :: 0 == 0)", "true"),
        (
            "(fun (n : Nat) (p : n == 0) => J (_ => Bool) ? 0 true (p :: ? ==[Nat] 0)) omega ?",
            "true",
        ),
        // So would the test for a germ.
        ("(? :: omega ==[?] omega) :: ? :: Bool", "err"),
    ] {
        assert_eq!(result(&format!("{OMEGA}#eval {term}")), expected, "{term}");
    }
}

#[test]
fn depth_costs_no_stack() {
    let program = "
        def length (xs : List Bool) : Nat := match xs with | nil => 0 | cons _ t => suc (length t) end
        def copies (n : Nat) : List Bool := match n with | zero => nil | suc k => cons true (copies k) end
        def pending (n : Nat) : ? := match n with | zero => true | suc k => pending k :: Bool end
        #eval (pending 5000 :: Bool, (? :: length (copies 5000 :: ? :: List Bool) == 5000))";
    let (lab, query) = load(program);
    let program = lab.program().clone();
    let evaluate = move || normalise(&program, query.term, Options::default(), &Budget::default());
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(evaluate).unwrap();
    assert_eq!(lab.print(&thread.join().unwrap().form.unwrap()), "(true, refl 5000)");
}
