//! Whole numbers in JSON.

use serde::{Deserialize, Serialize};

/// A count or an index. It may be written `3.0`, as programs that hold only floats write it.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "serde_json::Number")]
pub(super) struct Whole(pub u64);

impl TryFrom<serde_json::Number> for Whole {
    type Error = String;

    fn try_from(number: serde_json::Number) -> Result<Self, String> {
        let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..9e15).contains(value);
        let whole = number.as_u64().or(number.as_f64().filter(is_whole).map(|value| value as u64));
        whole.map(Self).ok_or_else(|| format!("{number} stands where a whole number from 0 should"))
    }
}

impl From<usize> for Whole {
    fn from(count: usize) -> Self {
        Self(count as u64)
    }
}

impl From<Whole> for usize {
    fn from(whole: Whole) -> Self {
        whole.0.try_into().unwrap_or(Self::MAX)
    }
}
