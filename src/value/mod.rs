//! The values that the elaborator holds types as, and the questions that it asks about them.
//!
//! A [`Value`] is a term whose variables have been looked up, with a closure under each binder. It
//! means the same at every depth, so it is never shifted, and equal ones have one handle. It is
//! *glued*: a call stays a call, and what it unfolds to is remembered beside it.
//!
//! [`reduce`] knows β, `let`, unfolding, and `match` and `J` on constructors, which is all that most
//! proofs need. Casts, composition and long computations are the machine's, and the two [take
//! turns](turns) on a question until one of them answers.

mod clash;
mod compare;
mod context;
mod environment;
mod eval;
mod extent;
mod memo;
mod pace;
mod quote;
mod reach;
mod reduce;
mod rigid;
mod sketch;
mod sort;
mod store;
mod turns;
mod unfold;

pub(crate) use clash::{Clash, Reducts};
pub(crate) use compare::{clash, consistency};
pub(crate) use context::{Context, Locals};
pub(crate) use environment::Env;
pub(crate) use eval::{apply, eval, eval_written, expose, instantiate, suspend};
pub(crate) use quote::{quote, quote_head};
pub(crate) use reach::is_patched;
pub(crate) use sketch::sketch;
pub(crate) use sort::level_of;
pub(crate) use store::{Family, Form, PATCH, Parts, Value, Values};
pub(crate) use turns::weak_head;
