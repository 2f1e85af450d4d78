//! What the tests of the library share.

use std::io::{Read, Write};
use std::sync::mpsc;

use lzwzip::{ClearPolicy, DecodeOptions, Decoder, Encoder, Error, Event, Format, Options};

use crate::common::inputs::Rng;
use crate::common::model::stream as model;

pub const STREAMS: [Format; 2] = [Format::Classic, Format::Unix];
pub const FORMATS: [Format; 3] = [Format::Classic, Format::Unix, Format::Frame];
pub const POLICIES: [ClearPolicy; 8] = {
    use ClearPolicy::*;
    [Expansion, Unix, Full, Ratio(5), Recent(5), Recent(40), Adaptive, Never]
};

/// Compresses in writes of random sizes with flushes among them. Returns the stream and its `-v` lines.
pub fn compress_in_pieces(mut input: &[u8], options: &Options, rng: &mut Rng) -> (Vec<u8>, Vec<model::Line>) {
    let (mut encoder, (sender, events)) = (Encoder::new(Vec::new(), options).unwrap(), mpsc::channel());
    encoder.on_event(move |event| sender.send(event).unwrap());
    if rng.below(3) == 0 {
        encoder.set_size_hint(input.len() as u64);
    }
    let (magnitude, flushes) = (rng.pick(&[3, 14, 21]), rng.below(3) == 0);
    while !input.is_empty() {
        let (piece, rest) = input.split_at(rng.size(magnitude).min(input.len()));
        encoder.write_all(piece).unwrap();
        if flushes && rng.below(8) == 0 {
            encoder.flush().unwrap();
        }
        input = rest;
    }
    let packed = encoder.finish().unwrap();
    (packed, events.iter().filter_map(verbose_line).collect())
}

/// The line that `-v` prints for a widening or a clear.
pub fn verbose_line(event: Event) -> Option<model::Line> {
    match event {
        Event::Widened { bytes_in, bits_out, .. } => Some(("UP", bytes_in, bits_out)),
        Event::Cleared { bytes_in, bits_out, .. } => Some(("CL", bytes_in, bits_out)),
        _ => None,
    }
}

/// Gives its bytes in reads of up to `2^magnitude`.
struct Trickle<'a> {
    bytes: &'a [u8],
    magnitude: usize,
    rng: Rng,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = (1 + self.rng.size(self.magnitude)).min(buffer.len());
        self.bytes.read(&mut buffer[..len])
    }
}

/// Decodes from reads of random sizes. Returns all that was delivered, and the error if there was one.
pub fn decompress_in_pieces(bytes: &[u8], options: &DecodeOptions, rng: &mut Rng) -> (Vec<u8>, Option<Error>) {
    let (reader, mut output) = (Trickle { bytes, magnitude: rng.pick(&[0, 8, 18]), rng: Rng(rng.word()) }, Vec::new());
    let mut decoder = Decoder::new(reader, options);
    if rng.below(3) == 0 {
        decoder.set_size_hint(bytes.len() as u64);
    }
    let error = decoder.read_to_end(&mut output).err();
    (output, error.map(|error| error.downcast().unwrap()))
}
