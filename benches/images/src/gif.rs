//! Takes the stream of each frame out of a GIF file.

use anyhow::{Context, Result, bail, ensure};

use crate::image::{Stream, StreamKind};

// The first byte of each block.
const FRAME: u8 = b',';
const EXTENSION: u8 = b'!';
const TRAILER: u8 = b';';

pub fn streams(file: &[u8]) -> Result<Vec<Stream>> {
    let mut reader = GifReader { rest: file };
    let _signature_and_size = reader.bytes(10)?;
    let flags = reader.byte()?;
    let _background_and_aspect_ratio = reader.bytes(2)?;
    reader.skip_palette(flags)?;

    let mut streams = Vec::new();
    // Some files lack the trailer.
    while !reader.rest.is_empty() {
        match reader.byte()? {
            FRAME => streams.push(reader.frame()?),
            EXTENSION => {
                let _label = reader.byte()?;
                reader.sub_blocks()?;
            }
            TRAILER => break,
            other => bail!("it has the unknown block {other:#04x}"),
        }
    }
    Ok(streams)
}

struct GifReader<'a> {
    rest: &'a [u8],
}

impl<'a> GifReader<'a> {
    fn frame(&mut self) -> Result<Stream> {
        let _position = self.bytes(4)?;
        let width = self.halfword()?;
        let height = self.halfword()?;
        let flags = self.byte()?;
        self.skip_palette(flags)?;
        let symbol_bits = self.byte()?;
        ensure!((2..=8).contains(&symbol_bits), "its symbols have {symbol_bits} bits, and the standard allows 2 to 8");
        Stream::new(StreamKind::Gif { symbol_bits }, self.sub_blocks()?, width.into(), height.into())
    }

    /// Joins a series of sub-blocks. Each begins with its length, and an empty one ends the series.
    fn sub_blocks(&mut self) -> Result<Vec<u8>> {
        let mut joined = Vec::new();
        loop {
            let len = self.byte()?;
            if len == 0 {
                return Ok(joined);
            }
            joined.extend_from_slice(self.bytes(len.into())?);
        }
    }

    /// The top bit of the `flags` says whether there is a palette, and the low three give its size.
    fn skip_palette(&mut self, flags: u8) -> Result<()> {
        if flags & 0x80 != 0 {
            let colours = 2 << (flags & 0x07);
            self.bytes(3 * colours)?;
        }
        Ok(())
    }

    fn halfword(&mut self) -> Result<u16> {
        Ok(u16::from_le_bytes([self.byte()?, self.byte()?]))
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    fn bytes(&mut self, len: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..len).context("it is truncated")
    }
}
