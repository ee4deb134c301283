//! Merging for the types that are not simple, whose casts have no normal form.
//!
//! The casts and compositions that wait on a value are a word, and each is a *layer* of it. If one
//! comes twice, then the layers from the first time up to the second lead from a type back to itself.
//! Such a loop is dropped if each of its layers also comes before it and after it: the earlier copy
//! has sharpened all that it would, and either that or the later one is blamed in its place. So a
//! word of `k` different layers stays shorter than `2k(k + 1)`.

use smallvec::SmallVec;

use super::Context;
use super::coerce::pending;
use crate::code::Rule;
use crate::heap::{Header, Heap, Kind, Value, Values};

/// It looks at this many of the outermost layers.
const MOST_LAYERS: usize = 128;

/// And at this many objects to tell whether two of their types are the same.
const MOST_COMPARED: u32 = 48;

/// An object, and which of its fields is the value inside.
#[derive(Clone, Copy)]
struct Layer {
    object: Value,
    inside: usize,
}

#[inline]
fn layer(cx: &Context, object: Value) -> Option<Layer> {
    let header = cx.header(object);
    let inside = match header.kind() {
        Kind::Injection => 0,
        Kind::Thunk if header == Rule::Cast.thunk() => 2,
        Kind::Thunk if header == Rule::Compose.thunk() => 1,
        Kind::Closure if cx.code().unit(header.unit()).is_wrapper => cx.fields(object).len() - 1,
        _ => pending(cx, object).map(|_| 0)?,
    };
    Some(Layer { object, inside })
}

fn next(cx: &Context, outer: &Layer) -> Option<Layer> {
    layer(cx, cx.resolve(cx.field(outer.object, outer.inside)))
}

/// `value`, which has just been given a layer, without a loop that this makes redundant.
#[inline]
pub(super) fn shortened(cx: &mut Context, value: Value) -> Value {
    match layer(cx, value).filter(|outermost| next(cx, outermost).is_some()) {
        Some(outermost) if cx.merger().is_on() => without_loop(cx, outermost).unwrap_or(value),
        _ => value,
    }
}

fn without_loop(cx: &mut Context, outermost: Layer) -> Option<Value> {
    let layers = std::iter::successors(Some(outermost), |it| next(cx, it)).take(MOST_LAYERS);
    let layers: SmallVec<[Layer; 16]> = layers.collect();
    // Most words are seen to have no loop without a look at their types.
    let marks: SmallVec<[_; 16]> = layers.iter().map(|&it| mark(cx, it)).collect();
    marks[1..].iter().filter(|&&it| it == marks[0]).nth(1)?;
    redundant_loop(&letters(marks.len(), |a, b| marks[a] == marks[b]))?;
    let is_same = |a: usize, b: usize| marks[a] == marks[b] && are_same(cx, layers[a], layers[b]);
    let dropped = redundant_loop(&letters(marks.len(), is_same))?;
    cx.merger().merge(dropped.len())?;
    let last = layers[dropped.end - 1];
    let core = cx.field(last.object, last.inside);
    let wrap = |value, &Layer { object, inside }: &Layer| {
        let mut fields = Values::from_slice(cx.fields(object));
        fields[inside] = value;
        cx.copy(object, &fields)
    };
    Some(layers[..dropped.start].iter().rfold(core, wrap))
}

/// What two layers have in common if they are the same: the header, and a label that comes last.
fn mark(heap: &Heap, Layer { object, inside }: Layer) -> (Header, Option<u32>) {
    let last = heap.fields(object)[inside + 1..].last();
    (heap.header(object), last.and_then(|label| label.as_small()))
}

/// A word of this `length`, with each letter as the position where it first occurs.
fn letters(length: usize, is_same: impl Fn(usize, usize) -> bool) -> SmallVec<[usize; 16]> {
    let mut letters = SmallVec::<[usize; 16]>::new();
    for own in 0..length {
        letters.push((0..own).find(|&at| letters[at] == at && is_same(at, own)).unwrap_or(own));
    }
    letters
}

/// The first loop in a word whose letters all occur on both sides of it too.
fn redundant_loop(letters: &[usize]) -> Option<std::ops::Range<usize>> {
    let is_inner = |at: usize| letters[at] < at && letters[at + 1..].contains(&letters[at]);
    (0..letters.len()).find_map(|start| {
        let run = (start..letters.len()).take_while(|&at| is_inner(at)).count();
        let end = (start + 1..=start + run).rfind(|&end| letters[end] == letters[start])?;
        Some(start..end)
    })
}

/// For two layers with one mark.
fn are_same(heap: &Heap, a: Layer, b: Layer) -> bool {
    let (pairs, mut left) =
        (heap.fields(a.object).iter().zip(heap.fields(b.object)), MOST_COMPARED);
    pairs.enumerate().all(|(at, (&x, &y))| at == a.inside || are_alike(heap, x, y, &mut left))
}

/// Whether two values are made in the same way from the same parts. It evaluates nothing.
fn are_alike(heap: &Heap, a: Value, b: Value, left: &mut u32) -> bool {
    let (a, b) = (heap.resolve(a), heap.resolve(b));
    let (header, xs, ys) = (heap.header(a), heap.fields(a), heap.fields(b));
    if a == b || a.is_immediate() || header != heap.header(b) || xs.len() != ys.len() || *left == 0
    {
        return a == b;
    }
    *left -= 1;
    match header.kind() {
        Kind::Variable | Kind::Running | Kind::Revertible => false,
        Kind::Numeral | Kind::Float | Kind::Universe => xs == ys,
        _ => xs.iter().zip(ys).all(|(&x, &y)| are_alike(heap, x, y, left)),
    }
}

#[cfg(test)]
mod tests {
    use super::{letters, redundant_loop};

    /// The word without its first redundant loop.
    fn shortened(word: &str) -> String {
        let letters = letters(word.len(), |a, b| word[a..=a] == word[b..=b]);
        let mut word = word.to_owned();
        redundant_loop(&letters).into_iter().for_each(|dropped| word.replace_range(dropped, ""));
        word
    }

    #[test]
    fn the_first_and_the_last_copy_of_each_layer_stay() {
        for word in ["a", "aa", "abab", "abcab", "abacaba", "ababa"] {
            assert_eq!(shortened(word), word);
        }
        assert_eq!(shortened("aaa"), "aa");
        assert_eq!(shortened("abababab"), "abab");
        assert_eq!(shortened("abcdcdababcd"), "abcdcdabcd");
    }
}
