//! How a phrase is coded. One function serves the encoder and the decoder.

use std::hint::select_unpredictable;

use super::dictionary::Dictionary;
use super::numbers::{CLASSES, LengthModel, NumberModel};
use crate::method::shared::arithmetic::{BitModel, Coder};
use crate::method::shared::mixing::Mixer;

/// The shortest phrase that is named by its pair.
pub(super) const MIN_ENTRY: u32 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Byte(u8),
    Two([u8; 2]),
    /// The first `len` bytes of a pair. `rank` counts the newer pairs of its family; the expected
    /// pair needs none.
    Entry {
        pair: u32,
        len: u32,
        rank: Option<u32>,
    },
}

impl Token {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Byte(_) => 1,
            Self::Two(_) => 2,
            Self::Entry { len, .. } => len as usize,
        }
    }
}

/// What a phrase was, as a context for the next two.
#[derive(Debug, Clone, Copy)]
enum PhraseKind {
    Byte,
    Two,
    Prefix,
    Whole,
}

/// Predicts that the input goes on as it did after the source of the last entry.
#[derive(Debug, Clone, Copy, Default)]
struct MatchPredictor {
    /// The offset of the earlier byte that is expected to come again next.
    position: u32,
    /// The first phrase that starts at `position` or later.
    phrase: u32,
    /// The [`PhraseKind`]s of the last two phrases, in two bits each.
    kinds: usize,
    /// Whether each of the last two predictions held, in a bit each.
    hits: usize,
}

pub(super) struct Model {
    predictor: MatchPredictor,
    bytes: Mixer,
    is_expected: Vec<BitModel>,
    is_single: Vec<BitModel>,
    is_two: Vec<BitModel>,
    ranks: Vec<NumberModel>,
    lengths: Vec<LengthModel>,
}

impl Model {
    pub(super) fn new(block_len: usize) -> Self {
        Self {
            predictor: MatchPredictor::default(),
            bytes: Mixer::new((block_len.ilog2() + 1).clamp(10, 14), 64),
            is_expected: vec![BitModel::default(); MatchPredictor::STATES * 8],
            is_single: vec![BitModel::default(); MatchPredictor::STATES * 256],
            is_two: vec![BitModel::default(); MatchPredictor::STATES * CLASSES],
            ranks: vec![NumberModel::default(); CLASSES],
            lengths: vec![LengthModel::default(); 2 * 16],
        }
    }

    /// The pair that starts at the predictor's position, if there is one.
    #[inline]
    pub(super) fn expected(&self, dictionary: &Dictionary) -> Option<u32> {
        let MatchPredictor { phrase, position, .. } = self.predictor;
        (phrase < dictionary.pairs() && dictionary.start_of(phrase) == position).then_some(phrase)
    }

    /// Codes the phrase that follows `before`. The decoder ignores `token`, and may find no valid one.
    #[inline]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &Dictionary,
        before: &[u8],
        token: Token,
    ) -> Option<Token> {
        let (head, rank, len) = match token {
            Token::Byte(byte) => ([byte, 0], Some(0), 1),
            Token::Two(head) => (head, Some(0), 2),
            Token::Entry { pair, len, rank } => {
                (*before[dictionary.start_of(pair) as usize..].first_chunk()?, rank, len)
            }
        };
        if let Some(expected) = self.expected(dictionary) {
            let context = self.predictor.state() * 8 + dictionary.pair(expected).len.ilog2().min(7) as usize;
            if self.is_expected[context].code(coder, rank.is_none()) {
                return self.code_entry(coder, dictionary, expected, None, len);
            }
        }
        let recent = before.last_chunk().copied().unwrap_or_default();
        let first = self.code_byte(coder, dictionary, before, recent, false, head[0]);
        if self.is_single[self.predictor.state() * 256 + usize::from(first)].code(coder, len == 1) {
            return Some(self.predictor.record(PhraseKind::Byte, Token::Byte(first)));
        }
        let head = [first, self.code_byte(coder, dictionary, before, [recent[1], first], true, head[1])];
        let family = dictionary.family(head);
        let size = family.len().checked_ilog2().map(|size| size as usize);
        match size.filter(|size| !self.is_two[self.predictor.state() * CLASSES + size].code(coder, len == 2)) {
            None => Some(self.predictor.record(PhraseKind::Two, Token::Two(head))),
            Some(size) => {
                let rank = self.ranks[size].code(coder, family.len() as u32, rank.unwrap_or(0));
                self.code_entry(coder, dictionary, *family.iter().nth_back(rank as usize)?, Some(rank), len)
            }
        }
    }

    /// Codes a byte in two halves. Each has two contexts: the half that the predictor expects, and the
    /// `recent` bytes.
    #[inline(always)]
    fn code_byte(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &Dictionary,
        before: &[u8],
        recent: [u8; 2],
        is_second: bool,
        byte: u8,
    ) -> u8 {
        let predicted = before.get(self.predictor.position as usize).copied().unwrap_or(0);
        let set = (self.predictor.state() % 16 * 2 + usize::from(is_second)) * 2;
        let mut code_half = |set: usize, hint: u8, node: u8, half: u8| {
            let broad = u32::from_be_bytes([0, hint, set as u8, node]);
            self.bytes.code(coder, broad, u32::from_be_bytes([0, recent[0], recent[1], node]), set, half)
        };
        let high = code_half(set, predicted >> 4, 0, byte >> 4);
        let hint = select_unpredictable(high == predicted >> 4, predicted & 15, 16);
        let byte = high << 4 | code_half(set + 1, hint, 16 + high, byte & 15);
        self.predictor.hits = (self.predictor.hits * 2 + usize::from(byte == predicted)) % 4;
        self.predictor.move_to(self.predictor.position + 1, dictionary);
        byte
    }

    #[inline]
    fn code_entry(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &Dictionary,
        pair: u32,
        rank: Option<u32>,
        len: u32,
    ) -> Option<Token> {
        let source = dictionary.pair(pair);
        let class = if source.len < 12 { source.len - 2 } else { (source.len.ilog2() + 7).min(15) };
        let (least, context) = rank.map_or((2, 0), |rank| (MIN_ENTRY, ((rank + 1).ilog2() as usize / 2).min(7)));
        let length = &mut self.lengths[2 * class as usize + usize::from(rank.is_some())];
        let len = length.code(coder, source, least, context, len)?;
        (self.predictor.phrase, self.predictor.hits) = (pair, if rank.is_some() { 0b01 } else { 0b11 });
        self.predictor.move_to(source.start + len, dictionary);
        let kind = if len == source.len { PhraseKind::Whole } else { PhraseKind::Prefix };
        Some(self.predictor.record(kind, Token::Entry { pair, len, rank }))
    }
}

impl MatchPredictor {
    const STATES: usize = 64;

    fn state(self) -> usize {
        self.kinds % 16 * 4 + self.hits % 4
    }

    /// Remembers the `kind` of a phrase, and returns its `token`.
    fn record(&mut self, kind: PhraseKind, token: Token) -> Token {
        self.kinds = (self.kinds * 4 + kind as usize) % 16;
        token
    }

    #[inline]
    fn move_to(&mut self, position: u32, dictionary: &Dictionary) {
        self.position = position;
        while self.phrase <= dictionary.pairs() && dictionary.start_of(self.phrase) < position {
            self.phrase += 1;
        }
    }
}
