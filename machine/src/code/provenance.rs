//! What traced code keeps in a label, besides the place.

use crate::normal_form::Party;
use crate::term::Label;

/// How much of the history of a run is kept. Each level is slower than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tracing {
    #[default]
    Off,
    /// A label is a [`Provenance`], an injection has one too, and no cast becomes a coercion.
    Casts,
    /// Strict code also leaves a frame for each call of a definition.
    Calls,
}

const PLACE_BITS: u32 = 27;
const PARTIES: [Option<Party>; 4] = [None, Some(Party::Caller), Some(Party::Function), None];
const AUDITED: u32 = 1 << (PLACE_BITS + 2);
const TRANSPORTED: u32 = 1 << (PLACE_BITS + 3);

/// The meaning of a label in traced code.
#[derive(Clone, Copy)]
pub(crate) struct Provenance {
    /// The label as it was written.
    pub(crate) place: Label,
    /// Who supplies the value, if the cast is part of that of a function.
    pub(crate) party: Option<Party>,
    /// Whether strict code has met it. The same term in an annotation is no obligation.
    pub(crate) is_audited: bool,
    /// Whether a `J` casts with it. Then only the proof can be at fault, whatever is transported.
    pub(crate) is_transported: bool,
}

impl Provenance {
    pub(crate) fn of(Label(bits): Label) -> Provenance {
        Provenance {
            place: Label(bits % (1 << PLACE_BITS)),
            party: PARTIES[(bits >> PLACE_BITS) as usize % PARTIES.len()],
            is_audited: bits & AUDITED != 0,
            is_transported: bits & TRANSPORTED != 0,
        }
    }

    pub(crate) fn label(self) -> Label {
        let party = PARTIES.iter().position(|&it| it == self.party).unwrap_or(0) as u32;
        let flags =
            u32::from(self.is_audited) * AUDITED + u32::from(self.is_transported) * TRANSPORTED;
        Label(self.place.0 | party << PLACE_BITS | flags)
    }

    /// The labels of the two casts in RedCastFun: that of the argument, and that of the result.
    pub(crate) fn of_function(self) -> [Label; 2] {
        let parties = match self.party {
            _ if self.is_transported => return [self.label(); 2],
            Some(Party::Caller) => [Party::Function, Party::Caller],
            Some(Party::Function) | None => [Party::Caller, Party::Function],
        };
        parties.map(|party| Provenance { party: Some(party), ..self }.label())
    }
}
