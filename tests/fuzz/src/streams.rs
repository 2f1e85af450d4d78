//! The classic and .Z formats.

use std::io::{Read, Write};

use lzwzip::{ClearPolicy, Codes, DecodeOptions, Decoder, Effort, Encoder, Error, Format, Meaning, Options};

use common::inputs;
use common::model::stream::{self, End};

const LIMIT: usize = 2 << 20;

/// Any bytes, which may turn out to be a .Z stream.
pub fn classic(bytes: &[u8]) {
    let options = DecodeOptions::new().max_output(LIMIT as u64).threads(1 + usize::from(bytes.len() % 16 == 15));
    let (mut decoder, mut output) = (Decoder::new(bytes, &options), Vec::new());
    let end = match decoder.read_to_end(&mut output).map_err(|error| error.downcast().unwrap()) {
        Ok(_) => End::Clean,
        Err(Error::BadCode { offset, .. }) => End::BadCode(offset),
        Err(Error::Truncated { .. }) if bytes != [0x1f, 0x9d] => End::Truncated,
        Err(Error::OutputLimit { .. }) => return assert_eq!(output.len(), LIMIT),
        // It is some other format, or a header that the model does not take.
        Err(_) => return,
    };
    if decoder.stats().format != Format::Frame {
        assert!(stream::decompress(bytes, LIMIT) == (output.clone(), end));
        assert!(output.len() > 1 << 16 || listed(bytes) == output);
    }
}

pub fn unix(bytes: &[u8]) {
    let stream = [&[0x1f, 0x9d], bytes.strip_prefix(&[0x1f, 0x9d]).unwrap_or(bytes)].concat();
    classic(&stream);
    let narrow = DecodeOptions::new().narrow_nine_bit(true).max_output(LIMIT as u64);
    assert!(lzwzip::decompress(&stream, &narrow).map_or(true, |output| output.len() <= LIMIT));
}

/// The phrases of the listing, joined.
fn listed(bytes: &[u8]) -> Vec<u8> {
    let codes = Codes::new(bytes, &DecodeOptions::new()).into_iter().flatten().flatten();
    codes.flat_map(|info| if let Meaning::Phrase(bytes) = info.meaning { bytes } else { Vec::new() }).collect()
}

/// Four bytes of options, then a recipe for the input.
pub fn compressor(data: &[u8]) {
    let Some((&[shape, policy, split, effort], recipe)) = data.split_first_chunk() else { return };
    let (input, bits) = (expand(recipe, 400_000), 9 + u32::from(shape % 8));
    let format = if shape & 8 == 0 { Format::Classic } else { Format::Unix };
    let policy = {
        use ClearPolicy::*;
        [Expansion, Unix, Full, Ratio(1 + policy / 3), Recent(1 + policy / 3), Adaptive, Never][usize::from(policy % 7)]
    };
    let options = Options::new().format(format).max_bits(bits).threads(1 + usize::from(shape >> 7));
    let mut encoder = Encoder::new(Vec::new(), &options.clone().clear(policy)).unwrap();
    for piece in input.chunks(1 + usize::from(split).pow(2) * 4) {
        encoder.write_all(piece).unwrap();
        if shape & 16 != 0 {
            encoder.flush().unwrap();
        }
    }
    assert!(encoder.finish().unwrap() == stream::compress(&input, format, bits, policy).0);
    if let Some(&effort) = [Effort::Independent, Effort::Best].get(usize::from(effort % 8)) {
        let packed = lzwzip::compress(&input, &options.effort(effort)).unwrap();
        assert!(stream::decompress(&packed, LIMIT) == (input, End::Clean));
    }
}

/// Most bytes stand for themselves. A few ask for a long stretch, so that small cases reach the
/// paths for full dictionaries.
pub fn expand(mut recipe: &[u8], limit: usize) -> Vec<u8> {
    let mut input = Vec::new();
    while input.len() < limit {
        recipe = match *recipe {
            [kind @ 0xfb..=0xfe, seed, size, ref rest @ ..] => {
                let len = (usize::from(size).pow(2) * limit / (3 << 16)).min(limit - input.len());
                input.extend(match kind {
                    0xfb => inputs::noise(seed.into(), len),
                    0xfc => inputs::periodic(seed.into(), 1 + usize::from(seed), len),
                    0xfd => inputs::noise(0, len).iter().map(|byte| byte & seed).collect(),
                    _ => input.iter().copied().cycle().skip(seed.into()).take(len).collect(),
                });
                rest
            }
            [byte, ref rest @ ..] => {
                input.push(byte);
                rest
            }
            [] => break,
        };
    }
    input
}
