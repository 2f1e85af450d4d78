//! The short cut for a blank area: an epoch that is one run, of a single symbol.
//!
//! Its codes are that symbol, and then each new entry in turn. Code `i` stands for `i + 1` bytes:
//!
//! ```text
//! codes:    7    258    259      260
//! output:   7    7 7    7 7 7    7 7 7 7
//! ```
//!
//! So the output is a fill of the caller's buffer, and needs no dictionary. If other codes follow, the dictionary is
//! built then.

#[derive(Debug, Default)]
pub(super) struct BlankEpoch {
    symbol: u16,
    /// The codes of the epoch so far.
    codes: u16,
    /// The bytes that they stand for, and that have not been taken.
    waiting_bytes: usize,
}

impl BlankEpoch {
    /// Takes the next valid `codes` of the epoch, if all of them continue the run. Returns whether they do. If they
    /// `end_epoch`, the last may be any phrase of the run, since the area seldom ends just where a phrase does.
    pub(super) fn extend(&mut self, codes: &[u16], end_epoch: bool, first_phrase: u16) -> bool {
        let symbol = if self.codes == 0 { codes[0] } else { self.symbol };
        let mut bytes = 0;
        for (expected_len, &code) in (usize::from(self.codes) + 1..).zip(codes) {
            let len = match code.checked_sub(first_phrase) {
                Some(entry) => usize::from(entry) + 2,
                None if code == symbol => 1,
                None => return false,
            };
            let is_last = end_epoch && expected_len == usize::from(self.codes) + codes.len();
            if len != expected_len && !is_last {
                return false;
            }
            bytes += len;
        }
        self.symbol = symbol;
        self.codes += codes.len() as u16;
        self.waiting_bytes += bytes;
        true
    }

    /// The codes of the epoch so far.
    pub(super) fn codes(&self, first_phrase: u16) -> impl Iterator<Item = u16> + use<> {
        std::iter::once(self.symbol).chain(first_phrase..=u16::MAX).take(self.codes.into())
    }

    /// A symbol of more than 8 bits stands for its low byte.
    #[inline]
    pub(super) fn byte(&self) -> u8 {
        self.symbol as u8
    }

    #[inline]
    pub(super) fn waiting_bytes(&self) -> usize {
        self.waiting_bytes
    }

    #[inline]
    pub(super) fn take_bytes(&mut self, count: usize) {
        self.waiting_bytes -= count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_only_the_codes_that_continue_the_run() {
        let mut epoch = BlankEpoch::default();
        assert!(!epoch.extend(&[7, 258, 258], false, 258));
        assert!(epoch.extend(&[7], false, 258));
        assert!(epoch.extend(&[258, 259, 260], false, 258));
        assert!(epoch.codes(258).eq([7, 258, 259, 260]));
        assert!(!epoch.extend(&[261, 8], true, 258));
        assert!(epoch.extend(&[261, 258], true, 258));
        assert_eq!(epoch.waiting_bytes(), 1 + 2 + 3 + 4 + 5 + 2);
    }
}
