//! Says what is probably wrong with an input that does not decode.
//!
//! The classic format has no magic, so the library tries everything else as a classic stream. The
//! command knows more: the file's name, and how the bytes begin and end.

use lzwzip::{Error, Format};

use crate::failure::{self, Failure};
use crate::fs::Input;

/// The first bytes of a .Z stream.
pub(super) const UNIX_MAGIC: [u8; 2] = [0x1f, 0x9d];
/// The first bytes of a frame.
pub(super) const FRAME_MAGIC: [u8; 4] = *b"\xbeLZW";
/// A sound classic stream seldom ends in this many zeros.
const PADDING_LEN: u64 = 4;

/// Explains `error`. The input's name has `claimed` a format with a magic, if that is given.
pub(super) fn diagnose(error: Error, input: &Input, claimed: Option<Format>) -> anyhow::Error {
    let is_bad_stream = matches!(error, Error::BadCode { .. } | Error::Truncated { .. });
    let is_classic = is_bad_stream && !input.head().starts_with(&UNIX_MAGIC);
    let lacks_magic = is_classic || matches!(error, Error::WrongFormat { found: "plain or .lzw", .. });
    let fails_at_once = matches!(error, Error::BadCode { offset: ..2, .. });
    let is_padded = matches!(error, Error::Truncated { .. }) && input.trailing_zeros() >= PADDING_LEN;
    let message = match (claimed.map(Format::suffix), appearance(input.head())) {
        _ if input.refuses_zeros && input.is_zero_filled() => {
            "begins with zeros, as no compressed file does; a crash or a failed download leaves such files".into()
        }
        _ if is_classic && is_padded => {
            format!("{error}; the likely cause is the zeros at its end, which look like padding")
        }
        (Some(suffix), Some(looks)) if lacks_magic => {
            format!("is not a {suffix} file, as its name claims; it looks like {looks}")
        }
        (Some(suffix), None) if is_classic => {
            format!("is not a {suffix} file, as its name claims, nor a sound .lzw stream: {error}")
        }
        (None, Some(looks)) if lacks_magic => {
            format!("{error}; it may not be compressed at all, and looks like {looks}")
        }
        _ if is_classic && fails_at_once => format!("{error}; it may not be compressed at all"),
        _ => return error.into(),
    };
    Failure::Damaged(message).into()
}

/// Explains an `error` from a code stream of TIFF, GIF or PDF.
pub(super) fn diagnose_raw(error: anyhow::Error, input: &Input) -> anyhow::Error {
    const CONTAINERS: [&[u8]; 4] = [b"II*\0", b"MM\0*", b"GIF8", b"%PDF-"];
    if failure::is_damage(&error) && CONTAINERS.iter().any(|magic| input.head().starts_with(magic)) {
        return Failure::Damaged(format!("{error}; this is a whole file, and --format takes a stream from inside one"))
            .into();
    }
    error
}

/// What a file that begins with `head` looks like, if it is something common and not compressed.
fn appearance(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 7] = [
        (257, b"ustar", "a tar archive"),
        (0, b"%PDF-", "a PDF file"),
        (0, b"\x89PNG", "a PNG image"),
        (0, b"GIF8", "a GIF image"),
        (0, b"\x7fELF", "a program"),
        (0, b"\xff\xfe<\0", "a web page (HTML) or XML"),
        (0, &[0; 16], "zeros"),
    ];
    let matches = |(offset, signature, _): &(usize, &[u8], _)| {
        head.get(*offset..).is_some_and(|rest| rest.starts_with(signature))
    };
    if let Some((.., name)) = SIGNATURES.into_iter().find(matches) {
        return Some(name);
    }
    let text = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start().to_ascii_lowercase();
    let is_text = text.len() >= 4 && text.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    let is_mostly_ascii = 4 * text.iter().filter(|byte| !byte.is_ascii()).count() < text.len();
    (is_text && is_mostly_ascii).then(|| match text[0] {
        b'<' if text.starts_with(b"<?xml") && !text.windows(4).any(|word| word == b"html") => "XML",
        b'<' => "a web page (HTML)",
        b'{' => "JSON",
        _ => "plain text",
    })
}
