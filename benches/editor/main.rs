//! How soon `geq lsp` reports on an edit to a long file, and whether its memory stays level.
//!
//! It fails on a wrong answer, or a missed target. With `--test` it is short, and times are not judged.

#[path = "../../tests/end_to_end/lsp/connection.rs"]
mod connection;
mod session;

use std::process::ExitCode;
use std::time::Duration;

use self::session::{CHAPTERS, HOG, LOOP, Session, Slip};

const TARGET: Duration = Duration::from_millis(100);
/// How much more memory the last quarter of the edits may need than the second.
const LEVEL: f64 = 1.1;
const PLACES: [(&str, usize); 3] = [("top", 0), ("middle", CHAPTERS / 2), ("end", CHAPTERS - 1)];
const HOG_EDITS: usize = 20;
const HOG_STEP: Duration = Duration::from_millis(200);

fn main() -> ExitCode {
    let has = |flag| std::env::args().any(|argument| argument == flag);
    let is_short = has("--test") || !has("--bench");
    let (rounds, edits) = if is_short { (1, 200) } else { (50, 10_000) };
    let is_quick = latency(rounds) <= TARGET;
    let is_level = memory(edits);
    if !is_short {
        println!("every edit within {TARGET:?}: {is_quick}\nmemory is level: {is_level}");
    }
    if is_short || is_quick && is_level { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints the times from an edit to its diagnostics, and gives the worst.
fn latency(rounds: usize) -> Duration {
    println!(
        "{:8}{:9}{:>6}{:>10}{:>10}{:>10}",
        "place", "runaway", "edits", "mean", "99%", "worst"
    );
    let mut worst = Duration::ZERO;
    for (name, runaway) in [("none", ""), ("loop", LOOP)] {
        let mut session = Session::open(runaway);
        for (place, chapter) in PLACES {
            let slips = [Some(Slip::Type), None, Some(Slip::Syntax), None].repeat(rounds);
            let times = slips.into_iter().map(|slip| {
                let time = session.edit(chapter, slip);
                // The next edit then finds the runaway under way, or else nothing.
                session.await_results();
                time
            });
            worst = worst.max(show(place, name, times.collect()));
        }
    }
    // Each edit finds it at another stage of filling the memory.
    let times = (1..=rounds.min(HOG_EDITS)).map(|round| {
        let mut session = Session::open(HOG);
        std::thread::sleep(HOG_STEP * round as u32);
        session.edit(0, Some(Slip::Type))
    });
    worst.max(show("top", "hog", times.collect()))
}

/// Prints a row of the table, and gives its worst time.
fn show(place: &str, runaway: &str, mut times: Vec<Duration>) -> Duration {
    times.sort();
    let count = times.len();
    let mean = times.iter().sum::<Duration>() / count as u32;
    let (high, worst) = (times[(count * 99).div_ceil(100) - 1], times[count - 1]);
    println!("{place:8}{runaway:9}{count:6}{mean:>10.1?}{high:>10.1?}{worst:>10.1?}");
    worst
}

/// Prints the most resident memory in each quarter of the edits, and says whether it is level.
fn memory(edits: usize) -> bool {
    let mut session = Session::open("");
    let mut random = fastrand::Rng::with_seed(1);
    let mut peaks = [0; 4];
    for edit in (0..edits).step_by(2) {
        let chapter = random.usize(..CHAPTERS);
        session.edit(chapter, random.choice([Slip::Type, Slip::Syntax]));
        session.edit(chapter, None);
        if edit % 10 == 0 {
            session.ask_questions(chapter);
            session.await_results();
        }
        let peak = &mut peaks[edit * 4 / edits];
        *peak = session.resident_bytes().max(*peak);
    }
    let shown = peaks.map(|bytes| format!("{:.1}M", bytes as f64 / f64::from(1 << 20)));
    println!("resident memory, in each quarter of {edits} edits: {}", shown.join(", "));
    peaks[3] as f64 <= peaks[1] as f64 * LEVEL
}
