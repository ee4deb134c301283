//! `geq refute`.

use std::path::Path;

use serde_json::json;

use super::console::About;
use super::run::input_at;
use super::{Console, Format};
use crate::failure::Error;
use crate::refute::{Ending, Plan, Trial};
use crate::report::printable;
use crate::run::{Checker, Options};

/// Tries each of the definitions with these `names`, or else each that can reach an omitted proof.
pub(crate) fn refute(
    console: &mut Console,
    path: &Path,
    names: &[String],
    options: Options,
    plan: Plan,
    format: Format,
) -> Result<(), Error> {
    let mut checker = Checker::new(options);
    let checked = checker.check(input_at(path));
    console.report_checking(&checked);
    if checked.is_refused() {
        return Ok(());
    }
    let (name, names) =
        (checked.name().to_owned(), Vec::from_iter(names.iter().map(String::as_str)));
    let trials = checked.refute(&names, plan).map_err(|error| Error::Refused(error.to_string()))?;
    let mut trials = trials.peekable();
    if trials.peek().is_none() {
        let name = printable(&name);
        console.note(format_args!("{name}: no definition can reach an omitted proof"));
    }
    for trial in trials {
        if let Ending::Refuted { blame, .. } = &trial.ending {
            console.raise(blame.status);
        }
        match format {
            Format::Text => show(console, &trial)?,
            Format::Json => {
                console.print_json(&About { file: name.clone(), item: as_json(&trial) })?
            }
        }
    }
    Ok(())
}

fn show(console: &Console, trial: &Trial) -> Result<(), Error> {
    match &trial.ending {
        Ending::Refuted { call, blame } => {
            call.iter().try_for_each(|call| console.print(call))?;
            console.show(std::slice::from_ref(blame));
        }
        _ => console.note(trial),
    }
    Ok(())
}

fn as_json(trial: &Trial) -> serde_json::Value {
    let Trial { definition, passed, unchecked, discarded, ending } = trial;
    let (verdict, why, call, blame) = match ending {
        Ending::Refuted { call, blame } => ("refuted", None, call.as_ref(), Some(blame)),
        Ending::Passed => ("passed", None, None, None),
        Ending::CutShort(why) => ("passed", Some(format!("it {why}")), None, None),
        Ending::Untested(why) => ("untested", Some(why.clone()), None, None),
    };
    json!({
        "definition": definition, "verdict": verdict, "passed": passed, "unchecked": unchecked,
        "discarded": discarded, "why": why, "call": call, "diagnostics": Vec::from_iter(blame),
    })
}
