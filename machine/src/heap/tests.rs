use super::verify::Corruption;
use super::*;
use crate::term::{CtorId, Float, Level};

const UNIT: UnitId = UnitId(7);

#[derive(Default)]
struct Lab {
    heap: Heap,
    memo: Memo,
}

impl Lab {
    fn number(&mut self, number: u64) -> Value {
        self.heap.alloc(Form::Numeral(number))
    }

    fn record(&mut self, fields: &[Value]) -> Value {
        self.heap.alloc(Form::Record(fields))
    }

    fn thunk(&mut self, captured: &[Value]) -> Value {
        self.heap.alloc(Form::Thunk(UNIT, captured))
    }

    fn update(&mut self, thunk: Value, value: Value) {
        assert!(matches!(self.heap.kind(thunk), Kind::Thunk | Kind::Running));
        // SAFETY: it is a thunk of this heap.
        unsafe { self.heap.raw(0).0.update(thunk, value) }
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

    fn collect_with(&mut self, running: RunningThunks, roots: &mut [Value]) {
        assert_eq!(self.verify(roots), Ok(()));
        assert!(self.heap.collect(&mut self.memo, running, |collector| {
            roots.iter_mut().for_each(|root| collector.keep(root));
        }));
        assert_eq!(self.verify(roots), Ok(()));
    }

    fn collect<const N: usize>(&mut self, mut roots: [Value; N]) -> [Value; N] {
        self.collect_with(RunningThunks::Empty, &mut roots);
        roots
    }

    fn number_in(&self, value: Value) -> u64 {
        let View::Numeral(number) = self.heap.view(value) else { panic!("it is no numeral") };
        number
    }

    fn problem(&self, roots: &[Value]) -> &'static str {
        self.verify(roots).unwrap_err().problem
    }
}

#[test]
fn an_object_is_viewed_as_it_was_allocated() {
    let mut lab = Lab::default();
    let [a, b, c, d] = [1, 2, 3, 4].map(|number| lab.number(number));
    let (label, germ, level) = (Value::immediate(9), GermId(5), Level(3));
    for form in [
        Form::Injection { germ, payload: a },
        Form::Numeral(u64::MAX),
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
    let zero = lab.number(0);
    assert!(matches!(lab.heap.view(zero), View::Constructor(CtorId::ZERO)));
}

#[test]
fn a_collection_keeps_what_is_reachable_and_nothing_else() {
    let mut lab = Lab::default();
    let [_, kept, _] = [1, 2, 3].map(|number| lab.number(number));
    let pair = lab.record(&[kept, Value::immediate(5), kept]);
    let [pair, immediate] = lab.collect([pair, Value::immediate(0)]);
    let [first, middle, last] = lab.heap.first(pair);
    assert_eq!((lab.number_in(first), middle, last), (2, Value::immediate(5), first));
    assert_eq!(immediate, Value::immediate(0));
    assert_eq!(Vec::from_iter(lab.heap.objects()), [pair, first]);
    assert_eq!(lab.heap.survivors(), lab.heap.used());
    lab.collect([]);
    assert_eq!(lab.heap.used(), 0);
}

#[test]
fn raw_bits_are_not_taken_for_addresses() {
    let mut lab = Lab::default();
    let bait = [5, 6].map(|number| lab.number(number))[1];
    let bits = u64::from(bait.to_bits());
    let float = Float::new(f64::from_bits(bits));
    let roots = [lab.number(bits), lab.heap.alloc(Form::Float(float))];
    let [number, moved] = lab.collect(roots);
    assert_eq!(lab.number_in(number), bits);
    assert!(matches!(lab.heap.view(moved), View::Float(it) if it == float));
    assert_eq!(lab.heap.objects().count(), 2);
}

#[test]
fn indirections_are_removed_and_cycles_are_kept() {
    let mut lab = Lab::default();
    let (outer, inner) = (lab.thunk(&[]), lab.thunk(&[]));
    let cell = lab.record(&[outer]);
    lab.update(outer, inner);
    lab.update(inner, cell);
    let [root] = lab.collect([outer]);
    assert_eq!((lab.heap.kind(root), lab.heap.fields(root)), (Kind::Record, &[root][..]));
    assert_eq!(lab.heap.objects().count(), 1);
}

#[test]
fn objects_of_every_size_survive() {
    let mut lab = Lab::default();
    let sizes = (0..=Header::WIDE + 2).chain([1000]);
    let object = |size: usize| {
        let fields: Vec<_> = (1..=size as u64).map(|number| lab.number(number)).collect();
        lab.record(&fields)
    };
    let mut roots: Vec<_> = sizes.clone().map(object).collect();
    for _ in 0..3 {
        lab.collect_with(RunningThunks::Empty, &mut roots);
        for (&root, size) in roots.iter().zip(sizes.clone()) {
            let numbers = lab.heap.fields(root).iter().map(|&field| lab.number_in(field));
            assert!(numbers.eq(1..=size as u64), "{size} fields");
        }
        assert_eq!(lab.heap.objects().count(), sizes.clone().map(|size| 1 + size).sum());
    }
}

#[test]
fn a_running_thunk_keeps_its_fields_only_if_it_may_be_reverted() {
    for size in [1, 2, Header::WIDE] {
        let mut lab = Lab::default();
        let captured = vec![lab.number(8); size];
        let mut roots = [lab.thunk(&captured)];
        lab.blackhole(roots[0]);
        lab.collect_with(RunningThunks::Keep, &mut roots);
        lab.heap.revert(roots[0]);
        assert_eq!(lab.heap.header(roots[0]), Header::new(Kind::Thunk, size, UNIT.0));
        assert_eq!(lab.number_in(lab.heap.field(roots[0], size - 1)), 8);

        lab.blackhole(roots[0]);
        let [thunk] = lab.collect(roots);
        assert_eq!(Vec::from_iter(lab.heap.objects()), [thunk]);
        let value = lab.number(9);
        lab.update(thunk, value);
        assert_eq!(lab.heap.evaluated(thunk), Some(value));
    }
}

#[test]
fn a_memo_entry_lives_as_long_as_its_subjects() {
    let mut lab = Lab::default();
    let [dead, subject, answer, later, lost] = [1, 2, 3, 4, 5].map(|number| lab.number(number));
    let label = Value::immediate(1);
    lab.memo.insert(Question::Cast, &[subject, dead], lost);
    lab.memo.insert(Question::Cast, &[subject, label], answer);
    lab.memo.insert(Question::Cast, &[answer, label], later);
    let [subject] = lab.collect([subject]);
    let answer = lab.memo.get(Question::Cast, &[subject, label]).unwrap();
    let later = lab.memo.get(Question::Cast, &[answer, label]).unwrap();
    assert_eq!([answer, later].map(|value| lab.number_in(value)), [3, 4]);
    assert_eq!(lab.memo.get(Question::Composition, &[subject, label]), None);
    assert_eq!(lab.heap.objects().count(), 3);
    lab.collect([]);
    assert_eq!((lab.memo.values().count(), lab.heap.used()), (0, 0));
}

#[test]
fn a_mark_moves_with_its_object() {
    let mut lab = Lab::default();
    let [dead, marked, unmarked] = [1, 2, 3].map(|number| lab.number(number));
    assert!(!lab.heap.revisit(dead) && !lab.heap.revisit(marked));
    // The unmarked object takes the address of the dead one.
    let roots = lab.collect([unmarked, marked]);
    assert_eq!(roots.map(|root| lab.heap.revisit(root)), [false, true]);
}

#[test]
fn a_long_chain_takes_none_of_the_hosts_stack() {
    let mut lab = Lab::default();
    let chain = (0..1_000_000).fold(Value::NONE, |rest, _| lab.record(&[rest]));
    lab.collect([chain]);
    assert_eq!(lab.heap.objects().count(), 1_000_000);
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
        let (mut lab, mut random) = (Lab::default(), fastrand::Rng::with_seed(seed));
        let mut roots = vec![lab.number(1); 12];
        for _ in 0..5 {
            for _ in 0..60 {
                let size = if random.u8(..8) == 0 { random.usize(..40) } else { random.usize(..4) };
                let fields: Vec<_> = (0..size).map(|_| roots[random.usize(..12)]).collect();
                let (position, other) = (random.usize(..12), roots[random.usize(..12)]);
                let old = roots[position];
                roots[position] = match random.u8(..4) {
                    0 => lab.number(random.u64(1..)),
                    1 => lab.thunk(&fields),
                    _ => lab.record(&fields),
                };
                // An update can point at something newer, and so can close a cycle.
                if lab.heap.kind(old) == Kind::Thunk && lab.heap.resolve(other) != old {
                    lab.update(old, other);
                }
            }
            let before = picture(&lab.heap, &roots);
            lab.collect_with(RunningThunks::Empty, &mut roots);
            assert_eq!(picture(&lab.heap, &roots), before, "seed {seed}");
            assert_eq!(lab.heap.objects().count(), before.len() - 1, "seed {seed}");
        }
    }
}

#[test]
fn the_verifier_finds_a_value_that_was_not_kept() {
    let mut lab = Lab::default();
    let [kept, stale] = [1, 2].map(|number| lab.number(number));
    let [kept] = lab.collect([kept]);
    assert_eq!(lab.problem(&[kept, stale]), "lies past the top of the heap");
    // Now it points into the middle of an object.
    lab.heap.alloc(Form::FloatType);
    let record = lab.record(&[Value::at(stale.address() + 3), Value::NONE]);
    assert_eq!(lab.problem(&[record]), "has no header");
    lab.memo.insert(Question::Cast, &[kept], Value::at(1000));
    assert_eq!(lab.problem(&[kept]), "lies past the top of the heap");
}

#[test]
fn the_verifier_finds_each_kind_of_malformed_object() {
    let problem = |words: &[Value], roots: &[usize]| {
        let mut lab = Lab::default();
        (lab.heap.words, lab.heap.top) = (words.to_vec(), words.len());
        lab.problem(&Vec::from_iter(roots.iter().copied().map(Value::at)))
    };
    let header = |kind, size| Header::new(kind, size, 0).word();
    let none = Value::NONE;
    assert_eq!(problem(&[Value::from_bits(Header::KIND_MASK)], &[0]), "has no header");
    assert_eq!(problem(&[header(Kind::Record, 2), none], &[0]), "ends past the top of the heap");
    let wide = header(Kind::Record, Header::WIDE);
    assert_eq!(problem(&[wide], &[0]), "is wide, and has no size before it");
    assert_eq!(problem(&[none, wide], &[1]), "is wide, and has no size before it");
    for words in [
        &[header(Kind::Thunk, 0)][..],
        &[header(Kind::Eq, 1), Value::at(0)],
        &[header(Kind::Constructor, 1), none],
        &[header(Kind::Numeral, 2), Value::at(0), Value::at(0)],
    ] {
        assert_eq!(problem(words, &[0]), "does not have the fields of its kind");
    }
    let nested = [header(Kind::Float, 2), header(Kind::FloatType, 0), none];
    assert_eq!(problem(&nested, &[0, 1]), "overlaps another");
    assert_eq!(problem(&nested, &[1, 0]), "overlaps another");

    let mut lab = Lab::default();
    let thunk = lab.thunk(&[]);
    let mut verifier = lab.heap.verifier(&lab.memo);
    verifier.add_root(thunk);
    let outcome = verifier.finish(|header, _| header.unit() != UNIT);
    assert_eq!(
        outcome.unwrap_err().to_string(),
        "the object at 0 does not have the fields of its id"
    );
}
