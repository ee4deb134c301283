//! Applying one closure to the same arguments twice, with a neutral among them, gives the same
//! value. Without this, beta-reduction would rebuild a shared term leaf by leaf.

use crate::code::Code;
use crate::heap::{Form, Question, UnitId, Values};
use crate::jit::CodeCache;
use crate::state::{Next, State};

/// The frame holds this many `arguments`, some of them neutral, and then a function.
pub(super) fn apply(
    state: &mut State,
    code: &mut Code,
    native: &mut CodeCache,
    arguments: usize,
) -> Next {
    let function = state.stack().slots(arguments + 1)[arguments];
    let (unit, application) = (state.heap().unit_of(function), UnitId::application(arguments));
    let sharing = code.unit(unit).sharing;
    if !sharing.is_memoised() && !state.revisit(function) {
        state.meter_mut().refund_step();
        return Next::Run(application);
    }
    let frame = state.stack().slots(arguments + 1);
    let subjects: Values = frame.iter().map(|&value| state.heap().resolve(value)).collect();
    let known = state.memo().get(Question::Application, &subjects);
    code.unit_mut(unit).sharing = sharing.after_lookup(known.is_some());
    native.note_sharing(code, unit);
    Next::Enter(known.unwrap_or_else(|| {
        let thunk = state.alloc(Form::Thunk(application, &subjects));
        state.memo_mut().insert(Question::Application, &subjects, thunk);
        thunk
    }))
}
