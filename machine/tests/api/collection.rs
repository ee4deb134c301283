//! A collection at every poll, with the heap verified around it, changes no result.

use std::fmt::Debug;

use geq_machine::{Budget, Consistency, Gc, Jit, Label, Mode, Term};

use crate::build::Lab;

/// What `work` gives, which is the same however often garbage is collected.
fn however_collected<T: Debug + PartialEq>(mode: Mode, work: impl Fn(&Lab) -> T) -> T {
    let expected = work(&Lab::new(mode));
    for jit in [Jit::Never, Jit::Always] {
        let lab = Lab::new(mode);
        lab.machine().set_jit(jit);
        lab.machine().set_gc(Gc::Always);
        assert_eq!(work(&lab), expected);
        assert!(lab.machine().stats().collections > 1);
    }
    expected
}

#[test]
fn a_small_heap_is_collected_at_every_step() {
    let lab = Lab::running();
    let sum = lab.app(lab.add(), &[lab.number(50), lab.number(1)]);
    for (gc, per_step) in [(Gc::Auto, 0), (Gc::Always, 1)] {
        lab.machine().set_gc(gc);
        lab.machine().begin(Budget::default());
        assert_eq!(lab.show(sum), "51");
        let stats = lab.machine().stats();
        assert_eq!(stats.collections, per_step * stats.steps);
    }
}

#[test]
fn a_deep_stack_survives() {
    let deep = however_collected(Mode::Running, |lab| {
        let step = lab.app(lab.add(), &[lab.app(lab.var(1), &[lab.var(0)]), lab.number(0)]);
        lab.show(lab.matching(lab.nat(), lab.number(3000), lab.nat(), &[lab.number(1), step]))
    });
    assert_eq!(deep, "1");
}

#[test]
fn the_context_survives_between_questions() {
    let answers = however_collected(Mode::Checking, |lab| {
        lab.machine().assume();
        let sum = lab.app(lab.add(), &[lab.number(3), lab.var(0)]);
        lab.machine().define(sum);
        let (named, spelt) = (lab.var(0), lab.suc(lab.suc(lab.suc(lab.var(1)))));
        let head = lab.machine().weak_head(named).unwrap();
        let is_constructor = matches!(lab.terms()[head], Term::Ctor { .. });
        let consistency = lab.machine().consistency(named, spelt);
        (is_constructor, consistency, lab.show(named))
    });
    assert_eq!(answers, (true, Ok(Consistency::Convertible), "(suc (suc (suc #1)))".to_owned()));
}

#[test]
fn sharing_survives() {
    let consistency = however_collected(Mode::Running, |lab| {
        let leaf = lab.ctor(lab.tree(), 0, &[]);
        let fork = lab.ctor(lab.tree(), 1, &[leaf, leaf]);
        let (a, b) = (lab.full_tree(50, fork), lab.full_tree(51, leaf));
        lab.machine().consistency(a, b)
    });
    assert_eq!(consistency, Ok(Consistency::Convertible));
}

#[test]
fn the_sides_of_faults_survive_each_other() {
    let sides = however_collected(Mode::Running, |lab| {
        let (nat, sum) = (lab.nat(), |left| lab.app(lab.add(), &[lab.number(left), lab.number(1)]));
        let clashes = [1, 2].map(|label| {
            let (left, right) = (sum(u64::from(label)), sum(7));
            lab.term(Term::Compose { ty: nat, left, right, label: Label(label) })
        });
        let faults = lab.normalise(lab.list(nat, &clashes)).faults;
        let sides = faults.into_iter().flat_map(|fault| fault.sides.unwrap());
        sides.map(|side| lab.text(&side.terms, side.root)).collect::<Vec<_>>()
    });
    assert_eq!(sides, ["2", "8", "3", "8"]);
}

#[test]
fn an_abandoned_speculation_leaves_its_thunks_whole() {
    let cast = however_collected(Mode::Running, |lab| {
        let nat = lab.nat();
        let slow = lab.app(lab.add(), &[lab.number(40_000), lab.number(0)]);
        let count_down = lab.app(lab.var(1), &[lab.var(0)]);
        let element = lab.matching(nat, slow, lab.universe(0), &[nat, count_down]);
        lab.show(lab.cast(lab.list_of(element), lab.list_of(nat), lab.list(nat, &[lab.number(4)])))
    });
    assert_eq!(cast, "(cons 4 nil)");
}
