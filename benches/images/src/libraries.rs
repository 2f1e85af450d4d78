//! The two libraries behind one interface. Each is called in the fastest way that it offers for the job.

use anyhow::{Result, ensure};
use lzwzip::raw::{self, Dialect};
use weezl::{BitOrder, LzwStatus};

use crate::image::StreamKind;

const TOO_FEW_PIXELS: &str = "a stream has too few pixels";

/// What one call with a piece of input and a piece of output has done.
pub struct Step {
    pub consumed: usize,
    pub written: usize,
}

pub trait Library {
    const NAME: &str;
    type Decoder;
    type Encoder;

    fn decoder(kind: StreamKind) -> Result<Self::Decoder>;
    fn encoder(kind: StreamKind) -> Result<Self::Encoder>;

    /// Decodes a whole stream, which has to fill `pixels`.
    fn decode_whole(decoder: &mut Self::Decoder, packed: &[u8], pixels: &mut [u8]) -> Result<()>;

    /// Makes `decoder` ready for the first piece of a stream.
    fn reset(decoder: &mut Self::Decoder);

    /// Decodes some of `packed` into `pixels`. It fails if it can get no further.
    fn decode_piece(decoder: &mut Self::Decoder, packed: &[u8], pixels: &mut [u8]) -> Result<Step>;

    /// Encodes a whole stream to the start of `buffer`, which is reused, and returns the stream's length.
    fn encode(encoder: &mut Self::Encoder, pixels: &[u8], buffer: &mut Vec<u8>) -> Result<usize>;
}

pub struct Lzwzip;

fn dialect(kind: StreamKind) -> Result<Dialect> {
    Ok(match kind {
        StreamKind::Tiff => Dialect::TIFF,
        StreamKind::OldTiff => Dialect::TIFF_OLD,
        StreamKind::Gif { symbol_bits } => Dialect::gif(symbol_bits)?,
    })
}

impl Library for Lzwzip {
    const NAME: &str = "lzwzip";
    type Decoder = raw::Decoder;
    type Encoder = raw::Encoder;

    fn decoder(kind: StreamKind) -> Result<raw::Decoder> {
        Ok(raw::Decoder::new(dialect(kind)?))
    }

    fn encoder(kind: StreamKind) -> Result<raw::Encoder> {
        Ok(raw::Encoder::new(dialect(kind)?))
    }

    fn decode_whole(decoder: &mut raw::Decoder, packed: &[u8], pixels: &mut [u8]) -> Result<()> {
        let written = decoder.decode_into(packed, pixels)?;
        ensure!(written == pixels.len(), TOO_FEW_PIXELS);
        Ok(())
    }

    fn reset(decoder: &mut raw::Decoder) {
        decoder.reset();
    }

    fn decode_piece(decoder: &mut raw::Decoder, packed: &[u8], pixels: &mut [u8]) -> Result<Step> {
        let progress = decoder.decode(packed, pixels)?;
        ensure!(progress.consumed > 0 || progress.written > 0, TOO_FEW_PIXELS);
        Ok(Step { consumed: progress.consumed, written: progress.written })
    }

    fn encode(encoder: &mut raw::Encoder, pixels: &[u8], buffer: &mut Vec<u8>) -> Result<usize> {
        buffer.clear();
        encoder.encode_into(pixels, buffer)?;
        Ok(buffer.len())
    }
}

pub struct Weezl;

impl Library for Weezl {
    const NAME: &str = "weezl";
    type Decoder = weezl::decode::Decoder;
    type Encoder = weezl::encode::Encoder;

    fn decoder(kind: StreamKind) -> Result<Self::Decoder> {
        use weezl::decode::Configuration;

        let configuration = match kind {
            StreamKind::Tiff => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
            StreamKind::OldTiff => Configuration::new(BitOrder::Lsb, 8),
            StreamKind::Gif { symbol_bits } => Configuration::new(BitOrder::Lsb, symbol_bits),
        };
        // With this, weezl ignores what follows the last pixel, as lzwzip does.
        Ok(configuration.with_yield_on_full_buffer(true).build())
    }

    fn encoder(kind: StreamKind) -> Result<Self::Encoder> {
        Ok(match kind {
            StreamKind::Tiff => Self::Encoder::with_tiff_size_switch(BitOrder::Msb, 8),
            StreamKind::OldTiff => Self::Encoder::new(BitOrder::Lsb, 8),
            StreamKind::Gif { symbol_bits } => Self::Encoder::new(BitOrder::Lsb, symbol_bits),
        })
    }

    fn decode_whole(decoder: &mut Self::Decoder, mut packed: &[u8], mut pixels: &mut [u8]) -> Result<()> {
        decoder.reset();
        while !pixels.is_empty() {
            let step = Self::decode_piece(decoder, packed, pixels)?;
            packed = &packed[step.consumed..];
            pixels = &mut pixels[step.written..];
        }
        Ok(())
    }

    fn reset(decoder: &mut Self::Decoder) {
        decoder.reset();
    }

    fn decode_piece(decoder: &mut Self::Decoder, packed: &[u8], pixels: &mut [u8]) -> Result<Step> {
        let result = decoder.decode_bytes(packed, pixels);
        let status = result.status?;
        // A call that only works through bits that weezl had taken earlier has the status `Ok`.
        ensure!(result.consumed_in > 0 || result.consumed_out > 0 || matches!(status, LzwStatus::Ok), TOO_FEW_PIXELS);
        Ok(Step { consumed: result.consumed_in, written: result.consumed_out })
    }

    fn encode(encoder: &mut Self::Encoder, mut pixels: &[u8], buffer: &mut Vec<u8>) -> Result<usize> {
        // A pixel takes at most one code of 12 bits, which leaves room for every CLEAR and for END.
        buffer.resize(2 * pixels.len() + 8, 0);
        encoder.reset();
        encoder.finish();
        let mut len = 0;
        loop {
            let result = encoder.encode_bytes(pixels, &mut buffer[len..]);
            pixels = &pixels[result.consumed_in..];
            len += result.consumed_out;
            if let LzwStatus::Done = result.status? {
                return Ok(len);
            }
            ensure!(result.consumed_in > 0 || result.consumed_out > 0, "the encoder has stalled");
        }
    }
}
