//! Coders that go from one stream to the next, against new ones.

use std::io::{self, ErrorKind, Read, Write};

use common::inputs::Rng;
use lzwzip::{DecodeOptions, Decoder, Effort, Encoder, Format, Options};

const LIMIT: usize = 40_000;

/// Gives its bytes in pieces, and now and then would block.
struct Stalling(io::Cursor<Vec<u8>>, Rng);

impl Read for Stalling {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.size(14).min(buffer.len());
        if len == 0 { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(&mut buffer[..len]) }
    }
}

/// One byte of options, and then streams with 0xfa between them. Each has three bytes that say how it
/// is treated, and a recipe.
pub fn reuse(data: &[u8]) {
    let Some((&shape, rest)) = data.split_first() else { return };
    let options = Options::new().format([Format::Classic, Format::Unix, Format::Frame][usize::from(shape % 3)]);
    let options = options.max_bits(9 + u32::from(shape / 3 % 8)).effort(if shape & 64 == 0 {
        Effort::Default
    } else {
        Effort::Independent
    });
    let (threads, decoding) = (1 + usize::from(shape >> 7), DecodeOptions::new().max_output(LIMIT as u64));
    let mut encoder = Encoder::new(Vec::new(), &options.clone().threads(threads)).unwrap();
    let mut decoder = Decoder::new(Stalling(io::Cursor::default(), Rng(0)), &decoding.clone().threads(threads));
    for stream in rest.split(|&byte| byte == 0xfa).take(6) {
        let Some((&[treatment, hint, damage], recipe)) = stream.split_first_chunk() else { continue };
        let (input, hint) = (crate::streams::expand(recipe, LIMIT), (hint > 0).then(|| u64::from(hint).pow(3)));
        let mut packed = lzwzip::compress(&input, &options).unwrap();
        encoder.reset(Vec::new());
        hint.into_iter().for_each(|hint| encoder.set_size_hint(hint));
        encoder.write_all(&input).unwrap();
        assert!(treatment & 1 != 0 || (encoder.try_finish().is_ok() && *encoder.get_ref() == packed));

        match treatment >> 1 & 3 {
            1 if !packed.is_empty() => {
                let place = usize::from(damage).pow(2) % packed.len();
                packed[place] ^= treatment;
            }
            2 => packed = recipe.to_vec(),
            _ => {}
        }
        decoder.reset(Stalling(io::Cursor::new(packed.clone()), Rng(damage.into())));
        hint.into_iter().for_each(|hint| decoder.set_size_hint(hint));
        if treatment & 8 != 0 {
            let _ = decoder.read(&mut [0; 100]);
            continue;
        }
        assert!(read_all(&mut decoder) == read_all(&mut Decoder::new(&packed[..], &decoding)));
    }
}

/// The output, and the kind of the error if there is one.
fn read_all(decoder: &mut impl Read) -> (Vec<u8>, Option<ErrorKind>) {
    let mut output = Vec::new();
    loop {
        match decoder.read_to_end(&mut output).err().map(|error| error.kind()) {
            Some(ErrorKind::WouldBlock) => {}
            kind => return (output, kind),
        }
    }
}
