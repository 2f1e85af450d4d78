//! Tells damage from a compressor that is not greedy at all, by how the breaks of the rule are spread.
//!
//! Damage begins somewhere, and its breaks lie together or within one epoch. A compressor's *habit* shows all over the
//! stream. Where both could be true the answer is the habit, since a sound file must never be called damaged.

use std::ops::Range;

/// The stream is counted in stretches of this many bytes, so that a burst of breaks weighs as little as one.
const STRETCH: u64 = 512;
/// Breaks in this many stretches are scattered, however long the stream is.
const MANY_STRETCHES: usize = 12;
/// A frequent habit shows within this many stretches. Damage that comes sooner can pass for one.
const EARLY_STRETCHES: u64 = 6;
/// Any habit may leave this many stretches in a row without a break, or an eighth of all.
const CALM_STRETCHES: u64 = 2;
/// No compressor that uses phrases at all breaks the rule with zeros for this many bits in a row.
const ZERO_RUN: u64 = 1024;

/// The breaks of a stream. They can be added in any order. Positions count bits from the stream's start.
#[derive(Debug, Clone, Default)]
pub(crate) struct Breaks {
    /// The bits of the first code that breaks the rule.
    first: Option<Range<u64>>,
    /// For each stretch of the sample, whether it has a break.
    stretches: Vec<bool>,
    /// The bits of the latest breaks in a row by the code 0.
    zeros: Range<u64>,
    /// The offset of the first such run that is long.
    long_zeros: Option<u64>,
}

impl Breaks {
    /// A habit is judged on this many bytes from the start.
    pub(crate) const SAMPLE_LEN: u64 = 1 << 20;

    /// Adds a break by `code`, which has these `bits` of the stream.
    pub(crate) fn add(&mut self, code: u16, bits: Range<u64>) {
        let offset = bits.start / 8;
        if code == 0 {
            self.zeros = if self.zeros.end == bits.start { self.zeros.start..bits.end } else { bits.clone() };
            self.long_zeros = self.long_zeros.or((self.zeros.end - self.zeros.start >= ZERO_RUN).then_some(offset));
        } else if offset < Self::SAMPLE_LEN {
            self.mark((offset / STRETCH) as usize);
        }
        self.keep_if_first(bits);
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        other.hit_stretches().for_each(|stretch| self.mark(stretch as usize));
        self.long_zeros = self.long_zeros.into_iter().chain(other.long_zeros).min();
        other.first.iter().for_each(|bits| self.keep_if_first(bits.clone()));
    }

    /// The offset of the first break. A code that reaches into the final zeros, from `zeros_from` on, is not judged.
    pub(crate) fn first_offset(&self, zeros_from: u64) -> Option<u64> {
        self.first.as_ref().filter(|bits| bits.end <= 8 * zeros_from).map(|bits| bits.start / 8)
    }

    /// Whether the breaks in the first `len` bytes are the compressor's doing. If the stream `fails` there, it is known
    /// to be damaged, and the evidence has to be stronger.
    pub(crate) fn show_habit(&self, len: u64, fails: bool, uses_phrases: bool) -> bool {
        if uses_phrases && self.long_zeros.is_some_and(|offset| offset < len) {
            return false;
        }
        let hits: Vec<u64> = self.hit_stretches().collect();
        let (Some(&first), Some(&last)) = (hits.first(), hits.last()) else { return false };
        if first < EARLY_STRETCHES && hits.len() >= MANY_STRETCHES {
            return true;
        }
        let stretches = len.min(Self::SAMPLE_LEN) / STRETCH;
        let calms_between = hits.windows(2).map(|pair| pair[1] - pair[0] - 1);
        let longest_calm = calms_between.fold(first.max(stretches.saturating_sub(last + 1)), u64::max);
        let fails_in_sample = fails && len < Self::SAMPLE_LEN;
        !fails_in_sample && longest_calm <= CALM_STRETCHES.max(stretches / 8)
    }

    fn hit_stretches(&self) -> impl Iterator<Item = u64> {
        (0..).zip(&self.stretches).filter_map(|(stretch, &is_hit)| is_hit.then_some(stretch))
    }

    fn mark(&mut self, stretch: usize) {
        self.stretches.resize(self.stretches.len().max(stretch + 1), false);
        self.stretches[stretch] = true;
    }

    fn keep_if_first(&mut self, bits: Range<u64>) {
        if self.first.as_ref().is_none_or(|first| bits.start < first.start) {
            self.first = Some(bits);
        }
    }
}
