//! And-inverter graphs in ASCII AIGER.

use super::Circuit;
use super::netlist::{GATES, INPUTS, LEFT, Netlist, OUTPUTS, Wire, negated};
use crate::files::{InputError, Source};
use crate::problem::lines::content_lines;
use crate::problem::numbers::number_in;

#[derive(Debug, thiserror::Error)]
enum AigerError {
    #[error("this is binary AIGER; convert it to the ASCII form, as `aigtoaig -a` does")]
    Binary,
    #[error("expected the header `aag M I L O A`")]
    Header,
    #[error("the circuit has latches; catvm evaluates only circuits without memory")]
    Latches,
    #[error("the circuit has properties for a model checker; catvm evaluates only outputs")]
    Properties,
    #[error("the file ends before all the inputs, outputs and gates that its header counts")]
    Truncated,
    #[error("expected {0}, going by the counts in the header")]
    Expected(&'static str),
    #[error("this literal is past the header's greatest variable, {0}")]
    PastMaximum(u64),
    #[error("only an even literal, 2 or more, can be defined")]
    NotDefinable,
}

/// Twice a variable, plus 1 if it is negated; and the text that gives it.
#[derive(Clone, Copy)]
struct Literal<'a> {
    value: u64,
    place: &'a str,
}

struct Reader<'a, Lines> {
    source: &'a Source,
    lines: Lines,
    header: &'a str,
    greatest_variable: u64,
    /// A wire's name is its even literal.
    netlist: Netlist<'a, u64>,
}

/// Whether a line starts as an AIGER header does.
pub fn is_header(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next().is_some_and(|tag| ["aag", "aig"].iter().any(|own| tag.eq_ignore_ascii_case(own)))
        && words.next().is_some_and(|count| count.parse::<u64>().is_ok())
}

pub fn read(source: &Source) -> Result<Circuit, InputError> {
    let mut lines = content_lines(&source.text, &["#"]);
    let header: &str = lines.next().ok_or_else(|| source.error(AigerError::Header))?;
    let [greatest_variable, inputs, outputs, gates]: [u64; 4] = read_header(source, header)?;
    let mut reader: Reader<_> =
        Reader { source, lines, header, greatest_variable, netlist: Netlist::new(source) };
    (0..inputs).try_for_each(|_| reader.input())?;
    (0..outputs).try_for_each(|_| reader.output())?;
    (0..gates).try_for_each(|_| reader.gate())?;
    match reader.lines.next() {
        Some(line) if line.starts_with(|first: char| first.is_ascii_digit()) => {
            Err(source.error_in(line, AigerError::Expected("no more gates")))
        }
        _ => reader.netlist.finish(),
    }
}

/// The header's M, I, O and A.
fn read_header(source: &Source, header: &str) -> Result<[u64; 4], InputError> {
    // Version 1.9 of the format adds up to four counts.
    let words: Vec<&str> = header.split_whitespace().take(11).collect();
    if !(6..=10).contains(&words.len()) {
        return Err(source.error_in(header, AigerError::Header));
    }
    let count = |index: usize| number_in(source, words[index]);
    if count(3)? > 0 {
        return Err(source.error_in(words[3], AigerError::Latches));
    }
    if !words[0].eq_ignore_ascii_case("aag") {
        return Err(source.error_in(words[0], AigerError::Binary));
    }
    for &word in &words[6..] {
        if number_in(source, word)? > 0 {
            return Err(source.error_in(word, AigerError::Properties));
        }
    }
    for (index, limit) in [(2, INPUTS), (4, OUTPUTS), (5, GATES)] {
        limit.check(count(index)?).map_err(|cause| source.error_in(words[index], cause))?;
    }
    Ok([count(1)?, count(2)?, count(4)?, count(5)?])
}

impl<'a, Lines: Iterator<Item = &'a str>> Reader<'a, Lines> {
    fn input(&mut self) -> Result<(), InputError> {
        let [input]: [Literal; 1] = self.literals("an input: one literal")?;
        self.netlist.input(self.definable(input)?, input.place)
    }

    fn output(&mut self) -> Result<(), InputError> {
        let [output]: [Literal; 1] = self.literals("an output: one literal")?;
        let mut wire: Wire = self.wire(output);
        if output.value % 2 == 1 {
            wire = self.netlist.unnamed_gate(negated(LEFT), [wire, Wire::ZERO], output.place)?;
        }
        self.netlist.output(wire, output.place)
    }

    fn gate(&mut self) -> Result<(), InputError> {
        let [gate, left, right]: [Literal; 3] = self.literals("an AND gate: three literals")?;
        // The one true row has 0 for a negated operand and 1 for a plain one.
        let table: u8 = 0b1000 >> (2 * (left.value % 2) + right.value % 2);
        let operands: [Wire; 2] = [self.wire(left), self.wire(right)];
        self.netlist.gate(self.definable(gate)?, table, operands, gate.place)
    }

    /// The next line, which must be `N` literals.
    fn literals<const N: usize>(
        &mut self,
        expected: &'static str,
    ) -> Result<[Literal<'a>; N], InputError> {
        let source: &Source = self.source;
        let line: &str =
            self.lines.next().ok_or_else(|| source.error_in(self.header, AigerError::Truncated))?;
        if line.split_whitespace().count() != N {
            return Err(source.error_in(line, AigerError::Expected(expected)));
        }
        let mut literals: [Literal; N] = [Literal { value: 0, place: line }; N];
        for (literal, place) in literals.iter_mut().zip(line.split_whitespace()) {
            *literal = Literal { value: number_in(source, place)?, place };
            if literal.value / 2 > self.greatest_variable {
                return Err(source.error_in(place, AigerError::PastMaximum(self.greatest_variable)));
            }
        }
        Ok(literals)
    }

    fn definable(&self, literal: Literal) -> Result<u64, InputError> {
        if literal.value < 2 || literal.value % 2 == 1 {
            return Err(self.source.error_in(literal.place, AigerError::NotDefinable));
        }
        Ok(literal.value)
    }

    /// The wire of a literal, without its negation.
    fn wire(&mut self, literal: Literal<'a>) -> Wire {
        match literal.value & !1 {
            0 => Wire::ZERO,
            name => self.netlist.wire(name, literal.place),
        }
    }
}
