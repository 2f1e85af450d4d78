//! Predicts that the input goes on as it did after the source of the last entry.
//!
//! ```text
//! ... [ source ] x ............ [ entry ] ?
//!                ^ the echo               the next byte, which is likely to be x
//! ```

use super::dictionary::PairDictionary;

/// What a phrase was. The last two are part of the context of the next.
#[derive(Debug, Clone, Copy)]
pub(super) enum PhraseKind {
    OneByte,
    TwoBytes,
    PartOfPair,
    WholePair,
}

/// The values of the kinds of two phrases, and of the outcomes of two predictions.
const KIND_HISTORIES: usize = 16;
const HIT_HISTORIES: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct MatchPredictor {
    /// The position of the earlier byte that is expected to come again next.
    echo: u32,
    /// The first phrase that starts at `echo` or later.
    phrase_at_echo: u32,
    /// The [`PhraseKind`]s of the last two phrases, in two bits each. The latest is lowest.
    kinds: usize,
    /// Whether each of the last two predictions held, in one bit each. The latest is lowest.
    hits: usize,
}

impl MatchPredictor {
    pub(super) const STATES: usize = KIND_HISTORIES * HIT_HISTORIES;
    /// The low part of a state leaves out the kind of the older phrase.
    pub(super) const SHORT_STATES: usize = 16;

    /// Returns the recent kinds and hits as one number below [`STATES`](Self::STATES).
    #[inline]
    pub(super) fn state(self) -> usize {
        // The remainders change nothing, but they spare the callers a bounds check.
        self.kinds % KIND_HISTORIES * HIT_HISTORIES + self.hits % HIT_HISTORIES
    }

    /// Returns the byte at the echo, or 0 if `content` does not reach that far yet.
    #[inline]
    pub(super) fn expected_byte(self, content: &[u8]) -> u8 {
        content.get(self.echo as usize).copied().unwrap_or(0)
    }

    /// Returns the number of the pair that starts at the echo, if there is one.
    #[inline]
    pub(super) fn expected_pair(self, dictionary: &PairDictionary) -> Option<u32> {
        let phrase = self.phrase_at_echo;
        if phrase < dictionary.pair_count() && dictionary.start_of(phrase) == self.echo { Some(phrase) } else { None }
    }

    #[inline]
    pub(super) fn record_kind(&mut self, kind: PhraseKind) {
        self.kinds = (self.kinds << 2 | kind as usize) % KIND_HISTORIES;
    }

    /// Moves past a byte that was spelled out.
    #[inline]
    pub(super) fn follow_byte(&mut self, was_expected: bool, dictionary: &PairDictionary) {
        self.hits = (self.hits << 1 | usize::from(was_expected)) % HIT_HISTORIES;
        self.advance_to(self.echo + 1, dictionary);
    }

    /// Moves to the end of an entry's source, which is the first `len` bytes of `pair`. An entry counts as one
    /// hit, or as two if its pair was the expected one.
    #[inline]
    pub(super) fn follow_entry(&mut self, pair: u32, len: u32, was_expected: bool, dictionary: &PairDictionary) {
        self.hits = if was_expected { 0b11 } else { 0b01 };
        self.phrase_at_echo = pair;
        self.advance_to(dictionary.start_of(pair) + len, dictionary);
    }

    #[inline]
    fn advance_to(&mut self, echo: u32, dictionary: &PairDictionary) {
        self.echo = echo;
        while self.phrase_at_echo <= dictionary.pair_count() && dictionary.start_of(self.phrase_at_echo) < echo {
            self.phrase_at_echo += 1;
        }
    }
}
