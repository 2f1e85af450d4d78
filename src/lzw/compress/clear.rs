//! Clear policies: when a compressor gives up its dictionary and starts a new one.
//!
//! To add one, give it a [`ClearRule`] with an arm in `first_check` and in `check`, and a public name in
//! `src/clear_policy.rs`. Decoders need no change.

use crate::lzw::CodeWidths;

/// The input between two of ncompress's checks.
const UNIX_CHECK_GAP: u64 = 10_000;
/// The bits of a .Z header, which ncompress counts as output.
const UNIX_HEADER_BITS: u64 = 24;
/// The most codes that fit in 9 bits together with the CLEAR after them.
const SHORT_EPOCH: u64 = 255;
/// Frequent clears keep even random bytes down to this many bits each.
const WORST_BITS_PER_BYTE: u64 = 9;
/// A short epoch of random bytes covers more bytes than this only once in hundreds of times.
const NOISE_BYTES: u64 = SHORT_EPOCH + 3;

/// The condition on which a CLEAR is written. All but `Short` have a public [`ClearPolicy`](crate::ClearPolicy).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ClearRule {
    Never,
    /// The epoch's output exceeds its input.
    Expansion,
    /// The ratio of the whole stream fell, as ncompress computes it.
    Unix,
    /// The table is full.
    Full,
    /// The epoch's ratio is this many percent below its best.
    Ratio(u8),
    /// The ratio since the previous check is this many percent below the best such ratio.
    Recent(u8),
    /// A fresh dictionary promises to cost less than the present one.
    Adaptive,
    /// The codes are about to widen for the first time. This is the cheapest way through random bytes.
    Short,
}

/// How far a compressor has come, just after writing a code.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Progress {
    /// The codes written in this epoch.
    pub(crate) codes: u64,
    /// The bytes read in the whole stream, the look-ahead byte included.
    pub(crate) read: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decision {
    Keep,
    Clear,
    /// Clear, unless the look-ahead byte turns out to be the last.
    ClearIfInputRemains,
}

/// Applies a [`ClearRule`] to a stream.
///
/// It names the point at which it next wants to be asked, so the loops between two such points contain no test.
#[derive(Debug)]
pub(crate) struct ClearMonitor {
    rule: ClearRule,
    widths: CodeWidths,
    /// The next check is at the first code that has reached both of these figures.
    due: Progress,
    epoch_start: u64,
    previous_check: Progress,
    /// The best ratio so far in this epoch, in the rule's own unit.
    best: u64,
    /// The bits that ncompress would have written before this epoch.
    unix_bits: u64,
    /// The bits by which a fresh dictionary would be ahead by now, for [`ClearRule::Adaptive`].
    excess_bits: u64,
    /// Whether the last epoch looked like random bytes, so that this one is tried as a short one.
    follows_noise: bool,
}

impl ClearMonitor {
    /// A monitor for an epoch that starts `read` bytes into the stream.
    pub(crate) fn new(rule: ClearRule, widths: CodeWidths, read: u64) -> Self {
        let start = Progress { codes: 0, read };
        let mut monitor = Self {
            rule,
            widths,
            due: start,
            epoch_start: read,
            previous_check: start,
            best: 0,
            unix_bits: UNIX_HEADER_BITS,
            excess_bits: 0,
            follows_noise: false,
        };
        monitor.due = monitor.first_check(read);
        if rule == ClearRule::Short && read == 0 {
            monitor.due.codes = monitor.due.codes.max(widths.earliest_clear);
        }
        monitor
    }

    pub(crate) fn due(&self) -> Progress {
        self.due
    }

    pub(crate) fn is_due(&self, now: Progress) -> bool {
        now.codes >= self.due.codes && now.read >= self.due.read
    }

    /// Starts a new epoch, after a CLEAR written at `now`.
    pub(crate) fn restart(&mut self, now: Progress) {
        self.unix_bits += CodeWidths { grouped: true, ..self.widths }.closed_bits(now.codes);
        (self.epoch_start, self.best, self.excess_bits) = (now.read, 0, 0);
        self.previous_check = Progress { codes: 0, read: now.read };
        self.due = self.first_check(now.read);
    }

    /// Decides whether to clear, at a code for which [`is_due`](Self::is_due) holds.
    pub(crate) fn check(&mut self, now: Progress) -> Decision {
        let epoch = Progress { codes: 0, read: self.epoch_start };
        self.due.codes = now.codes + self.period();
        let clear = match self.rule {
            ClearRule::Never => false,
            ClearRule::Full | ClearRule::Short => true,
            ClearRule::Expansion => self.expands(now),
            ClearRule::Unix => return self.check_like_ncompress(now),
            ClearRule::Ratio(percent) => self.fell(self.ratio(epoch, now), percent),
            ClearRule::Recent(percent) => self.fell(self.ratio(self.previous_check, now), percent),
            ClearRule::Adaptive if self.follows_noise => {
                self.follows_noise = now.read - self.epoch_start <= NOISE_BYTES;
                self.follows_noise
            }
            ClearRule::Adaptive => self.is_stale(now),
        };
        self.previous_check = now;
        if clear { Decision::Clear } else { Decision::Keep }
    }

    /// Where the first check falls, in an epoch that starts `read` bytes into the stream.
    fn first_check(&self, read: u64) -> Progress {
        let full = self.widths.codes_to_fill();
        let codes = match self.rule {
            ClearRule::Never => u64::MAX,
            ClearRule::Short => SHORT_EPOCH,
            ClearRule::Adaptive if self.follows_noise => SHORT_EPOCH,
            ClearRule::Expansion => SHORT_EPOCH + 1,
            ClearRule::Unix => return Progress { codes: full, read: read + UNIX_CHECK_GAP },
            ClearRule::Full | ClearRule::Ratio(_) | ClearRule::Recent(_) => full + 1,
            ClearRule::Adaptive => self.period(),
        };
        Progress { codes, read: 0 }
    }

    /// The codes between two periodic checks. With fewer, chance would decide, and more would react late.
    fn period(&self) -> u64 {
        u64::from(self.widths.capacity() / 16).clamp(256, 2048)
    }

    /// Tests the `Expansion` rule, and finds the next code at which it could hold.
    fn expands(&mut self, now: Progress) -> bool {
        let (bits_in, bits_out) = (8 * (now.read - self.epoch_start), self.widths.bits(now.codes));
        self.due.codes = if now.codes <= self.widths.codes_to_fill() {
            // While the table grows, the test runs each time it reaches a power of two.
            2 * now.codes + 256
        } else {
            // From then on it runs after every code. A code covers at least 8 bits of input, so
            // the slack tells how many codes cannot fail it.
            now.codes + 1 + bits_in.saturating_sub(bits_out) / u64::from(self.widths.max_width - 8)
        };
        bits_out > bits_in
    }

    fn check_like_ncompress(&mut self, now: Progress) -> Decision {
        self.due = Progress { codes: 0, read: now.read + UNIX_CHECK_GAP };
        let written = (self.unix_bits + self.widths.bits(now.codes)) / 8;
        let ratio = if now.read > 0x7f_ffff { now.read / (written >> 8).max(1) } else { (now.read << 8) / written };
        if ratio < self.best {
            return Decision::ClearIfInputRemains;
        }
        self.best = ratio;
        Decision::Keep
    }

    /// The bytes in for each bit out between two points, scaled by `2^24`.
    fn ratio(&self, from: Progress, to: Progress) -> u64 {
        let bits = self.widths.bits(to.codes) - self.widths.bits(from.codes);
        ((u128::from(to.read - from.read) << 24) / u128::from(bits)) as u64
    }

    /// Whether `ratio` is at least `percent` below the best so far, which it updates.
    fn fell(&mut self, ratio: u64, percent: u8) -> bool {
        self.best = self.best.max(ratio);
        ratio * 100 <= self.best * u64::from(100 - percent)
    }

    /// Tests the adaptive rule. A fresh dictionary would cost about what this epoch has cost on average,
    /// learning included. The bits spent above that rate add up, and a clear comes once they are more than an
    /// eighth of one period's bits. Less than that is noise.
    fn is_stale(&mut self, now: Progress) -> bool {
        let before = self.previous_check;
        if before.codes == 0 {
            return false;
        }
        let spent = self.widths.bits(now.codes) - self.widths.bits(before.codes);
        let bytes = now.read - before.read;
        let average =
            u128::from(self.widths.bits(before.codes)) * u128::from(bytes) / u128::from(before.read - self.epoch_start);
        // A growing dictionary still improves, so it may cost a fifth more than the average. A full one has
        // to beat it.
        let percent = if now.codes > self.widths.codes_to_fill() { 98 } else { 120 };
        let expected = (average as u64).min(bytes * WORST_BITS_PER_BYTE) * percent / 100;
        self.excess_bits = (self.excess_bits + spent).saturating_sub(expected);
        let is_stale = self.excess_bits > spent / 8;
        self.follows_noise = is_stale && spent > bytes * WORST_BITS_PER_BYTE;
        is_stale
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The decision at the last of these checks, each a number of 9-bit codes and the bytes that they stand for.
    fn decision(rule: ClearRule, checks: &[(u64, u64)]) -> Option<Decision> {
        let mut monitor = ClearMonitor::new(rule, CodeWidths::variable(9), 0);
        checks.iter().map(|&(codes, read)| monitor.check(Progress { codes, read })).last()
    }

    #[test]
    fn an_epoch_that_breaks_even_has_not_expanded() {
        assert_eq!(decision(ClearRule::Expansion, &[(256, 288)]), Some(Decision::Keep));
        assert_eq!(decision(ClearRule::Expansion, &[(256, 287)]), Some(Decision::Clear));
    }

    #[test]
    fn past_8_mib_ncompress_counts_its_output_in_units_of_256() {
        // The output grows from 0x8000 to 0x8082 bytes, which is no change in those units.
        let at = |read| decision(ClearRule::Unix, &[(29_125, 0x7f_fffe), (29_240, read)]);
        assert_eq!([at(0x7f_ffff), at(0x80_0000)], [Some(Decision::ClearIfInputRemains), Some(Decision::Keep)]);
    }
}
