//! The frame and its methods.

use lzwzip::{DecodeOptions, Error};

use common::frames::{self as support, agreed_content, assert_both_decode, kind_of, pack, payload_of};
use common::model::frame::{self as model, Block, Frame};

const LIMIT: usize = 1 << 15;

fn assert_as_model(bytes: &[u8]) {
    match lzwzip::decompress(bytes, &DecodeOptions::new().format(lzwzip::Format::Frame).max_output(LIMIT as u64)) {
        Err(Error::OutputLimit { .. }) => {}
        outcome => assert!(outcome.ok() == model::decompress(bytes)),
    }
}

/// The bytes as a file, and then as the fields of a frame whose checks hold.
pub fn container(bytes: &[u8]) {
    assert_as_model(bytes);
    let _ = lzwzip::inspect(bytes, &DecodeOptions::new().format(lzwzip::Format::Frame));
    let Some((&[version, method, bits, block_log, total], rest)) = bytes.split_first_chunk() else { return };
    let block = |fields: &[u8]| {
        let (&[kind, len], payload) = fields.split_first_chunk()?;
        let content = model::decode_payload(kind, bits.into(), len.into(), payload).unwrap_or(vec![0; len.into()]);
        Some(Block::new(kind, &content, payload))
    };
    let sound = Frame::new(bits, rest.split(|&byte| byte == 0xfe).filter_map(block).collect());
    let made = Frame { version, method, block_log, total: sound.total + u64::from(total / 250), ..sound }.to_bytes();
    assert_as_model(&made);
    assert_as_model(&made.repeat(2));
}

/// Three bytes of options, then either a payload or content to encode and damage.
pub fn method(name: &str, data: &[u8]) {
    let kind = kind_of(name);
    let Some((&[shape, first, second], rest)) = data.split_first_chunk() else { return };
    let bits = 9 + shape % 16;
    if shape & 16 == 0 {
        return payload(kind, bits, rest);
    }
    let spec = match name {
        "lzw-prune" => format!("{name}:step={},uses={},cap={}", 1 + first / 4, first % 4, second % 16),
        "lzss" => format!("{name}:length={}", 1 + first % 16),
        _ => name.to_owned(),
    };
    let content = crate::streams::expand(rest, LIMIT / 4);
    let packed = pack(&content, &support::method(&spec).max_bits(bits.into()));
    assert_both_decode(&packed, &content, &spec);
    if !content.is_empty() {
        let sound = payload_of(&packed);
        let (mut damaged, place) = (sound.to_vec(), usize::from(u16::from_le_bytes([first, second])) % sound.len());
        damaged[place] ^= 1 << (shape >> 5);
        payload(kind, bits, &damaged);
    }
}

/// Behind valid checks, and with the content size that gives it the best chance to be valid.
fn payload(kind: u8, bits: u8, payload: &[u8]) {
    let len = model::reach(kind, bits.into(), LIMIT, payload).max(payload.len() + 1);
    agreed_content(kind, bits, len, payload);
}
