//! Splitting a corpus the same way on every machine.

use std::str::FromStr;

/// Part `K` of `N`, counted from 1.
///
/// A file's shard depends on its name alone, so adding a file moves no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    number: u64,
    count: u64,
}

impl Shard {
    /// Whether this is shard 1.
    pub fn is_first(self) -> bool {
        self.number == 1
    }

    /// Whether the file called `name` is in this shard.
    pub fn contains(self, name: &str) -> bool {
        xxhash_rust::xxh3::xxh3_64(name.as_bytes()) % self.count == self.number - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(k, n): (&str, &str)| Some((k.parse().ok()?, n.parse().ok()?));
        match text.split_once('/').and_then(parse) {
            Some((number, count)) if (1..=count).contains(&number) => Ok(Shard { number, count }),
            _ => Err("expected K/N with K from 1 to N, as in 2/8"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_k_from_1_to_n_is_a_shard() {
        assert_eq!("2/8".parse(), Ok(Shard { number: 2, count: 8 }));
        for text in ["0/3", "4/3", "0/0", "1", "1/", "-1/2", "1/2/3"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }

    /// Tasks of one run may use different builds, so the split must never change.
    #[test]
    fn the_split_is_fixed() {
        let shard_of = |name| (1..=8).find(|&number| Shard { number, count: 8 }.contains(name));
        // XXH3 of the empty input is 0x2d06800538d394c2, and of "a" 0xe6c632b61e964e1f.
        assert_eq!([shard_of(""), shard_of("a")], [Some(3), Some(8)]);
    }
}
