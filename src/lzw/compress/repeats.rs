//! A short cut for input that repeats itself, such as a run of one byte.
//!
//! There each phrase begins with the whole of the one before. So after a long phrase, one comparison of bytes can take
//! the place of a look-up for each of them. The main loop then goes on from the end of the repeat:
//!
//! ```text
//! input:   ... [ the phrase that ended ][ the same bytes again ] ...
//!                                       ^ next_start            ^ the loop goes on here
//! ```

use super::table::Phrase;

/// After a phrase this long, it pays to see whether the same bytes come again.
pub(super) const LONG_PHRASE: usize = 64;

#[derive(Debug, Clone, Copy)]
pub(super) struct LongPhrase {
    pub(super) phrase: Phrase,
    pub(super) len: usize,
}

/// A long phrase that is `byte` many times over.
#[derive(Debug, Clone, Copy)]
struct Run {
    byte: u8,
    phrase: LongPhrase,
}

/// Finds repeats. It forgets all when the table is cleared.
#[derive(Debug, Default)]
pub(super) struct Repeats {
    /// The latest long phrase, if it is a run whose repeat the end of some input has cut off. The bytes of that input
    /// are gone by the next call, but those of a run are known without them.
    cut_run: Option<Run>,
}

impl Repeats {
    /// The position from which the first phrase of some input counts as long. That phrase began in earlier input, so it
    /// is of use only as the sign that a cut run is over.
    pub(super) fn first_long_at(&self) -> usize {
        if self.cut_run.is_some() { 0 } else { usize::MAX }
    }

    /// Returns a long phrase that `input` has at `next_start`, where the phrase `ended` has just ended.
    pub(super) fn find(&mut self, ended: LongPhrase, input: &[u8], next_start: usize) -> Option<LongPhrase> {
        let (before, after) = input.split_at(next_start);
        if let Some(run) = self.cut_run.take() {
            let next_bytes = after.get(..run.phrase.len)?;
            return is_run_of(run.byte, next_bytes).then_some(run.phrase);
        }
        let ended_bytes = &before[before.len() - ended.len..];
        if after.len() <= ended.len && is_run_of(after[0], ended_bytes) {
            self.cut_run = Some(Run { byte: after[0], phrase: ended });
            return None;
        }
        after.starts_with(ended_bytes).then_some(ended)
    }
}

/// Whether `bytes`, which are not empty, are all `byte`. Comparing them with themselves, one later, is a `memcmp`.
fn is_run_of(byte: u8, bytes: &[u8]) -> bool {
    bytes[0] == byte && bytes[1..] == bytes[..bytes.len() - 1]
}
