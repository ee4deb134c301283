//! The machine through its public API, on terms that are built by hand.

mod approximation;
mod audit;
mod build;
mod cases;
mod casts;
mod clock;
mod collection;
mod comparison;
mod composition;
mod eagerness;
mod evaluation;
mod jit;
mod limits;
mod misuse;
mod numbers;
mod terms;
mod totality;
mod weak_head;
