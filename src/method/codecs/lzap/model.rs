//! How a phrase is coded. One function serves the encoder and the decoder, and goes through these steps:
//!
//! ```text
//! is it part of the expected pair?   yes: its length, and done
//! its first byte
//! is that all?                       yes: done
//! its second byte
//! is that all?                       yes: done
//! the rank of its pair, and its length
//! ```

use std::hint::select_unpredictable;

use super::bit_model::BitModel;
use super::dictionary::PairDictionary;
use super::lazy_table::LazyTable;
use super::mixer::Mixer;
use super::numbers::{LENGTH_CONTEXTS, LengthModel, MAGNITUDES, NumberModel};
use super::predictor::{MatchPredictor, PhraseKind};
use super::range_coder::Coder;

/// The shortest entry that is named by a rank. A shorter phrase is whole once its head has been coded.
pub(super) const MIN_RANKED_LEN: u32 = 3;
/// The shortest entry of the expected pair.
pub(super) const MIN_EXPECTED_LEN: u32 = 2;

// The numbers in this file are part of the format.
const STATES: usize = MatchPredictor::STATES;
const MIN_SLOT_BITS: u32 = 10;
const MAX_SLOT_BITS: u32 = 14;
/// The mixer has a set of weights for each short state, byte of the head, and half of that byte.
const WEIGHT_SETS: usize = MatchPredictor::SHORT_STATES * 2 * 2;
/// The magnitudes of the expected pair's length that are told apart.
const EXPECTED_MAGNITUDES: usize = 8;
/// The values of [`length_class`].
const LENGTH_CLASSES: usize = 16;

/// A phrase, as the payload names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum LzapToken {
    OneByte(u8),
    TwoBytes([u8; 2]),
    /// The first `len` bytes of the pair with the number `pair`. The expected pair needs no `rank`.
    Entry {
        pair: u32,
        len: u32,
        rank: Option<u32>,
    },
}

impl LzapToken {
    /// What the decoder passes where the encoder passes the phrase.
    pub(super) const UNKNOWN: Self = Self::OneByte(0);

    pub(super) fn len(self) -> usize {
        match self {
            Self::OneByte(_) => 1,
            Self::TwoBytes(_) => 2,
            Self::Entry { len, .. } => len as usize,
        }
    }
}

/// All the probabilities of one block.
pub(super) struct PhraseModel {
    predictor: MatchPredictor,
    half_bytes: Mixer,
    /// It is indexed by the state, and the magnitude of the expected pair's length.
    is_expected: [[BitModel; EXPECTED_MAGNITUDES]; STATES],
    /// It is indexed by the state, and the first byte.
    is_one_byte: LazyTable<[BitModel; 256], STATES>,
    /// It is indexed by the state, and the magnitude of the family's size.
    is_two_bytes: [[BitModel; MAGNITUDES]; STATES],
    /// It is indexed by the magnitude of the family's size.
    ranks: LazyTable<NumberModel, MAGNITUDES>,
    /// Each class of pair has one model for entries without a rank, and then one for those with a rank.
    lengths: LazyTable<LengthModel, { 2 * LENGTH_CLASSES }>,
}

impl PhraseModel {
    pub(super) fn new(block_len: usize) -> Self {
        let slot_bits = (block_len.ilog2() + 1).clamp(MIN_SLOT_BITS, MAX_SLOT_BITS);
        Self {
            predictor: MatchPredictor::default(),
            half_bytes: Mixer::new(slot_bits, WEIGHT_SETS),
            is_expected: [[BitModel::default(); EXPECTED_MAGNITUDES]; STATES],
            is_one_byte: LazyTable::new(|| [BitModel::default(); 256]),
            is_two_bytes: [[BitModel::default(); MAGNITUDES]; STATES],
            ranks: LazyTable::new(NumberModel::default),
            lengths: LazyTable::new(LengthModel::default),
        }
    }

    #[inline]
    pub(super) fn expected_pair(&self, dictionary: &PairDictionary) -> Option<u32> {
        self.predictor.expected_pair(dictionary)
    }

    /// Codes the phrase that follows `content`. The decoder ignores `token`, and returns `None` if the payload
    /// names no valid phrase.
    #[inline]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &PairDictionary,
        content: &[u8],
        token: LzapToken,
    ) -> Option<LzapToken> {
        let len = token.len() as u32;
        if let Some(expected) = self.expected_pair(dictionary) {
            let magnitude = (dictionary.pair(expected).len.ilog2() as usize).min(EXPECTED_MAGNITUDES - 1);
            let is_expected = matches!(token, LzapToken::Entry { rank: None, .. });
            if self.is_expected[self.predictor.state()][magnitude].code(coder, is_expected) {
                return self.code_length(coder, dictionary, expected, None, len);
            }
        }

        let head = match token {
            LzapToken::OneByte(byte) => [byte, 0],
            LzapToken::TwoBytes(head) => head,
            LzapToken::Entry { pair, .. } => dictionary.head_of(pair, content),
        };
        let recent = content.last_chunk().copied().unwrap_or([0, 0]);
        let first = self.code_byte(coder, dictionary, content, recent, 0, head[0]);
        if self.is_one_byte.row_mut(self.predictor.state())[usize::from(first)].code(coder, len == 1) {
            self.predictor.record_kind(PhraseKind::OneByte);
            return Some(LzapToken::OneByte(first));
        }

        let second = self.code_byte(coder, dictionary, content, [recent[1], first], 1, head[1]);
        let family = dictionary.family([first, second]);
        let magnitude = family.len().max(1).ilog2() as usize;
        if family.is_empty() || self.is_two_bytes[self.predictor.state()][magnitude].code(coder, len == 2) {
            self.predictor.record_kind(PhraseKind::TwoBytes);
            return Some(LzapToken::TwoBytes([first, second]));
        }

        let rank = if let LzapToken::Entry { rank: Some(rank), .. } = token { rank } else { 0 };
        let rank = self.ranks.row_mut(magnitude).code(coder, family.len() as u32, rank)?;
        let pair = family[family.len() - 1 - rank as usize];
        self.code_length(coder, dictionary, pair, Some(rank), len)
    }

    /// Codes the byte at `index` of a head, as its high half and then its low half.
    ///
    /// The broad context of each half is the half that the predictor expects, and the narrow one is the two
    /// `recent` bytes. Both contexts of the low half also hold the high half.
    #[inline(always)]
    fn code_byte(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &PairDictionary,
        content: &[u8],
        recent: [u8; 2],
        index: usize,
        byte: u8,
    ) -> u8 {
        /// The hint for a low half, when the high half has already proved the prediction wrong.
        const NO_HINT: u8 = 16;

        let expected = self.predictor.expected_byte(content);
        let high_set = self.predictor.state() % MatchPredictor::SHORT_STATES * 4 + index * 2;
        // `known` is 0 for a high half. For a low half, it is 16 plus the high half.
        let mut code_half = |set: usize, hint: u8, known: u8, half: u8| {
            let broad = u32::from_be_bytes([0, hint, set as u8, known]);
            let narrow = u32::from_be_bytes([0, recent[0], recent[1], known]);
            self.half_bytes.code(coder, broad, narrow, set, half)
        };
        let high = code_half(high_set, expected >> 4, 0, byte >> 4);
        let low_hint = select_unpredictable(high == expected >> 4, expected & 0xf, NO_HINT);
        let low = code_half(high_set + 1, low_hint, 16 + high, byte & 0xf);

        let byte = high << 4 | low;
        self.predictor.follow_byte(byte == expected, dictionary);
        byte
    }

    /// Codes the length of an entry whose pair is known, and returns the entry.
    #[inline]
    fn code_length(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &PairDictionary,
        number: u32,
        rank: Option<u32>,
        len: u32,
    ) -> Option<LzapToken> {
        let pair = dictionary.pair(number);
        let min_len = if rank.is_some() { MIN_RANKED_LEN } else { MIN_EXPECTED_LEN };
        let rank_magnitude = (rank.unwrap_or(0) + 1).ilog2() as usize;
        let whole_context = (rank_magnitude / 2).min(LENGTH_CONTEXTS - 1);
        let model = self.lengths.row_mut(2 * length_class(pair.len) + usize::from(rank.is_some()));
        let len = model.code(coder, pair, min_len, whole_context, len)?;

        self.predictor.follow_entry(number, len, rank.is_none(), dictionary);
        self.predictor.record_kind(if len == pair.len { PhraseKind::WholePair } else { PhraseKind::PartOfPair });
        Some(LzapToken::Entry { pair: number, len, rank })
    }
}

/// Pairs of 2 to 11 bytes have the classes 0 to 9. Longer ones share a class for each magnitude.
#[inline]
fn length_class(pair_len: u32) -> usize {
    let class = if pair_len < 12 { pair_len - 2 } else { pair_len.ilog2() + 7 };
    (class as usize).min(LENGTH_CLASSES - 1)
}
