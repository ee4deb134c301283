//! The *pattern* of a stuck call: its arguments, with a wildcard for each neutral in them and for each
//! that decides nothing. Calls with one pattern unfold alike, and equal patterns are one object.

use super::intern::{intern, intern_copy};
use super::{Context, Outcome};
use crate::code::Rule;
use crate::heap::{Form, Header, Heap, Kind, Question, Value, Values, View};
use crate::state::Next;
use crate::term::DefId;

/// The variable that stands for every neutral.
pub(super) fn wildcard(cx: &mut Context) -> Value {
    intern(cx, Header::new(Kind::Variable, 0, 0), &[], |cx| cx.alloc(Form::Variable { level: 0 }))
}

/// The definition and the arguments of the call that `stuck` is the unfolding of.
pub(super) fn call_of(heap: &Heap, stuck: Value) -> (DefId, Values) {
    let mut head = heap.stuck_call(stuck).expect("it is the unfolding of a call");
    let mut arguments = Values::new();
    while let View::StuckApp { function, argument } = heap.view(head) {
        arguments.push(argument);
        head = function;
    }
    arguments.reverse();
    (DefId(heap.header(head).id()), arguments)
}

/// The pattern of that call, as a record with the definition for a tag. Or else an argument that
/// [`Rule::Pattern`] has to see first.
pub(super) fn pattern_of_call(cx: &mut Context, stuck: Value) -> Result<Value, Value> {
    let (def, mut arguments) = call_of(cx, stuck);
    let deciding = cx.code().deciding_parameters(def).expect("its code keeps the call");
    for (argument, &decides) in arguments.iter_mut().zip(&*deciding) {
        *argument = if decides { known_pattern(cx, *argument)? } else { wildcard(cx) };
    }
    let header = Header::new(Kind::Record, 0, def.0);
    Ok(intern(cx, header, &arguments, |cx| cx.alloc(Form::Tagged(def.0, &arguments))))
}

fn known_pattern(cx: &mut Context, value: Value) -> Result<Value, Value> {
    match cx.evaluated(value).ok_or(value)? {
        value if value.is_immediate() => Ok(value),
        value if cx.is_neutral(value) => Ok(wildcard(cx)),
        value => cx.recall(Question::Pattern, &[value]).ok_or(value),
    }
}

/// Evaluates the data in `value`, and remembers its pattern. Functions and types stay as they are.
pub(super) fn pattern(cx: &mut Context, [value]: [Value; 1]) -> Outcome {
    let value = cx.whnf(value)?;
    if let Ok(known) = known_pattern(cx, value) {
        return Ok(Next::Return(known));
    }
    let mut fields = Values::from_slice(cx.fields(value));
    let data = match cx.view(value) {
        View::Constructor(ctor) => {
            let declared = cx.signature()[ctor].fields.len();
            fields[declared..].fill(wildcard(cx));
            declared
        }
        View::Injection { .. } => {
            fields[1..].fill(Value::ZERO);
            1
        }
        View::Successors { .. } => fields.len(),
        _ => 0,
    };
    for field in &mut fields[..data] {
        let Ok(known) = known_pattern(cx, *field) else {
            cx.afterwards(Rule::Pattern, [value]);
            return Ok(cx.jump(Rule::Pattern, [*field]));
        };
        *field = known;
    }
    let pattern = intern_copy(cx, value, &fields);
    cx.remember(Question::Pattern, &[value], pattern);
    cx.remember(Question::Pattern, &[pattern], pattern);
    Ok(Next::Return(pattern))
}
