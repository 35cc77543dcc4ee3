//! The three ways to choose the primes: `primes`, `t` and `epsilon`.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::settings::{SettingError, parse_list};
use crate::problem::family::{ModulusError, check_next_prime};

pub const KEYS: [&str; 3] = ["primes", "t", "epsilon"];
/// The primes of `lib/modulus.cat` when no key chooses any.
pub const DEFAULT: [u64; 2] = [3, 5];

const MAX_PRIMES: usize = 64;
const LARGEST_PRIME: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub enum PrimesError {
    #[error(
        "{0} is even, and the algorithm needs odd primes: it divides by 2 modulo their product"
    )]
    Even(u64),
    #[error(transparent)]
    NotDistinctPrimes(#[from] ModulusError),
    #[error("{0} is above the limit of {LARGEST_PRIME} for a prime")]
    TooLarge(u64),
    #[error("this asks for {0} primes, and there must be from 1 to {MAX_PRIMES}")]
    Count(BigUint),
    #[error("epsilon is a positive number, such as 0.5 or 1/3")]
    Epsilon,
}

/// The primes that one of `KEYS` asks for, in order. `bits` is the width of a value.
pub fn choose(key: &str, text: &str, bits: u64) -> Result<Vec<u64>, SettingError> {
    Ok(checked(asked_for(key, text, bits)?)?)
}

/// The same numbers, whether or not the algorithm can use them.
pub fn asked_for(key: &str, text: &str, bits: u64) -> Result<Vec<u64>, SettingError> {
    let count: BigUint = match key {
        "primes" => {
            let mut primes: Vec<u64> = parse_list(text)?;
            primes.sort_unstable();
            return Ok(primes);
        }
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
            _ if prime > LARGEST_PRIME => return Err(PrimesError::TooLarge(prime)),
            _ => check_next_prime(&primes[..index], prime)?,
        }
    }
    if (1..=MAX_PRIMES).contains(&primes.len()) {
        Ok(primes)
    } else {
        Err(PrimesError::Count(primes.len().into()))
    }
}

/// The primes that a machine's modulus was made from.
pub fn factors(m: u64) -> Vec<u64> {
    (2..=LARGEST_PRIME.min(m))
        .filter(|&n| m.is_multiple_of(n) && primal_check::miller_rabin(n))
        .collect()
}

/// A decimal or a fraction, exactly: in floating point, 3 / 0.1 rounds up to 31.
fn epsilon(text: &str) -> Option<BigRational> {
    let fraction: String = match text.split_once('.') {
        Some((whole, places)) => format!("{whole}{places}/1{}", "0".repeat(places.len())),
        None => text.to_owned(),
    };
    fraction.parse().ok().filter(BigRational::is_positive)
}
