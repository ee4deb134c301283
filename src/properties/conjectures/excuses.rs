//! How the known [counterexamples](crate::properties::exceptions) show in an observation.

use geq_machine::{Cause, Fault, Term};

use super::trial::Trial;
use super::{Property, casts, meets};
use crate::properties::Unconfirmed;
use crate::properties::lab::Lab;
use crate::reference::observation::Difference;

pub(super) type Excuse = fn(&Difference) -> bool;

fn roots(difference: &Difference) -> [Term; 2] {
    difference.parts.each_ref().map(|part| part.terms[part.root])
}

/// The second part is the `err` of a function or a proof that could not leave an unknown type for
/// a lower one.
pub(super) fn higher_germ(difference: &Difference) -> bool {
    let is_one = |fault: &Fault| {
        let source = fault.sides.as_ref().map(|[source, _]| source.terms[source.root]);
        fault.cause == Cause::TooLarge && matches!(source, Some(Term::Pi { .. } | Term::Eq { .. }))
    };
    matches!(roots(difference), [_, Term::Err { .. }]) && difference.faults.iter().any(is_one)
}

/// The first part is a type with a head, and the second an unknown type that is too small for it.
pub(super) fn lower_unknown_type(difference: &Difference) -> bool {
    matches!(
        roots(difference),
        [
            Term::Universe(_) | Term::Pi { .. } | Term::Data { .. } | Term::Eq { .. },
            Term::Unknown { .. }
        ]
    )
}

/// Whether the engines are said to differ, but only in `(err :: ?)` for `err`.
pub(super) fn injected_error(refutation: &str) -> bool {
    let lines: Vec<_> = refutation.lines().map(|it| it.replace("(err :: ?)", "err")).collect();
    matches!(&lines[..], [_, reference, machine] if reference == machine)
}

/// Whether a program is excused. If not, it has to confirm the property.
fn is_excused(property: Property, text: &str) -> bool {
    let mut lab = Lab::new();
    let mut trial = Trial::new(&mut lab, text).unwrap();
    match property(&mut trial) {
        Ok(()) => false,
        Err(Unconfirmed::Vacuous) if trial.is_excused => true,
        Err(other) => panic!("{text}: {other:?}"),
    }
}

/// Each program is excused with the first filling for its `HOLE`, and not with the second.
#[test]
fn each_counterexample_is_excused_and_its_neighbour_is_not() {
    let packed = "
        data Packed : Type@2 where | pack (A : Type@1) (x : A)
        def f (_ : Type) : ? := HOLE
        #eval pack (Type -> ?) f  #eval pack ? f  #eval pack (Type -> ?) ?";
    let regrouped = "
        #eval fun (_ : Nat) => Bool -> ? -> Nat  #eval fun (_ : Nat) => HOLE -> (? ==[?] ?) -> ?
        #eval fun (_ : Nat) => (x : ?) -> (x ==[?] ?) -> ?";
    let cases: [(Property, _, _); 6] = [
        (casts::retraction, "#eval HOLE :: ?  #eval ? :: Type@1", ["not", "1"]),
        (casts::retraction, "#eval HOLE :: ?  #eval ? :: Type@1", ["refl 1", "1"]),
        (
            casts::factorisation,
            "#eval not :: ?@2  #eval HOLE  #eval Bool -> Bool",
            ["? :: Type", "? -> ?"],
        ),
        (meets::greatest, packed, ["not", "1"]),
        (meets::lower_bound, "#eval Type -> ?@2  #eval HOLE -> Type  #eval Type", ["?@1", "?@2"]),
        (meets::semilattice, regrouped, ["Nat", "Bool"]),
    ];
    for (property, program, fillings) in cases {
        let found = fillings.map(|filling| is_excused(property, &program.replace("HOLE", filling)));
        assert_eq!(found, [true, false], "{program}");
    }
}
