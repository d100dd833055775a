//! Marks, which add up exactly.

use std::fmt;

/// In hundredths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Points(u64);

impl Points {
    pub fn whole(points: usize) -> Points {
        Points(100 * points as u64)
    }

    /// Digits, with at most two after a point.
    pub fn parse(text: &str) -> Option<Points> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let is_plain = fraction.len() <= 2 && !whole.is_empty() && whole.starts_with(|c: char| c.is_ascii_digit());
        format!("{whole}{fraction:0<2}").parse::<u32>().ok().filter(|_| is_plain).map(|it| Points(it.into()))
    }

    /// Rounded down, so that only all the parts earn all of it.
    pub fn share(self, parts: usize, of: usize) -> Points {
        Points(self.0 * parts as u64 / of.max(1) as u64)
    }

    pub fn to_json(self) -> serde_json::Value {
        if self.0.is_multiple_of(100) { (self.0 / 100).into() } else { (self.0 as f64 / 100.0).into() }
    }
}

impl std::iter::Sum for Points {
    fn sum<I: Iterator<Item = Points>>(points: I) -> Points {
        Points(points.map(|it| it.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_json().to_string())
    }
}
