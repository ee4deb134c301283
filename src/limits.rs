//! What checking and running may spend, and what to tell a user who meets a limit.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use geq_machine::{Budget, Gauge, Stop};

use crate::memory;

/// What checking one command, or running one query, may spend. `None` is no limit.
///
/// The defaults let deep, ordinary work finish, and still stop a runaway.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Steps.
    pub fuel: Option<u64>,
    /// Wall-clock time, without any for which the process is suspended.
    pub timeout: Option<Duration>,
    /// Bytes of working memory. The default is 2 GiB, or a third of what the machine or the container
    /// has if that is less. Under `ulimit -v` it is never more than a quarter of the address space.
    pub memory: Option<usize>,
    /// Bytes of printed result.
    pub max_output: Option<usize>,
    /// A flag that stops the work when another thread, or a signal handler, sets it.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            fuel: Some(2_000_000_000),
            timeout: Some(Duration::from_secs(20)),
            memory: Some(memory::affordable().min(2 << 30)),
            max_output: Some(64 << 20),
            interrupt: None,
        }
    }
}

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
    /// No limit on anything.
    pub const NONE: Limits =
        Limits { fuel: None, timeout: None, memory: None, max_output: None, interrupt: None };

    /// The part of the limits that an engine enforces.
    pub(crate) fn budget(&self) -> Budget {
        let mut budget = Budget::default();
        budget.fuel = self.fuel;
        budget.timeout = self.timeout;
        budget.memory = self.memory.into_iter().chain(memory::ceiling()).min();
        budget.interrupt = self.interrupt.clone();
        budget
    }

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

/// A number of bytes as people write it, such as `512M`. The units are powers of 1024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size(pub usize);

const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = (self.0.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
        let amount = self.0 as f64 / 1024f64.powi(power as i32);
        let unit = if power == 0 { " bytes" } else { UNITS[power] };
        write!(formatter, "{}{unit}", (amount * 10.0).round() / 10.0)
    }
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a size such as 4096, 64K, 512M or 1.5G";
        let text = text.to_ascii_uppercase();
        let (amount, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
        let power = UNITS.iter().position(|known| *known == unit).ok_or(EXPECTED)?;
        let amount: f64 = amount.trim().parse().ok().filter(|n| *n >= 0.0).ok_or(EXPECTED)?;
        Ok(Size((amount * 1024f64.powi(power as i32)).ceil() as usize))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for (text, bytes) in
            [("0", 0), ("4096", 4096), ("64k", 65536), ("512M", 512 << 20), ("1.5GiB", 3 << 29)]
        {
            assert_eq!(text.parse(), Ok(Size(bytes)), "{text}");
        }
        for text in ["", "M", "-1", "12X", "1e9", "inf", "1 2M"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_print_in_their_largest_unit() {
        let printed = [0, 1023, 1536, 64 << 20, 2 << 30].map(|bytes| Size(bytes).to_string());
        assert_eq!(printed, ["0 bytes", "1023 bytes", "1.5K", "64M", "2G"]);
    }
}
