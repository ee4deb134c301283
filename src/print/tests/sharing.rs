use fastrand::Rng;
use geq_machine::{CtorId, Term, TermId, Terms};

use super::{ERASED, Workbench};
use crate::print::implicit::{Omissions, Shown};
use crate::print::share::introduce_lets;
use crate::print::{Layout, Style, TooLong};

const SHARED: Layout = Layout { share: true, explicit: false, max_bytes: Some(1 << 20) };

/// A graph whose parts are reused at any depth, so that equal ids often mean different things.
fn random_term(bench: &mut Workbench, rng: &mut Rng) -> TermId {
    let mut pool = Vec::from([0, 1, 2, rng.u32(..70)].map(|index| bench.var(index)));
    pool.push(bench.term(Term::FloatType));
    for _ in 0..14 {
        let [a, b] = [(); 2].map(|()| pool[pool.len() - 1 - rng.usize(..5)]);
        pool.push(match rng.u32(..6) {
            0 => (0..*rng.choice(&[1, 1, 2, 66]).unwrap()).fold(a, |body, _| bench.lam(body)),
            1 => bench.term(Term::Pi { domain: a, codomain: b }),
            2 => {
                let branch = bench.term(Term::Branch { ctor: CtorId::SUC, fields: 1, body: b });
                let branches = bench.program.terms.list(&[branch]);
                bench.term(Term::Match { ty: ERASED, scrutinee: a, motive: a, branches })
            }
            _ => bench.apply(a, &[b]),
        });
    }
    pool[pool.len() - 1]
}

/// `term` of `from`, in `into`, with its `let`s substituted away.
fn inline(from: &Terms, term: TermId, into: &mut Terms) -> TermId {
    let mut parts = Vec::new();
    from.for_each_child(from[term], |part, _| parts.push(inline(from, part, into)));
    match from[term] {
        Term::Let { .. } => into.instantiate(parts[2], &[parts[1]]),
        node => into.with_children(node, &parts),
    }
}

#[test]
fn inlining_the_lets_gives_the_term_back() {
    let mut rng = Rng::with_seed(1);
    let mut with_lets = 0;
    for _ in 0..500 {
        let mut bench = Workbench::new();
        let term = random_term(&mut bench, &mut rng);
        let terms = &bench.program.terms;
        let omissions = &mut Omissions::of(terms, &bench.notation, Shown::Unerased);
        let shared =
            introduce_lets(bench.printer(), Style::Normal, terms, term, omissions, 1 << 30)
                .unwrap();
        let has_let = shared.terms.ids().any(|id| matches!(shared.terms[id], Term::Let { .. }));
        with_lets += usize::from(has_let);
        assert_eq!(inline(&shared.terms, shared.root, &mut bench.program.terms), term);
    }
    assert!(with_lets > 200, "{with_lets}");
}

#[test]
fn a_let_goes_just_inside_the_innermost_binder_that_it_mentions() {
    let mut bench = Workbench::new();
    let (inner, outer) = (bench.var(0), bench.var(1));
    let call = bench.apply(outer, &[outer]);
    let body = bench.apply(inner, &[call, call]);
    let function = (0..2).fold(body, |body, _| bench.lam(body));
    let text = bench.print(function, SHARED).unwrap();
    assert_eq!(text, "fun x0 => let x1 := x0 x0 in fun x2 => x2 x1 x1");
}

#[test]
fn one_id_under_two_binders_is_two_terms() {
    let mut bench = Workbench::new();
    let variable = bench.var(0);
    let call = bench.apply(variable, &[variable]);
    let inner = bench.lam(call);
    let body = bench.apply(call, &[inner]);
    let function = bench.lam(body);
    assert_eq!(bench.print(function, SHARED).unwrap(), "fun x0 => x0 x0 (fun x1 => x1 x1)");
}

#[test]
fn what_no_let_can_share_is_refused() {
    let mut bench = Workbench::new();
    let variables: Vec<_> = (0..50).map(|index| bench.var(index)).collect();
    let leaf = bench.apply(variables[0], &variables);
    let tree = (0..50).fold(leaf, |half, _| {
        let pi = bench.term(Term::Pi { domain: variables[0], codomain: half });
        let function = bench.lam(half);
        bench.apply(pi, &[function])
    });
    assert_eq!(bench.print(tree, SHARED), Err(TooLong));
}
