//! Numbers of bytes, as flags and messages write them.

use std::fmt;
use std::str::FromStr;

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
