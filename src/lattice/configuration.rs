//! A point of the lattice, and a seeded order in which to try them.

use std::fmt::{self, Write};
use std::str::FromStr;

use fastrand::Rng;
use rustc_hash::FxHashSet;
use serde::{Serialize, Serializer};

/// For each annotation in the order of the text, whether it is replaced. It is written with a 1 for
/// each that is, and a 0 for each that is kept.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Configuration(Vec<bool>);

impl Configuration {
    /// The one that replaces none of this many `annotations`.
    pub(super) fn typed(annotations: usize) -> Self {
        Configuration(vec![false; annotations])
    }

    /// Every other one, once each. How many annotations to replace is drawn first, since a coin for
    /// each would almost always replace about half.
    pub(super) fn draws(annotations: usize, seed: u64) -> impl Iterator<Item = Self> {
        // Draws of a `usize` would depend on the platform.
        let count = annotations as u32;
        let (mut rng, mut seen) = (Rng::with_seed(seed), FxHashSet::default());
        let draw = move || {
            let mut wanted = rng.u32(1..=count);
            let replace = |left| {
                let is_replaced = rng.u32(..left) < wanted;
                wanted -= u32::from(is_replaced);
                is_replaced
            };
            Configuration((1..=count).rev().map(replace).collect())
        };
        let others = 1_usize.checked_shl(count).map_or(usize::MAX, |all| all - 1);
        std::iter::repeat_with(draw).filter(move |it| seen.insert(it.clone())).take(others)
    }

    /// How many annotations it is about.
    pub fn width(&self) -> usize {
        self.0.len()
    }

    /// Those of `annotations` that it replaces.
    pub fn select<'a, T>(&self, annotations: &'a [T]) -> impl Iterator<Item = &'a T> {
        annotations.iter().zip(&self.0).filter_map(|(it, is_replaced)| is_replaced.then_some(it))
    }

    /// How many annotations it replaces.
    pub fn replaced(&self) -> usize {
        self.0.iter().filter(|&&is_replaced| is_replaced).count()
    }
}

impl fmt::Display for Configuration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&it| formatter.write_char(if it { '1' } else { '0' }))
    }
}

impl FromStr for Configuration {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digit = |digit| match digit {
            '0' | '1' => Ok(digit == '1'),
            _ => Err("expected a digit for each annotation: 0 to keep it, and 1 to replace it"),
        };
        text.chars().map(digit).collect::<Result<_, _>>().map(Configuration)
    }
}

impl Serialize for Configuration {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_draws_are_the_rest_of_the_lattice() {
        let draws: Vec<_> = Configuration::draws(6, 1).collect();
        assert_eq!((draws.len(), FxHashSet::from_iter(&draws).len()), (63, 63));
        assert!(!draws.contains(&Configuration::typed(6)));
    }

    #[test]
    fn every_degree_of_typedness_is_drawn() {
        let tenth = |draw: Configuration| (draw.replaced() - 1) / 10;
        assert_eq!(
            FxHashSet::from_iter(Configuration::draws(100, 1).take(80).map(tenth)).len(),
            10
        );
    }
}
