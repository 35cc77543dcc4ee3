//! The dimensions of the tree that a circuit becomes when it is cut into blocks.
//!
//! They size the guest's fields and its step bound. The guest finds the wiring for itself.

use super::{Circuit, Operand};

/// The dimensions of a subtree. The default is a leaf.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub height: u32,
    /// The most wires that a left child supplies.
    pub row_bits: u32,
    /// The most wires that a right child supplies.
    pub column_bits: u32,
    /// The number of inner nodes. It stops at `u64::MAX`.
    pub inner_nodes: u64,
    /// The same, with each node counted 4^depth times.
    pub weighted_nodes: u64,
}

/// A subtree, with the number of wires in its value.
type Supply = (Extent, u32);

/// A circuit's trees: one for each group of outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockTrees {
    /// The largest of each dimension.
    pub extent: Extent,
    /// The width of a value.
    pub bits: u32,
    pub outputs_at_once: u32,
}

impl Extent {
    fn above((left, row_bits): Supply, (right, column_bits): Supply) -> Self {
        let weighted: u64 = left.weighted_nodes.saturating_add(right.weighted_nodes);
        left.widest(right).widest(Self {
            height: 1 + left.height.max(right.height),
            row_bits,
            column_bits,
            inner_nodes: left.inner_nodes.saturating_add(right.inner_nodes).saturating_add(1),
            weighted_nodes: weighted.saturating_mul(4).saturating_add(1),
        })
    }

    fn widest(self, other: Self) -> Self {
        Self {
            height: self.height.max(other.height),
            row_bits: self.row_bits.max(other.row_bits),
            column_bits: self.column_bits.max(other.column_bits),
            inner_nodes: self.inner_nodes.max(other.inner_nodes),
            weighted_nodes: self.weighted_nodes.max(other.weighted_nodes),
        }
    }
}

impl BlockTrees {
    /// By default a root has as many outputs as fit in the width that the wires need.
    pub fn of(circuit: &Circuit, block: u32, at_once: Option<u64>) -> Self {
        let mut blocks: Vec<Extent> = Vec::new();
        for gates in circuit.gates().chunks(block as usize) {
            let first: u32 = blocks.len() as u32 * block;
            let entering =
                gates.iter().flat_map(|gate| [gate.left, gate.right]).filter_map(|operand| {
                    match operand {
                        Operand::Gate(gate) if gate < first => Some(gate),
                        _ => None,
                    }
                });
            blocks.push(match supplies(entering.collect(), block, &blocks).split_last() {
                Some((&latest, rest)) => Extent::above(latest, forwarded(rest)),
                None => Extent::default(),
            });
        }
        let outputs: &[u32] = circuit.outputs();
        let wires: u32 = outputs
            .iter()
            .map(|gate| blocks[(gate / block) as usize])
            .fold(1, |bits, extent| bits.max(extent.row_bits).max(extent.column_bits));
        let outputs_at_once: u32 = at_once.unwrap_or(wires.into()).min(outputs.len() as u64) as u32;
        let extent: Extent = outputs
            .chunks(outputs_at_once as usize)
            .map(|group| forwarded(&supplies(group.to_vec(), block, &blocks)).0)
            .fold(Extent::default(), Extent::widest);
        Self { extent, bits: wires.max(outputs_at_once), outputs_at_once }
    }
}

/// The blocks that some gates lie in, earliest first, each with its count of distinct gates.
fn supplies(mut gates: Vec<u32>, block: u32, blocks: &[Extent]) -> Vec<Supply> {
    gates.sort_unstable();
    gates.dedup();
    gates
        .chunk_by(|one, other| one / block == other / block)
        .map(|run| (blocks[(run[0] / block) as usize], run.len() as u32))
        .collect()
}

/// The chain of nodes that puts several supplies side by side.
fn forwarded(supplies: &[Supply]) -> Supply {
    let join = |rest: Supply, latest: Supply| (Extent::above(latest, rest), rest.1 + latest.1);
    supplies.iter().copied().reduce(join).unwrap_or_default()
}
