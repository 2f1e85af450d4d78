//! What the first bytes of a file say that it is. Every message and every walk asks this one table.

use lzwzip::Format;

pub(crate) const UNIX: &[u8] = b"\x1f\x9d";
pub(crate) const GZIP: &[u8] = b"\x1f\x8b";
/// No compressor begins a stream with this many zeros, but a crash leaves files full of them.
pub(crate) const ZEROS: &[u8] = &[0; 16];
/// This many bytes are enough to tell every signature, and whether a file is text.
pub(crate) const SAMPLE_LEN: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signature {
    Ours(Format),
    Gzip,
    /// Compressed data that gzip's `zcat` opens, and this one does not.
    LeftToGzip(&'static str),
    /// The data of another compressor, archiver or encoder.
    Other(&'static str),
    /// A file that has LZW streams inside it.
    Container(&'static str),
    /// A .Z file that has been changed in this way.
    Mangled(&'static str),
    /// Something that is not compressed. It is only how the file looks.
    Plain(&'static str),
}

enum Pattern {
    Start(&'static [u8]),
    Test(fn(&[u8]) -> bool),
}

use Pattern::{Start, Test};
use Signature::*;

const SAVED_AS_UTF_8: Signature = Mangled("was saved as UTF-8 text; iconv -f utf-8 -t latin1 may mend it");
const SAVED_AS_UTF_16: Signature = Mangled("was saved as UTF-16 text; iconv -f utf-16 -t latin1 may mend it");

/// The first row that fits counts. A classic stream has no magic, and can begin as some of these do.
const TABLE: &[(Pattern, Signature)] = &[
    (Start(UNIX), Ours(Format::Unix)),
    (Start(b"\xbeLZW"), Ours(Format::Frame)),
    (Start(GZIP), Gzip),
    (Start(b"\x1f\x1e"), LeftToGzip("pack")),
    (Start(b"\x1f\xa0"), LeftToGzip("SCO LZH")),
    (Start(b"PK\x03\x04"), LeftToGzip("zip")),
    (Start(b"\x9d\x1f"), Mangled("has each pair of bytes swapped, as from a tape; dd conv=swab mends it")),
    (Start(b"\x1f\xc2\x9d"), SAVED_AS_UTF_8),
    (Start(b"\xef\xbb\xbf\x1f\xc2\x9d"), SAVED_AS_UTF_8),
    (Start(b"\x1f\xef\xbf\xbd"), Mangled("was saved as UTF-8 text, which has replaced many of its bytes for good")),
    (Start(b"\xff\xfe\x1f\0"), SAVED_AS_UTF_16),
    (Start(b"\xfe\xff\0\x1f"), SAVED_AS_UTF_16),
    (Start(b"\x1f\xa1"), Other("Quasijarus strong compress")),
    (Start(b"\x1f\x1f"), Other("old pack")),
    (Start(b"\x1f\x9e"), Other("freeze")),
    (Start(b"\x1f\x9f"), Other("freeze")),
    (Start(b"\xff\x1f"), Other("compact")),
    (Start(b"\x1f\xff"), Other("compact")),
    (Start(b"ZOO "), Other("ZOO archive")),
    (Test(is_arc), Other("ARC archive")),
    (Test(is_uuencoded), Other("uuencoded")),
    (Start(b"\x13\x5d\x65\x8c"), Other("InstallShield")),
    (Start(b"\x28\xb5\x2f\xfd"), Other("zstd")),
    (Start(b"\xfd7zXZ\0"), Other("xz")),
    (Start(b"BZh"), Other("bzip2")),
    (Start(b"II*\0"), Container("TIFF")),
    (Start(b"MM\0*"), Container("TIFF")),
    (Start(b"II+\0"), Container("BigTIFF")),
    (Start(b"MM\0+"), Container("BigTIFF")),
    (Start(b"GIF87a"), Container("GIF")),
    (Start(b"GIF89a"), Container("GIF")),
    (Start(b"%PDF-"), Container("PDF")),
    (Test(|head| head.get(257..262) == Some(b"ustar")), Plain("a tar archive")),
    (Start(b"\x89PNG"), Plain("a PNG image")),
    (Start(b"\x7fELF"), Plain("a program")),
    (Start(ZEROS), Plain("zeros")),
    (Start(b"\xff\xfe<\0"), Plain("a web page (HTML) or XML")),
    (Test(|head| text(head).is_some_and(|text| text.starts_with("<?xml") && !text.contains("html"))), Plain("XML")),
    (Test(|head| text(head).is_some_and(|text| text.starts_with('<'))), Plain("a web page (HTML)")),
    (Test(|head| text(head).is_some_and(|text| text.starts_with('{'))), Plain("JSON")),
    (Test(|head| text(head).is_some()), Plain("plain text")),
    // One pair of letters in a few hundred passes for this header, so it comes after text.
    (Test(is_zlib), Other("zlib")),
];

impl Signature {
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        let fits = |pattern: &Pattern| match pattern {
            Start(magic) => head.starts_with(magic),
            Test(test) => test(head),
        };
        TABLE.iter().find_map(|(pattern, signature)| fits(pattern).then_some(*signature))
    }
}

/// A mark, the number of a method, and a name of up to 12 letters.
fn is_arc(head: &[u8]) -> bool {
    let [0x1a, 1..=20, rest @ ..] = head else { return false };
    let name_len = rest.iter().take_while(|byte| byte.is_ascii_graphic()).count();
    (1..=12).contains(&name_len) && rest.get(name_len) == Some(&0)
}

fn is_uuencoded(head: &[u8]) -> bool {
    matches!(head.strip_prefix(b"begin "), Some([b'0'..=b'7', b'0'..=b'7', b'0'..=b'7', ..]))
}

/// The header names the deflate method and a window of up to 32 KiB, and is a multiple of 31 (RFC 1950).
fn is_zlib(head: &[u8]) -> bool {
    matches!(*head, [first, second, ..] if first & 0x8f == 0x08 && u16::from_be_bytes([first, second]) % 31 == 0)
}

/// The start of `head` in lower case, if it is text.
fn text(head: &[u8]) -> Option<String> {
    let sample = &head[..head.len().min(SAMPLE_LEN)];
    let text = sample.strip_prefix("\u{feff}".as_bytes()).unwrap_or(sample).trim_ascii_start();
    let has_control_bytes = text.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    let is_mostly_ascii = 4 * text.iter().filter(|byte| !byte.is_ascii()).count() < text.len();
    (text.len() >= 4 && is_mostly_ascii && !has_control_bytes).then(|| String::from_utf8_lossy(text).to_lowercase())
}
