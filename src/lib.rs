//! GEq: a gradual dependently typed language with propositional equality.

mod limits;
mod status;

pub use limits::Limits;
pub use status::Status;

mod elab;
mod generate;
mod load;
mod print;
mod reference;
mod report;
mod syntax;
