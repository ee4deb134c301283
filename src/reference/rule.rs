//! The names of the reduction rules, and how often each has fired.

use std::fmt;
use std::ops::AddAssign;

macro_rules! rules {
    ($($name:ident)*) => {
        /// A reduction rule. Search for its name to find its case.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Rule { $($name),* }

        impl Rule {
            /// Every rule: the paper's in the order of its figures, and then ours.
            pub(crate) const ALL: &[Rule] = &[$(Rule::$name),*];
        }
    };
}

rules! {
    // BCIC.
    RedBeta RedMatch

    // CastCIC: propagation.
    RedPropFunUnk RedPropFunErr RedPropMatchUnk RedPropMatchErr
    RedPropCastIndUnk RedPropCastIndErr RedPropCastDownUnk RedPropCastDownErr

    // CastCIC: casts.
    RedCastFun RedCastInd RedCastType RedCastHeadErr RedCastDomErr RedCastCodomErr
    RedCastUpDown RedCastFunGerm RedCastIndGerm RedCastSizeErr

    // Equality.
    RedJ RedEqGerm RedCastEq PropEqUnk PropEqErr

    // Composition.
    RedCompGerm RedCompUnkL RedCompUnkR RedCompErrL RedCompErrR RedCompGermErr RedCompHeadErr
    RedCompEq RedCompRefl RedCompInd RedCompLam RedCompCon RedCompPi

    // Beyond the paper: `let`, definitions and floats.
    RedLet Unfold EtaCall RedPrim PropPrimUnk PropPrimErr RedCastFloat

    // Beyond the paper: cases that its figures leave stuck.
    PropErrType RedCompConst

    // Beyond the paper: the two laws.
    LawCastId LawCompAssoc LawCompComm LawCompIdem
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}"))
    }
}

/// How often each rule has fired.
#[derive(Clone, Debug)]
pub(crate) struct RuleCounts([u64; Rule::ALL.len()]);

impl Default for RuleCounts {
    fn default() -> Self {
        RuleCounts([0; Rule::ALL.len()])
    }
}

impl RuleCounts {
    pub(super) fn record(&mut self, rule: Rule) {
        self.0[rule as usize] += 1;
    }

    /// How often `rule` has fired.
    pub(crate) fn get(&self, rule: Rule) -> u64 {
        self.0[rule as usize]
    }

    /// Every rule with its count, which may be 0.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Rule, u64)> {
        Rule::ALL.iter().map(|&rule| (rule, self.get(rule)))
    }
}

impl AddAssign<&RuleCounts> for RuleCounts {
    fn add_assign(&mut self, other: &RuleCounts) {
        other.iter().for_each(|(rule, count)| self.0[rule as usize] += count);
    }
}
