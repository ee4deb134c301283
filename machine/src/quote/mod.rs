//! From values back to terms: [normal forms](mod@read_back), and [weak-head forms](mod@reify) as they stand.

mod faults;
mod numbers;
mod outline;
mod read_back;
mod reify;
mod restore;

pub(crate) use faults::{Sides, meter_sides, read_sides};
pub(crate) use read_back::read_back;
pub(crate) use reify::reify;
