//! Chooses the phrases of a block. The decoder knows nothing of this.
//!
//! Three hash tables, by the first 3, 5 and 10 bytes, offer candidate pairs. An entry's *gain* is what it saves
//! over spelling its bytes out. The entry with the highest gain is taken, unless the next byte starts a better one.
//! Costs and gains are estimates, in sixteenths of a bit.

use super::buckets::{Candidates, HashBuckets};
use super::dictionary::{Pair, PairDictionary};
use super::model::{LzapToken, MIN_EXPECTED_LEN, MIN_RANKED_LEN};
use crate::method::shared::matching::common_len;

const BIT: i32 = 16;
/// The expected pair gains about this much more, since its head need not be coded.
const EXPECTED_BONUS: i32 = 5 * BIT;
/// An entry this long is taken without a look at what the next byte would start. That look doubles the search.
const LONG_ENOUGH: usize = 32;
/// Longer entries count as this long, which keeps a gain within its type.
const MAX_COUNTED_LEN: u32 = 1 << 16;
/// The hash tables are sized for phrases of this average length.
const USUAL_PHRASE_LEN: usize = 8;

#[derive(Debug, Clone, Copy)]
struct Choice {
    token: LzapToken,
    gain: i32,
}

/// All that the search needs to know of a pair, so that it costs one cache miss.
#[derive(Debug, Clone, Copy)]
struct KnownPair {
    pair: Pair,
    index_in_family: u32,
}

/// A running average of what it costs to spell out one byte.
struct ByteCost {
    /// The cost, with [`EXTRA_BITS`](Self::EXTRA_BITS) more bits after the point.
    average: i32,
    /// The bits that had been written before the previous phrase.
    previous_start: u64,
    previous_len: usize,
}

impl ByteCost {
    const EXTRA_BITS: u32 = 8;
    const FIRST_GUESS: i32 = 5 * BIT;
    /// The average remembers about `2^7` phrases.
    const MEMORY_BITS: u32 = 7;

    fn new() -> Self {
        Self { average: Self::FIRST_GUESS << Self::EXTRA_BITS, previous_start: 0, previous_len: 0 }
    }

    /// Learns from the previous phrase, which ended at `bits_written`, if it was one or two bytes.
    fn measure(&mut self, bits_written: u64) {
        if matches!(self.previous_len, 1 | 2) {
            let phrase_cost = ((bits_written - self.previous_start) as i32 * BIT) << Self::EXTRA_BITS;
            let byte_cost = phrase_cost >> self.previous_len.ilog2();
            self.average += (byte_cost - self.average) >> Self::MEMORY_BITS;
        }
        self.previous_start = bits_written;
    }

    /// Bytes that an entry could cover are cheaper to spell out than the average, by about three eighths.
    #[inline]
    fn of_covered_byte(&self) -> i32 {
        (self.average >> Self::EXTRA_BITS) * 5 / 8
    }
}

pub(super) struct Parser<'a> {
    block: &'a [u8],
    /// How far back the pair of a ranked entry may start.
    window: usize,
    short: HashBuckets<3, 2>,
    middle: HashBuckets<5, 4>,
    long: HashBuckets<10, 8>,
    /// It is indexed by the pair's number.
    known_pairs: Vec<KnownPair>,
    byte_cost: ByteCost,
}

impl<'a> Parser<'a> {
    pub(super) fn new(block: &'a [u8], window: usize) -> Self {
        let pairs = block.len() / USUAL_PHRASE_LEN;
        Self {
            block,
            window,
            // A short match gains only if it is recent, so this table may forget sooner.
            short: HashBuckets::new(pairs / 4),
            middle: HashBuckets::new(pairs),
            long: HashBuckets::new(pairs),
            known_pairs: Vec::new(),
            byte_cost: ByteCost::new(),
        }
    }

    /// Makes the newest pair of `dictionary` a candidate for later phrases.
    pub(super) fn add_newest_pair(&mut self, index_in_family: u32, dictionary: &PairDictionary) {
        let number = self.known_pairs.len() as u32;
        debug_assert_eq!(number + 1, dictionary.pair_count());
        let pair = dictionary.pair(number);
        let bytes = &self.block[pair.start as usize..dictionary.end()];
        self.known_pairs.push(KnownPair { pair, index_in_family });
        self.short.insert(bytes, number);
        self.middle.insert(bytes, number);
        self.long.insert(bytes, number);
    }

    /// Returns the phrase that follows those of `dictionary`, which have taken `bits_written`.
    pub(super) fn next_phrase(
        &mut self,
        dictionary: &PairDictionary,
        expected_pair: Option<u32>,
        bits_written: u64,
    ) -> LzapToken {
        self.byte_cost.measure(bits_written);
        let token = self.choose(dictionary, expected_pair);
        self.byte_cost.previous_len = token.len();
        token
    }

    fn choose(&self, dictionary: &PairDictionary, expected_pair: Option<u32>) -> LzapToken {
        let position = dictionary.end();
        let Some(&head) = self.block[position..].first_chunk() else {
            return LzapToken::OneByte(self.block[position]);
        };
        let spelled_out = Choice { token: LzapToken::TwoBytes(head), gain: 0 };
        let mut best = self.best_ranked_entry(position, dictionary).unwrap_or(spelled_out);

        if let Some(number) = expected_pair {
            let pair = dictionary.pair(number);
            let len = self.match_len(pair, position);
            let gain = self.gain(pair, len) + EXPECTED_BONUS;
            if len >= MIN_EXPECTED_LEN && gain > best.gain {
                best = Choice { token: LzapToken::Entry { pair: number, len, rank: None }, gain };
            }
        }

        // This is lazy matching: one byte is spelled out if that leads to a clearly better entry.
        if best.token.len() < LONG_ENOUGH
            && best.gain > 0
            && let Some(later) = self.best_ranked_entry(position + 1, dictionary)
            && later.gain > best.gain + BIT
        {
            return LzapToken::OneByte(head[0]);
        }
        best.token
    }

    /// Returns the best entry that the hash tables offer for the bytes at `position`, if any has a gain.
    fn best_ranked_entry(&self, position: usize, dictionary: &PairDictionary) -> Option<Choice> {
        let rest = &self.block[position..];
        let head = *rest.first_chunk()?;
        let family_size = dictionary.family(head).len() as u32;

        let mut candidates = Candidates::default();
        self.long.offer(rest, &mut candidates);
        self.middle.offer(rest, &mut candidates);
        self.short.offer(rest, &mut candidates);

        // Each candidate costs two cache misses, one for its pair and one for its bytes. This loop reads a byte
        // of each and has no unpredictable branch, so the misses of all the candidates overlap.
        let mut second_bytes = [0; Candidates::CAPACITY];
        for (second_byte, &number) in second_bytes.iter_mut().zip(candidates.numbers()) {
            let start = self.known_pairs[number as usize].pair.start as usize;
            *second_byte = self.block[start + 1];
        }

        let mut best = None;
        let mut best_gain = 0;
        for (&number, second_byte) in candidates.numbers().iter().zip(second_bytes) {
            let KnownPair { pair, index_in_family } = self.known_pairs[number as usize];
            if second_byte != head[1] || position - pair.start as usize > self.window {
                continue;
            }
            let len = self.match_len(pair, position);
            if len < MIN_RANKED_LEN {
                continue;
            }
            let rank = family_size - 1 - index_in_family;
            let gain = self.gain(pair, len) - rank_cost(rank);
            if gain > best_gain {
                best_gain = gain;
                best = Some(LzapToken::Entry { pair: number, len, rank: Some(rank) });
            }
        }
        best.map(|token| Choice { token, gain: best_gain })
    }

    /// Returns how many bytes of `pair` come again at `position`.
    #[inline]
    fn match_len(&self, pair: Pair, position: usize) -> u32 {
        common_len(self.block, pair.start as usize, position, pair.len as usize) as u32
    }

    /// Returns what an entry's bytes after its head would cost to spell out, less the cost of its length.
    #[inline]
    fn gain(&self, pair: Pair, len: u32) -> i32 {
        let bytes_after_head = len.min(MAX_COUNTED_LEN) as i32 - 2;
        bytes_after_head * self.byte_cost.of_covered_byte() - length_cost(pair, len)
    }
}

#[inline]
fn length_cost(pair: Pair, len: u32) -> i32 {
    if len == pair.len {
        BIT
    } else if len == pair.split {
        2 * BIT
    } else {
        2 * BIT + log2(pair.len) * 3 / 4
    }
}

#[inline]
fn rank_cost(rank: u32) -> i32 {
    log2(rank + 1) * 15 / 16
}

/// Returns the base-2 logarithm in sixteenths, with a straight line between two powers of two.
fn log2(value: u32) -> i32 {
    let whole = value.ilog2();
    let sixteenths = ((value * 16) >> whole) - 16;
    (16 * whole + sixteenths) as i32
}
