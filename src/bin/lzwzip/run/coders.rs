//! Moves data through an encoder or a decoder, which is kept from one input to the next.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lzwzip::{DecodeOptions, Decoder, Encoder, Error, Event, Options, Stats, Warning};

use crate::failure::typed;

/// The most that is read at once.
const READ_SIZE: usize = 128 << 10;
/// For a first input of up to [`SMALL_INPUT`] bytes, more reads cost less than more pages of memory.
const SMALL_READ_SIZE: usize = 32 << 10;
const SMALL_INPUT: u64 = 1 << 20;

/// Receives the events of each piece of input together.
pub(super) type Observer<'a> = dyn FnMut(mpsc::TryIter<'_, Event>) + 'a;

/// Each coder is made on its first use, so every call has to give the same options.
#[derive(Default)]
pub(super) struct Coders {
    encoder: Option<Encoder<io::Sink>>,
    decoder: Option<Decoder<io::Empty>>,
    buffer: Vec<u8>,
}

impl Coders {
    pub(super) fn compress(
        &mut self,
        input: &mut dyn Read,
        size: Option<u64>,
        output: &mut dyn Write,
        options: &Options,
        mut observer: Option<&mut Observer<'_>>,
    ) -> Result<Stats, Error> {
        let small_size = size.filter(|&size| size <= SMALL_INPUT && self.encoder.is_none());
        self.buffer.resize(small_size.map_or(READ_SIZE, |size| SMALL_READ_SIZE.min(size as usize + 512)), 0);
        let mut encoder = match self.encoder.take() {
            Some(encoder) => encoder.reuse(output),
            None => Encoder::new(output, options)?,
        };
        size.into_iter().for_each(|size| encoder.set_size_hint(size));
        let events = observer.is_some().then(|| subscribe(&mut encoder));
        let outcome = loop {
            let is_more = feed(input, &mut self.buffer, &mut encoder);
            observer
                .as_mut()
                .zip(events.as_ref())
                .into_iter()
                .for_each(|(observer, events)| observer(events.try_iter()));
            if !matches!(is_more, Ok(true)) {
                break is_more.map(|_| encoder.stats());
            }
        };
        self.encoder = Some(encoder.reuse(io::sink()));
        outcome
    }

    /// Adds to `warnings` even if it fails.
    pub(super) fn decompress(
        &mut self,
        input: &mut dyn Read,
        size: Option<u64>,
        output: &mut dyn Write,
        options: &DecodeOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stats, Error> {
        let mut decoder = match self.decoder.take() {
            Some(decoder) => decoder.reuse(input),
            None => Decoder::new(input, options),
        };
        size.into_iter().for_each(|size| decoder.set_size_hint(size));
        let outcome = copy(&mut decoder, output).map(|()| decoder.stats());
        warnings.extend(decoder.warnings());
        self.decoder = Some(decoder.reuse(io::empty()));
        outcome
    }
}

fn subscribe<W: Write>(encoder: &mut Encoder<W>) -> Receiver<Event> {
    let (sender, events) = mpsc::channel();
    encoder.on_event(move |event| _ = sender.send(event));
    events
}

/// Gives one read of `input` to `encoder`, or finishes it. Returns whether there may be more.
pub(super) fn feed<W: Write>(input: &mut dyn Read, buffer: &mut [u8], encoder: &mut Encoder<W>) -> Result<bool, Error> {
    match input.read(buffer).map_err(Error::Read)? {
        0 => encoder.try_finish().map(|()| false),
        count => encoder.write_all(&buffer[..count]).map(|()| true).map_err(|error| typed(error, Error::Write)),
    }
}

/// Unlike [`io::copy`], it says which side failed.
pub(super) fn copy(input: &mut dyn BufRead, output: &mut dyn Write) -> Result<(), Error> {
    loop {
        let chunk = input.fill_buf().map_err(|error| typed(error, Error::Read))?;
        if chunk.is_empty() {
            return output.flush().map_err(Error::Write);
        }
        output.write_all(chunk).map_err(Error::Write)?;
        let len = chunk.len();
        input.consume(len);
    }
}
