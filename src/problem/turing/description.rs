//! A machine as its file gives it, with wildcards, and how an input turns it into the normal form.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Move, Rule, TuringInputError, TuringMachine};
use crate::files::{InputError, Source};
use crate::problem::lines::{Limit, OverLimit};

pub const TAPES: Limit = Limit { what: "tapes", most: 8 };
const STATES: Limit = Limit { what: "states", most: 1 << 14 };
const SYMBOLS: Limit = Limit { what: "symbols", most: 1 << u8::BITS };
const RULES: Limit = Limit { what: "rules", most: 1 << 18 };
const INPUT_CELLS: Limit = Limit { what: "input cells", most: 1 << 20 };

#[derive(Debug, thiserror::Error)]
enum RuleError {
    #[error("two rules for one case; the first is on line {0}")]
    Twice(usize),
    #[error("expected a symbol of one character")]
    Symbol,
}

/// The formats differ in their blank, in what an input may hold, and in which states halt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Beaver,
    Morphett,
    MultiTape,
}

/// A state and the symbols read. `None` matches any.
pub type Case = (Option<u32>, Option<Vec<u8>>);

/// What a rule does. `None` leaves the state, or the symbols, as they are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub next: Option<u32>,
    pub writes: Option<Vec<u8>>,
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    dialect: Dialect,
    pub tapes: usize,
    pub states: Vec<String>,
    pub accepting: BTreeSet<u32>,
    symbols: Vec<char>,
    actions: BTreeMap<Case, Action>,
}

/// Numbers states and symbols in the order it meets them, so the start state must come first.
/// Each `place` is the part of the source's text to blame.
pub struct Builder<'a> {
    source: &'a Source,
    pub description: Description,
    state_numbers: HashMap<String, u32>,
    places: HashMap<Case, &'a str>,
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Source, dialect: Dialect) -> Self {
        let description: Description = Description {
            dialect,
            tapes: 1,
            states: Vec::new(),
            accepting: BTreeSet::new(),
            symbols: vec![if dialect == Dialect::Beaver { '0' } else { '_' }],
            actions: BTreeMap::new(),
        };
        Self { source, description, state_numbers: HashMap::new(), places: HashMap::new() }
    }

    pub fn state(&mut self, name: &str, place: &str) -> Result<u32, InputError> {
        if let Some(&number) = self.state_numbers.get(name) {
            return Ok(number);
        }
        let number: usize = self.description.states.len();
        STATES.check(number + 1).map_err(|cause| self.source.error_in(place, cause))?;
        self.description.states.push(name.to_owned());
        self.state_numbers.insert(name.to_owned(), number as u32);
        Ok(number as u32)
    }

    /// `word` is a part of the source's text.
    pub fn symbol(&mut self, word: &str) -> Result<u8, InputError> {
        let symbol: char =
            word.parse().map_err(|_| self.source.error_in(word, RuleError::Symbol))?;
        number_of(&mut self.description.symbols, symbol)
            .map_err(|cause| self.source.error_in(word, cause))
    }

    /// Makes the symbols the first `count` digits.
    pub fn use_digits(&mut self, count: usize) {
        self.description.symbols = ('0'..='9').take(count).collect();
    }

    pub fn rule(&mut self, case: Case, action: Action, place: &'a str) -> Result<(), InputError> {
        if let Some(first) = self.places.insert(case.clone(), place) {
            return Err(self.source.error_in(place, RuleError::Twice(self.source.line_of(first))));
        }
        RULES.check(self.places.len()).map_err(|cause| self.source.error_in(place, cause))?;
        self.description.actions.insert(case, action);
        Ok(())
    }

    /// `input` is the part of the source's text that gives a default input, if one does.
    pub fn finish(self, input: Option<&str>) -> Result<TuringMachine, InputError> {
        self.description.resolve(input.unwrap_or("")).map_err(|cause| match input {
            Some(place) => self.source.error_in(place, cause),
            None => self.source.error(cause),
        })
    }
}

fn number_of(symbols: &mut Vec<char>, symbol: char) -> Result<u8, OverLimit> {
    let number: usize = symbols.iter().position(|&known| known == symbol).unwrap_or(symbols.len());
    if number == symbols.len() {
        SYMBOLS.check(number + 1)?;
        symbols.push(symbol);
    }
    Ok(number as u8)
}

fn too_large(limit: OverLimit) -> TuringInputError {
    TuringInputError::TooLarge(limit.to_string())
}

impl Description {
    pub fn resolve(self, text: &str) -> Result<TuringMachine, TuringInputError> {
        let mut symbols: Vec<char> = self.symbols.clone();
        let mut input: Vec<u8> = Vec::new();
        let mut head: Option<usize> = None;
        for found in text.chars() {
            match self.dialect {
                _ if found.is_whitespace() => input.push(TuringMachine::BLANK),
                Dialect::Beaver | Dialect::Morphett if found == '*' => {
                    if head.replace(input.len()).is_some() {
                        return Err(TuringInputError::TwoHeads);
                    }
                }
                Dialect::Beaver if !symbols.contains(&found) => {
                    let last: char = symbols[symbols.len() - 1];
                    return Err(TuringInputError::Foreign { found, last });
                }
                _ => input.push(number_of(&mut symbols, found).map_err(too_large)?),
            }
            INPUT_CELLS.check(input.len()).map_err(too_large)?;
        }
        let rules: Vec<Rule> = match self.dialect {
            Dialect::Morphett => self.expand_wildcards(symbols.len()).map_err(too_large)?,
            Dialect::Beaver | Dialect::MultiTape => self.exact_rules(),
        };
        Ok(TuringMachine { description: self, symbols, rules, input, head: head.unwrap_or(0) })
    }

    fn exact_rules(&self) -> Vec<Rule> {
        self.actions
            .iter()
            .filter_map(|((state, reads), action)| Some(action.in_case((*state)?, reads.clone()?)))
            .collect()
    }

    /// The rules of a one-tape machine for every state and symbol.
    fn expand_wildcards(&self, symbols: usize) -> Result<Vec<Rule>, OverLimit> {
        let row = |state: Option<u32>| -> Vec<Option<&Action>> {
            let mut row: Vec<Option<&Action>> = vec![None; symbols];
            let own = self.actions.range((state, None)..).take_while(|(case, _)| case.0 == state);
            // The wildcard sorts first, so that exact rules replace it.
            for ((_, reads), action) in own {
                match reads {
                    None => row.fill(Some(action)),
                    Some(reads) => row[usize::from(reads[0])] = Some(action),
                }
            }
            row
        };
        let any_state: Vec<Option<&Action>> = row(None);
        let mut rules: Vec<Rule> = Vec::new();
        for (state, name) in (0..).zip(&self.states) {
            if name.get(.."halt".len()).is_some_and(|start| start.eq_ignore_ascii_case("halt")) {
                continue;
            }
            for (symbol, own) in row(Some(state)).into_iter().enumerate() {
                let action: Option<&Action> = own.or(any_state[symbol]);
                rules.extend(action.map(|action| action.in_case(state, vec![symbol as u8])));
            }
            RULES.check(rules.len())?;
        }
        Ok(rules)
    }
}

impl Action {
    fn in_case(&self, state: u32, reads: Vec<u8>) -> Rule {
        let writes: Vec<u8> = self.writes.as_ref().unwrap_or(&reads).clone();
        Rule { state, reads, next: self.next.unwrap_or(state), writes, moves: self.moves.clone() }
    }
}
