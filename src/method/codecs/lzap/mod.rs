//! `lzap`: each phrase adds the previous phrase joined to every prefix of this one (Storer).
//!
//! All the entries that two neighbouring phrases add are prefixes of one string, their *pair*. So the
//! dictionary is only the list of where each phrase starts, and an entry is a pair and a length:
//!
//! ```text
//! block:  ... [ w x y z ][ a b c ] ...
//!             |<----- pair ----->|       wxyza, wxyzab and wxyzabc are its new entries
//! ```
//!
//! The first two bytes of a phrase or pair are its *head*, and the pairs that have one head are a *family*. A phrase
//! is coded as its head, then its pair's *rank* in the family, counted from the newest, and then its length. If it
//! goes on from where the previous entry's source ended, its pair is the *expected* one and it needs only a length.
//!
//! `parser.rs` chooses the phrases, and `model.rs` codes them. `docs/lzap-format.md` specifies the payload.

mod bit_model;
mod buckets;
mod dictionary;
mod lazy_table;
mod mixer;
mod model;
mod numbers;
mod parser;
mod predictor;
mod range_coder;

use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};
use dictionary::PairDictionary;
use model::{LzapToken, PhraseModel};
use parser::Parser;
use range_coder::{RangeDecoder, RangeEncoder};

pub(crate) struct Lzap {
    /// How far back the encoder looks for entries.
    window: usize,
}

impl Lzap {
    pub(crate) fn new(bits: u32) -> Self {
        Self { window: 1 << bits }
    }

    /// Appends the payload of `block`, and calls `on_phrase` with the bytes of each phrase.
    fn encode_phrases(&self, block: &[u8], payload: &mut Vec<u8>, mut on_phrase: impl FnMut(&[u8])) {
        let mut coder = RangeEncoder::new(payload);
        let mut model = PhraseModel::new(block.len());
        let mut dictionary = PairDictionary::new();
        let mut parser = Parser::new(block, self.window);
        while dictionary.end() < block.len() {
            let (content, rest) = block.split_at(dictionary.end());
            let token = parser.next_phrase(&dictionary, model.expected_pair(&dictionary), coder.bits_written());
            let coded = model.code(&mut coder, &dictionary, content, token);
            debug_assert_eq!(coded, Some(token));
            on_phrase(&rest[..token.len()]);
            if let Some(index_in_family) = dictionary.push(block, token.len()) {
                parser.add_newest_pair(index_in_family, &dictionary);
            }
        }
        coder.finish();
    }
}

impl Codec for Lzap {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let mut stats = BlockStats::default();
        self.encode_phrases(block, payload, |_| stats.codes += 1);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let mut coder = RangeDecoder::new(payload);
        let mut model = PhraseModel::new(out.remaining());
        let mut dictionary = PairDictionary::new();
        let mut stats = BlockStats::default();
        while !out.is_complete() && !coder.overran() {
            let token = model.code(&mut coder, &dictionary, out.written(), LzapToken::UNKNOWN)?;
            match token {
                LzapToken::OneByte(byte) => {
                    out.push(byte)?;
                }
                LzapToken::TwoBytes([first, second]) => {
                    out.push(first)?;
                    out.push(second)?;
                }
                LzapToken::Entry { pair, len, .. } => {
                    out.repeat(Span { start: dictionary.start_of(pair), len })?;
                }
            }
            dictionary.push(out.written(), token.len());
            stats.codes += 1;
        }
        coder.ended_cleanly().then_some(stats)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::testing::{distinct_pairs, round_trip};

    fn phrases(bits: u32, block: &[u8]) -> Vec<Vec<u8>> {
        round_trip("lzap", bits, block);
        let mut phrases = Vec::new();
        Lzap::new(bits).encode_phrases(block, &mut Vec::new(), |phrase| phrases.push(phrase.to_vec()));
        phrases
    }

    #[test]
    fn an_entry_is_a_phrase_joined_to_any_prefix_of_the_next() {
        // wxyzwxy is wxyz joined to a prefix of the next wxyz, which lzmw does not learn.
        let listing = phrases(16, b"wxyzwxyzwxyz--wxyzwxy!").join(&b'|');
        assert_eq!(listing.escape_ascii().to_string(), "wx|yz|wxyz|wxyz|--|wxyzwxy|!");
    }

    #[test]
    fn the_phrases_of_a_run_grow_exponentially() {
        assert!(phrases(22, &vec![0; 1 << 20]).len() < 40);
    }

    #[test]
    fn the_width_sets_how_far_back_entries_reach() {
        let block = [b"a long phrase", &distinct_pairs(601)[..], b"a long phrase"].concat();
        let longest_phrase = |bits| phrases(bits, &block).iter().map(Vec::len).max();
        assert_eq!(longest_phrase(9), Some(2));
        assert_eq!(longest_phrase(10), Some(4));
    }
}
