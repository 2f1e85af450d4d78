//! The code streams of TIFF, GIF and PDF.

use std::cell::RefCell;

use common::inputs::Rng;
use common::raw::{as_symbols, assert_decodes_as_model, assert_encodes_as_model, dialect, spellings};
use lzwzip::raw::{Decoder, Dialect, Encoder};

const LIMIT: usize = 1 << 15;

/// Two bytes of options, then either a stream or a recipe for input to encode.
pub fn raw(data: &[u8]) {
    thread_local!(static DECODER: RefCell<Decoder> = Decoder::new(Dialect::TIFF).into());
    let Some((&[shape, seed], rest)) = data.split_first_chunk() else { return };
    let (spellings, mut rng) = (spellings(), Rng(seed.into()));
    let spelling = &spellings[usize::from(shape % 128) % spellings.len()];
    let stream = match shape {
        ..128 => rest.to_vec(),
        _ => {
            let input = as_symbols(spelling, &crate::streams::expand(rest, LIMIT));
            assert_encodes_as_model(&mut Encoder::new(dialect(spelling)), spelling, &input, &mut rng)
        }
    };
    DECODER.with_borrow_mut(|decoder| assert_decodes_as_model(decoder, spelling, &stream, LIMIT, &mut rng));
}
