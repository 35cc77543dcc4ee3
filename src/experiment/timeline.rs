//! Evenly spaced samples of a run of unknown length, for pictures.

use std::ops::ControlFlow;

use super::Watcher;
use crate::vm::{Bits, Vm};

/// When there are this many samples, every second one is dropped.
const MOST_SAMPLES: usize = 240;
/// The catalytic tape is cut into at most this many bands.
const MOST_BANDS: usize = 60;

pub struct Timeline {
    pub samples: Vec<Sample>,
    pub tape_bits: usize,
    pub band_bits: usize,
    interval: u64,
}

pub struct Sample {
    pub step: u64,
    pub free_bits: u64,
    /// For each band, the share of its bits that differ from the first tape.
    pub changed: Vec<f64>,
}

impl Timeline {
    pub fn new(vm: &Vm) -> Self {
        let tape_bits: usize = vm.first_tape().len();
        Self {
            samples: Vec::new(),
            tape_bits,
            band_bits: tape_bits.div_ceil(MOST_BANDS).max(1),
            interval: 1,
        }
    }

    /// Adds the machine as it stopped.
    pub fn finish(&mut self, vm: &Vm) {
        self.samples.retain(|sample| sample.step < vm.steps());
        self.sample(vm);
    }

    fn sample(&mut self, vm: &Vm) {
        let mut differing: Bits = vm.state().configuration.catalytic.clone();
        differing
            .as_raw_mut_slice()
            .iter_mut()
            .zip(vm.first_tape().as_raw_slice())
            .for_each(|(word, first)| *word ^= first);
        self.samples.push(Sample {
            step: vm.steps(),
            free_bits: vm.state().configuration.work.len() as u64,
            changed: differing
                .chunks(self.band_bits)
                .map(|band| band.count_ones() as f64 / band.len() as f64)
                .collect(),
        });
    }

    fn next_step(&self) -> u64 {
        self.interval.saturating_mul(self.samples.len() as u64)
    }
}

impl Watcher for Timeline {
    fn next_stop(&self, _: &Vm) -> Option<u64> {
        Some(self.next_step())
    }

    fn look(&mut self, vm: &Vm) -> ControlFlow<()> {
        if vm.steps() == self.next_step() {
            self.sample(vm);
        }
        if self.samples.len() == MOST_SAMPLES {
            self.interval *= 2;
            self.samples.retain(|sample| sample.step % self.interval == 0);
        }
        ControlFlow::Continue(())
    }
}
