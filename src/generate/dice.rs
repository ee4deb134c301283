//! Random choices that are the same on every platform.

use fastrand::Rng;

pub(super) trait Dice {
    /// A number below `bound`. No `usize` is drawn, since that would differ between platforms.
    fn below(&mut self, bound: usize) -> usize;

    fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent as usize
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| choices[self.below(choices.len())].clone())
    }

    /// Removes one of the weighted `choices`.
    fn draw<T>(&mut self, choices: &mut Vec<(u32, T)>) -> Option<T> {
        let total: u32 = choices.iter().map(|(weight, _)| weight).sum();
        let mut ticket = (total > 0).then(|| self.below(total as usize) as u32)?;
        let position = choices.iter().position(|(weight, _)| {
            let is_drawn = ticket < *weight;
            ticket = ticket.saturating_sub(*weight);
            is_drawn
        })?;
        Some(choices.swap_remove(position).1)
    }
}

impl Dice for Rng {
    fn below(&mut self, bound: usize) -> usize {
        self.u32(..bound as u32) as usize
    }
}
