//! Files, handled so that nothing is lost.

mod blocking;
mod input;
mod output;
mod replacement;
mod sparse;
mod temporary;
mod walk;

use std::io::{self, Write};

use anyhow::{Context, Result};
pub(crate) use blocking::write_stderr;
pub(crate) use input::{ClosedInput, Input, bytes_read, count_as_read};
use lzwzip::Error;
pub(crate) use output::Output;
pub(crate) use replacement::{Replacement, SyncedFolders};
pub(crate) use temporary::remove_temporaries;
pub(crate) use walk::expand;

use crate::sys;

/// Writes to stdout.
pub(crate) fn print(bytes: &[u8]) -> Result<()> {
    Output::stdout()?.write_all(bytes).map_err(Error::Write).context("stdout")
}

/// How many more files the process can have open at once, counted up to `most`.
pub(crate) fn spare_descriptors(most: usize) -> usize {
    let held: Vec<_> = std::iter::from_fn(|| sys::duplicate(io::stderr()).ok()).take(most).collect();
    held.len()
}
