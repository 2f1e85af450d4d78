//! libtiff's second reason to clear: the ratio of an epoch has stopped rising.

use crate::lzw::ncompress_ratio;

/// The input between two checks.
const CHECK_GAP: u64 = 10_000;

#[derive(Default)]
pub(super) struct RatioCheck {
    /// The bytes read in this epoch, the look-ahead byte included.
    read: u64,
    /// The width of the CLEAR that began it.
    clear_bits: u64,
    /// The value of `read` at the previous check. A clear leaves it as it is.
    checked_at: u64,
    best: u64,
}

impl RatioCheck {
    /// Starts an epoch, after a CLEAR of this `width`.
    pub(super) fn restart(&mut self, width: u32) {
        self.read = 0;
        self.clear_bits = width.into();
        self.best = 0;
    }

    pub(super) fn count_bytes(&mut self, count: usize) {
        self.read += count as u64;
    }

    /// The bytes that can still be read without a check falling due.
    pub(super) fn bytes_before_check(&self) -> u64 {
        (self.checked_at + CHECK_GAP).saturating_sub(self.read + 1)
    }

    /// Checks an epoch whose codes have taken `bits`.
    pub(super) fn calls_for_clear(&mut self, bits: u64) -> bool {
        self.checked_at = self.read;
        let ratio = ncompress_ratio(self.read, self.clear_bits + bits);
        let has_risen = ratio > self.best;
        self.best = ratio;
        !has_risen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the second of two checks clears. Each is the bytes read and the bits of the codes.
    fn clears(checks: [(u64, u64); 2]) -> bool {
        let mut check = RatioCheck::default();
        check.restart(12);
        let [first, second] = checks.map(|(read, bits)| {
            check.read = read;
            check.calls_for_clear(bits)
        });
        assert!(!first);
        second
    }

    #[test]
    fn a_ratio_that_stays_level_clears_and_the_clear_code_counts() {
        // The ratio is 256 at first. It is 257 if the second check has 19,922 bits with the CLEAR.
        assert!(!clears([(10_000, 10_000 - 12), (20_000, 19_922 - 12)]));
        assert!(clears([(10_000, 10_000 - 12), (20_000, 19_923 - 12)]));
    }

    #[test]
    fn past_8_mib_the_bits_are_counted_in_units_of_256() {
        // The first ratio is 65,535. With all its bits, the second would be 65,278, but it is 65,536.
        assert!(!clears([(0x7f_ffff, 0x8000 - 12), (0x80_0000, 0x8081 - 12)]));
    }
}
