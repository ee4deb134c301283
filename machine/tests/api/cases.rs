//! Definitions by cases, and groups of definitions.

use geq_machine::{Budget, Jit, Member, Mode, Optimise, Term, TermId};

use crate::build::Lab;

/// A lab for each way to compile.
fn labs() -> impl Iterator<Item = Lab> {
    let settings = [Optimise::Auto, Optimise::Always].into_iter().flat_map(|optimise| {
        [(Mode::Running, Jit::Never), (Mode::Running, Jit::Always), (Mode::Checking, Jit::Never)]
            .map(|(mode, jit)| (mode, jit, optimise))
    });
    settings.map(|(mode, jit, optimise)| {
        let lab = Lab::new(mode);
        lab.machine().set_jit(jit);
        lab.machine().set_optimise(optimise);
        lab
    })
}

/// A definition `f` by cases of so many `Nat`s, with this `body` under them.
fn by_cases(lab: &Lab, arity: usize, body: TermId) -> TermId {
    let nat = lab.nat();
    let ty = (0..arity).fold(nat, |ty, _| lab.pi(nat, ty));
    let mut member = Member::new("f", ty, (0..arity).fold(body, |body, _| lab.lam(nat, body)));
    member.is_by_cases = true;
    let def = lab.machine().program_mut().define_group(&[member])[0];
    lab.term(Term::Global(def))
}

fn on_nat(lab: &Lab, scrutinee: u32, zero: TermId, suc: TermId) -> TermId {
    lab.matching(lab.nat(), lab.var(scrutinee), lab.nat(), &[zero, suc])
}

/// The normal form of `term` under one variable.
fn open(lab: &Lab, term: TermId) -> String {
    let text = lab.show(lab.lam(lab.nat(), term));
    text["(lam ".len()..text.len() - 1].trim_start_matches("Nat ").to_owned()
}

/// `match n with | 0 => 0 | 1 => 1 | suc (suc k) => f k`, with `wrap` around the second test.
fn parity(lab: &Lab, wrap: impl Fn(TermId) -> TermId) -> TermId {
    let again = lab.app(lab.var(5), &[lab.var(0)]);
    by_cases(lab, 1, on_nat(lab, 0, lab.number(0), wrap(on_nat(lab, 0, lab.number(1), again))))
}

fn check_parity(lab: &Lab, f: TermId) {
    let x = lab.var(0);
    assert_eq!(lab.show(lab.app(f, &[lab.number(5001)])), "1");
    assert_eq!(open(lab, lab.app(f, &[lab.suc(x)])), "(app f (suc #0))");
    assert_eq!(open(lab, lab.app(f, &[lab.suc(lab.suc(x))])), "(app f #0)");
    assert_eq!(lab.show(lab.app(f, &[lab.suc(lab.unknown(lab.nat()))])), "?");
}

#[test]
fn a_call_is_neutral_until_a_leaf_is_chosen() {
    labs().for_each(|lab| check_parity(&lab, parity(&lab, |test| test)));
}

#[test]
fn the_tree_goes_on_inside_a_cast() {
    for lab in labs() {
        let (nat, any) = (lab.nat(), lab.any(0));
        check_parity(&lab, parity(&lab, |test| lab.cast(any, nat, lab.cast(nat, any, test))));
    }
}

#[test]
fn the_tree_goes_on_in_the_base_of_any_proof_but_a_neutral_one() {
    for lab in labs() {
        let (nat, zero) = (lab.nat(), lab.number(0));
        let equality = lab.eq(nat, zero, zero);
        let along = |proof| {
            let lab = &lab;
            move |base| lab.term(Term::J { equality, motive: nat, base, proof })
        };
        let plain = lab.term(Term::Refl { equality, witness: zero });
        for proof in [plain, lab.unknown(equality), lab.compose(equality, plain, plain)] {
            check_parity(&lab, parity(&lab, along(proof)));
        }
        let neutral = lab.matching(nat, lab.var(0), equality, &[plain, plain]);
        let again = lab.app(lab.var(3), &[lab.var(0)]);
        let f = by_cases(&lab, 1, on_nat(&lab, 0, zero, along(neutral)(again)));
        assert_eq!(open(&lab, lab.app(f, &[lab.suc(lab.var(0))])), "(app f (suc #0))");
        assert_eq!(lab.show(lab.app(f, &[lab.number(3)])), "0");
    }
}

#[test]
fn a_stuck_call_takes_no_pending_argument() {
    for lab in labs() {
        // `(match m with | zero => fun n => n | suc j => fun n => match n with … f j k) n`
        let nat = lab.nat();
        let again = lab.app(lab.var(7), &[lab.var(3), lab.var(0)]);
        let bodies = [lab.var(0), on_nat(&lab, 0, lab.number(7), again)].map(|it| lab.lam(nat, it));
        let test = lab.matching(nat, lab.var(1), lab.pi(nat, nat), &bodies);
        let (f, x) = (by_cases(&lab, 2, lab.app(test, &[lab.var(0)])), lab.var(0));
        assert_eq!(open(&lab, lab.app(f, &[x, lab.number(1)])), "(app (app f #0) 1)");
        assert_eq!(open(&lab, lab.app(f, &[lab.number(1), x])), "(app (app f 1) #0)");
        assert_eq!(open(&lab, lab.app(f, &[lab.number(1), lab.suc(x)])), "#0");
        assert_eq!(lab.show(lab.app(f, &[lab.unknown(nat), lab.number(1)])), "?");
        assert_eq!(lab.show(lab.app(f, &[lab.number(5000), lab.number(5002)])), "2");
    }
}

#[test]
fn a_let_of_its_own_variable_ends_the_tree_and_keeps_a_tail_call() {
    for lab in labs() {
        let f =
            parity(&lab, |value| lab.term(Term::Let { ty: lab.nat(), value, body: lab.var(0) }));
        assert!(open(&lab, lab.app(f, &[lab.suc(lab.var(0))])).starts_with("(match #0"));
        assert_eq!(lab.show(lab.app(f, &[lab.number(2_000_000)])), "0");
        assert!(lab.machine().stats().peak_bytes < 4 << 20);
    }
}

#[test]
fn a_tree_may_be_deep() {
    const DEPTH: u32 = 10_000;
    for lab in labs() {
        let again = lab.app(lab.var(2 * DEPTH + 1), &[lab.var(0)]);
        let level = |inner, depth: u32| on_nat(&lab, 0, lab.number(depth.into()), inner);
        let f = by_cases(&lab, 1, (0..DEPTH).rev().fold(again, level));
        assert_eq!(lab.show(lab.app(f, &[lab.number(29_999)])), "9999");
        let deep = lab.app(lab.arithmetical_add(), &[lab.number(9_000), lab.var(0)]);
        let form = lab.normalise(lab.lam(lab.nat(), lab.app(f, &[deep]))).form;
        let Term::Lam { body, .. } = form.terms[form.root] else { panic!("it is a function") };
        assert!(matches!(form.terms[body], Term::App { .. }));
    }
}

#[test]
fn a_tree_may_be_wide() {
    const WIDTH: usize = 10_000;
    for lab in labs() {
        let (nat, items) = (lab.nat(), lab.enumeration(WIDTH));
        let again = lab.app(lab.var(5), &[lab.var(4), lab.var(0)]);
        let bodies: Vec<_> =
            (0..WIDTH).map(|it| on_nat(&lab, 1, lab.number(it as u64), again)).collect();
        let body = lab.lam(items, lab.lam(nat, lab.matching(items, lab.var(1), nat, &bodies)));
        let mut member = Member::new("f", lab.pi(items, lab.pi(nat, nat)), body);
        member.is_by_cases = true;
        let def = lab.machine().program_mut().define_group(&[member])[0];
        let f = lab.app(lab.term(Term::Global(def)), &[lab.ctor(items, WIDTH - 1, &[])]);
        assert_eq!(lab.show(lab.app(f, &[lab.number(3)])), "9999");
        assert_eq!(open(&lab, lab.app(f, &[lab.suc(lab.var(0))])), "(app (app f item) #0)");
    }
}

#[test]
fn what_a_cast_tree_tests_first_is_evaluated_once() {
    for lab in labs() {
        // `match n with | zero => 0 | suc k => cast (match f k with | zero => 1 | suc _ => 0)`
        let (nat, any) = (lab.nat(), lab.any(0));
        let again = lab.app(lab.var(3), &[lab.var(0)]);
        let test = lab.matching(nat, again, nat, &[lab.number(1), lab.number(0)]);
        let cast = lab.cast(any, nat, lab.cast(nat, any, test));
        let f = by_cases(&lab, 1, on_nat(&lab, 0, lab.number(0), cast));
        let mut budget = Budget::default();
        budget.fuel = Some(100_000);
        lab.machine().begin(budget);
        assert_eq!(lab.show(lab.app(f, &[lab.number(101)])), "1");
    }
}

/// Defines `even` and `odd` on `Nat`s. Each body is under both names and one parameter.
fn even_and_odd(lab: &Lab, bodies: [TermId; 2]) -> TermId {
    let ty = lab.pi(lab.nat(), lab.nat());
    let [even, odd] = bodies.map(|body| lab.lam(lab.nat(), body));
    let members = [Member::new("even", ty, even), Member::new("odd", ty, odd)];
    let def = lab.machine().program_mut().define_group(&members)[0];
    lab.term(Term::Global(def))
}

#[test]
fn definitions_of_a_group_call_each_other() {
    for lab in labs() {
        let body =
            |at_zero, other| on_nat(&lab, 0, at_zero, lab.app(lab.var(other), &[lab.var(0)]));
        let even = even_and_odd(&lab, [body(lab.number(1), 3), body(lab.number(0), 4)]);
        assert_eq!(lab.show(lab.app(even, &[lab.number(100_000)])), "1");
        assert_eq!(open(&lab, lab.app(even, &[lab.suc(lab.var(0))])), "(app odd #0)");
    }
}

#[test]
fn a_group_is_gradual_if_any_member_is() {
    for lab in labs() {
        let (nat, any) = (lab.nat(), lab.any(0));
        let body =
            |at_zero, other| on_nat(&lab, 0, at_zero, lab.app(lab.var(other), &[lab.var(0)]));
        let through_any = |from, term| lab.cast(any, nat, lab.cast(from, any, term));
        for (at_zero, result) in
            [(through_any(nat, lab.number(1)), "1"), (through_any(lab.bool(), lab.truth()), "err")]
        {
            let even = even_and_odd(&lab, [body(at_zero, 3), body(lab.number(0), 4)]);
            assert_eq!(lab.show(lab.app(even, &[lab.number(1_000_000)])), result);
        }
    }
}
