//! Takes the LZW strips or tiles of every page out of a TIFF or BigTIFF file.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};

use crate::image::{Stream, StreamKind};

// The tags of the fields that locate the streams and give their sizes.
const IMAGE_WIDTH: usize = 256;
const IMAGE_LENGTH: usize = 257;
const BITS_PER_SAMPLE: usize = 258;
const COMPRESSION: usize = 259;
const STRIP_OFFSETS: usize = 273;
const SAMPLES_PER_PIXEL: usize = 277;
const ROWS_PER_STRIP: usize = 278;
const STRIP_BYTE_COUNTS: usize = 279;
const PLANAR_CONFIGURATION: usize = 284;
const TILE_WIDTH: usize = 322;
const TILE_LENGTH: usize = 323;
const TILE_OFFSETS: usize = 324;
const TILE_BYTE_COUNTS: usize = 325;

const LZW_COMPRESSION: usize = 5;
const SEPARATE_PLANES: usize = 2;

// The types of field that hold unsigned integers.
const SHORT: usize = 3;
const LONG: usize = 4;
const LONG8: usize = 16;

const CLASSIC_VERSION: usize = 42;
const BIG_VERSION: usize = 43;

pub fn streams(file: &[u8]) -> Result<Vec<Stream>> {
    let tiff = TiffFile::new(file)?;
    let mut streams = Vec::new();
    let mut visited = HashSet::new();
    // The header ends with the offset of the first page, and is twice as long as an offset.
    let mut offset = tiff.number(tiff.offset_size, tiff.offset_size)?;
    while offset != 0 && visited.insert(offset) {
        let page = tiff.page(offset)?;
        if page.value(COMPRESSION) == Some(LZW_COMPRESSION) {
            streams.extend(page.streams(&tiff)?);
        }
        offset = page.next_offset;
    }
    Ok(streams)
}

struct TiffFile<'a> {
    file: &'a [u8],
    is_big_endian: bool,
    /// The bytes in an offset: 4, or 8 in BigTIFF.
    offset_size: usize,
}

impl<'a> TiffFile<'a> {
    fn new(file: &'a [u8]) -> Result<Self> {
        let mut tiff = Self { file, is_big_endian: file.starts_with(b"MM"), offset_size: 4 };
        match tiff.number(2, 2)? {
            CLASSIC_VERSION => {}
            BIG_VERSION => tiff.offset_size = 8,
            version => bail!("it has the unknown TIFF version {version}"),
        }
        Ok(tiff)
    }

    fn bytes(&self, offset: usize, len: usize) -> Result<&'a [u8]> {
        self.file.get(offset..offset.saturating_add(len)).context("it is truncated")
    }

    /// Reads an unsigned integer of `size` bytes.
    fn number(&self, offset: usize, size: usize) -> Result<usize> {
        let mut bytes = self.bytes(offset, size)?.to_vec();
        if self.is_big_endian {
            bytes.reverse();
        }
        let mut word = [0; 8];
        word[..size].copy_from_slice(&bytes);
        Ok(u64::from_le_bytes(word).try_into()?)
    }

    /// Reads the directory of a page: the number of its fields, the fields, and the offset of the next directory.
    fn page(&self, offset: usize) -> Result<Page> {
        let count_size = if self.offset_size == 8 { 8 } else { 2 };
        let field_count = self.number(offset, count_size)?;
        let mut position = offset + count_size;
        let mut fields = HashMap::new();
        for _ in 0..field_count {
            fields.insert(self.number(position, 2)?, self.values_of_field(position)?);
            position += 4 + 2 * self.offset_size;
        }
        Ok(Page { fields, next_offset: self.number(position, self.offset_size)? })
    }

    /// A field has a tag, a type, a count, and then its values if they fit, or else their offset.
    /// The result is empty unless the values are unsigned integers.
    fn values_of_field(&self, position: usize) -> Result<Vec<usize>> {
        let size = match self.number(position + 2, 2)? {
            SHORT => 2,
            LONG => 4,
            LONG8 => 8,
            _ => return Ok(Vec::new()),
        };
        let count = self.number(position + 4, self.offset_size)?;
        let mut start = position + 4 + self.offset_size;
        if count > self.offset_size / size {
            start = self.number(start, self.offset_size)?;
        }
        (0..count).map(|index| self.number(start + index * size, size)).collect()
    }
}

struct Page {
    /// The values of each tag.
    fields: HashMap<usize, Vec<usize>>,
    next_offset: usize,
}

impl Page {
    fn streams(&self, tiff: &TiffFile<'_>) -> Result<Vec<Stream>> {
        let is_tiled = self.value(TILE_WIDTH).is_some();
        let offsets = self.values(if is_tiled { TILE_OFFSETS } else { STRIP_OFFSETS })?;
        let byte_counts = self.values(if is_tiled { TILE_BYTE_COUNTS } else { STRIP_BYTE_COUNTS })?;
        let width = self.required(if is_tiled { TILE_WIDTH } else { IMAGE_WIDTH })?;
        let row_len = width.saturating_mul(self.bits_per_pixel()).div_ceil(8);

        let mut streams = Vec::new();
        for (index, (&offset, &byte_count)) in offsets.iter().zip(byte_counts).enumerate() {
            let rows = if is_tiled { self.required(TILE_LENGTH)? } else { self.rows_of_strip(index)? };
            let packed = tiff.bytes(offset, byte_count)?;
            // An old stream begins with CLEAR in the other bit order.
            let kind = match packed {
                [0, second, ..] if second % 2 == 1 => StreamKind::OldTiff,
                _ => StreamKind::Tiff,
            };
            streams.push(Stream::new(kind, packed.to_vec(), row_len, rows)?);
        }
        Ok(streams)
    }

    /// Returns the bits that one pixel has in one stream. With separate planes, a stream has one sample of each.
    fn bits_per_pixel(&self) -> usize {
        let bits_per_sample = self.value(BITS_PER_SAMPLE).unwrap_or(1);
        if self.value(PLANAR_CONFIGURATION) == Some(SEPARATE_PLANES) {
            return bits_per_sample;
        }
        bits_per_sample.saturating_mul(self.value(SAMPLES_PER_PIXEL).unwrap_or(1))
    }

    /// The last strip of each plane may have fewer rows than the others.
    fn rows_of_strip(&self, index: usize) -> Result<usize> {
        let height = self.required(IMAGE_LENGTH)?;
        let rows_per_strip = self.value(ROWS_PER_STRIP).unwrap_or(height);
        ensure!(height > 0 && rows_per_strip > 0, "it has no rows");
        let strips_per_plane = height.div_ceil(rows_per_strip);
        let first_row = index % strips_per_plane * rows_per_strip;
        Ok(rows_per_strip.min(height - first_row))
    }

    fn values(&self, tag: usize) -> Result<&Vec<usize>> {
        self.fields.get(&tag).with_context(|| format!("it lacks the field {tag}"))
    }

    fn value(&self, tag: usize) -> Option<usize> {
        self.fields.get(&tag)?.first().copied()
    }

    fn required(&self, tag: usize) -> Result<usize> {
        self.value(tag).with_context(|| format!("it lacks the field {tag}"))
    }
}
