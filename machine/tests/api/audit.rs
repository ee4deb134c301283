use geq_machine::{
    Audit, Auditor, Budget, Cause, Label, Party, Program, Stop, Term, TermId, Tracer, Verdict,
};

use crate::build::Lab;

/// Audits `term` with a search that always says `verdict`.
fn audit(lab: &Lab, auditor: &mut Auditor, term: TermId, verdict: Verdict) -> Audit {
    let mut budget = Budget::default();
    budget.fuel = Some(10_000);
    auditor.audit(lab.machine().program_mut(), term, &budget, &mut |_, _, _| Ok(verdict))
}

fn auditor(lab: &Lab) -> Auditor {
    Auditor::beside(&lab.machine())
}

/// `(fun _ => 0) argument`
fn ignoring(lab: &Lab, argument: TermId) -> TermId {
    lab.app(lab.lam(TermId::ERASED, lab.number(0)), &[argument])
}

fn omitted(lab: &Lab, left: TermId, right: u64, label: u32) -> TermId {
    let ty = lab.eq(lab.nat(), left, lab.number(right));
    lab.term(Term::Unknown { ty, label: Label(label) })
}

#[test]
fn an_audit_ends_at_the_first_proof_that_is_false() {
    let lab = Lab::running();
    let proofs = [(1, 7), (2, 8), (3, 9)].map(|(n, label)| omitted(&lab, lab.number(1), n, label));
    let term = ignoring(&lab, lab.list(TermId::ERASED, &proofs));
    assert_eq!(lab.show(term), "0");
    let audit = audit(&lab, &mut auditor(&lab), term, Verdict::Held);
    assert_eq!(audit.verdicts, [(Label(7), Verdict::Held), (Label(8), Verdict::Failed)]);
    assert_eq!(audit.failure.map(|it| (it.label, it.cause)), Some((Label(8), Cause::Composition)));
}

#[test]
fn the_search_decides_a_proof_at_a_data_type() {
    let lab = Lab::running();
    let term = lab.term(Term::Unknown { ty: lab.tree(), label: Label(5) });
    for verdict in [Verdict::Held, Verdict::Unchecked, Verdict::Failed] {
        let audit = audit(&lab, &mut auditor(&lab), term, verdict);
        assert_eq!(audit.verdicts, [(Label(5), verdict)]);
        let cause = (verdict == Verdict::Failed).then_some(Cause::Uninhabited);
        assert_eq!(audit.failure.map(|fault| fault.cause), cause);
    }
}

#[test]
fn an_auditor_can_keep_the_calls() {
    let lab = Lab::running();
    let body = lab.lam(lab.nat(), ignoring(&lab, omitted(&lab, lab.var(0), 0, 1)));
    let call = lab.app(lab.define("f", TermId::ERASED, body), &[lab.number(4)]);
    let mut keeping = Auditor::keeping_calls(&lab.machine());
    let calls = audit(&lab, &mut keeping, call, Verdict::Held).calls;
    assert_eq!(Vec::from_iter(calls.iter().map(|it| (it.depth, it.term))), [(0, call)]);
}

#[test]
fn an_auditor_outlives_a_limit_an_open_term_and_a_search_that_replaces_the_program() {
    let lab = Lab::running();
    let mut auditor = auditor(&lab);
    let mut stop = |term| audit(&lab, &mut auditor, term, Verdict::Held).stop;
    assert_eq!(stop(ignoring(&lab, lab.omega())), Some(Stop::Fuel));
    assert_eq!(stop(lab.var(0)), Some(Stop::IllTyped));
    assert_eq!(stop(lab.number(1)), None);

    let term = lab.unknown(lab.tree());
    let mut program = lab.machine().program().clone();
    let replaced = auditor.audit(&mut program, term, &Budget::default(), &mut |program, _, _| {
        *program = Program::new();
        Ok(Verdict::Held)
    });
    assert_eq!(replaced.stop, Some(Stop::IllTyped));
    assert_eq!(audit(&lab, &mut auditor, term, Verdict::Held).stop, None);
}

#[test]
fn a_tracer_says_who_supplied_the_wrong_value_and_where() {
    let lab = Lab::running();
    let (nat, any) = (lab.nat(), lab.any(0));
    let cast = |from, to, term, label| lab.term(Term::Cast { from, to, term, label: Label(label) });
    let truth = cast(lab.bool(), any, lab.truth(), 2);
    let [typed, untyped] = [nat, any].map(|ty| lab.pi(ty, ty));
    for (function, argument, party) in [
        (cast(typed, untyped, lab.lam(nat, lab.var(0)), 1), truth, Party::Caller),
        (cast(untyped, typed, lab.lam(any, truth), 1), lab.number(0), Party::Function),
    ] {
        let term = lab.app(function, &[argument]);
        let mut faults = lab.normalise(term).faults;
        assert_eq!((faults[0].label, faults[0].party), (Label(1), None));
        let mut tracer = Tracer::beside(&lab.machine());
        assert!(tracer.explain(lab.machine().program_mut(), term, &mut faults, &Budget::default()));
        assert_eq!((faults[0].party, faults[0].entry), (Some(party), Some(Label(2))));
    }
}
