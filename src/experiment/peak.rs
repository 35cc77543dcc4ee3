//! Where the free bits went.

use serde::Serialize;

use crate::files::serialize_named;
use crate::vm::{Variable, WorkTape};

/// The bits of the constants, of the globals, or of all the open calls to one procedure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Share {
    pub part: String,
    /// How many calls are open. 0 for the constants and the globals.
    pub frames: u64,
    pub bits: u64,
    /// Bits by name, summed over the frames.
    #[serde(serialize_with = "serialize_named")]
    pub fields: Vec<(String, u64)>,
}

impl Share {
    /// The shares of a work tape, from the bottom up. They add up to its length.
    pub fn of(work: &WorkTape) -> Vec<Self> {
        let mut shares: Vec<Self> = vec![Self::named("constants"), Self::named("globals")];
        shares[0].add_all(&work.constants);
        shares[1].add_all(&work.globals);
        for frame in &work.frames {
            let index: usize = shares
                .iter()
                .position(|share| share.frames > 0 && share.part == frame.procedure)
                .unwrap_or_else(|| {
                    shares.push(Self::named(&frame.procedure));
                    shares.len() - 1
                });
            shares[index].frames += 1;
            shares[index].add("return address", frame.return_bits);
            shares[index].add_all(&frame.variables);
        }
        shares.retain(|share| share.bits > 0);
        shares
    }

    fn named(part: &str) -> Self {
        Self { part: part.to_owned(), frames: 0, bits: 0, fields: Vec::new() }
    }

    fn add_all(&mut self, variables: &[Variable]) {
        for variable in variables {
            let whole_array: &str = variable.name.split('[').next().unwrap_or_default();
            self.add(
                if variable.name.starts_with('%') { "temporaries" } else { whole_array },
                variable.bits,
            );
        }
    }

    fn add(&mut self, name: &str, bits: u32) {
        self.bits += u64::from(bits);
        match self.fields.iter_mut().rev().find(|(field, _)| field == name) {
            Some((_, total)) => *total += u64::from(bits),
            None if bits > 0 => self.fields.push((name.to_owned(), bits.into())),
            None => {}
        }
    }
}
