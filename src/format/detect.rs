//! Tells the formats apart by their first bytes.
//!
//! The classic format has no magic, so it is what remains. No signature here can begin a valid
//! classic stream, which makes that exact.

use super::{Input, frame, unix};
use crate::{Error, Format};

/// Formats that turn up under our suffixes.
const FOREIGN: [(&[u8], &str); 9] = [
    (b"\x1f\x8b", "gzip"),
    (b"\x1f\x1e", "pack"),
    (b"\x1f\xa0", "SCO LZH"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"PK\x07\x08", "zip"),
];

/// Whether more bytes after `start` could change what is detected.
fn is_undecided(start: &[u8]) -> bool {
    let mut signatures = FOREIGN.iter().map(|&(signature, _)| signature).chain([&unix::MAGIC[..]]);
    let may_become_signature =
        signatures.any(|signature| signature.len() > start.len() && signature.starts_with(start));
    let may_become_frame = start.len() < frame::MAGIC.len() && frame::flipped_bits(start) <= 1;
    may_become_signature || may_become_frame
}

/// The format of `input`, which must be `wanted` if that is given. Consumes nothing.
pub(crate) fn detect(input: &mut Input<'_>, wanted: Option<Format>) -> Result<Format, Error> {
    while is_undecided(input.buffered()) && !input.is_exhausted() {
        input.read_more()?;
    }
    let start = input.buffered();
    let wrong = |found| Error::WrongFormat { found, expected: wanted.map_or(".lzw, .Z or .lzwf", Format::suffix) };
    if let Some((_, name)) = FOREIGN.iter().find(|(signature, _)| start.starts_with(signature)) {
        return Err(wrong(name));
    }
    let found = if start.starts_with(&unix::MAGIC) {
        Format::Unix
    } else if frame::resembles_magic(start) {
        Format::Frame
    } else {
        Format::Classic
    };
    match wanted {
        Some(wanted) if wanted != found => Err(wrong(match found {
            Format::Classic if start.is_empty() => "empty",
            Format::Classic => "plain or .lzw",
            _ => found.suffix(),
        })),
        _ => Ok(found),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{Source, classic};

    fn has_bad_code(start: &[u8]) -> bool {
        let mut source = Source::new(start);
        let mut unpacker = classic::unpacker(&mut source, &mut Default::default()).unwrap();
        matches!(unpacker.unpack(&mut source, &mut Vec::new(), 9), Err(Error::BadCode { .. }))
    }

    #[test]
    fn no_signature_begins_a_classic_stream() {
        assert!(FOREIGN.iter().all(|(signature, _)| has_bad_code(signature)));
        assert!(has_bad_code(&unix::MAGIC));
        let magic = u32::from_be_bytes(frame::MAGIC);
        for damaged in (0..32).map(|bit| magic ^ 1 << bit).chain([magic]).map(u32::to_be_bytes) {
            assert!(has_bad_code(&damaged) && frame::resembles_magic(&damaged), "{damaged:02x?}");
        }
    }
}
