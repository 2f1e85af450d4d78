//! The clear policies at work: when a compressor gives up its dictionary and starts a new one.
//!
//! To add a policy, give it a variant in [`ClearPolicy`], and an arm in `first_check` and in `check` here.
//! Decoders need no change.

use crate::ClearPolicy;
use crate::lzw::CodeWidths;

/// The input between two of ncompress's checks.
const UNIX_CHECK_GAP: u64 = 10_000;
/// The bits of a .Z header, which ncompress counts as output.
const UNIX_HEADER_BITS: u64 = 24;
/// The most codes that fit in 9 bits together with the CLEAR after them.
const NARROW_EPOCH: u64 = 255;
/// Narrow epochs keep even random bytes down to this many bits each.
const WORST_BITS_PER_BYTE: u64 = 9;
/// A narrow epoch of random bytes covers more bytes than this only once in hundreds of times.
const NOISE_BYTES: u64 = NARROW_EPOCH + 3;
/// The bits after the point in the ratios that `Ratio` and `Recent` compare.
const RATIO_FRACTION_BITS: u32 = 24;

/// How far a compressor has come, just after writing a code.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Position {
    /// The codes written in this epoch.
    pub(super) codes: u64,
    /// The bytes read in the whole stream, the look-ahead byte included.
    pub(super) read: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Decision {
    Keep,
    Clear,
    /// Clear, unless the look-ahead byte turns out to be the last.
    ClearIfInputRemains,
}

/// Applies a [`ClearPolicy`] to a stream.
///
/// It names the position of its next check in advance, so the compressor's loop runs up to there without a test.
#[derive(Debug)]
pub(super) struct ClearMonitor {
    policy: ClearPolicy,
    widths: CodeWidths,
    /// The next check is at the first code that has reached both figures of this position.
    due: Position,
    /// The bytes that had been read when this epoch began.
    epoch_start: u64,
    previous_check: Position,
    /// The codes of an epoch under `Full`.
    full_epoch: u64,
    /// The best ratio so far in this epoch, in the policy's own unit.
    best_ratio: u64,
    /// The bits that ncompress would have written before this epoch.
    unix_bits: u64,
    /// The bits by which a fresh dictionary would be ahead by now, for `Adaptive`.
    excess_bits: u64,
    /// Whether the last epoch looked like random bytes, so that `Adaptive` tries this one as a narrow epoch.
    follows_noise: bool,
}

impl ClearMonitor {
    /// A monitor for an epoch that starts `read` bytes into the stream.
    pub(super) fn new(policy: ClearPolicy, widths: CodeWidths, read: u64) -> Self {
        let start = Position { codes: 0, read };
        let mut monitor = Self {
            policy,
            widths,
            due: start,
            epoch_start: read,
            previous_check: start,
            full_epoch: widths.codes_to_fill() + 1,
            best_ratio: 0,
            unix_bits: UNIX_HEADER_BITS,
            excess_bits: 0,
            follows_noise: false,
        };
        monitor.due = monitor.first_check();
        monitor
    }

    /// A monitor that clears just before the codes would widen. That is the cheapest way through random bytes.
    pub(super) fn with_narrow_epochs(widths: CodeWidths, read: u64) -> Self {
        let first_epoch = if read == 0 { NARROW_EPOCH.max(widths.earliest_clear) } else { NARROW_EPOCH };
        Self {
            full_epoch: NARROW_EPOCH,
            due: Position { codes: first_epoch, read: 0 },
            ..Self::new(ClearPolicy::Full, widths, read)
        }
    }

    pub(super) fn due(&self) -> Position {
        self.due
    }

    pub(super) fn is_due(&self, now: Position) -> bool {
        now.codes >= self.due.codes && now.read >= self.due.read
    }

    /// Starts a new epoch, after a CLEAR written at `now`.
    pub(super) fn restart(&mut self, now: Position) {
        let unix_widths = CodeWidths { grouped: true, ..self.widths };
        self.unix_bits += unix_widths.closed_bits(now.codes);
        self.epoch_start = now.read;
        self.best_ratio = 0;
        self.excess_bits = 0;
        self.previous_check = Position { codes: 0, read: now.read };
        self.due = self.first_check();
    }

    /// Decides whether to clear, at a code for which [`is_due`](Self::is_due) holds, and sets the next check.
    pub(super) fn check(&mut self, now: Position) -> Decision {
        let epoch_start = Position { codes: 0, read: self.epoch_start };
        self.due.codes = now.codes + self.period();
        let clears = match self.policy {
            ClearPolicy::Never => false,
            ClearPolicy::Full => true,
            ClearPolicy::Expansion => self.check_expansion(now),
            ClearPolicy::Unix => return self.check_like_ncompress(now),
            ClearPolicy::Ratio(percent) => self.check_ratio(epoch_start, now, percent),
            ClearPolicy::Recent(percent) => self.check_ratio(self.previous_check, now, percent),
            ClearPolicy::Adaptive if self.follows_noise => self.check_still_noise(now),
            ClearPolicy::Adaptive => self.check_staleness(now),
        };
        self.previous_check = now;
        if clears { Decision::Clear } else { Decision::Keep }
    }

    /// Where the first check of this epoch falls.
    fn first_check(&self) -> Position {
        let codes_to_fill = self.widths.codes_to_fill();
        let codes = match self.policy {
            ClearPolicy::Never => u64::MAX,
            ClearPolicy::Full => self.full_epoch,
            ClearPolicy::Expansion => NARROW_EPOCH + 1,
            ClearPolicy::Unix => return Position { codes: codes_to_fill, read: self.epoch_start + UNIX_CHECK_GAP },
            ClearPolicy::Ratio(_) | ClearPolicy::Recent(_) => codes_to_fill + 1,
            ClearPolicy::Adaptive if self.follows_noise => NARROW_EPOCH,
            ClearPolicy::Adaptive => self.period(),
        };
        Position { codes, read: 0 }
    }

    /// The codes between two periodic checks. With fewer, chance would decide, and with more it would react late.
    fn period(&self) -> u64 {
        u64::from(self.widths.capacity() / 16).clamp(256, 2048)
    }

    /// Whether the epoch's output exceeds its input. The next check is at the first code where it could.
    fn check_expansion(&mut self, now: Position) -> bool {
        let bits_in = 8 * (now.read - self.epoch_start);
        let bits_out = self.widths.bits(now.codes);
        if now.codes <= self.widths.codes_to_fill() {
            // While the dictionary grows, the test runs each time its size reaches a power of two.
            self.due.codes = 2 * now.codes + 256;
        } else {
            // From then on it applies to every code. But a code covers at least 8 bits of input, so it can use up
            // only so much of the lead.
            let lead = bits_in.saturating_sub(bits_out);
            let worst_loss_per_code = u64::from(self.widths.max_width - 8);
            self.due.codes = now.codes + 1 + lead / worst_loss_per_code;
        }
        bits_out > bits_in
    }

    fn check_like_ncompress(&mut self, now: Position) -> Decision {
        self.due = Position { codes: 0, read: now.read + UNIX_CHECK_GAP };
        let bytes_out = (self.unix_bits + self.widths.bits(now.codes)) / 8;
        let ratio = ncompress_ratio(now.read, bytes_out);
        if ratio < self.best_ratio {
            return Decision::ClearIfInputRemains;
        }
        self.best_ratio = ratio;
        Decision::Keep
    }

    /// Whether the ratio between two positions is at least `percent` below the best such ratio so far.
    fn check_ratio(&mut self, from: Position, to: Position, percent: u8) -> bool {
        let bytes_in = u128::from(to.read - from.read);
        let bits_out = u128::from(self.widths.bits(to.codes) - self.widths.bits(from.codes));
        let ratio = ((bytes_in << RATIO_FRACTION_BITS) / bits_out) as u64;
        self.best_ratio = self.best_ratio.max(ratio);
        ratio * 100 <= self.best_ratio * u64::from(100 - percent)
    }

    /// Whether a narrow epoch has again found next to no phrases.
    fn check_still_noise(&mut self, now: Position) -> bool {
        self.follows_noise = now.read - self.epoch_start <= NOISE_BYTES;
        self.follows_noise
    }

    /// Whether a fresh dictionary would be cheaper. It would cost about what this epoch has cost on average, learning
    /// included. The bits spent above that rate add up, until they are more than an eighth of one period's bits.
    /// Less than that can be chance.
    fn check_staleness(&mut self, now: Position) -> bool {
        let before = self.previous_check;
        if before.codes == 0 {
            return false;
        }
        let earlier_bits = self.widths.bits(before.codes);
        let earlier_bytes = before.read - self.epoch_start;
        let bits = self.widths.bits(now.codes) - earlier_bits;
        let bytes = now.read - before.read;

        let bits_at_average = (u128::from(earlier_bits) * u128::from(bytes) / u128::from(earlier_bytes)) as u64;
        let bits_as_noise = bytes * WORST_BITS_PER_BYTE;
        // A growing dictionary still improves, so it may cost a fifth more than the average. A full one has to beat it.
        let percent = if now.codes > self.widths.codes_to_fill() { 98 } else { 120 };
        let allowed_bits = bits_at_average.min(bits_as_noise) * percent / 100;
        self.excess_bits = (self.excess_bits + bits).saturating_sub(allowed_bits);

        let is_stale = self.excess_bits > bits / 8;
        self.follows_noise = is_stale && bits > bits_as_noise;
        is_stale
    }
}

/// The ratio of `input` to `output` in 256ths, as ncompress and libtiff compute it. From 8 MiB on they scale the
/// output down instead of the input up, to stay within 32 bits.
pub(crate) fn ncompress_ratio(input: u64, output: u64) -> u64 {
    if input > 0x7f_ffff { input / (output >> 8).max(1) } else { (input << 8) / output }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The decision at the last of these checks, each a number of 9-bit codes and the bytes that they stand for.
    fn decision(policy: ClearPolicy, checks: &[(u64, u64)]) -> Option<Decision> {
        let mut monitor = ClearMonitor::new(policy, CodeWidths::variable(9), 0);
        checks.iter().map(|&(codes, read)| monitor.check(Position { codes, read })).last()
    }

    #[test]
    fn an_epoch_that_breaks_even_has_not_expanded() {
        assert_eq!(decision(ClearPolicy::Expansion, &[(256, 288)]), Some(Decision::Keep));
        assert_eq!(decision(ClearPolicy::Expansion, &[(256, 287)]), Some(Decision::Clear));
    }

    #[test]
    fn past_8_mib_ncompress_counts_its_output_in_units_of_256() {
        // The output grows from 0x8000 to 0x8082 bytes, which is no change in those units.
        let at = |read| decision(ClearPolicy::Unix, &[(29_125, 0x7f_fffe), (29_240, read)]);
        assert_eq!(at(0x7f_ffff), Some(Decision::ClearIfInputRemains));
        assert_eq!(at(0x80_0000), Some(Decision::Keep));
    }
}
