//! Decodes gzip data, because the links `zcat` and `uncompress` hide gzip's commands of those names.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use anyhow::{Result, bail};
use flate2::bufread::GzDecoder;
use lzwzip::{Error, Stats};

use super::coders::{READ_SIZE, copy_within_limit};
use crate::failure::Failure;
use crate::magic;
use crate::task::Task;

pub(super) struct Decoded {
    pub(super) stats: Stats,
    /// Whether zeros follow the last member, as tar and tapes add them.
    pub(super) is_padded: bool,
}

/// Decodes every member. A member is one gzip stream; `cat` joins them.
///
/// It takes 50 KiB of stack. If it were inlined, the decoding of every small file would pay for touching those pages.
#[inline(never)]
pub(super) fn decode(task: &Task, input: &mut dyn Read, output: &mut dyn Write) -> Result<Decoded> {
    // `Take` sets no real limit here. It counts the bytes that are read.
    let mut input = BufReader::with_capacity(READ_SIZE, input.take(u64::MAX));
    let mut stats = Stats::default();
    while input.fill_buf().map_err(Error::Read)?.first() == magic::GZIP.first() {
        let mut member = GzDecoder::new(&mut input);
        stats.plain_bytes = copy_within_limit(task, &mut member, output, stats.plain_bytes, describe)?;
    }
    let is_padded = skip_padding(&mut input)?;
    stats.packed_bytes = u64::MAX - input.get_ref().limit();
    Ok(Decoded { stats, is_padded })
}

/// Reads the rest, which may only be zeros. Returns whether there were any.
fn skip_padding(input: &mut impl BufRead) -> Result<bool> {
    let mut is_padded = false;
    for byte in input.bytes() {
        if byte.map_err(Error::Read)? != 0 {
            bail!(Failure::Damaged("other data follows the gzip data".into()));
        }
        is_padded = true;
    }
    Ok(is_padded)
}

/// The decoder passes on the errors of the system, and makes its own for bad data.
fn describe(error: io::Error) -> anyhow::Error {
    if error.raw_os_error().is_some() {
        Error::Read(error).into()
    } else if error.kind() == ErrorKind::UnexpectedEof {
        Failure::Damaged("the gzip data is truncated".into()).into()
    } else {
        Failure::Damaged(format!("the gzip data is damaged: {error}")).into()
    }
}
