//! Finds the dialect of TIFF, GIF or PDF in which a stream does decode, by trying each on its first bytes.

use std::io::{self, ErrorKind};

use lzwzip::raw::{Codes, Decoder, Dialect, Status};
use lzwzip::{DecodeOptions, Format, Meaning};

use crate::magic;
use crate::task::Task;
use crate::ui::hints;

/// A sample that has no END proves a dialect only if it is this long. Other data breaks the rules sooner.
const MIN_PROOF_LEN: usize = 64;
/// The bytes that may follow END, such as the line end before a PDF's `endstream`.
const MAX_TRAILER_LEN: usize = 16;
const SCRATCH_LEN: usize = 32 << 10;

/// Says how `head` decodes, if it does not as `tried` and does in another way.
/// With `None`, it was tried as .lzw, .Z or .lzwf.
pub(super) fn other_that_works(task: &Task, tried: Option<Dialect>, head: &[u8]) -> Option<String> {
    if tried.is_some_and(|dialect| decodes(dialect, head)) {
        // The fault lies further on, so the dialect is not to blame.
        return None;
    }
    if let Some(name) = candidates(tried).into_iter().find(|name| name.parse().is_ok_and(|other| decodes(other, head)))
    {
        return Some(hints::other_dialect(task, &name));
    }
    let reversed: Vec<u8> = head.iter().map(|byte| byte.reverse_bits()).collect();
    if decodes(Dialect::TIFF, &reversed) {
        return Some("it is a TIFF strip with the bits of each byte reversed (FillOrder 2)".into());
    }
    if tried.is_some() && magic::appearance(head).is_none() {
        return file_format(head)
            .map(|format| format!("it is {} data, which decodes with -F {format}", format.suffix()));
    }
    None
}

/// The names of the dialects. Some decode alike, so those of the kind that was tried come first.
fn candidates(tried: Option<Dialect>) -> Vec<String> {
    let mut names = ["tiff", "pdf:early=0", "pdf:early=1", "gif"].map(String::from).to_vec();
    let Some(tried) = tried.map(|dialect| dialect.to_string()) else { return names };
    let kind = tried.split([':', '-']).next().unwrap_or_default();
    if kind == "gif" {
        // Short data passes for a stream of narrow codes too easily, so these are tried only for a GIF.
        names.extend((1..=11).map(|bits| format!("gif:bits={bits}")));
    }
    names.sort_by_key(|name| !name.starts_with(kind));
    names
}

/// Whether `head` is a whole stream of the dialect, or the start of one.
fn decodes(dialect: Dialect, head: &[u8]) -> bool {
    // Every encoder writes a CLEAR first. Without this test, zeros would pass for any dialect.
    let Some(Ok(first)) = Codes::new(head, dialect).next() else { return false };
    if first.meaning != Meaning::Clear {
        return false;
    }
    let mut decoder = Decoder::new(dialect);
    let mut scratch = vec![0; SCRATCH_LEN];
    let mut rest = head;
    let fits = loop {
        let Ok(progress) = decoder.decode(rest, &mut scratch) else { return false };
        rest = &rest[progress.consumed..];
        match progress.status {
            Status::Done => break rest.len() <= MAX_TRAILER_LEN,
            Status::NeedsInput => break head.len() >= MIN_PROOF_LEN,
            _ => {}
        }
    };
    fits && decoder.stats().plain_bytes > 0
}

/// The format of which `head` is a file, or the start of one.
fn file_format(head: &[u8]) -> Option<Format> {
    if head.starts_with(magic::UNIX) {
        return Some(Format::Unix);
    }
    if head.starts_with(magic::FRAME) {
        return Some(Format::Frame);
    }
    let outcome = io::copy(&mut lzwzip::Decoder::new(head, &DecodeOptions::new()), &mut io::sink());
    let is_classic = match outcome {
        Ok(len) => len > 0,
        Err(error) => error.kind() == ErrorKind::UnexpectedEof && head.len() >= MIN_PROOF_LEN,
    };
    is_classic.then_some(Format::Classic)
}
