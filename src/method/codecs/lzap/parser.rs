//! Chooses the phrases of a block. The decoder knows nothing of this.
//!
//! Three hash tables, by the first 3, 5 and 10 bytes, offer candidate pairs. The one that saves the most over
//! spelling its bytes out is taken, unless the next byte starts a better one. Costs are estimates, in
//! sixteenths of a bit.

use super::dictionary::{Dictionary, Pair};
use super::model::{MIN_ENTRY, Model, Token};
use crate::method::shared::matching::{HashBuckets, common_len};

const BIT: i32 = 16;
/// The expected pair saves about this much more, since its first two bytes need not be coded.
const EXPECTED_BONUS: i32 = 5 * BIT;
/// An entry this long is taken without a look at what the next byte would start.
const LONG_ENOUGH: usize = 32;

#[derive(Debug, Clone, Copy)]
struct Choice {
    token: Token,
    /// What it saves over spelling its bytes out.
    gain: i32,
}

/// All that the search needs of a pair, in one cache line.
#[derive(Debug, Clone, Copy)]
struct Candidate {
    pair: Pair,
    /// Its place in its family.
    place: u32,
}

pub(super) struct Parser<'a> {
    block: &'a [u8],
    window: usize,
    short: HashBuckets<3, 2>,
    middle: HashBuckets<5, 4>,
    long: HashBuckets<10, 8>,
    /// The candidate for each pair.
    candidates: Vec<Candidate>,
    /// The recent cost of a byte that no entry covers, times 256.
    literal: i32,
    /// The bits written before the last phrase, and its length.
    last: (u64, usize),
}

impl<'a> Parser<'a> {
    pub(super) fn new(block: &'a [u8], window: usize) -> Self {
        let items = block.len() / 8;
        let (short, middle, long) = (HashBuckets::new(items / 4), HashBuckets::new(items), HashBuckets::new(items));
        Self { block, window, short, middle, long, candidates: Vec::new(), literal: (5 * BIT) << 8, last: (0, 0) }
    }

    /// Takes in the newest pair, which has this `place` in its family.
    pub(super) fn learn(&mut self, place: u32, dictionary: &Dictionary) {
        let number = self.candidates.len() as u32;
        let pair = dictionary.pair(number);
        let bytes = &self.block[pair.start as usize..dictionary.end()];
        self.candidates.push(Candidate { pair, place });
        self.short.insert(bytes, number);
        self.middle.insert(bytes, number);
        self.long.insert(bytes, number);
    }

    /// The next phrase. `bits` have been written so far.
    pub(super) fn next(&mut self, dictionary: &Dictionary, model: &Model, bits: u64) -> Token {
        if (1..=2).contains(&self.last.1) {
            let spent = ((bits - self.last.0) as i32) << 12 >> (self.last.1 - 1);
            // The average has a memory of about 128 phrases.
            self.literal += (spent - self.literal) >> 7;
        }
        let token = self.choose(dictionary, model);
        self.last = (bits, token.len());
        token
    }

    fn choose(&self, dictionary: &Dictionary, model: &Model) -> Token {
        let position = dictionary.end();
        let Some(&head) = self.block[position..].first_chunk() else { return Token::Byte(self.block[position]) };
        let mut best = self.best_at(position, dictionary).unwrap_or(Choice { token: Token::Two(head), gain: 0 });
        if let Some(pair) = model.expected(dictionary) {
            let len = self.matched(dictionary.pair(pair), position);
            let gain = self.gain(dictionary.pair(pair), len) + EXPECTED_BONUS;
            if len >= 2 && gain > best.gain {
                best = Choice { token: Token::Entry { pair, len, rank: None }, gain };
            }
        }
        let is_beaten = |later: Choice| later.gain > best.gain + BIT;
        if best.token.len() < LONG_ENOUGH
            && best.gain > 0
            && self.best_at(position + 1, dictionary).is_some_and(is_beaten)
        {
            return Token::Byte(head[0]);
        }
        best.token
    }

    /// The best entry for the bytes at `position`, if any saves something.
    fn best_at(&self, position: usize, dictionary: &Dictionary) -> Option<Choice> {
        let rest = &self.block[position..];
        let family = dictionary.family(*rest.first_chunk()?).len() as u32;
        let (mut numbers, mut count) = ([0; 16], 0);
        self.long.candidates(rest).chain(self.middle.candidates(rest)).chain(self.short.candidates(rest)).for_each(
            |number| {
                numbers[count % 16] = number.unwrap_or(0);
                count += usize::from(number.is_some());
            },
        );
        // With no branch between them, the cache misses of all the candidates overlap.
        let mut seconds = [0; 16];
        for (second, &number) in seconds.iter_mut().zip(&numbers[..count]) {
            *second = self.block[self.candidates[number as usize].pair.start as usize + 1];
        }
        let (mut best, mut best_gain) = (None, 0);
        for (&number, second) in numbers[..count].iter().zip(seconds) {
            let Candidate { pair, place } = self.candidates[number as usize];
            let len = self.matched(pair, position);
            if second != rest[1] || len < MIN_ENTRY || position - pair.start as usize > self.window {
                continue;
            }
            let rank = family - 1 - place;
            let gain = self.gain(pair, len) - log2(rank + 1) * 15 / 16;
            if gain > best_gain {
                (best, best_gain) = (Some(Token::Entry { pair: number, len, rank: Some(rank) }), gain);
            }
        }
        best.map(|token| Choice { token, gain: best_gain })
    }

    #[inline]
    fn matched(&self, pair: Pair, position: usize) -> u32 {
        common_len(self.block, pair.start as usize, position, pair.len as usize) as u32
    }

    /// What the bytes after the first two are worth, less the cost of the length.
    #[inline]
    fn gain(&self, pair: Pair, len: u32) -> i32 {
        let length_cost = match len {
            _ if len == pair.len => BIT,
            _ if len == pair.split => 2 * BIT,
            _ => 2 * BIT + log2(pair.len) * 3 / 4,
        };
        // Bytes that an entry could cover are cheaper to spell out than the average, by about three eighths.
        let byte_value = (self.literal >> 8) * 5 / 8;
        (len.min(1 << 16) as i32 - 2) * byte_value - length_cost
    }
}

/// Returns the base-2 logarithm in sixteenths, with a straight line between two powers of two.
fn log2(value: u32) -> i32 {
    let whole = value.ilog2();
    (16 * whole + (value << 4 >> whole) - 16) as i32
}
