//! Two terms for one message, with as little as tells them apart.

use geq_machine::{Index, Term, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::implicit::{Argument, Call, Head, Shown};
use super::occurrences::starts_with_annotation;
use super::scope::Scope;
use super::walk::{Task, Walk};
use super::{Names, Notation, Parameter, Plicity, Printer, READABLE_BYTES, Style};

/// A message is cut short long before it has come so deep into a term, or past so many parts.
const MOST_DEPTH: u32 = 200;
const MOST_PAIRS: usize = 10_000;

/// What the two texts may show besides what any message does.
#[derive(Clone, Copy)]
struct Detail {
    /// The kinds of argument that are shown where they differ.
    arguments: &'static [Plicity],
    casts: bool,
}

const UNWRITTEN: &[Plicity] = &[Plicity::Implicit, Plicity::Hidden];

/// From the least to the most.
const DETAILS: [Detail; 4] = [
    Detail { arguments: &[Plicity::Implicit], casts: false },
    Detail { arguments: UNWRITTEN, casts: false },
    Detail { arguments: &[], casts: true },
    Detail { arguments: UNWRITTEN, casts: true },
];

impl Printer<'_> {
    /// Two terms as [`readable`](Self::readable) writes them. If they then look alike, it adds the
    /// implicit arguments that differ, or else the casts.
    pub fn readable_pair(self, terms: &Terms, pair: [TermId; 2], names: &dyn Names) -> [String; 2] {
        self.readable_pair_within(pair.map(|term| (terms, term)), names, None)
    }

    /// The same for terms in any arenas. Each is cut short after about so many `bytes`, if given.
    pub fn readable_pair_within(
        self,
        pair: [(&Terms, TermId); 2],
        names: &dyn Names,
        bytes: Option<usize>,
    ) -> [String; 2] {
        let write = |asked: &[FxHashSet<Argument>; 2], casts| {
            [0, 1].map(|side| {
                let ((terms, term), bytes) = (pair[side], bytes.unwrap_or(READABLE_BYTES));
                Walk::new(self, Style::Readable, terms, Scope::named(names), bytes)
                    .showing(Shown::Needed(Some(&asked[side])))
                    .keeping_casts(casts)
                    .abridged(&[Task::term(term)])
            })
        };
        let with = |detail: Detail| {
            let mut comparison = Comparison {
                terms: pair.map(|(terms, _)| terms),
                notation: self.notation,
                names,
                detail,
                verdicts: FxHashMap::default(),
                differing: Default::default(),
            };
            comparison.differ(pair.map(|(_, term)| term), 0, 0);
            write(&comparison.differing, detail.casts)
        };
        match write(&Default::default(), false) {
            plain if plain[0] != plain[1] => plain,
            plain => DETAILS.into_iter().map(with).find(|[a, b]| a != b).unwrap_or(plain),
        }
    }
}

/// A walk down two terms in step.
struct Comparison<'a> {
    terms: [&'a Terms; 2],
    notation: &'a Notation,
    names: &'a dyn Names,
    detail: Detail,
    /// Whether each pair of parts differs, under so many binders.
    verdicts: FxHashMap<([TermId; 2], u32), bool>,
    /// The arguments to show on each side.
    differing: [FxHashSet<Argument>; 2],
}

impl<'a> Comparison<'a> {
    /// Whether the texts of `pair` differ, once they show all that this adds to `differing`.
    fn differ(&mut self, pair: [TermId; 2], binders: u32, depth: u32) -> bool {
        let pair = [0, 1].map(|side| self.visible(side, pair[side]));
        // What is erased is not known, so it may be the same.
        if pair.contains(&TermId::ERASED) || depth > MOST_DEPTH || self.verdicts.len() > MOST_PAIRS
        {
            return false;
        }
        if let Some(&known) = self.verdicts.get(&(pair, binders)) {
            return known;
        }
        let verdict = match [0, 1].map(|side| self.terms[side][pair[side]]) {
            [Term::App { .. } | Term::Data { .. } | Term::Ctor { .. }, _] => {
                self.calls_differ(pair, binders, depth + 1)
            }
            nodes => self.nodes_differ(nodes, binders, depth + 1),
        };
        self.verdicts.insert((pair, binders), verdict);
        verdict
    }

    fn calls_differ(&mut self, pair: [TermId; 2], binders: u32, depth: u32) -> bool {
        let [a, b] =
            [0, 1].map(|side| Call::of(self.terms[side], pair[side], |it| self.visible(side, it)));
        let mut differ = match [a.head, b.head] {
            _ if a.arguments.len() != b.arguments.len() => return true,
            [Head::Other(left), Head::Other(right)] => self.differ([left, right], binders, depth),
            [left, right] if left == right => false,
            _ => return true,
        };
        let parameters = self.parameters(a.head, binders);
        for (position, (left, right)) in a.arguments.into_iter().zip(b.arguments).enumerate() {
            let plicity = parameters.get(position).map_or(Plicity::Explicit, |it| it.plicity);
            let may_show = plicity == Plicity::Explicit || self.detail.arguments.contains(&plicity);
            if may_show && self.differ([left, right], binders, depth) {
                differ = true;
                for (differing, of) in self.differing.iter_mut().zip(pair) {
                    differing.insert(Argument { of, position });
                }
            }
        }
        differ
    }

    fn nodes_differ(&mut self, nodes: [Term; 2], binders: u32, depth: u32) -> bool {
        let [left, right] = [0, 1].map(|side| written_parts(self.terms[side], nodes[side]));
        let are_alike = match nodes {
            [Term::Unknown { .. }, Term::Unknown { .. }] | [Term::Err { .. }, Term::Err { .. }] => {
                true
            }
            [Term::Prim { op, .. }, Term::Prim { op: other, .. }] => op == other,
            [a, b] if left.is_empty() => a == b,
            [a, b] => std::mem::discriminant(&a) == std::mem::discriminant(&b),
        };
        if !are_alike || left.len() != right.len() {
            return true;
        }
        let mut differ = false;
        for ((left, bound), (right, _)) in left.into_iter().zip(right) {
            differ |= self.differ([left, right], binders + bound, depth);
        }
        differ
    }

    fn parameters(&self, head: Head, binders: u32) -> &'a [Parameter] {
        match head {
            Head::Constant(constant) => self.notation.unwritten(constant),
            Head::Other(head) => match self.terms[0][head] {
                Term::Var(Index(index)) if index >= binders => {
                    self.names.parameters(Index(index - binders)).unwrap_or_default()
                }
                _ => &[],
            },
        }
    }

    fn visible(&self, side: usize, term: TermId) -> TermId {
        if self.detail.casts { term } else { Style::Readable.visible(self.terms[side], term) }
    }
}

/// The parts of `node` that a message writes, each with how many binders it is under.
fn written_parts(terms: &Terms, node: Term) -> SmallVec<[(TermId, u32); 4]> {
    let mut parts = SmallVec::new();
    terms.for_each_child(node, |part, binders| parts.push((part, binders)));
    if starts_with_annotation(node) {
        parts.remove(0);
    }
    if let Term::Match { .. } = node {
        let _motive = parts.remove(1);
    }
    parts
}
