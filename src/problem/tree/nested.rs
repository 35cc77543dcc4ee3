//! Lists of lists of numbers, read into one flat list.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, SeqAccess, Visitor};

use super::shape::MAX_TABLE_ENTRIES;

/// Nested lists whose numbers all stand at one depth.
#[derive(Debug, Default)]
pub(super) struct Nested {
    pub numbers: Vec<u32>,
    /// How many lists enclose each number, if there is a number.
    depth: Option<usize>,
    levels: Vec<Level>,
    /// The indices that lead to the element being read.
    path: Vec<u64>,
}

/// The lists at one depth.
#[derive(Debug, Default)]
struct Level {
    first: Option<List>,
    /// The first list that is not as long as `first`.
    other: Option<List>,
}

/// One list: the indices that lead to it, and its length.
#[derive(Debug)]
pub(super) struct List {
    pub path: Vec<u64>,
    pub length: u64,
}

impl Nested {
    /// How deep the lists nest.
    pub fn list_depth(&self) -> usize {
        self.levels.len()
    }

    /// The first list, inside `depth` others, whose length is not `expected`.
    pub fn misfit(&self, depth: usize, expected: u64) -> Option<&List> {
        let level: &Level = self.levels.get(depth)?;
        level.first.iter().chain(&level.other).find(|list| list.length != expected)
    }

    fn close_list(&mut self, length: u64) {
        if self.levels.len() <= self.path.len() {
            self.levels.resize_with(self.path.len() + 1, Level::default);
        }
        let level: &mut Level = &mut self.levels[self.path.len()];
        let slot: &mut Option<List> = match &level.first {
            None => &mut level.first,
            Some(first) if first.length != length => &mut level.other,
            Some(_) => return,
        };
        slot.get_or_insert_with(|| List { path: self.path.clone(), length });
    }
}

impl<'de> Deserialize<'de> for Nested {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut nested: Self = Self::default();
        deserializer.deserialize_seq(&mut nested)?;
        Ok(nested)
    }
}

impl<'de> DeserializeSeed<'de> for &mut Nested {
    type Value = ();

    /// `deserialize_any` is slow in `ron`, so it serves only until the first number is met.
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.depth {
            None => deserializer.deserialize_any(self),
            Some(depth) if depth == self.path.len() => deserializer.deserialize_u64(self),
            Some(_) => deserializer.deserialize_seq(self),
        }
    }
}

impl<'de> Visitor<'de> for &mut Nested {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.depth {
            None if !self.path.is_empty() => "a list, or a whole number, 0 or more",
            Some(depth) if depth == self.path.len() => "a whole number, 0 or more",
            _ => "a list",
        })
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        if self.numbers.len() as u64 == MAX_TABLE_ENTRIES {
            return Err(E::custom(format!("more than the limit of {MAX_TABLE_ENTRIES} entries")));
        }
        let too_wide = |_| E::custom(format!("{value} is out of range: it needs over 32 bits"));
        self.numbers.push(u32::try_from(value).map_err(too_wide)?);
        self.depth = Some(self.path.len());
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        let depth: usize = self.path.len();
        self.path.push(0);
        while elements.next_element_seed(&mut *self)?.is_some() {
            self.path[depth] += 1;
        }
        let length: u64 = self.path[depth];
        self.path.truncate(depth);
        self.close_list(length);
        Ok(())
    }
}
