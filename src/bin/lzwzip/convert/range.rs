//! `--range`: writes one part of the content.

use std::io::{BufRead, Read, Seek, SeekFrom};

use anyhow::{Result, bail, ensure};
use lzwzip::{DecodeOptions, Error, SeekableDecoder, Stats, Warning};

use super::{Conversion, copy};
use crate::failure::{library_error, refusal};
use crate::task::ByteRange;

impl Conversion<'_> {
    pub(super) fn copy_range(
        &mut self,
        range: ByteRange,
        options: &DecodeOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stats> {
        let read_error = |error| library_error(error, Error::Read);
        let mut decoder = SeekableDecoder::new(&mut *self.input, options);
        let mut start = range.start;
        if range.is_from_end {
            ensure!(decoder.can_seek_back(), refusal("a range that counts from the end needs a file, and not a pipe"));
            start = decoder.seek(SeekFrom::End(0)).map_err(read_error)?.saturating_sub(start);
        }
        decoder.seek(SeekFrom::Start(start)).map_err(read_error)?;
        if decoder.fill_buf().map_err(read_error)?.is_empty() {
            let len = decoder.seek(SeekFrom::End(0)).map_err(read_error)?;
            if start > len {
                bail!("the range starts at {start}, past the end of the content, which has {len} bytes");
            }
        }
        let copied = copy(&mut decoder.by_ref().take(range.len.unwrap_or(u64::MAX)), self.output, &mut 0, None);
        warnings.extend(decoder.warnings());
        copied.map(|()| Stats::default())
    }
}
