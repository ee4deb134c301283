use std::collections::HashMap;

use geq_machine::{CtorId, DataId, Float, Index, Program, Term, TermId, Terms};

use crate::build::Lab;

#[test]
fn equal_terms_have_one_id_however_they_were_built() {
    let mut terms = Terms::new();
    let chain = |terms: &mut Terms| {
        let (f, x) = (terms.var(1), terms.var(0));
        (0..100).fold(x, |inner, _| terms.apply(f, &[inner]))
    };
    let first = chain(&mut terms);
    let size = terms.ids().len();
    assert_eq!(chain(&mut terms), first);
    assert_eq!(terms.ids().len(), size);
}

#[test]
fn a_term_or_a_list_is_found_again_however_far_it_lies_from_its_parts() {
    let (mut terms, mut state) = (Terms::new(), 1_u64);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let (mut nodes, mut lists) = (HashMap::new(), HashMap::new());
    for _ in 0..50_000 {
        let mut part = || {
            let reach = [2, 8, 1000][below(3)].min(terms.ids().len());
            terms.ids().nth_back(below(reach)).unwrap()
        };
        let parts = [part(), part()];
        let items = &parts[below(2)..];
        let list = terms.list(items);
        assert_eq!(*lists.entry(items.to_vec()).or_insert(list), list);
        assert_eq!(&terms[list], items);
        let node = match below(4) {
            0 => Term::Var(Index(below(600) as u32)),
            1 => Term::App { function: parts[0], argument: parts[1] },
            _ => Term::Data { data: [DataId::NAT, DataId::BOOL][below(2)], params: list },
        };
        let id = terms.intern(node);
        assert_eq!((*nodes.entry(node).or_insert(id), terms[id]), (id, node));
    }
    assert!(nodes.iter().all(|(&node, &id)| terms.intern(node) == id));
    assert!(lists.iter().all(|(items, &list)| terms.list(items) == list));
}

#[test]
fn all_nans_are_one_float_and_the_zeros_are_two() {
    assert_eq!(Float::new(f64::NAN), Float::new(-f64::NAN));
    assert_ne!(Float::new(0.0), Float::new(-0.0));
}

#[test]
fn substitution_shifts_an_argument_under_binders() {
    let lab = Lab::running();
    let body = lab.lam(lab.nat(), lab.app(lab.var(1), &[lab.var(0), lab.var(2)]));
    let expected = lab.lam(lab.nat(), lab.app(lab.var(6), &[lab.var(0), lab.var(1)]));
    let argument = lab.var(5);
    assert_eq!(lab.terms().instantiate(body, &[argument]), expected);
}

#[test]
fn substitution_takes_deep_terms_and_shared_ones() {
    let mut terms = Terms::new();
    let (x, one) = (terms.var(0), terms.intern(Term::Numeral(1)));
    let doubling =
        |terms: &mut Terms, leaf| (0..200_000).fold(leaf, |half, _| terms.apply(half, &[half]));
    let (open, closed) = (doubling(&mut terms, x), doubling(&mut terms, one));
    assert_eq!(terms.instantiate(open, &[one]), closed);
}

#[test]
fn free_variables_are_exact_however_many_there_are() {
    let lab = Lab::running();
    let variables: Vec<_> = (1..300).step_by(2).map(|index| lab.var(index)).collect();
    let term = lab.lam(lab.nat(), lab.app(lab.var(0), &variables));
    let expected: Vec<_> = (0..299).step_by(2).map(Index).collect();
    assert_eq!(*lab.terms().free_variables(term), *expected);
}

#[test]
fn any_number_of_terms_with_one_part_are_each_found_again() {
    let lab = Lab::running();
    let functions: Vec<_> = (0..50).map(|index| lab.var(index)).collect();
    let shared = lab.number(7);
    let build = || -> Vec<_> {
        let both = |&other| [lab.app(other, &[shared]), lab.ctor(lab.tree(), 1, &[other, shared])];
        functions.iter().flat_map(both).collect()
    };
    let first = build();
    assert_eq!(first.iter().collect::<std::collections::BTreeSet<_>>().len(), 100);
    assert_eq!(build(), first);
}

#[test]
fn a_number_has_one_numeral() {
    let mut terms = Terms::new();
    for limbs in [&[0][..], &[u64::MAX], &[0, 1], &[5, 0, 0, u64::MAX]] {
        let numeral = terms.numeral(limbs);
        assert_eq!(terms.numeral(&[limbs, &[0, 0]].concat()), numeral);
        assert_eq!(terms.limbs(numeral).as_deref(), Some(limbs));
        assert_eq!(terms[numeral] == Term::Numeral(limbs[0]), limbs.len() == 1);
    }
    assert_eq!(terms.numeral(&[]), terms.intern(Term::Numeral(0)));
}

#[test]
fn only_a_well_formed_numeral_has_limbs() {
    let mut terms = Terms::new();
    let (nat, x) = (terms.data(DataId::NAT, &[]), terms.var(0));
    let [zero, one, large] = [&[0][..], &[1], &[0, 1]].map(|limbs| terms.numeral(limbs));
    assert_eq!(terms.ctor(CtorId::LIMBS, nat, &[zero, one]), large);
    for (ctor, ty, fields) in [
        (CtorId::LIMBS, nat, &[][..]),
        (CtorId::LIMBS, nat, &[one]),
        (CtorId::LIMBS, nat, &[one, zero]),
        (CtorId::LIMBS, nat, &[x, one]),
        (CtorId::LIMBS, nat, &[one, large]),
        (CtorId::LIMBS, TermId::ERASED, &[zero, one]),
        (CtorId::SUC, nat, &[one]),
        (CtorId::ZERO, nat, &[]),
    ] {
        let term = terms.ctor(ctor, ty, fields);
        assert_eq!(terms.limbs(term), None, "{ctor:?} {fields:?}");
    }
}

#[test]
fn limbs_build_a_nat_but_need_no_branch() {
    let signature = Program::new().signature;
    let limbs = &signature[CtorId::LIMBS];
    assert_eq!((limbs.data, limbs.fields.len()), (DataId::NAT, 0));
    assert_eq!(signature[DataId::NAT].ctors, [CtorId::ZERO, CtorId::SUC]);
}
