//! Native twins of `machines/family/`, for the primes 3 and 5.

use crate::cells::Cells;

pub const PRIMES: [u64; 2] = [3, 5];
pub const M: u64 = 15;
/// 1 modulo one prime, and 0 modulo the other.
pub const UNITS: [u64; 2] = [10, 6];

/// Changes a cell's residue and keeps its quotient.
#[inline]
pub fn add_to_cell(tape: &mut impl Cells, cell: usize, amount: u64) {
    let old: u32 = tape.get(cell) as u32;
    tape.set(cell, u64::from(old - old % M as u32 + (old + amount as u32) % M as u32));
}

pub trait Family {
    const D: usize;
    fn dot_v(tape: &impl Cells, register: usize, label: u64) -> u64;
    fn add_vector(tape: &mut impl Cells, register: usize, is_u: bool, label: u64, gamma: u64);
}

pub struct Digits<const D: usize>;

impl<const D: usize> Family for Digits<D> {
    const D: usize = D;

    #[inline]
    fn dot_v(tape: &impl Cells, register: usize, mut label: u64) -> u64 {
        let mut sum: u64 = 0;
        for unit in UNITS {
            sum += tape.get(register + label as usize % D) * unit;
            label /= D as u64;
        }
        sum % M
    }

    #[inline]
    fn add_vector(tape: &mut impl Cells, register: usize, _: bool, mut label: u64, gamma: u64) {
        for unit in UNITS {
            add_to_cell(tape, register + label as usize % D, gamma * unit % M);
            label /= D as u64;
        }
    }
}

/// Grolmusz's family for 2 bits: subsets of weight 3 among 6 points, with prime powers 3 and 5.
pub struct Grolmusz;

fn choose(n: u32, k: u32) -> u32 {
    (1..k).fold(n, |result, i| result * (n - i) / (i + 1))
}

impl Grolmusz {
    const W: u32 = 3;
    const G: u32 = 6;
    const USED_POINTS: u32 = 4;
    const USED_LABELS: u32 = 4;
    const SIZES: u32 = 4;

    /// Visits the ranks of the label's subsets of one size.
    #[inline]
    fn walk_subsets(label: u32, size: u32, mut visit: impl FnMut(usize)) {
        let mut picks: u32 = (1 << (size - 1)) - 1;
        loop {
            Self::stream_points(label, size, picks, &mut visit);
            let carried: u32 = (picks | picks.wrapping_sub(1)).saturating_add(1);
            if carried >= 1 << (Self::W - 1) {
                return;
            }
            picks = carried | (((picks ^ carried) / (carried - picks)) >> 2);
        }
    }

    #[inline]
    fn stream_points(mut rank: u32, mut place: u32, mut picks: u32, visit: &mut impl FnMut(usize)) {
        let (mut point, mut spare, mut ways, mut first): (u32, u32, u32, u32) =
            (Self::USED_POINTS, Self::USED_POINTS - Self::W, Self::USED_LABELS, 0);
        loop {
            let ways_without: u32 = ways * spare / point;
            point -= 1;
            if rank < ways_without {
                (ways, spare) = (ways_without, spare - 1);
                continue;
            }
            if place == 1 {
                visit((first + point) as usize);
                if point == spare {
                    return;
                }
            } else {
                if picks & 1 == 1 {
                    first += choose(point, place);
                    place -= 1;
                }
                picks >>= 1;
            }
            (rank, ways) = (rank - ways_without, ways - ways_without);
        }
    }

    fn coefficient(size: u32) -> u64 {
        PRIMES.into_iter().zip(UNITS).fold(0, |sum, (q, unit)| {
            match size.checked_sub(Self::W % q as u32).filter(|_| size < q as u32) {
                Some(above) => {
                    let term: u64 =
                        u64::from(if size > above { choose(size, size - above) } else { 1 }) * unit
                            % M;
                    (sum + if above % 2 == 1 { M - term } else { term }) % M
                }
                None => sum,
            }
        })
    }
}

impl Family for Grolmusz {
    const D: usize = 57;

    fn dot_v(tape: &impl Cells, mut register: usize, label: u64) -> u64 {
        let mut sum: u64 = tape.get(register) % M;
        for size in 1..Self::SIZES {
            register += if size > 1 { choose(Self::G, size - 1) as usize } else { 1 };
            Self::walk_subsets(label as u32, size, |rank| {
                sum = (sum + tape.get(register + rank)) % M
            });
        }
        sum
    }

    fn add_vector(tape: &mut impl Cells, mut register: usize, is_u: bool, label: u64, gamma: u64) {
        for size in 0..Self::SIZES {
            let amount: u64 = if is_u { gamma * Self::coefficient(size) % M } else { gamma };
            if size == 0 {
                add_to_cell(tape, register, amount);
                continue;
            }
            register += if size > 1 { choose(Self::G, size - 1) as usize } else { 1 };
            if amount != 0 {
                Self::walk_subsets(label as u32, size, |rank| {
                    add_to_cell(tape, register + rank, amount)
                });
            }
        }
    }
}
