//! The frame format and its nine methods, one bit and one byte at a time, as `docs/` describes them.
//!
//! `None` always means that the input is invalid. No input causes a panic.

mod bits;
mod builder;
mod container;
mod content;
mod huffman;
mod lru;
mod lzap;
mod lzw;
mod methods;
mod prune;

pub use builder::{Block, Frame};
pub use container::decompress;

use content::Content;

/// The `len` bytes that a payload of this kind holds.
///
/// That a method's payload is smaller than its content is the container's rule, and is not checked here.
pub fn decode_payload(kind: u8, bits: u32, len: usize, payload: &[u8]) -> Option<Vec<u8>> {
    let mut content = Content::new(len);
    decode(kind, bits, payload, &mut content)?;
    content.is_complete().then_some(content.bytes)
}

/// How many bytes a payload gives, in whole phrases and up to `limit`, before it ends or goes wrong. For a made-up
/// payload, that is the content size most likely to be valid.
pub fn reach(kind: u8, bits: u32, limit: usize, payload: &[u8]) -> usize {
    let mut content = Content::new(limit);
    decode(kind, bits, payload, &mut content);
    content.bytes.len()
}

fn decode(kind: u8, bits: u32, payload: &[u8], content: &mut Content) -> Option<()> {
    require((9..=24).contains(&bits) && (1..=1 << 26).contains(&content.size))?;
    let mut reader = bits::Reader::new(payload);
    match kind {
        0 => return content.append(payload),
        1 => lzw::phased(&mut reader, bits, content),
        2 => lzw::fixed(&mut reader, bits, content),
        3 => lru::decode(&mut reader, bits, content),
        4 => prune::decode(&mut reader, bits, content),
        5 => lzw::sections(&mut reader, bits, content),
        6 => methods::lzmw(&mut reader, bits, content),
        7 => return lzap::decode(payload, content),
        8 => methods::lzss(&mut reader, bits, content),
        9 => methods::huffman(&mut reader, content),
        _ => None,
    }?;
    reader.padding()
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
