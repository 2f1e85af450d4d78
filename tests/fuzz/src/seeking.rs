//! `SeekableDecoder` against `Decoder`, on sound and damaged streams.

use std::io::{Cursor, Read, Seek, SeekFrom};

use common::inputs::Rng;
use lzwzip::{ClearPolicy, DecodeOptions, Decoder, Format, Options, SeekableDecoder};

const LIMIT: u64 = 4 << 20;

/// A byte of options, a seed for the seeks, three bytes of damage, and a recipe for the content.
pub fn seek(data: &[u8]) {
    let Some((&[shape, seed, high, low, error], recipe)) = data.split_first_chunk() else { return };
    let format = [Format::Classic, Format::Unix, Format::Frame][usize::from(shape % 3)];
    let policy = [ClearPolicy::Full, ClearPolicy::Never, ClearPolicy::Adaptive][usize::from(shape / 24 % 3)];
    let options = Options::new().format(format).max_bits(9 + u32::from(shape / 3 % 8)).clear(policy);
    let mut packed = lzwzip::compress(&crate::streams::expand(recipe, 300_000), &options).unwrap();
    let place = (usize::from(u16::from_be_bytes([high, low])) * packed.len()) >> 16;
    packed.get_mut(place).into_iter().for_each(|byte| *byte ^= error);

    let mut content = Vec::new();
    let is_sound = Decoder::new(&packed[..], &DecodeOptions::new().max_output(LIMIT)).read_to_end(&mut content).is_ok();
    let mut decoder = SeekableDecoder::new(Cursor::new(&packed), &DecodeOptions::new());
    let mut rng = Rng(seed.into());
    for _ in 0..8 {
        let start = rng.below(content.len() + 2);
        let len = rng.size(16);
        let mut part = Vec::new();
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        let outcome = decoder.by_ref().take(len as u64).read_to_end(&mut part);
        let expected = &content[start.min(content.len())..(start + len).min(content.len())];
        // A frame's damaged total also spoils the parts before it.
        if is_sound || (start + len <= content.len() && format != Format::Frame) {
            assert!(outcome.is_ok() && part == expected, "{len} bytes at {start}");
        }
        assert!(part.iter().zip(expected).all(|(byte, wanted)| byte == wanted), "{len} bytes at {start}");
    }
}
