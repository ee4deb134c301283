//! `geq bench`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::console::About;
use super::{Console, Format, find_some};
use crate::failure::Error;
use crate::limits::Size;
use crate::report::printable;
use crate::run::{Measurement, Options, Repetitions, Spread};

const HEADINGS: [&str; 6] = ["parse", "check", "normalise", "steps", "steps/s", "peak heap"];

/// Times each file in turn, on one thread.
pub(crate) fn bench(
    console: &mut Console,
    paths: &[PathBuf],
    options: &Options,
    repetitions: Repetitions,
    format: Format,
) -> Result<(), Error> {
    let entries = find_some(paths)?;
    let width =
        entries.iter().map(|entry| printable(&entry.name()).chars().count()).fold(4, usize::max);
    let row = |file: &str, [parse, check, normalise, steps, rate, heap]: [String; 6]| {
        format!(
            "{file:width$}  {parse:>14}  {check:>14}  {normalise:>14}  {steps:>11}  {rate:>8}  {heap:>10}"
        )
    };
    if format == Format::Text {
        console.print(row("file", HEADINGS.map(String::from)))?;
    }
    for entry in &entries {
        let input = entry.input().map_err(|obstacle| vec![*obstacle]);
        let measured = input.and_then(|input| Measurement::take(input, options, repetitions));
        if let Ok(Measurement { warnings, fallback, .. }) = &measured {
            console.show(warnings);
            console.note_fallback(&printable(&entry.name()), *fallback);
        }
        match (measured, format) {
            (Ok(measured), Format::Text) => {
                console.print(row(&printable(&entry.name()), cells(&measured)))?
            }
            (Ok(item), Format::Json) => console.print_json(&About { file: entry.name(), item })?,
            (Err(diagnostics), _) => {
                console.report(&diagnostics);
                if format == Format::Json {
                    let item = json!({"diagnostics": diagnostics});
                    console.print_json(&About { file: entry.name(), item })?;
                }
            }
        }
    }
    Ok(())
}

fn cells(measured: &Measurement) -> [String; 6] {
    [
        time(measured.parse_micros),
        time(measured.check_micros),
        time(measured.normalise_micros),
        measured.steps.to_string(),
        format!("{:.2}M", measured.steps_per_second as f64 / 1e6),
        Size(measured.peak_heap_bytes).to_string(),
    ]
}

/// A median time, and how far from it the others are.
pub(super) fn time(Spread { median, deviation, .. }: Spread) -> String {
    let percent = if median > 0.0 { 100.0 * deviation / median } else { 0.0 };
    format!("{:.2?} ±{percent:2.0}%", Duration::from_secs_f64(median / 1e6))
}
