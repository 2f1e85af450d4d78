//! `lzw`, `lzw-fixed` and `lzw-huffman`: three ways to write the same codes.

use super::bits::Reader;
use super::content::{Content, Span};
use super::huffman::Code;
use super::require;

const CLEAR: usize = 256;
const FIRST: usize = 257;

struct Dictionary {
    bits: u32,
    phrases: Vec<Span>,
}

impl Dictionary {
    fn new(bits: u32) -> Self {
        Self { bits, phrases: Vec::new() }
    }

    fn n(&self) -> usize {
        FIRST + self.phrases.len()
    }

    fn apply(&mut self, code: usize, content: &mut Content) -> Option<()> {
        if code == CLEAR {
            self.phrases.clear();
            return Some(());
        }
        let phrase = content.write(code, FIRST, &self.phrases)?;
        if self.n() < 1 << self.bits {
            self.phrases.push(phrase.extension());
        }
        Some(())
    }
}

pub fn phased(reader: &mut Reader, bits: u32, content: &mut Content) -> Option<()> {
    let mut dictionary = Dictionary::new(bits);
    while reader.left() >= 8 {
        dictionary.apply(reader.code_below(dictionary.n())?, content)?;
    }
    Some(())
}

pub fn fixed(reader: &mut Reader, bits: u32, content: &mut Content) -> Option<()> {
    let mut dictionary = Dictionary::new(bits);
    while reader.left() >= 8 {
        dictionary.apply(reader.field(bits)?, content)?;
    }
    Some(())
}

pub fn sections(reader: &mut Reader, bits: u32, content: &mut Content) -> Option<()> {
    let mut dictionary = Dictionary::new(bits);
    while reader.left() >= 8 {
        let (count, shift, buckets) = (reader.field(24)?, reader.field(5)? as u32, reader.field(17)?);
        require(count >= 1 && shift <= bits && buckets <= 1 << (bits - shift))?;
        let table = Code::read(reader, FIRST + buckets)?;
        for _ in 0..count {
            let code = match table.symbol(reader)? {
                symbol @ ..FIRST => symbol,
                symbol => FIRST + ((symbol - FIRST) << shift) + reader.field(shift)?,
            };
            dictionary.apply(code, content)?;
        }
    }
    Some(())
}
