//! The time that each part of the pipeline takes, with `criterion`.

mod cases;

use criterion::{BatchSize, Criterion};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, prepare) in [
        ("parser", cases::parser as fn() -> cases::Work),
        ("elaborator", cases::elaborator),
        ("interning", cases::interning),
        ("reduction", cases::reduction),
        ("reduction_interpreted", cases::reduction_interpreted),
        ("casts", cases::casts),
        ("composition", cases::composition),
        ("audit", cases::audit),
        ("read_back", cases::read_back),
    ] {
        criterion.bench_function(name, |bencher| {
            bencher.iter_batched(prepare, |work| work(), BatchSize::PerIteration);
        });
    }
    criterion.final_summary();
}
