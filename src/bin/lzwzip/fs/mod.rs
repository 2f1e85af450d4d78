//! Reads, writes, names and removes files. Whether a file should appear or go is decided in `run/rules.rs`.

mod blocking;
mod folder_sync;
mod in_place;
mod input;
mod output;
mod sparse;
mod staged;
mod temporary;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result};
pub(crate) use blocking::write_stderr;
pub(crate) use input::{Input, bytes_read, count_as_read};
use lzwzip::Error;
pub(crate) use output::{Output, OutputKind};

use crate::signature::SAMPLE_LEN;
use crate::sys::{self, FileId};

/// Writes to stdout.
pub(crate) fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = Output::stdout()?;
    stdout.write_all(bytes).map_err(Error::Write).context("stdout")?;
    stdout.close()
}

/// How many more files the process can have open at once, counted up to `most`.
pub(crate) fn spare_descriptors(most: usize) -> usize {
    let held: Vec<File> = std::iter::from_fn(|| sys::duplicate(io::stderr()).ok()).take(most).collect();
    held.len()
}

/// Enough of the start of a regular file to tell its signature. It is empty if the file cannot be read.
pub(crate) fn head_of(path: &Path) -> Vec<u8> {
    let mut head = Vec::new();
    if let Ok(file) = File::open(path) {
        let _ = file.take(SAMPLE_LEN as u64).read_to_end(&mut head);
    }
    head
}

/// The identity of the file that `path` leads to, through any symbolic links.
pub(crate) fn id_of(path: &Path) -> Option<FileId> {
    sys::file_id(Some(path), &path.metadata().ok()?)
}
