//! The machine through its public API, on terms that are built by hand.

mod build;
mod casts;
mod comparison;
mod composition;
mod evaluation;
mod hastening;
mod jit;
mod limits;
mod misuse;
mod terms;
mod weak_head;
