//! The three ways to choose the primes: `primes`, `t` and `epsilon`.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::settings::{SettingError, parse_list};

pub const KEYS: [&str; 3] = ["primes", "t", "epsilon"];

const MAX_PRIMES: usize = 64;
const LARGEST_PRIME: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub enum PrimesError {
    #[error(
        "{0} is even, and the algorithm needs odd primes: it divides by 2 modulo their product"
    )]
    Even(u64),
    #[error("{0} is not a prime")]
    Composite(u64),
    #[error("{0} is repeated, and the primes must be distinct")]
    Repeated(u64),
    #[error("{0} is above the limit of {LARGEST_PRIME} for a prime")]
    TooLarge(u64),
    #[error("this asks for {0} primes, and there must be from 1 to {MAX_PRIMES}")]
    Count(BigUint),
    #[error("epsilon is a positive number, such as 0.5 or 1/3")]
    Epsilon,
}

/// The primes that one of `KEYS` asks for, in order. `bits` is the width of a value.
pub fn choose(key: &str, text: &str, bits: u64) -> Result<Vec<u64>, SettingError> {
    let count: BigUint = match key {
        "primes" => return Ok(checked(parse_list(text)?)?),
        "epsilon" => (BigRational::from(BigInt::from(3))
            / epsilon(text).ok_or(PrimesError::Epsilon)?)
        .ceil()
        .numer()
        .magnitude()
        .clone(),
        _ if text.eq_ignore_ascii_case("balanced") => {
            ((bits.max(2) as f64).log2().sqrt().round() as u64).into()
        }
        _ => text.parse().map_err(|_| SettingError::NotANumber(text.to_owned()))?,
    };
    let t: usize = count
        .to_usize()
        .filter(|t| (1..=MAX_PRIMES).contains(t))
        .ok_or(PrimesError::Count(count))?;
    Ok((3..).filter(|&n| primal_check::miller_rabin(n)).take(t).collect())
}

/// The primes in order, if the algorithm can use them.
pub fn checked(mut primes: Vec<u64>) -> Result<Vec<u64>, PrimesError> {
    primes.sort_unstable();
    for (index, &prime) in primes.iter().enumerate() {
        match prime {
            _ if prime % 2 == 0 => return Err(PrimesError::Even(prime)),
            _ if !primal_check::miller_rabin(prime) => return Err(PrimesError::Composite(prime)),
            _ if prime > LARGEST_PRIME => return Err(PrimesError::TooLarge(prime)),
            _ if primes[..index].contains(&prime) => return Err(PrimesError::Repeated(prime)),
            _ => {}
        }
    }
    if (1..=MAX_PRIMES).contains(&primes.len()) {
        Ok(primes)
    } else {
        Err(PrimesError::Count(primes.len().into()))
    }
}

/// A decimal or a fraction, exactly: in floating point, 3 / 0.1 rounds up to 31.
fn epsilon(text: &str) -> Option<BigRational> {
    let fraction: String = match text.split_once('.') {
        Some((whole, places)) => format!("{whole}{places}/1{}", "0".repeat(places.len())),
        None => text.to_owned(),
    };
    fraction.parse().ok().filter(BigRational::is_positive)
}
