//! Moves the data of one input through the library.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc;

use lzwzip::{DecodeOptions, Decoder, Encoder, Error, Event, Options, Stats, Warning};

use crate::failure::typed;

const READ_SIZE: usize = 128 << 10;

/// Gets the events of each piece of input together.
type Observer<'a> = dyn FnMut(mpsc::TryIter<'_, Event>) + 'a;

pub(crate) fn compress(
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: &Options,
    mut observer: Option<&mut Observer<'_>>,
) -> Result<Stats, Error> {
    let (mut encoder, (sender, events)) = (Encoder::new(output, options)?, mpsc::channel());
    if observer.is_some() {
        encoder.on_event(move |event| _ = sender.send(event));
    }
    let mut buffer = vec![0; READ_SIZE];
    loop {
        let is_more = feed(input, &mut buffer, &mut encoder)?;
        if let Some(observer) = &mut observer {
            observer(events.try_iter());
        }
        if !is_more {
            return Ok(encoder.stats());
        }
    }
}

/// Gives one read of `input` to `encoder`, or finishes it. Returns whether there may be more.
pub(crate) fn feed<W: Write>(input: &mut dyn Read, buffer: &mut [u8], encoder: &mut Encoder<W>) -> Result<bool, Error> {
    match input.read(buffer) {
        Ok(0) => encoder.try_finish().map(|()| false),
        Ok(count) => encoder.write_all(&buffer[..count]).map(|()| true).map_err(|error| typed(error, Error::Write)),
        Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(true),
        Err(error) => Err(Error::Read(error)),
    }
}

/// Fills `warnings` even if it fails.
pub(crate) fn decompress(
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: &DecodeOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Stats, Error> {
    let mut decoder = Decoder::new(input, options);
    let outcome = copy(&mut decoder, output);
    warnings.extend(decoder.warnings());
    outcome.map(|()| decoder.stats())
}

/// Unlike [`io::copy`], it says which side failed.
pub(crate) fn copy(input: &mut dyn BufRead, output: &mut dyn Write) -> Result<(), Error> {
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
