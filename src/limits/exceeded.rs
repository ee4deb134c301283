//! What to tell a user who meets a limit.

use geq_machine::{Budget, Gauge, Stop};

use super::{Limits, Size, memory};

/// Which limit was met, and how to raise it.
pub(crate) struct Exceeded {
    /// What happened, as the rest of a sentence that starts with "this query".
    pub message: String,
    /// What to do about it, if anything helps.
    pub help: Option<String>,
    /// Why the engine stopped, if it was an engine that did.
    pub stop: Option<Stop>,
}

impl Limits {
    /// Why an engine that ran under these limits stopped.
    pub(crate) fn explain(&self, stop: Stop) -> Exceeded {
        let Budget { fuel, timeout, memory, .. } = self.budget();
        let (message, help) = match (stop, fuel, timeout, memory) {
            (Stop::Fuel, Some(fuel), ..) => {
                (format!("ran out of fuel after {fuel} steps"), Some(raise_with("--fuel STEPS")))
            }
            (Stop::Timeout, _, Some(timeout), _) => (
                format!("ran out of time after {} s", timeout.as_secs_f64()),
                Some(raise_with("--timeout SECONDS")),
            ),
            (Stop::Memory, .., Some(bytes)) => {
                let help = match memory == memory::ceiling() {
                    true => "raise `ulimit -v`, which caps `--memory SIZE`".to_owned(),
                    false => raise_with("--memory SIZE"),
                };
                (format!("needs more than {} of memory", Size(bytes)), Some(help))
            }
            (Stop::Loop, ..) => {
                ("loops whatever the fuel limit: a value depends on itself".to_owned(), None)
            }
            (Stop::Interrupted, ..) => ("was interrupted".to_owned(), None),
            _ => (format!("stopped: {stop}"), None),
        };
        Exceeded { message, help, stop: Some(stop) }
    }

    /// Why `gauge` has stopped, if it is out of time or has been interrupted.
    pub(crate) fn met_by(&self, gauge: &Gauge) -> Option<Exceeded> {
        gauge.check(0).err().map(|stop| self.explain(stop))
    }

    /// Why a result was not printed.
    pub(crate) fn explain_output(&self) -> Exceeded {
        let limit = Size(self.max_output.unwrap_or(usize::MAX));
        Exceeded {
            message: format!("has a result that is longer than the output limit of {limit}"),
            help: Some(format!(
                "print repeated parts once with `--share`, count them with `#size`, or {}",
                raise_with("--max-output SIZE")
            )),
            stop: None,
        }
    }

    /// Why a listing or a trace, which has no shared form, was cut short.
    pub(crate) fn explain_listing(&self) -> Exceeded {
        let limit = Size(self.max_output.unwrap_or(usize::MAX));
        let message = format!("has more to show than the output limit of {limit}");
        Exceeded { message, help: Some(raise_with("--max-output SIZE")), stop: None }
    }
}

fn raise_with(flag: &str) -> String {
    format!("raise the limit with `{flag}`, where 0 means none")
}
