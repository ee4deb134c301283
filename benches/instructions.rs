//! The instructions that each part of the pipeline takes, with `iai-callgrind`.

#![expect(missing_docs, reason = "the macros make public items")]

mod cases;

use iai_callgrind::{library_benchmark, library_benchmark_group, main};

#[library_benchmark]
#[bench::parser(cases::parser())]
#[bench::elaborator(cases::elaborator())]
#[bench::interning(cases::interning())]
#[bench::reduction(cases::reduction())]
#[bench::reduction_interpreted(cases::reduction_interpreted())]
#[bench::casts(cases::casts())]
#[bench::composition(cases::composition())]
#[bench::audit(cases::audit())]
#[bench::read_back(cases::read_back())]
fn count(work: cases::Work) {
    work();
}

library_benchmark_group!(name = pipeline; benchmarks = count);
main!(library_benchmark_groups = pipeline);
