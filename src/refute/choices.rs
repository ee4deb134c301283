//! A case is made from a *tape* of choices, of which 0 is always the simplest. So cases can be listed
//! smallest first, drawn at random and shrunk without knowing anything of their types.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

pub(super) type Tape = Vec<u64>;

/// One that has been made.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub taken: u64,
    /// How many there were within the size of the case.
    pub among: u64,
}

/// Where the choices for one case come from: a tape, and after its end chance or else zeros.
pub(super) struct Choices<'a> {
    tape: &'a [u64],
    random: Option<&'a mut Rng>,
    /// Those so far. To go back, cut it short.
    pub made: Vec<Choice>,
}

impl<'a> Choices<'a> {
    pub fn of(tape: &'a [u64]) -> Self {
        Choices { tape, random: None, made: Vec::new() }
    }

    pub fn at_random(random: &'a mut Rng) -> Self {
        Choices { tape: &[], random: Some(random), made: Vec::new() }
    }

    /// The next choice, without making it. `draw` says what chance would pick.
    pub fn peek(&mut self, draw: impl FnOnce(&mut Rng) -> u64) -> u64 {
        let on_tape = self.tape.get(self.made.len()).copied();
        on_tape.or_else(|| self.random.as_deref_mut().map(draw)).unwrap_or(0)
    }

    /// A part of `size`, so that trees have all shapes. It steers chance, and is no choice itself.
    pub fn part_of(&mut self, size: u32) -> u32 {
        self.random.as_deref_mut().map_or(size / 2, |random| random.u32(..=size))
    }

    /// A number, which is below `among` unless the tape or `draw` has a larger one.
    pub fn number(&mut self, among: u64, draw: impl FnOnce(&mut Rng) -> u64) -> u64 {
        let taken = self.peek(draw);
        self.made.push(Choice { taken, among });
        taken
    }

    /// One of so many, all as likely.
    pub fn one_of(&mut self, count: usize) -> usize {
        self.preferring(None, count)
    }

    /// The same, but chance picks the one that is `wanted`.
    pub fn preferring(&mut self, wanted: Option<u64>, count: usize) -> usize {
        let among = count as u64;
        let taken =
            self.peek(|random| wanted.unwrap_or_else(|| random.u64(..among))).min(among - 1);
        self.made.push(Choice { taken, among });
        taken as usize
    }

    pub fn into_tape(self) -> Tape {
        self.made.into_iter().map(|choice| choice.taken).collect()
    }
}

fn weight(tape: &[u64]) -> u64 {
    tape.iter().fold(0, |sum, &choice| sum.saturating_add(choice))
}

/// Every tape once, in the order of their sums.
pub(super) struct Enumeration(BinaryHeap<Reverse<(u64, Tape)>>);

impl Default for Enumeration {
    fn default() -> Self {
        Enumeration([Reverse((0, Tape::new()))].into())
    }
}

impl Enumeration {
    pub fn next_tape(&mut self) -> Option<Tape> {
        self.0.pop().map(|Reverse((_, tape))| tape)
    }

    /// Adds those that follow from `tape`, which has led to the choices that were `made`.
    pub fn extend(&mut self, tape: &[u64], made: &[Choice]) {
        /// A case with more choices than this varies only its first.
        const MOST_VARIED: usize = 64;
        for at in (tape.len().saturating_sub(1)..made.len()).take(MOST_VARIED) {
            // A choice that led nowhere was passed over, and the tape must not come back to it.
            let next = made[at].taken.max(tape.get(at).copied().unwrap_or(0)) + 1;
            if next < made[at].among {
                let tape: Tape = made[..at].iter().map(|it| it.taken).chain([next]).collect();
                self.0.push(Reverse((weight(&tape), tape)));
            }
        }
    }
}

/// The smallest tape that it can get to from `tape`. `attempt` gives the choices that a tape leads to,
/// if that case fails too.
pub(super) fn shrink(mut tape: Tape, mut attempt: impl FnMut(&[u64]) -> Option<Tape>) -> Tape {
    const MOST_ATTEMPTS: usize = 4000;
    let measure = |tape: &[u64]| (weight(tape).saturating_add(tape.len() as u64), tape.to_vec());
    let (mut attempts, mut at, mut unchanged) = (0, 0, 0);
    while unchanged < tape.len() && attempts < MOST_ATTEMPTS {
        at %= tape.len();
        let smaller = candidates(&tape, at).find_map(|candidate| {
            attempts += 1;
            attempt(&candidate).filter(|found| measure(found) < measure(&tape))
        });
        match smaller {
            Some(smaller) => (tape, unchanged) = (smaller, 0),
            None => (at, unchanged) = (at + 1, unchanged + 1),
        }
    }
    tape
}

/// Tapes that are simpler than `tape` from position `at`, the boldest first.
fn candidates(tape: &[u64], at: usize) -> impl Iterator<Item = Tape> {
    let (own, rest) = (tape[at], tape.len() - at);
    let lengths =
        [rest, rest / 2, 8, 4, 3, 2, 1].into_iter().filter(move |&it| (1..=rest).contains(&it));
    let without = move |length: usize| [&tape[..at], &tape[at + length..]].concat();
    // A part may be counted by an earlier choice, as the elements of a vector are.
    let uncounted = (1..=rest.min(2)).flat_map(move |length| {
        (0..at).filter(|&count| tape[count] > 1).take(4).map(move |count| {
            let mut shorter = without(length);
            shorter[count] -= 1;
            shorter
        })
    });
    // It goes by bisection, for the choice alone and then with all that are equal to it.
    let lower =
        (0..u64::BITS).map(move |bit| own >> bit).take_while(|&by| by > 0).map(move |by| own - by);
    let lowered = lower.flat_map(move |value| {
        let put = move |is_changed: &dyn Fn(usize) -> bool| {
            (0..tape.len())
                .map(|it| if is_changed(it) { value } else { tape[it] })
                .collect::<Tape>()
        };
        let has_equal = tape[at + 1..].contains(&own);
        [put(&|it| it == at)]
            .into_iter()
            .chain(has_equal.then(|| put(&|it| it >= at && tape[it] == own)))
    });
    // Choices of other kinds may be equal to it by chance.
    let twins = (at + 1..tape.len()).filter(move |&it| own > 0 && tape[it] == own).take(4);
    let zeroed = twins.map(move |twin| {
        let mut both = tape.to_vec();
        (both[at], both[twin]) = (0, 0);
        both
    });
    lengths.map(without).chain(lowered).chain(zeroed).chain(uncounted)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A list of numbers below 3, as a tape has it.
    fn list(choices: &mut Choices) -> Vec<u64> {
        std::iter::from_fn(|| (choices.one_of(2) == 1).then(|| choices.number(3, |_| 0))).collect()
    }

    #[test]
    fn the_enumeration_gives_each_case_once_and_the_smallest_first() {
        let (mut enumeration, mut lists) = (Enumeration::default(), Vec::new());
        while let Some(tape) = enumeration.next_tape().filter(|_| lists.len() < 8) {
            let mut choices = Choices::of(&tape);
            lists.push(list(&mut choices));
            enumeration.extend(&tape, &choices.made);
        }
        let expected: [&[u64]; 8] = [&[], &[0], &[0, 0], &[1], &[0, 0, 0], &[0, 1], &[1, 0], &[2]];
        assert_eq!(lists, expected);
    }

    #[test]
    fn shrinking_lowers_equal_numbers_together_and_finds_a_threshold() {
        let shrunk = |fails: fn(&[u64]) -> bool| {
            let tape = shrink(vec![1, 900, 1, 7, 1, 41, 1, 900, 1, 3, 0], |tape| {
                let mut choices = Choices::of(tape);
                fails(&list(&mut choices)).then(|| choices.into_tape())
            });
            list(&mut Choices::of(&tape))
        };
        assert_eq!(shrunk(|xs| (1..xs.len()).any(|at| xs[..at].contains(&xs[at]))), [0, 0]);
        assert_eq!(shrunk(|xs| xs.iter().any(|&x| x > 100)), [101]);
    }
}
