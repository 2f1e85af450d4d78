//! How a phrase is coded. One function serves the encoder and the decoder.

use super::dictionary::{Dictionary, Pair};
use crate::method::entropy::arithmetic::{Adaptive, Coder};
use crate::method::entropy::mixing::ByteModel;

/// The shortest phrase that is named by its pair.
pub(super) const MIN_ENTRY: u32 = 3;
/// A number is below `2^26`, so its class is below this.
const CLASSES: usize = 32;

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

/// A number from 0, as the bit length of one more than it, then its next bits.
#[derive(Debug, Clone, Default)]
struct Number {
    class: [Adaptive; CLASSES],
    top: [[Adaptive; 8]; CLASSES],
}

impl Number {
    /// `count` is above the number, and above 0. A decoded number may not be below it.
    #[inline]
    fn code(&mut self, coder: &mut impl Coder, count: u32, number: u32) -> u32 {
        let (value, max_class) = (number.wrapping_add(1).max(1), count.ilog2());
        let class = Adaptive::code_tree(&mut self.class, 32 - max_class.leading_zeros(), coder, value.ilog2());
        let plain = class.saturating_sub(3);
        let top = Adaptive::code_tree(&mut self.top[class as usize], class - plain, coder, value >> plain);
        (1 << class | top << plain | coder.plain_bits(plain, value)) - 1
    }
}

#[derive(Debug, Clone, Default)]
struct Length {
    is_whole: [Adaptive; 8],
    is_split: [Adaptive; 8],
    is_longer: [Adaptive; 8],
    number: [Number; 2],
}

/// What the last entry was copied from goes on to predict what comes next.
#[derive(Debug, Clone, Copy, Default)]
struct Echo {
    position: u32,
    /// The first phrase that starts at `position` or later.
    phrase: u32,
    /// Two bits each for the last two phrases' kinds.
    kinds: usize,
    /// A bit each for the last two predictions: whether it held.
    hits: usize,
}

pub(super) struct Model {
    echo: Echo,
    bytes: ByteModel,
    is_expected: Vec<Adaptive>,
    is_single: Vec<Adaptive>,
    is_two: Vec<Adaptive>,
    ranks: Vec<Number>,
    lengths: Vec<Length>,
}

impl Model {
    pub(super) fn new(block_len: usize) -> Self {
        let bits = (block_len.ilog2() + 1).clamp(10, crate::lzw::clear::tune("B", 16) as u32);
        Self {
            echo: Echo::default(),
            bytes: ByteModel::new([bits.min(14), bits, bits, bits.min(15)], 32),
            is_expected: vec![Adaptive::default(); 64 * 8],
            is_single: vec![Adaptive::default(); 64 * 256],
            is_two: vec![Adaptive::default(); 64 * CLASSES],
            ranks: vec![Number::default(); CLASSES],
            lengths: vec![Length::default(); 2 * 16],
        }
    }

    /// The pair that starts where the echo stands, if there is one.
    #[inline]
    pub(super) fn expected(&self, dictionary: &Dictionary) -> Option<u32> {
        let Echo { phrase, position, .. } = self.echo;
        (phrase < dictionary.pairs() && dictionary.start_of(phrase) == position).then_some(phrase)
    }

    /// Codes the phrase that follows `before`. Decoding, it ignores `token` and may find no valid one.
    #[inline]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &Dictionary,
        before: &[u8],
        token: Token,
    ) -> Option<Token> {
        let (pair, len, rank) = match token {
            Token::Entry { pair, len, rank } => (Some(pair), len, rank),
            _ => (None, token.len() as u32, None),
        };
        if let Some(expected) = self.expected(dictionary) {
            let source = dictionary.pair(expected);
            let context = self.echo.state() * 8 + source.len.ilog2().min(7) as usize;
            if self.is_expected[context].code(coder, pair.is_some() && rank.is_none()) {
                return self.code_entry(coder, dictionary, expected, None, len);
            }
        }
        let head = match token {
            Token::Byte(byte) => [byte, 0],
            Token::Two(head) => head,
            Token::Entry { pair, .. } => *before[dictionary.start_of(pair) as usize..].first_chunk()?,
        };
        let recent = before.last_chunk().map_or(0, |&bytes| u32::from_be_bytes(bytes));
        let first = self.code_byte(coder, dictionary, before, recent, false, head[0]);
        if self.is_single[self.echo.state() * 256 + usize::from(first)].code(coder, len == 1) {
            self.echo.kinds *= 4;
            self.echo.kinds %= 16;
            return Some(Token::Byte(first));
        }
        let head = [first, self.code_byte(coder, dictionary, before, recent << 8 | u32::from(first), true, head[1])];
        let family = dictionary.family(head);
        let size = (family.len() + 1).ilog2() as usize;
        if family.is_empty() || self.is_two[self.echo.state() * CLASSES + size].code(coder, len == 2) {
            self.echo.kinds = (self.echo.kinds * 4 + 1) % 16;
            return Some(Token::Two(head));
        }
        let rank = self.ranks[family.len().ilog2() as usize].code(coder, family.len() as u32, rank.unwrap_or(0));
        self.code_entry(coder, dictionary, *family.iter().nth_back(rank as usize)?, Some(rank), len)
    }

    #[inline]
    fn code_byte(
        &mut self,
        coder: &mut impl Coder,
        dictionary: &Dictionary,
        before: &[u8],
        recent: u32,
        is_second: bool,
        byte: u8,
    ) -> u8 {
        let predicted = before.get(self.echo.position as usize).copied().unwrap_or(0);
        let set = (self.echo.kinds % 4 * 4 + self.echo.hits % 4) * 2 + usize::from(is_second);
        let tag = u32::from(is_second) << 24;
        let contexts =
            [recent & 0xff | tag, recent & 0xffff, recent & 0xff_ffff, u32::from(predicted) << 8 | set as u32];
        let byte = self.bytes.code(coder, contexts, set, byte);
        let echo = &mut self.echo;
        echo.hits = (echo.hits * 2 + usize::from(byte == predicted)) % 4;
        echo.position += 1;
        echo.catch_up(dictionary);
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
        let least = if rank.is_some() { MIN_ENTRY } else { 2 };
        let context = rank.map_or(0, |rank| ((rank + 1).ilog2() as usize / 2).min(7));
        let len =
            self.lengths[2 * class as usize + usize::from(rank.is_some())].code(coder, source, least, context, len)?;
        let is_whole = len == source.len;
        let kinds = (self.echo.kinds * 4 + 2 + usize::from(is_whole)) % 16;
        self.echo =
            Echo { position: source.start + len, phrase: pair, kinds, hits: usize::from(rank.is_none()) * 2 + 1 };
        self.echo.catch_up(dictionary);
        Some(Token::Entry { pair, len, rank })
    }
}

impl Echo {
    fn state(self) -> usize {
        self.kinds % 16 * 4 + self.hits % 4
    }

    #[inline]
    fn catch_up(&mut self, dictionary: &Dictionary) {
        while self.phrase <= dictionary.pairs() && dictionary.start_of(self.phrase) < self.position {
            self.phrase += 1;
        }
    }
}

impl Length {
    /// Codes a length from `least` up to the whole pair.
    #[inline]
    fn code(&mut self, coder: &mut impl Coder, pair: Pair, least: u32, context: usize, len: u32) -> Option<u32> {
        if pair.len <= least || self.is_whole[context].code(coder, len == pair.len) {
            return (pair.len >= least).then_some(pair.len);
        }
        let share = (8 * pair.split / pair.len) as usize;
        if pair.split >= least && self.is_split[share].code(coder, len == pair.split) {
            return Some(pair.split);
        }
        let is_longer =
            pair.split <= least || (pair.split + 1 < pair.len && self.is_longer[share].code(coder, len > pair.split));
        let range = if is_longer { least.max(pair.split + 1)..pair.len } else { least..pair.split };
        let count = Some(range.len() as u32).filter(|&count| count > 0)?;
        let extra = self.number[usize::from(is_longer)].code(coder, count, len.wrapping_sub(range.start));
        (extra < count).then(|| range.start + extra)
    }
}
