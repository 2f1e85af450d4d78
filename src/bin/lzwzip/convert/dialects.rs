//! Finds the dialect of TIFF, GIF or PDF in which a stream does decode, by trying each on its first bytes.

use std::io::{self, ErrorKind};

use lzwzip::raw::{Codes, Decoder, Dialect, MAX_TRAILER_LEN, Status};
use lzwzip::{DecodeOptions, Format, Meaning};

use crate::signature::Signature;
use crate::task::Task;
use crate::ui::hints;

/// This much of a stream can reach 16-bit codes. One that clears early may have its widest codes only later.
pub(super) const SAMPLE_LEN: usize = 128 << 10;
/// A sample that has no END proves a dialect only if it is this long. Other data breaks the rules sooner.
const MIN_PROOF_LEN: usize = 64;
const SCRATCH_LEN: usize = 32 << 10;

/// Says how `head` decodes, if it does not as `tried` and does in another way.
/// With `None`, it was tried as .lzw, .Z or .lzwf.
pub(super) fn other_that_works(task: &Task, tried: Option<Dialect>, head: &[u8]) -> Option<String> {
    if tried.is_some_and(|dialect| decodes(dialect, head)) {
        // The fault lies further on, so the dialect is not to blame.
        return None;
    }
    if let Some(name) =
        candidates(tried, head).into_iter().find(|name| name.parse().is_ok_and(|other| decodes(other, head)))
    {
        return Some(hints::other_dialect(task, &name));
    }
    let reversed: Vec<u8> = head.iter().map(|byte| byte.reverse_bits()).collect();
    if decodes(Dialect::TIFF, &reversed) {
        return Some("it is a TIFF strip with the bits of each byte reversed (FillOrder 2)".into());
    }
    let format = tried.and_then(|_| file_format(head))?;
    Some(format!("it is {} data, which decodes with -F {format}", format.suffix()))
}

/// The names of the dialects. Some decode alike, so those of the kind that was tried come first.
fn candidates(tried: Option<Dialect>, head: &[u8]) -> Vec<String> {
    let mut names = ["tiff", "pdf:early=0", "pdf:early=1", "gif"].map(String::from).to_vec();
    names.extend(["tiff:", "pdf:", "pdf:early=0,"].into_iter().filter_map(|kind| with_wider_codes(kind, head)));
    let Some(tried) = tried.map(|dialect| dialect.to_string()) else { return names };
    let kind = tried.split([':', '-']).next().unwrap_or_default();
    if kind == "gif" {
        // Short data passes for a stream of narrow codes too easily, so these are tried only for a GIF.
        names.extend((1..=11).map(|bits| format!("gif:bits={bits}")));
    }
    names.sort_by_key(|name| !name.starts_with(kind));
    names
}

/// The `kind` with the least `max=` that `head` needs. One that is too small may decode too, but to other bytes.
fn with_wider_codes(kind: &str, head: &[u8]) -> Option<String> {
    let with_len = |name: String| Some((decoded_len(name.parse().ok()?, head)?, name));
    let readings: Vec<(u64, String)> = (13..=16).map(|bits| format!("{kind}max={bits}")).filter_map(with_len).collect();
    let widest_len = readings.last()?.0;
    readings.into_iter().find_map(|(len, name)| (len == widest_len).then_some(name))
}

fn decodes(dialect: Dialect, head: &[u8]) -> bool {
    decoded_len(dialect, head).is_some()
}

/// The bytes that `head` gives, if it is a whole stream of the dialect, or the start of one.
fn decoded_len(dialect: Dialect, head: &[u8]) -> Option<u64> {
    // Every encoder writes a CLEAR first. Without this test, zeros would pass for any dialect.
    Codes::new(head, dialect).next()?.ok().filter(|first| first.meaning == Meaning::Clear)?;
    let mut decoder = Decoder::new(dialect);
    let mut scratch = vec![0; SCRATCH_LEN];
    let mut rest = head;
    let fits = loop {
        let progress = decoder.decode(rest, &mut scratch).ok()?;
        rest = &rest[progress.consumed..];
        match progress.status {
            Status::Done => break rest.len() <= MAX_TRAILER_LEN,
            Status::NeedsInput => break head.len() >= MIN_PROOF_LEN,
            _ => {}
        }
    };
    Some(decoder.stats().plain_bytes).filter(|&len| fits && len > 0)
}

/// The format of which `head` is a file, or the start of one.
fn file_format(head: &[u8]) -> Option<Format> {
    match Signature::of(head) {
        Some(Signature::Ours(format)) => return Some(format),
        Some(_) => return None,
        None => {}
    }
    let outcome = io::copy(&mut lzwzip::Decoder::new(head, &DecodeOptions::new()), &mut io::sink());
    let is_classic = match outcome {
        Ok(len) => len > 0,
        Err(error) => error.kind() == ErrorKind::UnexpectedEof && head.len() >= MIN_PROOF_LEN,
    };
    is_classic.then_some(Format::Classic)
}
