//! Digests, which tell most different neutrals apart without comparing them.
//!
//! A value has one if it is evaluated, and made only of variables, applications and constructors.
//! Two values whose digests differ are not even consistent.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Context;
use crate::heap::{Header, Kind, Question, Value, View};

enum Status {
    Known(u64),
    /// It has none, because of this part.
    Blocked(Value),
    New,
}

/// The digest of `root`, if it has one as it stands. Each part is looked at once until it changes.
pub(super) fn digest(cx: &mut Context, root: Value) -> Option<u64> {
    let mut found = status(cx, root);
    if let Status::New = found {
        work_out(cx, root);
        found = status(cx, root);
    }
    if let Status::Known(digest) = found { Some(digest) } else { None }
}

fn work_out(cx: &mut Context, root: Value) {
    let mut path = Vec::new();
    enter(cx, root, &mut path);
    while let Some(&value) = path.last() {
        match combined(cx, value) {
            Err(part) => enter(cx, part, &mut path),
            Ok((question, answer)) => {
                cx.remember(question, &[value], answer);
                path.pop();
            }
        }
    }
}

fn enter(cx: &mut Context, value: Value, path: &mut Vec<Value>) {
    let value = cx.resolve(value);
    // It may contain itself.
    cx.remember(Question::Blocker, &[value], value);
    path.push(value);
}

/// What to remember of `value`, or else a part that has to be looked at first.
fn combined(cx: &Context, value: Value) -> Result<(Question, Value), Value> {
    let count = match cx.view(value) {
        View::Constructor(ctor) => cx.signature()[ctor].fields.len(),
        _ => cx.fields(value).len(),
    };
    let mut digest = u64::from(cx.header(value).to_bits());
    for &part in &cx.fields(value)[..count] {
        match status(cx, part) {
            Status::Known(part) => digest = FxBuildHasher.hash_one((digest, part)),
            Status::Blocked(blocker) => {
                // A value on a cycle blocks itself for good.
                let blocker = if is_opaque(cx, cx.resolve(blocker)) { blocker } else { value };
                return Ok((Question::Blocker, blocker));
            }
            Status::New => return Err(part),
        }
    }
    Ok((Question::Digest, Value::small((digest % u64::from(Value::SMALL_NUMBERS)) as u32)))
}

#[inline]
fn status(cx: &Context, value: Value) -> Status {
    let value = cx.resolve(value);
    match cx.view(value) {
        _ if value.is_immediate() => Status::Known(value.to_bits().into()),
        View::Variable { level } => Status::Known(u64::MAX - u64::from(level)),
        _ if is_opaque(cx, value) => Status::Blocked(value),
        _ => match cx.recall(Question::Digest, &[value]) {
            Some(digest) => Status::Known(digest.to_bits().into()),
            None => cx
                .recall(Question::Blocker, &[value])
                .filter(|&blocker| blocker == value || is_opaque(cx, cx.resolve(blocker)))
                .map_or(Status::New, Status::Blocked),
        },
    }
}

/// Whether `value` may be related to one with another header. A `suc` may be, to a numeral.
fn is_opaque(cx: &Context, value: Value) -> bool {
    let header = cx.header(value);
    let is_rigid = matches!(
        header.kind(),
        Kind::Constructor | Kind::Variable | Kind::Recursive | Kind::StuckApp
    );
    !value.is_immediate() && (!is_rigid || header == Header::SUC)
}
