//! Integers of any size in JSON and RON.

use std::fmt;

use num_bigint::BigUint;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The largest integer that every JSON reader keeps exact.
const LARGEST_EXACT: u64 = 1 << 53;

/// A whole number of any size. In JSON and RON it is a number, or above 2^53 a decimal string.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Integer(pub(crate) BigUint);

impl Integer {
    /// The value, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }
}

impl From<u64> for Integer {
    fn from(value: u64) -> Self {
        Self(value.into())
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.to_u64() {
            Some(small) if small <= LARGEST_EXACT => serializer.serialize_u64(small),
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Integer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        /// More digits than any figure has. Parsing them is quadratic.
        const MAX_DIGITS: usize = 100_000;
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a whole number")]
        enum Written {
            Number(u64),
            Digits(String),
        }
        match Written::deserialize(deserializer)? {
            Written::Number(number) => Ok(number.into()),
            Written::Digits(digits) if digits.len() > MAX_DIGITS => {
                Err(D::Error::custom("the number is too long"))
            }
            Written::Digits(digits) => digits.parse().map(Self).map_err(D::Error::custom),
        }
    }
}

/// Writes a native integer as an `Integer`.
pub fn serialize_integer<T: Copy + Into<BigUint>, S: Serializer>(
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    Integer((*value).into()).serialize(serializer)
}

/// Writes named values as a map, in their order.
pub fn serialize_named<T: Serialize, S: Serializer>(
    entries: &[(String, T)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(name, value)| (name, value)))
}
