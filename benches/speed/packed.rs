//! Cells of one width in packed bits, and a tree stored that way.

use catvm::Tree;

/// Cells of `W` bits, low bit first, with no gaps.
#[derive(Clone, PartialEq)]
pub struct Packed<const W: usize>(Vec<u64>);

impl<const W: usize> Packed<W> {
    const MASK: u64 = (1 << W) - 1;
    const STRADDLES: bool = 64 % W != 0;

    pub fn new(cells: &[u64]) -> Self {
        let mut packed: Self = Self(vec![0; cells.len() * W / 64 + 2]);
        cells.iter().enumerate().for_each(|(index, &cell)| packed.set(index, cell & Self::MASK));
        packed
    }

    #[inline]
    pub fn get(&self, index: usize) -> u64 {
        let (word, shift): (usize, usize) = (index * W / 64, index * W % 64);
        let upper: u64 = if Self::STRADDLES { self.0[word + 1] << 1 << (63 - shift) } else { 0 };
        (self.0[word] >> shift | upper) & Self::MASK
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: u64) {
        let (word, shift): (usize, usize) = (index * W / 64, index * W % 64);
        self.0[word] = self.0[word] & !(Self::MASK << shift) | value << shift;
        if Self::STRADDLES && shift + W > 64 {
            self.0[word + 1] =
                self.0[word + 1] & !(Self::MASK >> (64 - shift)) | value >> (64 - shift);
        }
    }
}

/// A binary tree of `L`-bit values. Nodes are numbered from 1 at the root.
pub struct StoredTree<const L: usize> {
    height: u32,
    leaves: Packed<L>,
    tables: Packed<L>,
    pub answer: u64,
}

/// The numbers in a stretch of JSON. A parsed document would be large, and a child process's peak
/// memory starts from that of this one.
fn numbers(text: &str) -> Vec<u64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

impl<const L: usize> StoredTree<L> {
    /// The tree that `catvm run --height H --bits L` makes, for a height of 2 or more.
    pub fn random(height: u32) -> Self {
        let tree: Tree = Tree::random(height, L as u32, 2, 0).expect("a tree within the limits");
        let file: String = tree.to_json();
        let (leaves, tables): (&str, &str) = file
            .split_once("leaves")
            .and_then(|(_, rest)| rest.split_once("tables"))
            .expect("the tree's own JSON");
        Self {
            height,
            leaves: Packed::new(&numbers(leaves)),
            tables: Packed::new(&numbers(tables)),
            answer: tree.evaluate(),
        }
    }

    #[inline]
    pub fn leaf(&self, node: usize) -> Option<u64> {
        node.checked_sub(1 << self.height).map(|leaf| self.leaves.get(leaf))
    }

    #[inline]
    pub fn entry(&self, node: usize, left: u64, right: u64) -> u64 {
        self.tables.get((((node - 1) << L | left as usize) << L) | right as usize)
    }
}
