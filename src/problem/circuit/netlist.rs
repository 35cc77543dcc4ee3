//! Collects named wires and gates in any order, checks them, and sorts them into a circuit.

use std::collections::HashMap;
use std::fmt::Display;
use std::hash::Hash;

use super::{Circuit, Gate, Operand};
use crate::files::{InputError, Source};
use crate::problem::lines::Limit;

pub const INPUTS: Limit = Limit { what: "inputs", most: 1 << 20 };
pub const OUTPUTS: Limit = Limit { what: "outputs", most: 1 << 20 };
pub const GATES: Limit = Limit { what: "two-input gates", most: 1 << 20 };

// Truth tables, as in `Gate::table`.
pub const AND: u8 = 0b1000;
pub const OR: u8 = 0b1110;
pub const XOR: u8 = 0b0110;
pub const LEFT: u8 = 0b1100;

pub const fn negated(table: u8) -> u8 {
    table ^ 0b1111
}

#[derive(Debug, thiserror::Error)]
enum WiringError {
    #[error("wire `{0}` is used but never defined")]
    Undefined(String),
    #[error("wire `{name}` is defined twice; the first time is on line {line}")]
    DefinedTwice { name: String, line: usize },
    #[error("the circuit has a cycle: this gate depends on its own output")]
    Cycle,
    #[error("the circuit has no outputs")]
    NoOutputs,
}

/// A wire of a netlist.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Wire(u32);

impl Wire {
    /// The constant 0.
    pub const ZERO: Self = Self(0);
}

#[derive(Clone, Copy)]
enum Driver {
    Undefined,
    Gate {
        table: u8,
        operands: [Wire; 2],
    },
    /// A gate whose operands the sort is still placing.
    Sorting {
        table: u8,
        operands: [Wire; 2],
    },
    /// The constant, an input, or a gate that has its place in the order.
    Placed(Operand),
}

struct Node<'a> {
    driver: Driver,
    /// The text that defines the wire, or that first uses it while it is undefined.
    place: &'a str,
}

/// A circuit as its file gives it. Each `place` is the part of the source's text to blame.
pub struct Netlist<'a, Name> {
    source: &'a Source,
    names: HashMap<Name, Wire>,
    nodes: Vec<Node<'a>>,
    inputs: u32,
    gates: usize,
    outputs: Vec<Wire>,
}

impl<'a, Name: Copy + Eq + Hash + Display> Netlist<'a, Name> {
    pub fn new(source: &'a Source) -> Self {
        let zero: Node = Node { driver: Driver::Placed(Operand::Zero), place: &source.text[..0] };
        // Most lines name one wire, and growing the map costs more than filling it.
        let lines: usize = source.text.lines().take(GATES.most + 1).count();
        let names: HashMap<Name, Wire> = HashMap::with_capacity(lines);
        Self { source, names, nodes: vec![zero], inputs: 0, gates: 0, outputs: Vec::new() }
    }

    /// The wire of a name, which need not be defined yet.
    pub fn wire(&mut self, name: Name, place: &'a str) -> Wire {
        *self.names.entry(name).or_insert_with(|| {
            self.nodes.push(Node { driver: Driver::Undefined, place });
            Wire(self.nodes.len() as u32 - 1)
        })
    }

    pub fn input(&mut self, name: Name, place: &'a str) -> Result<(), InputError> {
        self.within(INPUTS, self.inputs as usize + 1, place)?;
        self.define(name, Driver::Placed(Operand::Input(self.inputs)), place)?;
        self.inputs += 1;
        Ok(())
    }

    pub fn gate(
        &mut self,
        name: Name,
        table: u8,
        operands: [Wire; 2],
        place: &'a str,
    ) -> Result<(), InputError> {
        self.count_gate(place)?;
        self.define(name, Driver::Gate { table, operands }, place)
    }

    /// A gate that the file does not name.
    pub fn unnamed_gate(
        &mut self,
        table: u8,
        operands: [Wire; 2],
        place: &'a str,
    ) -> Result<Wire, InputError> {
        self.count_gate(place)?;
        self.nodes.push(Node { driver: Driver::Gate { table, operands }, place });
        Ok(Wire(self.nodes.len() as u32 - 1))
    }

    pub fn output(&mut self, wire: Wire, place: &'a str) -> Result<(), InputError> {
        self.outputs.push(wire);
        self.within(OUTPUTS, self.outputs.len(), place)
    }

    fn count_gate(&mut self, place: &str) -> Result<(), InputError> {
        self.gates += 1;
        self.within(GATES, self.gates, place)
    }

    fn within(&self, limit: Limit, count: usize, place: &str) -> Result<(), InputError> {
        limit.check(count).map(drop).map_err(|cause| self.source.error_in(place, cause))
    }

    fn define(&mut self, name: Name, driver: Driver, place: &'a str) -> Result<(), InputError> {
        let wire: Wire = self.wire(name, place);
        let node: &mut Node = &mut self.nodes[wire.0 as usize];
        if !matches!(node.driver, Driver::Undefined) {
            let (name, line): (String, usize) = (name.to_string(), self.source.line_of(node.place));
            return Err(self.source.error_in(place, WiringError::DefinedTwice { name, line }));
        }
        *node = Node { driver, place };
        Ok(())
    }

    /// Sorts the gates depth first from each output in turn. Gates that feed no output come last.
    pub fn finish(mut self) -> Result<Circuit, InputError> {
        if self.outputs.is_empty() {
            return Err(self.source.error(WiringError::NoOutputs));
        }
        let mut gates: Vec<Gate> = Vec::with_capacity(self.gates);
        let mut outputs: Vec<u32> = Vec::with_capacity(self.outputs.len());
        for wire in std::mem::take(&mut self.outputs) {
            outputs.push(match self.sort_from(wire, &mut gates)? {
                Operand::Gate(index) => index,
                left => {
                    self.count_gate(self.nodes[wire.0 as usize].place)?;
                    gates.push(Gate { left, right: Operand::Zero, table: LEFT });
                    gates.len() as u32 - 1
                }
            });
        }
        for wire in 0..self.nodes.len() as u32 {
            self.sort_from(Wire(wire), &mut gates)?;
        }
        Ok(Circuit { inputs: self.inputs, gates, outputs })
    }

    /// Appends the gates that `root` needs and that are not yet placed, then its own.
    fn sort_from(&mut self, root: Wire, gates: &mut Vec<Gate>) -> Result<Operand, InputError> {
        let mut waiting: Vec<Wire> = Vec::new();
        let mut wire: Wire = root;
        loop {
            let driver: Driver = match self.driver(wire) {
                Driver::Undefined => return Err(self.undefined(wire)),
                Driver::Gate { table, operands } => Driver::Sorting { table, operands },
                Driver::Sorting { table, operands } => match operands.map(|at| self.driver(at)) {
                    [Driver::Placed(left), Driver::Placed(right)] => {
                        gates.push(Gate { left, right, table });
                        Driver::Placed(Operand::Gate(gates.len() as u32 - 1))
                    }
                    [left, _] => {
                        waiting.push(wire);
                        wire = operands[usize::from(matches!(left, Driver::Placed(_)))];
                        if let Driver::Sorting { .. } = self.driver(wire) {
                            let place: &str = self.nodes[wire.0 as usize].place;
                            return Err(self.source.error_in(place, WiringError::Cycle));
                        }
                        continue;
                    }
                },
                Driver::Placed(operand) => {
                    let Some(parent) = waiting.pop() else { return Ok(operand) };
                    wire = parent;
                    continue;
                }
            };
            self.nodes[wire.0 as usize].driver = driver;
        }
    }

    fn driver(&self, wire: Wire) -> Driver {
        self.nodes[wire.0 as usize].driver
    }

    fn undefined(&self, wire: Wire) -> InputError {
        let place: &str = self.nodes[wire.0 as usize].place;
        let name: Option<&Name> = self.names.iter().find(|(_, at)| **at == wire).map(|at| at.0);
        let name: String = name.map_or_else(|| place.to_owned(), Name::to_string);
        self.source.error_in(place, WiringError::Undefined(name))
    }
}
