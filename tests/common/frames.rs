//! What the tests of frames share.

use std::io::Read;

use lzwzip::{DecodeOptions, Decoder, Error, Format, Options};

use super::model::frame::{self as model, Block, Frame};

/// In the order of their kinds, from 1.
pub const METHODS: [&str; 9] =
    ["lzw", "lzw-fixed", "lzw-lru", "lzw-prune", "lzw-huffman", "lzmw", "lzap", "lzss", "huffman"];

/// The size of a block at 16 bits or fewer.
pub const BLOCK: usize = 1 << 20;

pub fn kind_of(spec: &str) -> u8 {
    1 + METHODS.iter().position(|&name| spec.split(':').next() == Some(name)).unwrap() as u8
}

pub fn method(spec: &str) -> Options {
    Options::new().method(spec.parse().unwrap_or_else(|error| panic!("{spec}: {error}")))
}

pub fn frame() -> Options {
    Options::new().format(Format::Frame)
}

pub fn pack(input: &[u8], options: &Options) -> Vec<u8> {
    lzwzip::compress(input, options).unwrap_or_else(|error| panic!("{options:?}: {error}"))
}

pub fn unpack(packed: &[u8]) -> Result<Vec<u8>, Error> {
    lzwzip::decompress(packed, &DecodeOptions::new())
}

/// What a reader is given, and the error that stops it.
pub fn read_until_error(packed: &[u8], options: &DecodeOptions) -> (Vec<u8>, Error) {
    let mut delivered = Vec::new();
    let error = Decoder::new(packed, options).read_to_end(&mut delivered).expect_err("the stream is accepted");
    (delivered, error.downcast().unwrap())
}

#[track_caller]
pub fn assert_both_decode(packed: &[u8], content: &[u8], case: &str) {
    assert!(unpack(packed).unwrap_or_else(|error| panic!("{case}: {error}")) == content, "{case}: the library differs");
    assert!(model::decompress(packed).is_some_and(|bytes| bytes == content), "{case}: the model differs");
}

/// The library's error, for bytes that the model refuses too.
#[track_caller]
pub fn refusal(packed: &[u8], case: &str) -> Error {
    assert!(model::decompress(packed).is_none(), "{case}: the model accepts it");
    unpack(packed).err().unwrap_or_else(|| panic!("{case}: the library accepts it"))
}

/// The block that the library writes for `content`, which must fit in one.
pub fn block_of(content: &[u8], options: &Options) -> Block {
    let packed = pack(content, options);
    Block::new(packed[12], content, payload_of(&packed))
}

/// Of a frame with one block. The header and the block's fields come before it; its check and the end record, after.
pub fn payload_of(packed: &[u8]) -> &[u8] {
    &packed[12 + 13..packed.len() - 4 - 13]
}

/// Asserts that the library and the model agree on a payload behind valid checks, and returns its content.
///
/// If the model refuses it, there is no right content checksum to give. The library must then refuse the payload
/// itself, and not get as far as that checksum.
#[track_caller]
pub fn agreed_content(kind: u8, bits: u8, len: usize, payload: &[u8]) -> Option<Vec<u8>> {
    assert!(payload.len() < len, "the container would refuse this block whatever it holds");
    let content = model::decode_payload(kind, bits.into(), len, payload);
    let block = Block { len: len as u32, ..Block::new(kind, content.as_deref().unwrap_or_default(), payload) };
    let outcome = unpack(&Frame::new(bits, vec![block]).to_bytes());
    let is_agreed = match (&outcome, &content) {
        (Ok(bytes), Some(content)) => bytes == content,
        (Err(Error::DamagedFrame { fault, .. }), None) => !fault.contains("checksum"),
        _ => false,
    };
    assert!(
        is_agreed,
        "kind {kind}, {bits} bits, {len} bytes: the library gives {:?} and the model {:?} for {payload:02x?}",
        outcome.map(|bytes| bytes.len()),
        content.map(|bytes| bytes.len()),
    );
    content
}
