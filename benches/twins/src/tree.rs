//! A stored tree, as the twins read it.

use crate::cells::{Cells, Form};

/// A binary tree of `L`-bit values. Nodes are numbered from 1 at the root.
pub struct StoredTree<F: Form, const L: usize> {
    height: u32,
    leaves: F::Of<L>,
    tables: F::Of<L>,
}

/// The numbers in a stretch of JSON. A parsed document would be large, and a child process's peak
/// memory starts from that of this one.
fn numbers(text: &str) -> impl Iterator<Item = u64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok())
}

impl<F: Form, const L: usize> StoredTree<F, L> {
    /// From what `Tree::to_json` writes, for a height of 2 or more.
    pub fn new(height: u32, json: &str) -> Self {
        let (leaves, tables): (&str, &str) = json
            .split_once("leaves")
            .and_then(|(_, rest)| rest.split_once("tables"))
            .expect("the tree's own JSON");
        Self { height, leaves: Cells::new(numbers(leaves)), tables: Cells::new(numbers(tables)) }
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
