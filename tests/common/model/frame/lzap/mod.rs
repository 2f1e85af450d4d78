//! `lzap`: its dictionary and its phrases. The names are those of `docs/lzap-format.md`.

mod halves;
mod range;

use std::collections::BTreeMap;

use super::content::{Content, Span};
use super::require;
use halves::Halves;
use range::{Flag, Number, RangeDecoder, Table};

fn log2(value: usize) -> usize {
    value.ilog2() as usize
}

fn bit_length(value: usize) -> usize {
    if value == 0 { 0 } else { log2(value) + 1 }
}

#[derive(Clone, Copy)]
struct Pair {
    start: usize,
    split: usize,
    size: usize,
}

#[derive(Default)]
struct Lengths {
    is_whole: Table<Flag>,
    is_split: Table<Flag>,
    is_longer: Table<Flag>,
    longer: Number,
    shorter: Number,
}

impl Lengths {
    fn length(&mut self, coder: &mut RangeDecoder, pair: Pair, least: usize, context: usize) -> Option<usize> {
        let Pair { split, size, .. } = pair;
        require(size >= least)?;
        if size == least || coder.flag(self.is_whole.at(context))? {
            return Some(size);
        }
        let share = 8 * split / size;
        if split >= least && coder.flag(self.is_split.at(share))? {
            return Some(split);
        }
        if split <= least || (split + 1 < size && coder.flag(self.is_longer.at(share))?) {
            let first = least.max(split + 1);
            require(first < size)?;
            return Some(first + coder.number(&mut self.longer, size - first)?);
        }
        Some(least + coder.number(&mut self.shorter, split - least)?)
    }
}

#[derive(Default)]
struct Tables {
    is_expected: Table<Table<Flag>>,
    is_single: Table<Table<Flag>>,
    is_two: Table<Table<Flag>>,
    ranks: Table<Number>,
    lengths: Table<Table<Lengths>>,
}

#[derive(Default)]
struct Dictionary {
    by_start: BTreeMap<usize, Pair>,
    /// The oldest pair of a family is its first.
    families: Table<Vec<Pair>>,
}

impl Dictionary {
    fn family(&mut self, x: u8, y: u8) -> &mut Vec<Pair> {
        self.families.at(u16::from_be_bytes([x, y]).into())
    }

    fn add(&mut self, pair: Pair, content: &[u8]) {
        self.by_start.insert(pair.start, pair);
        self.family(content[pair.start], content[pair.start + 1]).push(pair);
    }
}

struct Decoder<'a> {
    coder: RangeDecoder<'a>,
    content: &'a mut Content,
    halves: Halves,
    tables: Tables,
    dictionary: Dictionary,
    echo: usize,
    kinds: usize,
    hits: usize,
}

pub fn decode(payload: &[u8], content: &mut Content) -> Option<()> {
    let (coder, halves) = (RangeDecoder::new(payload)?, Halves::new(content.size));
    let (tables, dictionary) = Default::default();
    let mut decoder = Decoder { coder, content, halves, tables, dictionary, echo: 0, kinds: 0, hits: 0 };
    let mut previous_start = None;
    while !decoder.content.is_complete() {
        let middle = decoder.content.bytes.len();
        let kind = decoder.phrase()?;
        decoder.kinds = (4 * decoder.kinds + kind) % 16;
        if let Some(start) = previous_start.replace(middle) {
            let bytes = &decoder.content.bytes;
            decoder.dictionary.add(Pair { start, split: middle - start, size: bytes.len() - start }, bytes);
        }
    }
    require(decoder.coder.is_one_word_past_the_end())
}

impl Decoder<'_> {
    fn state(&self) -> usize {
        4 * self.kinds + self.hits
    }

    /// Reads and writes a phrase, and returns its kind.
    fn phrase(&mut self) -> Option<usize> {
        if let Some(&pair) = self.dictionary.by_start.get(&self.echo) {
            let state = self.state();
            if self.coder.flag(self.tables.is_expected.at(state).at(log2(pair.size).min(7)))? {
                return self.entry(pair, None);
            }
        }
        let recent = self.content.bytes.last_chunk().map_or(0, |&two| u16::from_be_bytes(two).into());
        let (x, state) = (self.byte(recent, 0)?, self.state());
        if self.coder.flag(self.tables.is_single.at(state).at(x.into()))? {
            return self.content.push(x).map(|()| 0);
        }
        let (y, state) = (self.byte(((recent & 255) << 8) + usize::from(x), 1)?, self.state());
        let m = self.dictionary.family(x, y).len();
        if m == 0 || self.coder.flag(self.tables.is_two.at(state).at(log2(m)))? {
            return self.content.append(&[x, y]).map(|()| 1);
        }
        let rank = self.coder.number(self.tables.ranks.at(log2(m)), m)?;
        let pair = self.dictionary.family(x, y)[m - 1 - rank];
        self.entry(pair, Some(rank))
    }

    fn byte(&mut self, recent: usize, is_second: usize) -> Option<u8> {
        let guess = self.content.bytes.get(self.echo).map_or(0, |&byte| usize::from(byte));
        let set = 4 * (self.state() % 16) + 2 * is_second;
        let high = self.halves.half(&mut self.coder, set, guess >> 4, recent, 0)?;
        let hint = if high == guess >> 4 { guess & 15 } else { 16 };
        let byte = 16 * high + self.halves.half(&mut self.coder, set + 1, hint, recent, 16 + high)?;
        self.hits = (2 * self.hits + usize::from(byte == guess)) % 4;
        self.echo += 1;
        Some(byte as u8)
    }

    fn entry(&mut self, pair: Pair, rank: Option<usize>) -> Option<usize> {
        let class = if pair.size < 12 { pair.size - 2 } else { (log2(pair.size) + 7).min(15) };
        let lengths = self.tables.lengths.at(class).at(rank.is_some().into());
        let (len, hits) = match rank {
            Some(rank) => (lengths.length(&mut self.coder, pair, 3, (log2(rank + 1) / 2).min(7))?, 1),
            None => (lengths.length(&mut self.coder, pair, 2, 0)?, 3),
        };
        (self.echo, self.hits) = (pair.start + len, hits);
        self.content.copy(Span { start: pair.start, len })?;
        Some(if len == pair.size { 3 } else { 2 })
    }
}
