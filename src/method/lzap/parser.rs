//! Chooses the phrases of a block. The decoder knows nothing of this.

use super::dictionary::Dictionary;
use super::model::{MIN_ENTRY, Model, Token};
use crate::lzw::clear::tune;
use crate::method::matching::{Chains, common_len};

#[derive(Debug, Clone, Copy)]
struct Choice {
    token: Token,
    /// Sixteenths of a bit saved.
    gain: i64,
}

pub(super) struct Parser<'a> {
    block: &'a [u8],
    window: usize,
    short: Chains<3>,
    middle: Chains<5>,
    long: Chains<10>,
    /// By pair: its place in its family.
    places: Vec<u32>,
    /// The cost of a byte that no entry covers.
    literal: i64,
    last: (u64, usize),
    t: [i64; 10],
}

impl<'a> Parser<'a> {
    pub(super) fn new(block: &'a [u8], window: usize) -> Self {
        let items = block.len() / 8;
        let (short, middle, long) = (Chains::new(items), Chains::new(items), Chains::new(items));
        let t =
            [("V", 12), ("W", 64), ("L", 16), ("D", 8), ("E", 40), ("F", 0), ("P", 0), ("Q", 16), ("S", 0), ("U", 0)]
                .map(|(n, d)| tune(n, d) as i64);
        Self { block, window, short, middle, long, places: Vec::new(), literal: 80 << 8, last: (0, 0), t }
    }

    pub(super) fn learn(&mut self, place: Option<u32>, dictionary: &Dictionary) {
        let Some(place) = place else { return };
        let bytes = &self.block[dictionary.start_of(self.places.len() as u32) as usize..dictionary.end()];
        self.places.push(place);
        self.short.push(bytes);
        self.middle.push(bytes);
        self.long.push(bytes);
    }

    pub(super) fn next(&mut self, dictionary: &Dictionary, model: &Model, bits: u64) -> Token {
        if (1..=2).contains(&self.last.1) {
            self.literal += ((((bits - self.last.0) as i64) << 12) / self.last.1 as i64 - self.literal) >> 7;
        }
        let token = self.choose(dictionary, model);
        self.last = (bits, token.len());
        token
    }

    fn byte_value(&self) -> i64 {
        (self.literal >> 8) * self.t[0] / 16
    }

    fn choose(&self, dictionary: &Dictionary, model: &Model) -> Token {
        let position = dictionary.end();
        let Some(&head) = self.block[position..].first_chunk() else { return Token::Byte(self.block[position]) };
        let mut best = self.best_at(position, dictionary);
        if let Some(pair) = model.expected(dictionary) {
            let source = dictionary.pair(pair);
            let len = common_len(self.block, source.start as usize, position, source.len as usize) as u32;
            let gain = self.gain(len, source.len, source.split) + self.t[4];
            if len >= 2 && gain > best.map_or(0, |best| best.gain) {
                best = Some(Choice { token: Token::Entry { pair, len, rank: None }, gain });
            }
        }
        if best.is_none_or(|best| best.token.len() < 32) {
            let later = self.best_at(position + 1, dictionary);
            if later.is_some_and(|later| later.gain > best.map_or(self.t[6], |best| best.gain + self.t[2])) {
                return Token::Byte(head[0]);
            }
        }
        match best {
            Some(best) => best.token,
            None if dictionary.family(head).is_empty() && self.t[8] == 0 => Token::Byte(head[0]),
            None => Token::Two(head),
        }
    }

    fn gain(&self, len: u32, whole: u32, split: u32) -> i64 {
        let length_cost = if len == whole {
            16
        } else if len == split {
            32
        } else {
            32 + log2(whole) * 3 / 4
        };
        (i64::from(len) - 2) * self.byte_value() - length_cost
    }

    fn best_at(&self, position: usize, dictionary: &Dictionary) -> Option<Choice> {
        let rest = &self.block[position..];
        let family = dictionary.family(*rest.first_chunk()?).len() as u32;
        let mut best = None::<Choice>;
        let mut try_pair = |pair: usize| {
            let source = dictionary.pair(pair as u32);
            if position - source.start as usize > self.window {
                return;
            }
            let len = common_len(self.block, source.start as usize, position, source.len as usize) as u32;
            if len < MIN_ENTRY {
                return;
            }
            let rank = family - 1 - self.places[pair];
            let gain = self.gain(len, source.len, source.split) - log2(rank + 1) * self.t[7] / 16 - 64 + self.t[1];
            if gain > best.map_or(0, |best| best.gain) {
                best = Some(Choice { token: Token::Entry { pair: pair as u32, len, rank: Some(rank) }, gain });
            }
        };
        let depth = self.t[3] as usize;
        self.long.like(rest).take(2 * depth).for_each(&mut try_pair);
        self.middle.like(rest).take(depth).for_each(&mut try_pair);
        self.short.like(rest).take(depth / 4).for_each(&mut try_pair);
        best
    }
}

/// In sixteenths.
fn log2(value: u32) -> i64 {
    let whole = value.ilog2();
    i64::from(16 * whole) + ((i64::from(value) << 4 >> whole) - 16)
}
