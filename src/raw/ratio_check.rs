//! libtiff's second reason to clear: the ratio of an epoch has stopped rising.

/// The input between two checks.
const CHECK_GAP: u64 = 10_000;

#[derive(Default)]
pub(super) struct RatioCheck {
    /// The bytes read in this epoch, the look-ahead byte included.
    pub(super) read: u64,
    /// The width of the CLEAR that began it.
    clear_bits: u64,
    /// The value of `read` at the previous check. A clear leaves it as it is.
    checked_at: u64,
    best: u64,
}

impl RatioCheck {
    /// Starts an epoch, after a CLEAR of this `width`.
    pub(super) fn restart(&mut self, width: u32) {
        (self.read, self.clear_bits, self.best) = (0, width.into(), 0);
    }

    /// The bytes that can be read before a check is due.
    pub(super) fn bytes_until_due(&self) -> u64 {
        (self.checked_at + CHECK_GAP).saturating_sub(self.read)
    }

    /// Checks an epoch whose codes have taken `bits`.
    pub(super) fn calls_for_clear(&mut self, bits: u64) -> bool {
        let bits = self.clear_bits + bits;
        let ratio = if self.read > 0x7f_ffff { self.read / (bits >> 8).max(1) } else { (self.read << 8) / bits };
        self.checked_at = self.read;
        ratio <= std::mem::replace(&mut self.best, ratio)
    }
}
