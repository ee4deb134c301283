//! What is known of the sizes of values, on one way through a definition.
//!
//! A size is an ordinal. That of a constructor with fields is one more than the natural sum of theirs,
//! and that of a function is the least bound on its results. Types, proofs, floats and all other
//! constructors have none. Strict positivity is what makes this well defined.

use smallvec::SmallVec;

use crate::term::CtorId;

/// A value is taken apart into no more than this many parts at a time. To know less is always safe.
const MOST_PARTS: usize = 4096;

/// A value, as far as its size goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Size(u32);

pub(super) type Parts = SmallVec<[Size; 2]>;

/// A value that another is no larger than.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub size: Size,
    pub is_strict: bool,
}

enum Shape {
    /// It is `equal` to another while a test or an equation says so.
    Unknown { bound: Option<Bound>, equal: Option<Size> },
    /// The `constant` more than its `parts`. Of a number, those are summands, and not fields.
    Built { former: Former, constant: u64, parts: Parts },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Former {
    Constructor(CtorId),
    Number,
    /// Whether the one number is at most the other.
    Comparison([Size; 2]),
    Other,
}

/// A size as a constant and some unknown values, in order.
pub(super) struct Sum {
    pub constant: u128,
    pub unknowns: Parts,
    /// How many were visited to find it.
    pub parts: usize,
    /// Whether that is all of it.
    is_whole: bool,
}

/// How much had been learnt at some moment.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    shapes: usize,
    facts: usize,
}

pub(super) struct Sizes {
    shapes: Vec<Shape>,
    /// The unknown values that have been found equal to others, in order.
    facts: Vec<Size>,
}

impl Size {
    /// A type, a proof, or anything else without a size.
    pub const NONE: Size = Size(0);
}

impl Sum {
    /// Whether it is strictly below `other`, if it is known not to be above.
    pub fn is_below(&self, other: &Sum) -> Option<bool> {
        let mut others = other.unknowns.iter();
        let is_within = self.is_whole
            && self.constant <= other.constant
            && self.unknowns.iter().all(|own| others.any(|other| other == own));
        is_within.then_some(self.constant < other.constant)
    }
}

impl Default for Sizes {
    fn default() -> Self {
        let none = Shape::Built { former: Former::Other, constant: 0, parts: Parts::new() };
        Sizes { shapes: vec![none], facts: Vec::new() }
    }
}

impl Sizes {
    fn add(&mut self, shape: Shape) -> Size {
        self.shapes.push(shape);
        Size(self.shapes.len() as u32 - 1)
    }

    pub fn unknown(&mut self, bound: Option<Bound>) -> Size {
        self.add(Shape::Unknown { bound, equal: None })
    }

    /// An unknown value that is no larger than `whole`, such as a field of it or a result.
    pub fn within(&mut self, whole: Size, is_strict: bool) -> Size {
        let outermost = self.outermost(whole);
        self.unknown(Some(Bound { is_strict: is_strict || outermost.is_strict, ..outermost }))
    }

    /// A number that is the `constant` more than the `parts`.
    pub fn number(&mut self, mut constant: u64, summands: &[Size]) -> Size {
        const MOST_SUMMANDS: usize = 8;
        if let (0, &[only]) = (constant, summands) {
            return only;
        }
        let mut parts = Parts::new();
        for &summand in summands {
            match self.as_number(summand) {
                Some((own, inner)) if inner.len() < MOST_SUMMANDS && own <= u64::MAX - constant => {
                    constant += own;
                    parts.extend(inner);
                }
                _ => parts.push(summand),
            }
        }
        self.add(Shape::Built { former: Former::Number, constant, parts })
    }

    fn as_number(&self, size: Size) -> Option<(u64, Parts)> {
        match &self.shapes[self.resolved(size).0 as usize] {
            Shape::Built { former: Former::Number, constant, parts } => {
                Some((*constant, parts.clone()))
            }
            _ => None,
        }
    }

    /// Two numbers without the `suc`s that both are seen to start with, if there are any.
    fn cancelled(&mut self, left: Size, right: Size) -> Option<[Size; 2]> {
        let numbers = [self.as_number(left)?, self.as_number(right)?];
        let shared = numbers[0].0.min(numbers[1].0);
        (shared > 0)
            .then(|| numbers.map(|(constant, parts)| self.number(constant - shared, &parts)))
    }

    /// `left <= right`, which has no size.
    pub fn comparison(&mut self, left: Size, right: Size) -> Size {
        self.add(Shape::Built {
            former: Former::Comparison([left, right]),
            constant: 0,
            parts: Parts::new(),
        })
    }

    /// The number that `size` is, if all of it is known, and the work that it took to find out.
    pub fn numeral(&self, size: Size) -> (Option<u128>, usize) {
        let sum = self.sum_of_first(size, self.shapes.len());
        ((sum.is_whole && sum.unknowns.is_empty()).then_some(sum.constant), sum.parts)
    }

    /// A constructor, if it is known which, with these `fields`. It is `heavy` if one of those has a size.
    pub fn constructed(&mut self, ctor: Option<CtorId>, is_heavy: bool, fields: &[Size]) -> Size {
        if let Some(CtorId::ZERO | CtorId::SUC) = ctor {
            return self.number(is_heavy.into(), fields);
        }
        let former = ctor.map_or(Former::Other, Former::Constructor);
        self.add(Shape::Built { former, constant: is_heavy.into(), parts: fields.into() })
    }

    /// Takes `whole` to be a constructor, and gives its fields. Only some of those have `sizes`.
    pub fn take_apart(&mut self, whole: Size, ctor: Option<CtorId>, sizes: &[bool]) -> Parts {
        let field = |&has_size: &bool| if has_size { self.within(whole, true) } else { Size::NONE };
        let fields = Parts::from_iter(sizes.iter().map(field));
        let pattern = self.constructed(ctor, sizes.contains(&true), &fields);
        self.equate(whole, pattern);
        if let Shape::Built { former: Former::Comparison([left, right]), .. } =
            self.shapes[self.resolved(whole).0 as usize]
            && let Some(ctor) = ctor
        {
            let (lower, gap, upper) =
                if ctor == CtorId::TRUE { (left, 0, right) } else { (right, 1, left) };
            let rest = self.within(upper, gap > 0);
            let sum = self.number(gap, &[lower, rest]);
            self.equate(upper, sum);
        }
        fields
    }

    /// `left - right`, which stops at zero.
    pub fn difference(&mut self, mut left: Size, mut right: Size) -> Size {
        for _ in 0..MOST_PARTS {
            let Some(smaller) = self.cancelled(left, right) else { break };
            [left, right] = smaller;
        }
        match self.constructor(right) {
            Some((CtorId::ZERO, _)) => left,
            _ => self.within(left, false),
        }
    }

    fn resolved(&self, mut size: Size) -> Size {
        while let Shape::Unknown { equal: Some(other), .. } = self.shapes[size.0 as usize] {
            size = other;
        }
        size
    }

    /// The value that `size` was taken from, or else itself.
    pub fn outermost(&self, size: Size) -> Bound {
        let mut own = size;
        loop {
            match self.shapes[own.0 as usize] {
                Shape::Unknown { bound: Some(bound), .. } => return bound,
                Shape::Unknown { equal: Some(other), .. } => own = other,
                _ => return Bound { size, is_strict: false },
            }
        }
    }

    /// The constructor of a value and its fields, if they are known.
    pub fn constructor(&mut self, size: Size) -> Option<(CtorId, Parts)> {
        let shape = &self.shapes[self.resolved(size).0 as usize];
        let Shape::Built { former, constant, parts } = shape else { return None };
        match (*former, *constant, parts.clone()) {
            (Former::Constructor(ctor), _, fields) => Some((ctor, fields)),
            (Former::Number, 0, parts) => parts.is_empty().then_some((CtorId::ZERO, parts)),
            (Former::Number, constant, parts) => {
                Some((CtorId::SUC, [self.number(constant - 1, &parts)][..].into()))
            }
            (Former::Comparison(_) | Former::Other, ..) => None,
        }
    }

    pub fn sum(&self, size: Size) -> Sum {
        self.sum_of_first(size, MOST_PARTS)
    }

    fn sum_of_first(&self, size: Size, most_parts: usize) -> Sum {
        let mut sum = Sum { constant: 0, unknowns: Parts::new(), parts: 0, is_whole: false };
        let mut pending = SmallVec::<[Size; 8]>::from_elem(size, 1);
        while sum.parts < most_parts
            && let Some(part) = pending.pop().map(|it| self.resolved(it))
        {
            sum.parts += 1;
            match &self.shapes[part.0 as usize] {
                Shape::Unknown { .. } => sum.unknowns.push(part),
                Shape::Built { constant, parts, .. } => {
                    sum.constant += u128::from(*constant);
                    pending.extend_from_slice(parts);
                }
            }
        }
        sum.unknowns.sort_unstable();
        Sum { is_whole: pending.is_empty(), ..sum }
    }

    /// Takes two values to be equal, until it goes [back](Self::go_back).
    pub fn equate(&mut self, left: Size, right: Size) {
        let mut pending = SmallVec::<[_; 4]>::from_elem([left, right], 1);
        for _ in 0..MOST_PARTS {
            let Some(pair) = pending.pop() else { return };
            let [left, right] = pair.map(|it| self.resolved(it));
            let [older, newer] = [left.min(right), left.max(right)];
            if older == newer || self.solve(newer, older) || self.solve(older, newer) {
                continue;
            }
            if let Some(smaller) = self.cancelled(left, right) {
                pending.push(smaller);
            } else if let (Some((a, xs)), Some((b, ys))) =
                (self.constructor(left), self.constructor(right))
                && a == b
            {
                pending.extend(xs.into_iter().zip(ys).map(Into::into));
            }
        }
    }

    /// Takes `unknown` to be `value`, if it is unknown and no part of that.
    fn solve(&mut self, unknown: Size, value: Size) -> bool {
        let is_apart = |sum: Sum| sum.is_whole && sum.unknowns.binary_search(&unknown).is_err();
        let is_solvable = matches!(self.shapes[unknown.0 as usize], Shape::Unknown { .. })
            && is_apart(self.sum(value));
        if is_solvable {
            self.set_equal(unknown, Some(value));
            self.facts.push(unknown);
        }
        is_solvable
    }

    fn set_equal(&mut self, unknown: Size, value: Option<Size>) {
        if let Shape::Unknown { equal, .. } = &mut self.shapes[unknown.0 as usize] {
            *equal = value;
        }
    }

    pub fn stage(&self) -> Stage {
        Stage { shapes: self.shapes.len(), facts: self.facts.len() }
    }

    /// Forgets the values and the equations since `stage`.
    pub fn go_back(&mut self, stage: Stage) {
        for unknown in self.facts.split_off(stage.facts) {
            self.set_equal(unknown, None);
        }
        self.shapes.truncate(stage.shapes);
    }
}

/// What bounds the results of the branches of a match.
pub(super) struct Choice {
    /// Only a value from before this outlasts its branch.
    stage: Stage,
    /// That of the results so far, if any has a size.
    bound: Option<Bound>,
    has_zero: bool,
    is_unbounded: bool,
}

impl Choice {
    pub fn new(sizes: &Sizes) -> Choice {
        Choice { stage: sizes.stage(), bound: None, has_zero: false, is_unbounded: false }
    }

    pub fn is_unbounded(&self) -> bool {
        self.is_unbounded
    }

    /// Adds the `result` of a branch, by what `sizes` knows within it.
    pub fn add(&mut self, sizes: &Sizes, result: Size) {
        let (sum, own) = (sizes.sum(result), sizes.outermost(result));
        if sum.is_whole && sum.constant == 0 && sum.unknowns.is_empty() {
            self.has_zero = true;
            return;
        }
        let common = self.bound.get_or_insert(own);
        common.is_strict &= own.is_strict;
        self.is_unbounded |= common.size != own.size || own.size.0 as usize >= self.stage.shapes;
    }

    /// The result of the match, once `sizes` has gone back to before its branches.
    pub fn result(self, sizes: &mut Sizes) -> Size {
        let bound = self.bound.filter(|_| !self.is_unbounded).map(|Bound { size, is_strict }| {
            Bound { size, is_strict: is_strict && (!self.has_zero || sizes.sum(size).constant > 0) }
        });
        sizes.unknown(bound)
    }
}
