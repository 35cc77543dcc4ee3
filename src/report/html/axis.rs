//! Axes with round ticks. A logarithmic one works in exponents, since figures can be far past `f64`.

use std::ops::Range;

use num_bigint::BigUint;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::files::{grouped, log10};

const MOST_TICKS: f64 = 6.0;

/// Where 0 is drawn on a logarithmic axis: one decade under 1.
const ZERO: f64 = -1.0;

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    span: Range<f64>,
    ticks: Vec<(f64, String)>,
}

/// The place of a figure on a logarithmic axis.
pub fn exponent(figure: &BigUint) -> f64 {
    if figure.bits() == 0 { ZERO } else { log10(figure) }
}

/// The least of 1, 2, 5, 10, 20 and so on that cuts a length into few enough parts.
fn round_step(length: f64) -> f64 {
    let decade: f64 = 10f64.powf((length / MOST_TICKS).log10().floor()).max(1.0);
    [1.0, 2.0, 5.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| length / step <= MOST_TICKS)
        .unwrap_or(10.0 * decade)
}

fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64)
        .map(move |count| count as f64 * step)
}

fn label(value: f64) -> String {
    if value < 1e6 { grouped(value.round() as u64) } else { format!("{:e}", value as f32) }
}

fn extent(places: impl IntoIterator<Item = f64>) -> (f64, f64) {
    places
        .into_iter()
        .map(|place| (place, place))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 1.0))
}

impl Axis {
    /// An axis of whole numbers that covers the places.
    pub fn linear(title: &str, places: impl IntoIterator<Item = f64>) -> Self {
        let (low, high): (f64, f64) = extent(places);
        let high: f64 = high.max(low + 1.0);
        let ticks: Vec<(f64, String)> =
            multiples(round_step(high - low), low, high).map(|tick| (tick, label(tick))).collect();
        Self { title: title.to_owned(), span: low..high, ticks }
    }

    /// The places are exponents.
    pub fn logarithmic(title: &str, places: impl IntoIterator<Item = f64>) -> Self {
        let (low, high): (f64, f64) = extent(places);
        let ticks: Vec<f64> = if high - low < 2.0 && low > ZERO {
            let steps = multiples(1.0, low.floor(), high.ceil())
                .flat_map(|decade| [1f64, 2.0, 5.0].map(|factor| decade + factor.log10()));
            steps.filter(|tick| (low - 0.4..high + 0.4).contains(tick)).collect()
        } else {
            multiples(round_step(high - low), low, high)
                .chain((low == ZERO && round_step(high - low) == 2.0).then_some(ZERO))
                .collect()
        };
        let (low, high): (f64, f64) =
            extent(ticks.iter().copied().chain([low, high.max(low + 0.1)]));
        let name = |tick: f64| match tick {
            ZERO => "0".to_owned(),
            ..30.0 => label(10f64.powf(tick)),
            _ => format!("{:.0}e{}", 10f64.powf(tick.fract()), tick.floor()),
        };
        Self {
            title: format!("{title} (log scale)"),
            span: low..high,
            ticks: ticks.into_iter().map(|tick| (tick, name(tick))).collect(),
        }
    }

    /// Name `i` stands at the place `i`.
    pub fn named(names: Vec<String>) -> Self {
        let span: Range<f64> = -0.5..names.len() as f64 - 0.5;
        Self {
            title: String::new(),
            span,
            ticks: names
                .into_iter()
                .enumerate()
                .map(|(place, name)| (place as f64, name))
                .collect(),
        }
    }

    /// Leaves room for markers at the ends.
    pub fn padded(self) -> Self {
        let margin: f64 = (self.span.end - self.span.start) * 0.03;
        Self { span: self.span.start - margin..self.span.end + margin, ..self }
    }

    pub fn tick_label(&self, place: f64) -> String {
        self.ticks
            .iter()
            .find(|tick| tick.0 == place)
            .map(|tick| tick.1.clone())
            .unwrap_or_default()
    }

    pub fn longest_label(&self) -> usize {
        self.ticks.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0)
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * (value - self.span.start)
            / (self.span.end - self.span.start))
            .round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks
            .iter()
            .map(|tick| tick.0)
            .filter(|_| !hint.weight().allow_light_points())
            .collect()
    }

    fn range(&self) -> Range<f64> {
        self.span.clone()
    }
}
