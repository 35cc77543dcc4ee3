//! Native twins of `machines/family/`, for the primes 3 and 5.

use crate::packed::Packed;

pub const PRIMES: [u64; 2] = [3, 5];
pub const M: u64 = 15;
/// 1 modulo one prime, and 0 modulo the other.
pub const UNITS: [u64; 2] = [10, 6];

/// Changes a cell's residue and keeps its quotient.
#[inline]
pub fn add_to_cell<const B: usize>(tape: &mut Packed<B>, cell: usize, amount: u64) {
    let old: u32 = tape.get(cell) as u32;
    tape.set(cell, u64::from(old - old % M as u32 + (old + amount as u32) % M as u32));
}

pub trait Family {
    const D: usize;
    fn dot_v<const B: usize>(tape: &Packed<B>, register: usize, label: u64) -> u64;
    fn add_vector<const B: usize>(
        tape: &mut Packed<B>,
        register: usize,
        is_u: bool,
        label: u64,
        gamma: u64,
    );
}

pub struct Digits<const D: usize>;

impl<const D: usize> Family for Digits<D> {
    const D: usize = D;

    #[inline]
    fn dot_v<const B: usize>(tape: &Packed<B>, register: usize, mut label: u64) -> u64 {
        let mut sum: u64 = 0;
        for unit in UNITS {
            sum += tape.get(register + label as usize % D) * unit;
            label /= D as u64;
        }
        sum % M
    }

    #[inline]
    fn add_vector<const B: usize>(
        tape: &mut Packed<B>,
        register: usize,
        _: bool,
        mut label: u64,
        gamma: u64,
    ) {
        for unit in UNITS {
            add_to_cell(tape, register + label as usize % D, gamma * unit % M);
            label /= D as u64;
        }
    }
}

/// Grolmusz's family for 2 to 4 bits: subsets of weight 3 among 6 points, with prime powers 3 and 5.
pub struct Grolmusz;

fn choose(n: u32, k: u32) -> u32 {
    if k > n { 0 } else { (0..k).fold(1, |result, i| result * (n - i) / (i + 1)) }
}

impl Grolmusz {
    const W: u32 = 3;
    const G: u32 = 6;
    const LABELS: u32 = 20;
    const SIZES: u32 = 4;

    /// Visits the ranks of the label's subsets of one size.
    #[inline]
    fn walk_subsets(label: u32, size: u32, mut visit: impl FnMut(usize)) {
        let mut picks: u32 = (1 << (size - 1)) - 1;
        while picks >> (Self::W - 1) == 0 {
            Self::stream_points(label, size, picks, &mut visit);
            if picks == 0 {
                break;
            }
            let lowest: u32 = picks & picks.wrapping_neg();
            picks = (picks + lowest) | (((picks ^ (picks + lowest)) / lowest) >> 2);
        }
    }

    #[inline]
    fn stream_points(mut rank: u32, mut place: u32, mut picks: u32, visit: &mut impl FnMut(usize)) {
        let (mut point, mut missing, mut ways, mut first): (u32, u32, u32, u32) =
            (Self::G, Self::W, Self::LABELS, 0);
        while missing > 0 {
            let ways_without: u32 = ways * (point - missing) / point;
            point -= 1;
            if rank < ways_without {
                ways = ways_without;
                continue;
            }
            (rank, ways, missing) = (rank - ways_without, ways - ways_without, missing - 1);
            if place == 1 {
                visit((first + point) as usize);
                continue;
            }
            if picks & 1 == 1 {
                first += choose(point, place);
                place -= 1;
            }
            picks >>= 1;
        }
    }

    fn coefficient(size: u32) -> u64 {
        PRIMES.into_iter().zip(UNITS).fold(0, |sum, (q, unit)| {
            match size.checked_sub(Self::W % q as u32).filter(|_| size < q as u32) {
                Some(above) => {
                    let term: u64 = u64::from(choose(size, size - above)) * unit % M;
                    (sum + if above % 2 == 1 { M - term } else { term }) % M
                }
                None => sum,
            }
        })
    }
}

impl Family for Grolmusz {
    const D: usize = 57;

    fn dot_v<const B: usize>(tape: &Packed<B>, mut register: usize, label: u64) -> u64 {
        let mut sum: u64 = tape.get(register) % M;
        for size in 1..Self::SIZES {
            register += choose(Self::G, size - 1) as usize;
            Self::walk_subsets(label as u32, size, |rank| {
                sum = (sum + tape.get(register + rank)) % M
            });
        }
        sum
    }

    fn add_vector<const B: usize>(
        tape: &mut Packed<B>,
        mut register: usize,
        is_u: bool,
        label: u64,
        gamma: u64,
    ) {
        for size in 0..Self::SIZES {
            let amount: u64 = if is_u { gamma * Self::coefficient(size) % M } else { gamma };
            if size == 0 {
                add_to_cell(tape, register, amount);
                continue;
            }
            register += choose(Self::G, size - 1) as usize;
            if amount != 0 {
                Self::walk_subsets(label as u32, size, |rank| {
                    add_to_cell(tape, register + rank, amount)
                });
            }
        }
    }
}
