//! Where two values that are not consistent differ, as they were written.

use geq_machine::TermId;

use super::Value;
use super::compare::Verdict;

/// What the two sides of a [`Clash`] come to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reducts {
    /// Weak-head forms with different heads.
    Heads([Value; 2]),
    /// Numbers, or something else that only the machine can show.
    Computed,
    /// Nothing that would say more, such as a stuck match that a name unfolds to.
    Opaque,
}

/// The innermost parts at which two values are inconsistent.
pub(crate) struct Clash {
    /// The variables that are bound around them, outermost first, each with the terms that bind it.
    pub variables: Vec<(Value, [Option<TermId>; 2])>,
    /// The parts, with none of their names unfolded.
    pub sides: [Value; 2],
    pub reducts: Reducts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClashId(u32);

#[derive(Clone, Copy)]
enum Entry {
    At([Value; 2], Reducts),
    Under(Value, [Option<TermId>; 2], ClashId),
}

#[derive(Default)]
pub(super) struct Clashes(Vec<Entry>);

impl Clashes {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The verdict that these `sides` differ at their heads.
    pub fn at(&mut self, sides: [Value; 2], reducts: Reducts) -> Verdict {
        self.add(Entry::At(sides, reducts))
    }

    /// The verdict that two `binders` differ under their `variable`.
    pub fn under(&mut self, variable: Value, binders: [Option<TermId>; 2], id: ClashId) -> Verdict {
        self.add(Entry::Under(variable, binders, id))
    }

    fn add(&mut self, entry: Entry) -> Verdict {
        self.0.push(entry);
        Verdict::Differs(ClashId(self.0.len() as u32 - 1))
    }

    pub fn get(&self, mut id: ClashId) -> Clash {
        let mut variables = Vec::new();
        loop {
            match self.0[id.0 as usize] {
                Entry::At(sides, reducts) => return Clash { variables, sides, reducts },
                Entry::Under(variable, binders, inner) => {
                    variables.push((variable, binders));
                    id = inner;
                }
            }
        }
    }
}
