//! Tapes as text: `0` and `1` when short, `LENGTH:HEX` when long.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Difference;
use crate::vm::{Bits, bit_string, bits_from_bytes, bytes_from_bits};

/// The longest tape that is written as `0` and `1`.
const LONGEST_PLAIN: usize = 2048;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum TapeError {
    #[error("a tape is written as 0 and 1, or as LENGTH:HEX")]
    Character,
    #[error("the tape's hexadecimal digits do not make the {0} bits that it claims")]
    Length(u64),
}

/// About how many bytes a tape takes in a file.
pub fn written_size(bits: &Bits) -> usize {
    if bits.len() <= LONGEST_PLAIN { bits.len() } else { bits.len() / 4 }
}

pub fn write(bits: &Bits) -> String {
    if bits.len() <= LONGEST_PLAIN {
        return bit_string(bits);
    }
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    let mut text: String = format!("{}:", bits.len());
    text.extend(bytes_from_bits(bits).iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
    text
}

pub fn read(text: &str) -> Result<Bits, TapeError> {
    let digit = |byte: u8, base: u32| char::from(byte).to_digit(base).ok_or(TapeError::Character);
    let Some((length, digits)) = text.split_once(':') else {
        return text.bytes().map(|byte| Ok(digit(byte, 2)? == 1)).collect();
    };
    let length: u64 = length.parse().map_err(|_| TapeError::Character)?;
    if digits.len() as u64 != 2 * length.div_ceil(8) {
        return Err(TapeError::Length(length));
    }
    let byte = |pair: &[u8]| Ok((digit(pair[0], 16)? << 4 | digit(pair[1], 16)?) as u8);
    let bytes: Vec<u8> = digits.as_bytes().chunks(2).map(byte).collect::<Result<_, _>>()?;
    let mut bits: Bits = bits_from_bytes(&bytes);
    if bits[length as usize..].any() {
        return Err(TapeError::Length(length));
    }
    bits.truncate(length as usize);
    Ok(bits)
}

pub fn serialize<S: Serializer>(bits: &Bits, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&write(bits))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Bits, D::Error> {
    read(&String::deserialize(deserializer)?).map_err(D::Error::custom)
}

/// The addresses at which two tapes differ, as far as the shorter goes.
pub fn changes(one: &Bits, other: &Bits) -> Bits {
    let common: usize = one.len().min(other.len());
    one[..common].to_bitvec() ^ &other[..common]
}

/// A tape that a run starts from. No replay can confirm a bit that is never read, so it has checksums.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sealed {
    #[serde(with = "self")]
    pub bits: Bits,
    length: u64,
    crc32: u32,
    /// The exclusive or of the addresses that hold 1. One changed bit changes it by its address.
    locator: u64,
}

impl Sealed {
    pub fn new(bits: Bits) -> Self {
        let (crc32, locator): (u32, u64) = checksums(&bytes_from_bits(&bits));
        Self { length: bits.len() as u64, bits, crc32, locator }
    }

    pub fn check(&self, tape: &'static str) -> Result<(), Difference> {
        let mut bytes: Vec<u8> = bytes_from_bits(&self.bits);
        let (crc32, locator): (u32, u64) = checksums(&bytes);
        if (crc32, locator, self.bits.len() as u64) == (self.crc32, self.locator, self.length) {
            return Ok(());
        }
        let address: u64 = locator ^ self.locator;
        if address < self.bits.len() as u64 {
            bytes[address as usize / 8] ^= 1 << (address % 8);
            if checksums(&bytes).0 == self.crc32 {
                return Err(Difference::SealedBit { tape, address });
            }
        }
        Err(Difference::Seal { tape })
    }
}

fn checksums(bytes: &[u8]) -> (u32, u64) {
    let mut crc: flate2::Crc = flate2::Crc::new();
    crc.update(bytes);
    // An address is a byte's index and a place in the byte, and the two parts are summed apart.
    let (indices, folded): (u64, u8) =
        (0..).zip(bytes).fold((0, 0), |(indices, folded), (index, byte): (u64, &u8)| {
            (indices ^ (index * u64::from(byte.count_ones() % 2)), folded ^ byte)
        });
    let places = (0..8).filter(|place| folded >> place & 1 == 1);
    (crc.sum(), places.fold(indices << 3, |locator, place| locator ^ place))
}
