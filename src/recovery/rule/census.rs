//! Tells damage from a compressor that is not greedy, by how the breaks of the rule are spread.
//!
//! Damage begins somewhere, and its breaks lie together or within one epoch. A compressor's habit shows all over
//! the stream. Where both could be true the answer is the habit, since a sound file must never be called damaged.

/// The stream is counted in stretches of this many codes, so that a burst of breaks weighs as little as one.
const STRETCH: u64 = 256;
/// Breaks in this many stretches are scattered, however long the stream is.
const MANY_STRETCHES: u64 = 12;
/// A habit shows within this many codes. Damage that comes sooner can pass for one.
const EARLY: u64 = 2048;
/// One or two breaks may gain something by chance.
const FEW_GAINS: u64 = 2;
/// No compressor that uses phrases at all breaks the rule with the code 0 this often in a row.
const ZERO_RUN: u64 = 64;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Census {
    codes: u64,
    uses_phrases: bool,
    breaks: u64,
    /// The breaks by which an optimiser would gain.
    gains: u64,
    first_offset: Option<u64>,
    /// The number of codes before the first break, and before the latest.
    before_first: u64,
    before_latest: u64,
    /// The most codes in a row, up to the latest break, that had none.
    longest_calm: u64,
    stretches_hit: u64,
    zeros_in_a_row: u64,
    has_zero_run: bool,
}

impl Census {
    pub(super) fn count_sound(&mut self, codes: &[u16]) {
        self.codes += codes.len() as u64;
        self.uses_phrases = self.uses_phrases || codes.iter().any(|&code| code > u8::MAX.into());
        self.zeros_in_a_row = 0;
    }

    pub(super) fn count_break(&mut self, offset: u64, code: u16, gains: bool) {
        if self.first_offset.is_none() {
            self.first_offset = Some(offset);
            self.before_first = self.codes;
        }
        if self.breaks == 0 || self.codes / STRETCH != self.before_latest / STRETCH {
            self.stretches_hit += 1;
        }
        self.longest_calm = self.longest_calm.max(self.codes - self.before_latest);
        self.before_latest = self.codes;
        self.zeros_in_a_row = if code == 0 { self.zeros_in_a_row + 1 } else { 0 };
        self.has_zero_run |= self.zeros_in_a_row >= ZERO_RUN;
        self.codes += 1;
        self.breaks += 1;
        self.gains += u64::from(gains);
    }

    /// The offset of the first break.
    pub(super) fn first_offset(&self) -> Option<u64> {
        self.first_offset
    }

    /// Whether the breaks in a stream of valid codes are its compressor's doing.
    pub(super) fn shows_habit(&self) -> bool {
        if self.breaks == 0 || self.has_zeroed_part() {
            return false;
        }
        let is_scattered = self.stretches_hit >= MANY_STRETCHES || 2 * self.stretches_hit >= self.codes / STRETCH;
        let longest_calm = self.longest_calm.max(self.codes - self.before_latest);
        let is_everywhere = self.before_first <= EARLY || longest_calm <= self.codes / 8;
        self.shows_optimiser() || (is_scattered && is_everywhere)
    }

    /// The same for a stream that is known to be damaged further on. Garbage can look like a habit once
    /// the dictionary is full, which it is after `codes_to_fill`.
    pub(super) fn shows_habit_before_damage(&self, codes_to_fill: u64) -> bool {
        let is_from_start = self.stretches_hit >= MANY_STRETCHES && self.before_first <= EARLY.min(codes_to_fill);
        !self.has_zeroed_part() && (self.shows_optimiser() || is_from_start)
    }

    fn has_zeroed_part(&self) -> bool {
        self.has_zero_run && self.uses_phrases
    }

    /// Whether three breaks in four gain something. Of those that damage makes, few do.
    fn shows_optimiser(&self) -> bool {
        self.gains > FEW_GAINS && 4 * self.gains >= 3 * self.breaks
    }
}
