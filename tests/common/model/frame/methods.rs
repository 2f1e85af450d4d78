//! The short methods: `lzmw`, `lzss` and `huffman`.

use super::bits::Reader;
use super::content::{Content, Span};
use super::huffman::Code;
use super::require;

pub fn lzmw(reader: &mut Reader, bits: u32, content: &mut Content) -> Option<()> {
    let (mut phrases, mut previous) = (Vec::new(), None);
    while !content.is_complete() {
        let n = 256 + phrases.len();
        let phrase = content.write(reader.code_below(n)?, 256, &phrases)?;
        let joined = previous.replace(phrase).map(|Span { start, len }| Span { start, len: len + phrase.len });
        phrases.extend(joined.filter(|joined| n < 1 << bits && joined.len <= 65_536));
    }
    Some(())
}

pub fn lzss(reader: &mut Reader, bits: u32, content: &mut Content) -> Option<()> {
    let length = reader.field(8)? as u32;
    require((1..=16).contains(&length))?;
    while !content.is_complete() {
        if reader.bit()? == 0 {
            content.push(reader.field(8)? as u8)?;
        } else {
            let (distance, len) = (reader.field(bits)? + 1, reader.field(length)? + 3);
            content.copy(Span { start: content.bytes.len().checked_sub(distance)?, len })?;
        }
    }
    Some(())
}

pub fn huffman(reader: &mut Reader, content: &mut Content) -> Option<()> {
    let table = Code::read(reader, 256)?;
    while !content.is_complete() {
        content.push(table.symbol(reader)? as u8)?;
    }
    Some(())
}
