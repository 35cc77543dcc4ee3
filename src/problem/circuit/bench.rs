//! ISCAS `.bench` netlists.

use super::Circuit;
use super::netlist::{AND, LEFT, Netlist, OR, Wire, XOR, negated};
use crate::files::{InputError, Source, Unknown};
use crate::problem::lines::content_lines;

#[derive(Debug, thiserror::Error)]
enum BenchError {
    #[error("expected `INPUT(x)`, `OUTPUT(y)` or `y = GATE(a, b)`")]
    Line,
    #[error("expected the name of one wire")]
    Name,
    #[error("this gate takes one operand")]
    NotUnary,
    #[error("this is a flip-flop or a latch; catvm evaluates only circuits without memory")]
    FlipFlop,
}

/// A kind of gate: its name, how it joins its operands if it takes several, and whether it negates.
type Kind = (&'static str, Option<u8>, bool);

const KINDS: [Kind; 9] = [
    ("AND", Some(AND), false),
    ("NAND", Some(AND), true),
    ("OR", Some(OR), false),
    ("NOR", Some(OR), true),
    ("XOR", Some(XOR), false),
    ("XNOR", Some(XOR), true),
    ("NOT", None, true),
    ("BUF", None, false),
    ("BUFF", None, false),
];

/// Whether a line has the shape of one of this format's.
pub fn is_statement(line: &str) -> bool {
    line.split_once('(').is_some_and(|(head, _)| {
        head.contains('=') || ["INPUT", "OUTPUT"].iter().any(|word| is(head.trim(), word))
    })
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}

pub fn read(source: &Source) -> Result<Circuit, InputError> {
    let mut netlist: Netlist<&str> = Netlist::new(source);
    for line in content_lines(&source.text, &["#"]) {
        let (head, operands): (&str, &str) = line
            .strip_suffix(')')
            .and_then(|call| call.split_once('('))
            .ok_or_else(|| source.error_in(line, BenchError::Line))?;
        match (head.split_once('='), head.trim()) {
            (Some((name, kind)), _) => {
                read_gate(source, &mut netlist, name_in(source, name)?, kind.trim(), operands)?;
            }
            (None, keyword) if is(keyword, "INPUT") => {
                let name: &str = name_in(source, operands)?;
                netlist.input(name, name)?;
            }
            (None, keyword) if is(keyword, "OUTPUT") => {
                let name: &str = name_in(source, operands)?;
                let wire: Wire = netlist.wire(name, name);
                netlist.output(wire, name)?;
            }
            (None, keyword) if !keyword.contains(char::is_whitespace) => {
                let unknown: Unknown = Unknown::new("keyword", keyword, ["INPUT", "OUTPUT"]);
                return Err(source.error_in(keyword, unknown));
            }
            (None, _) => return Err(source.error_in(line, BenchError::Line)),
        }
    }
    netlist.finish()
}

fn name_in<'a>(source: &Source, text: &'a str) -> Result<&'a str, InputError> {
    let name: &str = text.trim();
    if name.is_empty() || name.contains(|c: char| c.is_whitespace() || matches!(c, ',' | '=')) {
        return Err(source.error_in(name, BenchError::Name));
    }
    Ok(name)
}

/// A gate of fan-in n > 2 becomes a chain of n − 1, of which only the last negates.
fn read_gate<'a>(
    source: &Source,
    netlist: &mut Netlist<'a, &'a str>,
    name: &'a str,
    kind: &str,
    operands: &'a str,
) -> Result<(), InputError> {
    let (_, join, negates): Kind = kind_of(source, kind)?;
    let mut table: u8 = LEFT;
    let mut pair: [Wire; 2] = [Wire::ZERO; 2];
    for (index, operand) in operands.split(',').enumerate() {
        let operand: &str = name_in(source, operand)?;
        if index > 0 {
            table = join.ok_or_else(|| source.error_in(kind, BenchError::NotUnary))?;
        }
        if index > 1 {
            pair[0] = netlist.unnamed_gate(table, pair, name)?;
        }
        pair[index.min(1)] = netlist.wire(operand, operand);
    }
    netlist.gate(name, if negates { negated(table) } else { table }, pair, name)
}

fn kind_of(source: &Source, word: &str) -> Result<Kind, InputError> {
    KINDS.into_iter().find(|kind| is(word, kind.0)).ok_or_else(|| {
        if ["DFF", "DFFSR", "LATCH"].iter().any(|memory| is(word, memory)) {
            source.error_in(word, BenchError::FlipFlop)
        } else {
            source.error_in(word, Unknown::new("gate", word, KINDS.map(|kind| kind.0)))
        }
    })
}
