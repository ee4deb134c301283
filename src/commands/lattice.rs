//! `geq bench --lattice`.

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::bench::time;
use super::console::About;
use super::{Console, Format};
use crate::batch::Entry;
use crate::failure::Error;
use crate::lattice::{
    Annotation, Configuration, Experiment, Lattice, Obstacle, Plan, Summary, Trial, Verdict,
};
use crate::report::printable;
use crate::run::{Options, Spread};

/// What follows the configurations.
#[derive(Serialize)]
struct Report<'a> {
    seed: u64,
    typed_micros: Spread,
    typed_steps: u64,
    annotations: &'a [Annotation],
    #[serde(flatten)]
    summary: Summary,
}

/// Times a sample of the configurations of one file, and prints each as soon as it is done.
pub(crate) fn lattice(
    console: &mut Console,
    path: &Path,
    options: Options,
    plan: Plan,
    format: Format,
) -> Result<(), Error> {
    let entry = Entry::named(path);
    let file = entry.name();
    let lattice = match open(console, &entry, &options) {
        Ok(lattice) => lattice,
        Err(obstacle) => return give_up(console, file, obstacle, format),
    };
    let mut experiment = match Experiment::new(&lattice, options, plan) {
        Ok(experiment) => experiment,
        Err(obstacle) => return give_up(console, file, obstacle, format),
    };
    if format == Format::Text {
        console.print(row(["replaced", "normalise", "slowdown", "configuration"]))?;
    }
    let mut trials = Vec::new();
    for trial in experiment.trials() {
        let trial = match trial {
            Ok(trial) => trial,
            Err(obstacle) => return give_up(console, file, obstacle, format),
        };
        console.raise(trial.status);
        match format {
            Format::Text if trial.verdict == Verdict::Skipped => {}
            Format::Text => console.print(describe(&trial))?,
            Format::Json => console.print_json(&About { file: file.clone(), item: &trial })?,
        }
        trials.push(trial);
    }
    console.note_fallback(&printable(&file), experiment.fallback);
    let report = Report {
        seed: plan.seed,
        typed_micros: experiment.typed_micros(),
        typed_steps: experiment.typed_steps(),
        annotations: &lattice.annotations,
        summary: Summary::of(&trials),
    };
    match format {
        Format::Text => report.lines().iter().try_for_each(|line| console.print(printable(line))),
        Format::Json => console.print_json(&About { file, item: report }),
    }
}

/// Prints the program that is timed for one configuration.
pub(crate) fn show_configuration(
    console: &mut Console,
    path: &Path,
    options: &Options,
    configuration: &Configuration,
    format: Format,
) -> Result<(), Error> {
    let entry = Entry::named(path);
    let file = entry.name();
    let lattice = match open(console, &entry, options) {
        Ok(lattice) => lattice,
        Err(obstacle) => return give_up(console, file, obstacle, format),
    };
    let (digits, annotations) = (configuration.width(), lattice.annotations.len());
    if digits != annotations {
        return Err(Error::Refused(format!(
            "`--show` needs a digit for each annotation of {file}: {annotations}, and not {digits}"
        )));
    }
    let source = lattice.source_of(configuration);
    match format {
        Format::Text => console.print(source.trim_end()),
        Format::Json => console.print_json(&About { file, item: json!({"source": source}) }),
    }
}

fn open(console: &Console, entry: &Entry, options: &Options) -> Result<Lattice, Obstacle> {
    let input = entry.input().map_err(|obstacle| Obstacle::Faulty(vec![*obstacle]))?;
    Lattice::of(input, options).inspect(|lattice| console.show(&lattice.warnings))
}

fn give_up(
    console: &mut Console,
    file: String,
    obstacle: Obstacle,
    format: Format,
) -> Result<(), Error> {
    let diagnostics = match obstacle {
        Obstacle::Faulty(diagnostics) => diagnostics,
        Obstacle::Unsuitable(why) => {
            return Err(Error::Refused(format!("cannot time the lattice of {file}: {why}")));
        }
    };
    console.report(&diagnostics);
    match format {
        Format::Text => Ok(()),
        Format::Json => {
            console.print_json(&About { file, item: json!({"diagnostics": diagnostics}) })
        }
    }
}

fn row([replaced, time, slowdown, configuration]: [&str; 4]) -> String {
    format!("{replaced:>8}  {time:>14}  {slowdown:>16}  {configuration}")
}

/// Its row, with the reason under it if anything is amiss.
fn describe(trial: &Trial) -> String {
    let row = row([
        &trial.replaced.to_string(),
        &trial.normalise_micros.map(time).unwrap_or_default(),
        &trial.slowdown.map(|slowdown| slowdown.to_string()).unwrap_or_default(),
        &trial.configuration.to_string(),
    ]);
    let Some(why) = &trial.why else { return row };
    let verdict = match trial.verdict {
        Verdict::Differ => "differs",
        Verdict::Undecided => "undecided",
        _ => "met a limit",
    };
    format!("{row}\n{:10}{verdict}: {}", "", printable(why))
}

impl Report<'_> {
    fn lines(&self) -> Vec<String> {
        let Summary { agree, undecided, differ, limit, skipped, median, worst, .. } = self.summary;
        let mut lines = vec![
            String::new(),
            format!("typed time: {}", time(self.typed_micros)),
            format!("annotations: {}", self.annotations.len()),
            format!(
                "configurations: {agree} agree, {undecided} undecided, {differ} differ, \
                 {limit} met a limit, {skipped} skipped as ill typed"
            ),
        ];
        let (Some(median), Some(worst), Some(configuration)) =
            (median, worst, &self.summary.worst_configuration)
        else {
            lines.push("no configuration was timed".to_owned());
            return lines;
        };
        lines.push(format!("median slowdown: {median}"));
        lines.push(format!("worst slowdown: {worst}"));
        lines.push(format!("worst configuration, whose source `--show {configuration}` prints:"));
        let replaced: Vec<_> = configuration.select(self.annotations).collect();
        let definitions =
            replaced.chunk_by(|a, b| (a.line, &a.definition) == (b.line, &b.definition));
        lines.extend(definitions.map(header));
        lines
    }
}

/// What is `replaced` in the header of one definition.
fn header(replaced: &[&Annotation]) -> String {
    let parts =
        replaced.iter().map(|Annotation { parameters, unknown, .. }| match parameters[..] {
            [] => format!(" : {unknown}"),
            _ => format!(" ({} : {unknown})", parameters.join(" ")),
        });
    let Annotation { line, definition, .. } = replaced[0];
    format!("  line {line}: {definition}{}", String::from_iter(parts))
}
