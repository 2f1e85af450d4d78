//! Decodes gzip data, because the links `zcat` and `uncompress` hide gzip's commands of those names.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use flate2::bufread::GzDecoder;
use lzwzip::Error;

use super::coders::READ_SIZE;
use super::{Conversion, copy};
use crate::failure::Failure;
use crate::{signature, sys};

/// The exit code of gzip for a warning.
const WARNING: u8 = 2;

impl Conversion<'_> {
    /// Decodes every member. A member is one gzip stream; `cat` joins them.
    ///
    /// It takes 50 KiB of stack. If it were inlined, the decoding of every small file would pay for touching those pages.
    #[inline(never)]
    pub(super) fn decode_gzip(&mut self) -> Result<()> {
        self.outcome.format = Some("gzip".into());
        let mut input = BufReader::with_capacity(READ_SIZE, &mut *self.input);
        while let next @ [_, ..] = input.fill_buf().map_err(Error::Read)?
            && next.iter().zip(signature::GZIP).all(|(byte, wanted)| byte == wanted)
        {
            let mut member = BufReader::with_capacity(READ_SIZE / 4, GzDecoder::new(&mut input));
            copy(&mut member, self.output, &mut self.outcome.stats.plain_bytes, self.task.max_output)
                .map_err(describe)?;
        }
        let has_more = !input.buffer().is_empty();
        let other_byte = input.bytes().find(|byte| !matches!(byte, Ok(0))).transpose().map_err(Error::Read)?;
        if other_byte.is_some() {
            self.outcome.doubt("other data follows the gzip data, and was ignored");
            self.outcome.exit_code = WARNING;
        } else if has_more {
            self.outcome.doubt("zeros after the gzip data were taken for padding");
        }
        self.outcome.stats.packed_bytes = self.input.size().unwrap_or(self.input.offset);
        Ok(())
    }
}

/// The decoder passes on the errors of the system, and makes its own for bad data.
fn describe(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref() {
        Some(Error::Read(cause)) if cause.kind() == ErrorKind::UnexpectedEof => {
            Failure::Damaged("the gzip data is truncated".into()).into()
        }
        Some(Error::Read(cause)) if cause.raw_os_error().is_none() => {
            Failure::Damaged(format!("the gzip data is damaged: {cause}")).into()
        }
        _ => error,
    }
}

/// What the header of a gzip file says about its content.
#[derive(Default)]
pub(crate) struct Stored {
    /// It names no folder, so it cannot lead anywhere else.
    pub(crate) name: Option<PathBuf>,
    pub(crate) time: Option<SystemTime>,
}

pub(crate) fn stored_in_gzip_header(path: &Path) -> Stored {
    let decoder = File::open(path).map(|file| GzDecoder::new(BufReader::new(file)));
    let Some(header) = decoder.as_ref().ok().and_then(GzDecoder::header) else { return Stored::default() };
    let name = header.filename().and_then(sys::name_from_bytes).and_then(|name| Path::new(name).file_name());
    Stored { name: name.map(Into::into), time: header.mtime_as_datetime() }
}
