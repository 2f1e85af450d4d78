//! `lzap`: each phrase adds the previous phrase joined to every prefix of this one (Storer).
//!
//! All the entries that two neighbouring phrases add are prefixes of one string, their *pair*. So the
//! dictionary is only the list of where each phrase starts, and an entry is a pair and a length. The pairs
//! that begin with the same two bytes are a *family*. A phrase is coded as those two bytes, then its pair's
//! *rank* in the family, counted from the newest, and then its length. If it goes on from where the previous
//! entry's source ended, it is the *expected* pair and needs only a length.

mod dictionary;
mod model;
mod numbers;
mod parser;

use crate::method::shared::arithmetic::{Decoder, Encoder};
use crate::method::{BlockStats, Codec, Output};
use dictionary::Dictionary;
use model::{Model, Token};
use parser::Parser;

pub(crate) struct Lzap {
    window: usize,
}

impl Lzap {
    pub(crate) fn new(bits: u32) -> Self {
        Self { window: 1 << bits }
    }

    /// Calls `emit` with the bytes of each phrase.
    fn encode_phrases(&self, block: &[u8], payload: &mut Vec<u8>, mut emit: impl FnMut(&[u8])) {
        let (mut coder, mut model) = (Encoder::new(payload), Model::new(block.len()));
        let (mut dictionary, mut parser) = (Dictionary::new(), Parser::new(block, self.window));
        while dictionary.end() < block.len() {
            let position = dictionary.end();
            let token = parser.next(&dictionary, &model, coder.bits());
            model.code(&mut coder, &dictionary, &block[..position], token);
            emit(&block[position..position + token.len()]);
            if let Some(place) = dictionary.push(block, token.len()) {
                parser.learn(place, &dictionary);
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
        let (mut coder, mut model) = (Decoder::new(payload), Model::new(out.remaining()));
        let (mut dictionary, mut stats) = (Dictionary::new(), BlockStats::default());
        while !out.is_complete() && !coder.overran() {
            let token = model.code(&mut coder, &dictionary, out.written(), Token::Byte(0))?;
            match token {
                Token::Byte(byte) => out.push(byte)?,
                Token::Two([first, second]) => out.push(first).and(out.push(second))?,
                Token::Entry { pair, len, .. } => out.repeat(dictionary.pair(pair).prefix(len))?,
            };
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
        assert_eq!(
            phrases(16, b"wxyzwxyzwxyz--wxyzwxy!").join(&b'|').escape_ascii().to_string(),
            "wx|yz|wxyz|wxyz|--|wxyzwxy|!"
        );
    }

    #[test]
    fn the_phrases_of_a_run_grow_exponentially() {
        assert!(phrases(22, &vec![0; 1 << 20]).len() < 40);
    }

    #[test]
    fn the_width_sets_how_far_back_entries_reach() {
        let block = [b"a long phrase", &distinct_pairs(601)[..], b"a long phrase"].concat();
        let longest = |bits| phrases(bits, &block).iter().map(Vec::len).max();
        assert_eq!([9, 10].map(longest), [Some(2), Some(4)]);
    }
}
