//! The LZW streams of one file, with the pixels that they should decode to.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::libraries::{Library, Weezl};
use crate::{gif, tiff};

/// No code stands for more bytes than this, and every code has at least three bits.
const MAX_EXPANSION: usize = 4096 * 8 / 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StreamKind {
    Tiff,
    /// What libtiff wrote before TIFF 6.0.
    OldTiff,
    Gif {
        symbol_bits: u8,
    },
}

/// One frame of a GIF, or one strip or tile of a TIFF.
pub struct Stream {
    pub kind: StreamKind,
    pub packed: Vec<u8>,
    /// The bytes in one row of pixels.
    pub row_len: usize,
    /// What weezl decodes it to.
    pub pixels: Vec<u8>,
}

impl Stream {
    pub fn new(kind: StreamKind, packed: Vec<u8>, row_len: usize, rows: usize) -> Result<Self> {
        let len = row_len.saturating_mul(rows);
        ensure!(len > 0 && len / MAX_EXPANSION < packed.len(), "a stream has an impossible size");
        let mut pixels = vec![0; len];
        Weezl::decode_whole(&mut Weezl::decoder(kind)?, &packed, &mut pixels).context("weezl cannot decode it")?;
        Ok(Self { kind, packed, row_len, pixels })
    }
}

pub struct Image {
    pub name: String,
    /// There is at least one.
    pub streams: Vec<Stream>,
}

impl Image {
    pub fn load(path: &Path) -> Result<Self> {
        let file = fs::read(path)?;
        let streams = match file.as_slice() {
            [b'G', b'I', b'F', ..] => gif::streams(&file)?,
            [b'I', b'I', ..] | [b'M', b'M', ..] => tiff::streams(&file)?,
            _ => bail!("it is neither GIF nor TIFF"),
        };
        ensure!(!streams.is_empty(), "it has no LZW stream");
        let name = path.file_name().unwrap_or_default().display().to_string();
        Ok(Self { name, streams })
    }

    pub fn pixel_bytes(&self) -> usize {
        self.streams.iter().map(|stream| stream.pixels.len()).sum()
    }
}
