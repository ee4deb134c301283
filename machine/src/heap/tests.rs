use super::verify::Corruption;
use super::*;
use crate::term::{CtorId, Float, Level};

const UNIT: UnitId = UnitId(7);
/// Its thunks take the second field of a [`PAIR`].
const SECOND: UnitId = UnitId(1);
const PAIR: CtorId = CtorId(9);

/// The lab's numbers start here, so that they are objects.
const LARGE: u64 = 1 << 40;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Collection {
    Minor,
    Major,
}

/// A heap with a little headroom.
struct Lab {
    heap: Heap,
    memo: Memo,
    selectors: Vec<Option<Box<Selector>>>,
    /// The kind that [`collect`](Self::collect) runs.
    kind: Collection,
}

fn each_kind(test: impl Fn(Lab)) {
    [Collection::Minor, Collection::Major].into_iter().map(Lab::new).for_each(test);
}

impl Lab {
    fn new(kind: Collection) -> Lab {
        let path = Box::new([(Header::new(Kind::Constructor, 2, PAIR.0), 1)]);
        let selectors = vec![None, Some(Box::new(Selector { operand: 0, path }))];
        let mut lab = Lab { heap: Heap::default(), memo: Memo::default(), selectors, kind };
        lab.collect_with(Collection::Major, &mut []);
        lab
    }

    fn number(&mut self, number: u64) -> Value {
        self.heap.alloc(Form::Numeral(LARGE + number))
    }

    fn record(&mut self, fields: &[Value]) -> Value {
        self.heap.alloc(Form::Record(fields))
    }

    fn pair(&mut self, first: Value, second: Value) -> Value {
        self.heap.alloc(Form::Constructor(PAIR, &[first, second]))
    }

    fn thunk(&mut self, captured: &[Value]) -> Value {
        self.heap.alloc(Form::Thunk(UNIT, captured))
    }

    fn second(&mut self, pair: Value) -> Value {
        self.heap.alloc(Form::Thunk(SECOND, &[pair]))
    }

    fn update(&mut self, thunk: Value, value: Value) {
        assert!(matches!(self.heap.kind(thunk), Kind::Thunk | Kind::Running));
        assert!(self.heap.reserve(0, 1));
        let (mut raw, barrier, _) = self.heap.raw(0);
        // SAFETY: it is a thunk of this heap, and the barrier has room.
        unsafe {
            raw.update(thunk, value, &barrier);
            let top = raw.top();
            self.heap.commit(top, &barrier);
        }
    }

    fn blackhole(&mut self, thunk: Value) {
        let header = self.heap.header(thunk);
        // SAFETY: it is an object of this heap, with that header.
        unsafe { self.heap.raw(0).0.blackhole(thunk, header) }
    }

    fn verify(&self, roots: &[Value]) -> Result<(), Corruption> {
        let mut verifier = self.heap.verifier(&self.memo);
        roots.iter().for_each(|&root| verifier.add_root(root));
        verifier.finish(|_, _| true)
    }

    fn collect_with(&mut self, kind: Collection, roots: &mut [Value]) {
        assert_eq!(self.verify(roots), Ok(()));
        let Lab { heap, memo, selectors, .. } = self;
        if kind == Collection::Minor && heap.has_headroom() {
            assert!(heap.collect_young(selectors, |scavenger| {
                roots.iter_mut().for_each(|root| scavenger.keep(root));
                scavenger.trace();
                memo.sweep_young(scavenger);
            }));
        } else {
            let mut marker = heap.marker(selectors).unwrap();
            roots.iter_mut().for_each(|root| marker.keep(root));
            marker.trace();
            memo.sweep(&mut marker);
            let relocation = marker.finish(|_| Geometry { headroom: 1 << 14, survivors: 1 << 8 });
            assert!(heap.compact(&relocation, memo));
            roots.iter_mut().for_each(|root| *root = relocation.moved(*root));
            heap.recycle(relocation);
        }
        assert_eq!(self.verify(roots), Ok(()));
    }

    fn collect<const N: usize>(&mut self, mut roots: [Value; N]) -> [Value; N] {
        self.collect_with(self.kind, &mut roots);
        roots
    }

    /// Makes `roots` old.
    fn promote<const N: usize>(&mut self, mut roots: [Value; N]) -> [Value; N] {
        (0..2).for_each(|_| self.collect_with(Collection::Minor, &mut roots));
        assert!(roots.iter().all(|&root| self.is_old(root)));
        roots
    }

    fn is_old(&self, value: Value) -> bool {
        value < self.heap.generations.first_young()
    }

    /// How many objects there are, just after a collection.
    fn objects(&self) -> usize {
        let (words, mut count) = (&self.heap.words, 0);
        for std::ops::Range { mut start, end } in self.heap.generations.regions() {
            while start < end {
                count += usize::from(Header::of(words[start]) != Header::PREFIX);
                start += object_words(size(words, start));
            }
        }
        count
    }

    fn number_in(&self, value: Value) -> u64 {
        assert!(matches!(self.heap.view(value), View::Numeral));
        u64::try_from(self.heap.number(value)).unwrap() - LARGE
    }

    fn problem(&self, roots: &[Value]) -> &'static str {
        self.verify(roots).unwrap_err().problem
    }
}

#[test]
fn an_object_is_viewed_as_it_was_allocated() {
    let mut lab = Lab::new(Collection::Minor);
    let [a, b, c, d] = [1, 2, 3, 4].map(|number| lab.number(number));
    let (label, germ, level) = (Value::small(9), GermId(5), Level(3));
    for form in [
        Form::Injection { germ, payload: a },
        Form::Successors { count: a, tail: b },
        Form::Float(Float::new(-0.0)),
        Form::Unknown { ty: a, label },
        Form::Err { ty: a, fault: b },
        Form::Universe(level),
        Form::FloatType,
        Form::Pi { domain: a, codomain: Codomain::Constant(b) },
        Form::Pi { domain: a, codomain: Codomain::Dependent(b) },
        Form::Eq { ty: a, left: b, right: c },
        Form::Variable { level: 6 },
        Form::StuckMatch { scrutinee: a, eliminator: b },
        Form::StuckJ { equality: a, motive: b, base: c, proof: d },
        Form::StuckCast { from: a, to: b, value: c, label },
        Form::StuckCompose { ty: a, left: b, right: c, label },
        Form::StuckPrim { op: crate::term::Primitive::Le, left: a, right: b },
    ] {
        let object = lab.heap.alloc(form);
        assert_eq!(format!("{:?}", lab.heap.view(object)), format!("{form:?}"));
        assert_eq!(lab.verify(&[object]), Ok(()));
    }
}

#[test]
fn small_numbers_and_constructors_without_fields_take_no_memory() {
    let heap = &mut Heap::default();
    let (zero, last) = (heap.alloc(Form::Numeral(0)), u64::from(Value::SMALL_NUMBERS) - 1);
    assert_eq!(zero, heap.alloc(Form::Constructor(CtorId::ZERO, &[])));
    for ctor in [CtorId::FALSE, CtorId::ZERO, CtorId(Header::IDS as u32 - 1)] {
        let value = heap.alloc(Form::Constructor(ctor, &[]));
        assert!(matches!(heap.view(value), View::Constructor(it) if it == ctor));
    }
    for (number, is_immediate) in [(1, true), (last, true), (last + 1, false), (u64::MAX, false)] {
        let value = heap.alloc(Form::Numeral(number));
        assert_eq!((heap.number(value), heap.used() == 0), (number.into(), is_immediate));
    }
}

#[test]
fn a_value_is_promoted_when_it_survives_twice() {
    let mut lab = Lab::new(Collection::Minor);
    let number = lab.number(1);
    let [once] = lab.collect([number]);
    assert!(!lab.is_old(once));
    let [twice] = lab.collect([once]);
    assert!(lab.is_old(twice));
    assert_eq!(lab.collect([twice]), [twice]);
}

#[test]
fn an_old_thunk_keeps_its_young_value_alive() {
    let mut lab = Lab::new(Collection::Minor);
    let thunk = lab.thunk(&[]);
    let [thunk] = lab.promote([thunk]);
    let value = lab.number(5);
    lab.update(thunk, value);
    lab.collect([]);
    assert_eq!(lab.number_in(lab.heap.resolve(thunk)), 5);
}

#[test]
fn a_major_collection_ends_the_promotion_of_a_lazy_list() {
    let mut lab = Lab::new(Collection::Minor);
    let tail = lab.thunk(&[]);
    let [mut tail] = lab.promote([tail]);
    let mut promoted_by = |kind| {
        let before = lab.heap.generations.old_top;
        for _ in 0..100 {
            let next = lab.thunk(&[]);
            let cell = lab.pair(Value::ZERO, next);
            lab.update(std::mem::replace(&mut tail, next), cell);
        }
        lab.collect_with(kind, std::slice::from_mut(&mut tail));
        lab.heap.generations.old_top.saturating_sub(before)
    };
    let kinds = [Collection::Minor, Collection::Major, Collection::Minor, Collection::Minor];
    assert_eq!(kinds.map(&mut promoted_by), [402, 0, 0, 0]);
}

#[test]
fn a_waiting_projection_lets_go_of_the_other_field() {
    each_kind(|mut lab| {
        let (last, unknown) = (lab.number(7), lab.thunk(&[]));
        let chain = (0..1000).fold(last, |inner, _| {
            let first = lab.number(1);
            let pair = lab.pair(first, inner);
            lab.second(pair)
        });
        let inner = lab.pair(Value::ZERO, last);
        let outer = lab.pair(Value::ZERO, inner);
        let operand = lab.second(outer);
        let (nested, waiting) = (lab.second(operand), lab.second(unknown));
        let [chain, nested, waiting] = lab.collect([chain, nested, waiting]);
        assert_eq!((lab.number_in(chain), nested), (7, chain));
        assert_eq!((lab.heap.kind(waiting), lab.objects()), (Kind::Thunk, 3));
    });
}

#[test]
fn a_projection_of_itself_stays_a_thunk() {
    each_kind(|mut lab| {
        let later = lab.thunk(&[]);
        let (one, other) = (lab.second(later), lab.second(later));
        let pair = lab.pair(one, other);
        lab.update(later, pair);
        let [one] = lab.collect([one]);
        assert_eq!(lab.heap.kind(one), Kind::Thunk);
    });
}

#[test]
fn a_collection_keeps_what_is_reachable_and_nothing_else() {
    each_kind(|mut lab| {
        let [_, kept, _] = [1, 2, 3].map(|number| lab.number(number));
        let pair = lab.record(&[kept, Value::small(5), kept]);
        let [pair, immediate] = lab.collect([pair, Value::small(0)]);
        let [first, middle, last] = lab.heap.first(pair);
        assert_eq!((lab.number_in(first), middle, last), (2, Value::small(5), first));
        assert_eq!(immediate, Value::small(0));
        assert_eq!(lab.objects(), 2);
        lab.collect([]);
        assert_eq!(lab.heap.used(), 0);
    });
}

#[test]
fn raw_bits_are_not_taken_for_addresses() {
    each_kind(|mut lab| {
        let bait = [5, 6].map(|number| lab.number(number))[1];
        let bits = u64::from(bait.to_bits());
        let float = Float::new(f64::from_bits(bits));
        let roots = [lab.number(bits), lab.heap.alloc(Form::Float(float))];
        let [number, moved] = lab.collect(roots);
        assert_eq!(lab.number_in(number), bits);
        assert!(matches!(lab.heap.view(moved), View::Float(it) if it == float));
        assert_eq!(lab.objects(), 2);
    });
}

#[test]
fn indirections_are_removed_and_cycles_are_kept() {
    each_kind(|mut lab| {
        let (outer, inner) = (lab.thunk(&[]), lab.thunk(&[]));
        let cell = lab.record(&[outer]);
        lab.update(outer, inner);
        lab.update(inner, cell);
        let [root] = lab.collect([outer]);
        assert_eq!((lab.heap.kind(root), lab.heap.fields(root)), (Kind::Record, &[root][..]));
        assert_eq!(lab.objects(), 1);
    });
}

#[test]
fn objects_of_every_size_survive() {
    each_kind(|mut lab| {
        let sizes = (0..=Header::WIDE + 2).chain([1000]);
        let object = |size: usize| {
            let fields: Vec<_> = (1..=size as u64).map(|number| lab.number(number)).collect();
            lab.record(&fields)
        };
        let mut roots: Vec<_> = sizes.clone().map(object).collect();
        for _ in 0..3 {
            lab.collect_with(lab.kind, &mut roots);
            for (&root, size) in roots.iter().zip(sizes.clone()) {
                let numbers = lab.heap.fields(root).iter().map(|&field| lab.number_in(field));
                assert!(numbers.eq(1..=size as u64), "{size} fields");
            }
            assert_eq!(lab.objects(), sizes.clone().map(|size| 1 + size).sum());
        }
    });
}

#[test]
fn a_running_thunk_keeps_its_fields_only_if_it_may_be_reverted() {
    for (size, kind) in [1, 2, Header::WIDE]
        .into_iter()
        .flat_map(|it| [(it, Collection::Minor), (it, Collection::Major)])
    {
        let mut lab = Lab::new(kind);
        let captured = vec![lab.number(8); size];
        let mut roots = [lab.thunk(&captured)];
        lab.blackhole(roots[0]);
        lab.heap.make_revertible(roots[0]);
        lab.collect_with(lab.kind, &mut roots);
        lab.heap.revert(roots[0]);
        assert_eq!(lab.heap.header(roots[0]), Header::new(Kind::Thunk, size, UNIT.0));
        assert_eq!(lab.number_in(lab.heap.field(roots[0], size - 1)), 8);

        lab.blackhole(roots[0]);
        let [thunk] = lab.collect(roots);
        assert_eq!(lab.heap.fields(thunk), []);
        let value = lab.number(9);
        lab.update(thunk, value);
        assert_eq!(lab.heap.evaluated(thunk), Some(value));
    }
}

#[test]
fn a_memo_entry_lives_as_long_as_its_subjects() {
    each_kind(|mut lab| {
        let [dead, subject, answer, later, lost] = [1, 2, 3, 4, 5].map(|number| lab.number(number));
        let label = Value::small(1);
        lab.memo.insert(Question::Cast, &[subject, dead], lost);
        lab.memo.insert(Question::Cast, &[subject, label], answer);
        lab.memo.insert(Question::Cast, &[answer, label], later);
        let [subject] = lab.collect([subject]);
        let answer = lab.memo.get(Question::Cast, &[subject, label]).unwrap();
        let later = lab.memo.get(Question::Cast, &[answer, label]).unwrap();
        assert_eq!([answer, later].map(|value| lab.number_in(value)), [3, 4]);
        assert_eq!(lab.memo.get(Question::Composition, &[subject, label]), None);
        assert_eq!(lab.objects(), 3);
        lab.collect([]);
        assert_eq!((lab.memo.values().count(), lab.heap.used()), (0, 0));
    });
}

#[test]
fn a_mark_moves_with_its_object_or_is_dropped_while_that_is_young() {
    each_kind(|mut lab| {
        let [dead, marked, unmarked] = [1, 2, 3].map(|number| lab.number(number));
        assert!(!lab.heap.revisit(dead) && !lab.heap.revisit(marked));
        let roots = lab.collect([unmarked, marked]);
        assert_eq!(
            roots.map(|root| lab.heap.revisit(root)),
            [false, lab.kind == Collection::Major]
        );
        let [old] = lab.promote([roots[0]]);
        assert!(!lab.heap.revisit(old));
        let [old] = lab.collect([old]);
        assert!(lab.heap.revisit(old));
    });
}

#[test]
fn a_long_chain_takes_none_of_the_hosts_stack() {
    each_kind(|mut lab| {
        let chain = (0..1_000_000).fold(Value::NONE, |rest, _| lab.record(&[rest]));
        lab.collect([chain]);
        assert_eq!(lab.objects(), 1_000_000);
    });
}

/// What can be reached from `roots`, in a form that does not depend on addresses.
fn picture(heap: &Heap, roots: &[Value]) -> Vec<(Header, Vec<u32>)> {
    let mut found = Vec::new();
    let name = |found: &mut Vec<Value>, value: Value| match heap.resolve(value) {
        value if value.is_immediate() => value.to_bits(),
        value => found.iter().position(|&it| it == value).unwrap_or_else(|| {
            found.push(value);
            found.len() - 1
        }) as u32,
    };
    let mut picture = vec![(Header::NEVER, roots.iter().map(|&it| name(&mut found, it)).collect())];
    while let Some(&object) = found.get(picture.len() - 1) {
        let (header, fields) = (heap.header(object), heap.fields(object).iter());
        let word = |&it: &Value| if header.is_raw() { it.to_bits() } else { name(&mut found, it) };
        picture.push((header, fields.map(word).collect()));
    }
    picture
}

#[test]
fn a_collection_changes_the_shape_of_no_graph() {
    for seed in 0..200 {
        let (mut lab, mut random) = (Lab::new(Collection::Minor), fastrand::Rng::with_seed(seed));
        let mut roots = vec![lab.number(1); 12];
        for _ in 0..8 {
            for _ in 0..60 {
                let size = if random.u8(..8) == 0 { random.usize(..40) } else { random.usize(..4) };
                let fields: Vec<_> = (0..size).map(|_| roots[random.usize(..12)]).collect();
                let (position, other) = (random.usize(..12), roots[random.usize(..12)]);
                let old = roots[position];
                roots[position] = match random.u8(..5) {
                    2 => lab.pair(old, other),
                    0 => lab.number(random.u64(..LARGE)),
                    1 => lab.thunk(&fields),
                    _ => lab.record(&fields),
                };
                // An update can point at something newer, and so can close a cycle.
                if lab.heap.kind(old) == Kind::Thunk && lab.heap.resolve(other) != old {
                    lab.update(old, other);
                }
            }
            let before = picture(&lab.heap, &roots);
            let kind = if random.u8(..3) == 0 { Collection::Major } else { Collection::Minor };
            lab.collect_with(kind, &mut roots);
            assert_eq!(picture(&lab.heap, &roots), before, "seed {seed}");
            assert!(kind == Collection::Minor || lab.objects() == before.len() - 1, "seed {seed}");
        }
    }
}

#[test]
fn the_verifier_finds_a_value_that_was_not_kept() {
    let mut lab = Lab::new(Collection::Minor);
    let [kept, stale] = [1, 2].map(|number| lab.number(number));
    let [kept] = lab.collect([kept]);
    assert_eq!(lab.problem(&[kept, stale]), "lies where there are none");
    lab.memo.insert(Question::Cast, &[kept], stale);
    assert_eq!(lab.problem(&[kept]), "lies where there are none");
}

#[test]
fn the_verifier_finds_a_write_that_went_past_the_barrier() {
    let mut lab = Lab::new(Collection::Minor);
    let record = lab.record(&[Value::NONE]);
    let [record] = lab.promote([record]);
    let young = lab.number(1);
    lab.heap.words[record.address() + field_offset(0)] = young;
    assert_eq!(lab.problem(&[record]), "is old, and has a young field that is not remembered");
    lab.heap.restate(record, &[young]);
    assert_eq!(lab.verify(&[record]), Ok(()));
}

#[test]
fn the_verifier_finds_each_kind_of_malformed_object() {
    let problem = |words: &[Value], roots: &[usize]| {
        let mut lab = Lab::new(Collection::Major);
        lab.heap.words[..words.len()].copy_from_slice(words);
        lab.heap.generations.old_top = words.len();
        lab.problem(&Vec::from_iter(roots.iter().copied().map(Value::at)))
    };
    let header = |kind, size| Header::new(kind, size, 0).word();
    let (none, zero) = (Value::NONE, Value::ZERO);
    assert_eq!(problem(&[Value::from_bits(Header::KIND_MASK), none], &[0]), "has no header");
    assert_eq!(problem(&[header(Kind::Record, 2), none], &[0]), "ends past the top of the heap");
    assert_eq!(problem(&[Header::SUC.word(), zero], &[0]), "is pointed at with the wrong tag");
    let wide = header(Kind::Record, Header::WIDE);
    assert_eq!(problem(&[wide, none], &[0]), "is wide, and has no size before it");
    assert_eq!(problem(&[none, none, wide, none], &[2]), "is wide, and has no size before it");
    for words in [
        [header(Kind::Constructor, 0), zero],
        [header(Kind::Eq, 1), zero],
        [header(Kind::Indirection, 1), none],
        [header(Kind::Numeral, 1), Value::ONE],
    ] {
        assert_eq!(problem(&words, &[0]), "does not have the fields of its kind");
    }
    let nested = [header(Kind::Float, 2), none, header(Kind::FloatType, 0), none];
    assert_eq!(problem(&nested, &[0, 2]), "overlaps another");
    assert_eq!(problem(&nested, &[2, 0]), "overlaps another");

    let mut lab = Lab::new(Collection::Minor);
    let thunk = lab.thunk(&[]);
    let mut verifier = lab.heap.verifier(&lab.memo);
    verifier.add_root(thunk);
    let outcome = verifier.finish(|header, _| header.unit() != UNIT);
    assert_eq!(
        outcome.unwrap_err().to_string(),
        format!("the object at {} does not have the fields of its id", thunk.address())
    );
}
