//! Terms as text: results, terms in messages, and the cast calculus with its annotations.
//!
//! One printer serves them all. It keeps its own stack, and takes time in proportion to what it
//! writes.

mod annotated;
mod apart;
mod binders;
mod calls;
mod constant;
mod constructors;
mod decimal;
#[cfg(feature = "cli")]
mod declarations;
mod forms;
mod heading;
mod implicit;
mod measure;
mod names;
mod numeral;
mod occurrences;
mod output;
mod parameters;
mod scheme;
mod scope;
mod share;
mod source;
#[cfg(test)]
mod tests;
mod walk;

use geq_machine::{DataId, DefId, Gauge, NormalForm, Signature, Term, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Arithmetic, Precedence};
pub use constant::{Constant, Globals};
pub use decimal::decimal;
pub use implicit::Argument;
use implicit::{Call, Head, Omissions, Shown};
pub use measure::{shows_error, size};
pub use names::{Names, Numbered};
pub use parameters::{Parameter, Parameters, Plicity};
pub use scheme::Schemes;
use scope::Scope;
use walk::{Task, Walk};

/// Which declarations are the prelude's, and so have notation. Names cannot tell: they may be
/// shadowed.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    /// `List`, at each level.
    pub lists: FxHashSet<DataId>,
    /// `Sigma`, at each level.
    pub pairs: FxHashSet<DataId>,
    /// The functions that `+` and the like stand for.
    pub operators: FxHashMap<DefId, Arithmetic>,
    /// The function that `++` stands for.
    pub append: Option<DefId>,
    /// Those of each constructor that has fields, and of whatever else has an implicit one.
    pub parameters: FxHashMap<Constant, Parameters>,
    /// How many of its last parameters are indices, for each indexed family.
    pub indices: FxHashMap<DataId, usize>,
}

/// How a result is written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// Whether repeated subterms are written once, in `let`s.
    pub share: bool,
    /// Whether to write all that the text needs to read back.
    pub explicit: bool,
    /// The longest text that is wanted.
    pub max_bytes: Option<usize>,
}

/// The text would be longer than its limit, or the time for writing it is up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLong;

/// The kinds of text that a term can become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    /// A result, in the one form that the language fixes.
    Normal,
    /// A result in the format of `.lam` files.
    Untyped,
    /// As the programmer would have written it.
    Readable,
    /// With every annotation of the cast calculus.
    Annotated,
}

impl Style {
    /// `term` without the casts around it that this style leaves out.
    fn visible(self, terms: &Terms, mut term: TermId) -> TermId {
        while let Term::Cast { term: inner, .. } = terms[term]
            && matches!(self, Style::Untyped | Style::Readable)
        {
            term = inner;
        }
        term
    }
}

/// What is under the lambdas that bind the `free` variables of an untyped term.
fn under_free(NormalForm { terms, root }: &NormalForm, free: usize) -> TermId {
    (0..free).fold(*root, |term, _| match terms[Style::Untyped.visible(terms, term)] {
        Term::Lam { body, .. } => body,
        _ => term,
    })
}

/// `text`, which may be cut short, with its brackets closed. It is then clear where the next starts.
fn closed(mut text: String) -> String {
    let mut closers = Vec::new();
    for character in text.chars() {
        match character {
            '(' => closers.push(')'),
            '[' => closers.push(']'),
            '{' => closers.push('}'),
            ')' | ']' | '}' => drop(closers.pop()),
            _ => {}
        }
    }
    text.extend(closers.into_iter().rev());
    text
}

/// Where a term in a message is cut short.
const READABLE_BYTES: usize = 400;

/// Where the only long argument of a call is cut short, and how many of its parts are shown.
const CALL_BYTES: usize = 80;
const MOST_CALL_PARTS: usize = 12;

/// No memory holds a text this long, so it is refused even when there is no limit.
const IMPOSSIBLE_BYTES: usize = (1_usize << 20).saturating_pow(2);

/// Prints the terms of one program. In a context of names, the outermost variable is first.
#[derive(Clone, Copy)]
pub struct Printer<'p> {
    signature: &'p Signature,
    notation: &'p Notation,
    globals: Option<&'p dyn Globals>,
    gauge: Option<&'p Gauge>,
}

impl<'p> Printer<'p> {
    /// A printer of terms that refer to `signature`.
    pub fn new(signature: &'p Signature, notation: &'p Notation) -> Self {
        Printer { signature, notation, globals: None, gauge: None }
    }

    /// The same, but it marks the constants that are hidden among `globals`.
    pub fn among(self, globals: &'p dyn Globals) -> Self {
        Printer { globals: Some(globals), ..self }
    }

    /// The same, but it gives up on a text once `gauge` is out of time.
    pub fn within(self, gauge: &'p Gauge) -> Self {
        Printer { gauge: Some(gauge), ..self }
    }

    /// A gauge for one loop.
    fn gauge(self) -> Gauge {
        self.gauge.cloned().unwrap_or_default()
    }

    /// A closed normal form, as a query prints it.
    pub fn normal_form(self, form: &NormalForm, layout: Layout) -> Result<String, TooLong> {
        self.result(Style::Normal, &form.terms, form.root, &[], layout)
    }

    /// The normal form of an untyped term, which starts with one lambda for each `free` variable.
    pub fn untyped(
        self,
        form: &NormalForm,
        free: &[&str],
        layout: Layout,
    ) -> Result<String, TooLong> {
        self.result(Style::Untyped, &form.terms, under_free(form, free.len()), free, layout)
    }

    fn result(
        self,
        style: Style,
        terms: &Terms,
        root: TermId,
        free: &[&str],
        layout: Layout,
    ) -> Result<String, TooLong> {
        let max_bytes = layout.max_bytes.unwrap_or(IMPOSSIBLE_BYTES);
        let shown = match layout {
            Layout { explicit: true, .. } => Shown::All,
            Layout { share: true, .. } => Shown::Unerased,
            _ => Shown::Needed(None),
        };
        let omissions = &mut Omissions::of(terms, self.notation, shown);
        let shared;
        let (terms, root) = if layout.share {
            shared = share::introduce_lets(self, style, terms, root, omissions, max_bytes)?;
            (&shared.terms, shared.root)
        } else if measure::least_bytes(terms, root, omissions) > max_bytes as u64 {
            return Err(TooLong);
        } else {
            (terms, root)
        };
        Walk::new(self, style, terms, Scope::numbered(free), max_bytes)
            .showing(shown)
            .for_result()
            .whole(&[Task::term(root)])
    }

    /// A term or a normal form for a message: in these `names`, with operators, without casts or
    /// implicit arguments, and cut short if it is long.
    pub fn readable(self, terms: &Terms, term: TermId, names: &dyn Names) -> String {
        Walk::new(self, Style::Readable, terms, Scope::named(names), READABLE_BYTES)
            .abridged(&[Task::term(term)])
    }

    /// A closed pattern for a message, in which [`TermId::ERASED`] is a wildcard. It has each implicit
    /// field that is none.
    pub fn pattern(self, terms: &Terms, pattern: TermId) -> String {
        let text =
            Walk::new(self, Style::Readable, terms, Scope::named(&Numbered(0)), READABLE_BYTES)
                .showing(Shown::Unerased)
                .abridged(&[Task::term(pattern)]);
        text.replace("(refl _)", "refl").replace("refl _", "refl")
    }

    /// A closed application for a message. Each argument is cut short on its own, so that all show.
    /// An implicit one is left out if the type of an explicit one mentions it.
    pub fn call(self, terms: &Terms, call: TermId) -> String {
        let walk =
            |bytes| Walk::new(self, Style::Readable, terms, Scope::named(&Numbered(0)), bytes);
        let undetermined = match Call::of(terms, call, |it| Style::Readable.visible(terms, it)).head
        {
            Head::Constant(Constant::Definition(def)) => self.undetermined(terms, def),
            _ => Vec::new(),
        };
        let argument = |position| implicit::Argument { of: call, position };
        let asked = undetermined.into_iter().map(argument).collect();
        let (head, mut parts) =
            walk(0).showing(Shown::Needed(Some(&asked))).head_and_arguments(call);
        parts.insert(
            0,
            match head {
                Head::Constant(constant) => Task::Constant(constant),
                Head::Other(head) => Task::Term(head, Precedence::Application),
            },
        );
        let is_whole = parts.len() <= MOST_CALL_PARTS;
        let within = |bytes| {
            let shown = parts.iter().take(MOST_CALL_PARTS);
            let text: String =
                shown.map(|&part| closed(walk(bytes).for_values().abridged(&[part]))).collect();
            if is_whole { text } else { text + " …" }
        };
        let mut texts = [1, 2].into_iter().map(|share| within(CALL_BYTES / share));
        texts
            .find(|text| text.len() <= 3 * CALL_BYTES / 2)
            .unwrap_or_else(|| within(CALL_BYTES / 4))
    }
}
