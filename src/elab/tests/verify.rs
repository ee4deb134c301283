//! The second type checker of `--total`, against that of the reference, on core terms with one part changed.

use fastrand::Rng;
use geq_machine::{Index, Level, Subject, Term, TermId, Terms};

use crate::elab::file::FileState;
use crate::elab::meter::Meter;
use crate::elab::verify::is_well_typed;
use crate::elab::{Declaration, Elaborator, Language, Options, World, elaborate};
use crate::properties::lab::budget;
use crate::properties::seeds;
use crate::reference::{self, Typing};
use crate::report::Source;

const EXTRA: &str = "
def ack (m : Nat) : Nat -> Nat :=
  match m return Nat -> Nat rec f with | zero => suc | suc a => fun n => let k := f a n in k + k end
def Big (A : Type) (n : Nat) : Type@1 := (B : Type) -> A -> B -> flt 1.0 (fadd 1.0 2.0) == (n < 3)
";

/// `term`, which is under `depth` binders, with one part replaced by a variable, a constant or a part of its own.
fn changed(terms: &mut Terms, rng: &mut Rng, term: TermId, depth: u32) -> TermId {
    let (node, mut parts) = (terms[term], Vec::new());
    terms.for_each_child(node, |part, binders| parts.push((part, binders)));
    if let Some(chosen) = (!parts.is_empty()).then(|| rng.u32(..parts.len() as u32) as usize)
        && (rng.u32(..8) > 0 || matches!(node, Term::Branch { .. }))
    {
        // The last part is a body, and most of a term is there.
        let chosen = if rng.bool() { parts.len() - 1 } else { chosen };
        parts[chosen].0 = changed(terms, rng, parts[chosen].0, depth + parts[chosen].1);
        return terms.with_children(node, &Vec::from_iter(parts.iter().map(|it| it.0)));
    }
    match (rng.u32(..4), parts.iter().find(|it| it.1 == 0)) {
        (0, Some(&(part, _))) => part,
        (1, _) => terms.intern(Term::Numeral(rng.u64(..2))),
        (2, _) => terms.intern(Term::Universe(Level(rng.u32(..2)))),
        _ => terms.intern(Term::Var(Index(rng.u32(..depth.max(1))))),
    }
}

#[test]
fn it_agrees_with_the_reference() {
    let (mut world, options) = (World::new(), Options::default());
    let text = [include_str!("../../load/Std.geq"), EXTRA].concat();
    let (source, mut scope) = (Source::new("test.geq".into(), text, false), world.scope());
    let output = elaborate(&mut world, &mut scope, &source, Language::Standard, vec![], &options);
    assert!(output.findings.is_empty());
    let definitions = Vec::from_iter(output.declarations.iter().filter_map(|it| match it {
        Declaration::Definition(def) => Some(*def),
        _ => None,
    }));
    let (mut verdicts, seeds) = ([0, 0], seeds(3000));
    for seed in seeds.clone() {
        let (mut rng, program) = (Rng::with_seed(seed).fork(), world.machine.program_mut());
        let definition =
            &program.signature[definitions[rng.u32(..definitions.len() as u32) as usize]];
        let (ty, body) = (definition.ty, changed(&mut program.terms, &mut rng, definition.body, 0));
        if !program.terms.is_closed(body) {
            continue;
        }
        let expected = match reference::verify(program, &[(body, ty)], &budget()) {
            Typing::Undecided => continue,
            typing => typing == Typing::WellTyped,
        };
        let group = [program.define("changed", ty, body)];
        let (mut file, mut meter) = (FileState::default(), Meter::new(&world, &options));
        let mut el =
            Elaborator::new(&mut world, &mut scope, &mut file, &source, &options, &mut meter);
        let found = is_well_typed(&mut el, Subject::Definitions(&group)).ok();
        assert_eq!(found, Some(expected), "GEQ_SEED={seed} GEQ_CASES=1: {}", el.show_term(body));
        verdicts[usize::from(expected)] += 1;
    }
    let least = (seeds.end - seeds.start) / 25;
    assert!(verdicts.iter().all(|&count| count >= least), "{verdicts:?}");
}
