//! The native twin of `machines/cook-mertz` with one bit to a digit: the same loops, and no counters.

use crate::cells::Form;
use crate::tree::StoredTree;

/// `Q` is the field's size, and `KEPT` the number of partial products that the guest may hold.
struct Machine<'a, C: Form, const L: usize, const Q: u32, const KEPT: usize> {
    tree: &'a StoredTree<C, L>,
    node: usize,
    /// x and then y.
    children: [[u32; L]; 2],
    z: [u32; L],
}

pub fn solve<C: Form, const L: usize, const Q: u32, const KEPT: usize>(
    tree: &StoredTree<C, L>,
) -> u64 {
    let mut machine: Machine<'_, C, L, Q, KEPT> =
        Machine { tree, node: 1, children: [[0; L]; 2], z: [0; L] };
    machine.oracle();
    machine.z.iter().rev().fold(0, |value, &bit| 2 * value + u64::from(bit))
}

impl<C: Form, const L: usize, const Q: u32, const KEPT: usize> Machine<'_, C, L, Q, KEPT> {
    fn oracle(&mut self) {
        match self.tree.leaf(self.node) {
            Some(value) => self.add_to_z(1, value),
            None => self.node_update(),
        }
    }

    fn node_update(&mut self) {
        for turn in 0..Q {
            if let Some(omega) = (1..Q).find(|omega| omega * turn % Q == 1) {
                self.add_extension(Q - 1, omega);
            }
            for side in 0..2 {
                self.node = 2 * self.node + side;
                std::mem::swap(&mut self.z, &mut self.children[side]);
                self.oracle();
                std::mem::swap(&mut self.z, &mut self.children[side]);
                self.node /= 2;
            }
        }
    }

    #[inline]
    fn add_to_z(&mut self, gamma: u32, value: u64) {
        for (k, element) in self.z.iter_mut().enumerate() {
            *element = (*element + (value >> k & 1) as u32 * gamma) % Q;
        }
    }

    /// `weight` times the factor for one bit of a left or a right value.
    #[inline]
    fn weighted(&self, weight: u32, side: usize, value: u64, place: usize, omega: u32) -> u32 {
        let point: u32 = self.children[side][place] * omega % Q;
        weight * if value >> place & 1 == 1 { point } else { (Q + 1 - point) % Q } % Q
    }

    fn add_extension(&mut self, gamma: u32, omega: u32) {
        for r in 0..1 << L {
            let nonzero = |weight: u32, place: usize| {
                Some(self.weighted(weight, 0, r, place, omega)).filter(|&weight| weight != 0)
            };
            if let Some(row_weight) = (0..L).try_fold(gamma, nonzero) {
                self.add_row(r, row_weight, omega);
            }
        }
    }

    fn add_row(&mut self, r: u64, row_weight: u32, omega: u32) {
        let mut product_above: [u32; KEPT] = [0; KEPT];
        let (mut s, mut place, mut weight): (u64, usize, u32) = (0, L, row_weight);
        loop {
            while place > 1 && weight != 0 {
                place -= 1;
                if place <= KEPT {
                    product_above[place - 1] = weight;
                }
                weight = self.weighted(weight, 1, s, place, omega);
            }
            if weight != 0 {
                for last in 0..2 {
                    let amount: u32 = self.weighted(weight, 1, last, 0, omega);
                    if amount != 0 {
                        self.add_to_z(amount, self.tree.entry(self.node, r, s + last));
                    }
                }
            }
            s += 1 << place;
            if s >= 1 << L {
                return;
            }
            while s >> place & 1 == 0 {
                place += 1;
            }
            (weight, place) =
                if place <= KEPT { (product_above[place - 1], place + 1) } else { (row_weight, L) };
        }
    }
}
