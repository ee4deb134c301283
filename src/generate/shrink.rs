//! Makes a program smaller while it keeps some property.
//!
//! It edits the text by the spans of its syntax, and knows nothing of types: most candidates are
//! ill typed, and it is for the property to turn those down.

use std::ops::Range;
use std::time::Duration;

use geq_machine::{Clock, Moment};

use super::outline::{Language, Outline};
use crate::syntax::Span;

/// What a subterm may become, besides a part of itself.
const SIMPLEST: [&str; 7] = ["?", "0", "Nat", "true", "[]", "refl", "Type"];

/// How many of a subterm's descendants, nearest first, are tried in its place.
const HEIRS: usize = 12;

/// A short text that `holds`, made from one that does and ending in what is left of its last
/// command. It tries candidates until none helps or the `effort` is spent.
pub(crate) fn shrink(
    text: &str,
    language: Language,
    effort: Duration,
    holds: impl FnMut(&str) -> bool,
) -> String {
    let deadline = Clock::SYSTEM.now().after(effort);
    let mut shrinker = Shrinker { text: text.to_owned(), language, deadline, holds };
    loop {
        let before = shrinker.text.len();
        shrinker.drop_commands();
        shrinker.simplify_terms();
        if shrinker.text.len() == before {
            return shrinker.text.trim_end().to_owned() + "\n";
        }
    }
}

struct Shrinker<P> {
    text: String,
    language: Language,
    deadline: Moment,
    holds: P,
}

impl<P: FnMut(&str) -> bool> Shrinker<P> {
    fn has_time(&self) -> bool {
        Clock::SYSTEM.now() < self.deadline
    }

    /// Adopts `candidate` if it is shorter and still has the property.
    fn attempt(&mut self, candidate: String) -> bool {
        let is_better =
            candidate.len() < self.text.len() && self.has_time() && (self.holds)(&candidate);
        if is_better {
            self.text = candidate;
        }
        is_better
    }

    /// Drops comments and other queries, and then runs of commands that are shorter and shorter.
    fn drop_commands(&mut self) {
        let outline = Outline::of(&self.text, self.language);
        let mut commands: Vec<(String, bool)> = (outline.commands.iter())
            .map(|&(span, is_query)| (self.text[span.range()].to_owned() + "\n", is_query))
            .collect();
        let Some((last, _)) = commands.pop() else { return };
        let join = |kept: &[(String, bool)]| -> String {
            kept.iter().map(|(text, _)| text.as_str()).chain([last.trim_end()]).collect()
        };
        let declarations: Vec<_> =
            commands.iter().filter(|(_, is_query)| !is_query).cloned().collect();
        if self.attempt(join(&declarations)) {
            commands = declarations;
        }
        let mut run = commands.len();
        while run > 0 {
            // From the end, since a command can only be needed by those after it.
            let mut end = commands.len();
            while end > 0 && self.has_time() {
                let start = end.saturating_sub(run);
                let kept = [&commands[..start], &commands[end..]].concat();
                if self.attempt(join(&kept)) {
                    commands = kept;
                }
                end = start;
            }
            run /= 2;
        }
    }

    /// Visits each subterm once, the last command's first and the outer before the inner.
    fn simplify_terms(&mut self) {
        let mut outline = Outline::of(&self.text, self.language);
        let mut position = 0;
        while position < outline.terms.len() && self.has_time() {
            if self.simplify(&outline, position) {
                outline = Outline::of(&self.text, self.language);
            } else {
                position += 1;
            }
        }
    }

    fn simplify(&mut self, outline: &Outline, position: usize) -> bool {
        let text = self.text.clone();
        let span = outline.terms[position].span;
        let old = &text[span.range()];
        let simplest = SIMPLEST.into_iter().filter(|_| self.language == Language::Geq);
        let heirs = outline.descendants(position, HEIRS).map(|heir| &text[heir.range()]);
        let replacements: Vec<&str> = simplest.chain(heirs).chain([old]).collect();
        // A type is written in many places, and has to change in all of them at once.
        let mut copies: Vec<Span> = outline.terms.iter().map(|term| term.span).collect();
        copies.retain(|copy| text[copy.range()] == *old);
        copies.sort_unstable();
        copies.dedup();
        let places = [Some(&[span][..]), (copies.len() > 1).then_some(&copies[..])];
        for places in places.into_iter().flatten() {
            for new in replacements.iter().filter(|new| new.len() <= old.len()) {
                if !self.has_time() {
                    return false;
                }
                let mut forms = vec![(*new).to_owned()];
                forms.extend(new.contains(char::is_whitespace).then(|| format!("({new})")));
                if forms.iter().any(|new| self.attempt(replace(&text, places, new))) {
                    return true;
                }
            }
        }
        false
    }
}

/// `text` with `new` at each of the sorted `places`, in place of their parentheses too.
fn replace(text: &str, places: &[Span], new: &str) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for place in places {
        let Range { mut start, mut end } = place.range();
        while text[done..start].ends_with('(') && text[end..].starts_with(')') {
            (start, end) = (start - 1, end + 1);
        }
        result.extend([&text[done..start], new]);
        done = end;
    }
    result + &text[done..]
}
