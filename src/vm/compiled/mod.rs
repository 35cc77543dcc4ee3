//! The compiled engine.

use std::ops::RangeInclusive;

use super::layout::Layout;
use super::{Bits, Executable, Limits, Program, State};

pub enum Native {}

#[derive(Default)]
pub struct Workspace {}

pub enum Burst {
    Ran,
    FaultAfter(u64),
    Declined,
}

impl Native {
    pub fn compile(_: &Program, _: &Layout) -> Option<Self> {
        None
    }

    pub fn run(
        &self,
        _: &Executable,
        _: &Bits,
        _: Limits,
        _: &mut State,
        _: &mut Workspace,
        _: RangeInclusive<u64>,
    ) -> Burst {
        match *self {}
    }
}
