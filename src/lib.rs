//! GEq: a gradual dependently typed language with propositional equality.

mod limits;
mod status;

pub use limits::Limits;
pub use status::Status;

mod generate;
mod print;
mod reference;
mod syntax;
