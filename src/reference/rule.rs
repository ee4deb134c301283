//! The names of the reduction rules.

use std::fmt;

macro_rules! rules {
    ($($name:ident)*) => {
        /// A reduction rule. Search for its name to find its case.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Rule { $($name),* }

        impl Rule {
            /// As the paper writes it.
            pub(crate) fn name(self) -> &'static str {
                match self { $(Rule::$name => stringify!($name)),* }
            }
        }

        #[cfg(all(test, feature = "cli"))]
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
        formatter.pad(self.name())
    }
}
