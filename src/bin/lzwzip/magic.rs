//! The first bytes by which kinds of file are known.

pub(crate) const UNIX: &[u8] = b"\x1f\x9d";
pub(crate) const FRAME: &[u8] = b"\xbeLZW";
pub(crate) const GZIP: &[u8] = b"\x1f\x8b";
/// No compressor begins a stream with this many zeros, but a crash leaves files full of them.
pub(crate) const ZERO_FILLED: &[u8] = &[0; 16];

/// The files that have LZW streams inside them.
const CONTAINERS: [(&[u8], &str); 7] = [
    (b"II*\0", "TIFF"),
    (b"MM\0*", "TIFF"),
    (b"II+\0", "BigTIFF"),
    (b"MM\0+", "BigTIFF"),
    (b"GIF87a", "GIF"),
    (b"GIF89a", "GIF"),
    (b"%PDF-", "PDF"),
];

/// The formats that gzip's `zcat` opens and this one does not.
const LEFT_TO_GZIP: [(&[u8], &str); 3] = [(b"\x1f\x1e", "pack"), (b"\x1f\xa0", "SCO LZH"), (b"PK\x03\x04", "zip")];

const INSTALL_SHIELD: &[u8] = b"\x13\x5d\x65\x8c";

/// Other kinds of data that turn up under our suffixes.
const OTHERS: [(&[u8], &str); 4] = [
    (b"\x89PNG", "a PNG image"),
    (b"\x7fELF", "a program"),
    (b"\xff\xfe<\0", "a web page (HTML) or XML"),
    (ZERO_FILLED, "zeros"),
];

const TAR: &[u8] = b"ustar";
const TAR_OFFSET: usize = 257;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// This many bytes decide whether a file is text.
const TEXT_SAMPLE_LEN: usize = 512;

fn look_up(table: &[(&[u8], &'static str)], head: &[u8]) -> Option<&'static str> {
    table.iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, name)| *name)
}

/// Whether `bytes` begin with the header of a .Z stream that has CLEAR codes, 10 to 16 bits and no reserved flags.
pub(crate) fn is_usual_unix_header(bytes: &[u8]) -> bool {
    matches!(bytes.strip_prefix(UNIX), Some([0x8a..=0x90, ..]))
}

/// Whether `head` has line feeds, and a carriage return before each. Compressed data has that only after a
/// transfer in text mode.
pub(crate) fn has_dos_line_ends(head: &[u8]) -> bool {
    let line_feeds = head.iter().filter(|&&byte| byte == b'\n').count();
    line_feeds > 0 && line_feeds == head.windows(2).filter(|pair| pair == b"\r\n").count()
}

/// The name of the format, if `head` begins a whole TIFF, GIF or PDF file.
pub(crate) fn container(head: &[u8]) -> Option<&'static str> {
    look_up(&CONTAINERS, head)
}

/// The name of the format, if `head` begins one that only gzip's own `zcat` opens.
pub(crate) fn left_to_gzip(head: &[u8]) -> Option<&'static str> {
    look_up(&LEFT_TO_GZIP, head)
}

/// The name of the format, if `head` begins one of two that are often called .Z too.
pub(crate) fn other_dot_z(head: &[u8]) -> Option<&'static str> {
    if head.starts_with(INSTALL_SHIELD) {
        return Some("InstallShield");
    }
    // One pair of letters in a few hundred passes for a zlib header.
    (has_zlib_header(head) && kind_of_text(head).is_none()).then_some("zlib")
}

/// The header names the deflate method and a window of up to 32 KiB, and is a multiple of 31 (RFC 1950).
fn has_zlib_header(head: &[u8]) -> bool {
    let &[first, second, ..] = head else { return false };
    first & 0x8f == 0x08 && u16::from_be_bytes([first, second]) % 31 == 0
}

/// What a file that begins with `head` looks like, if it is something common that is not compressed.
pub(crate) fn appearance(head: &[u8]) -> Option<&'static str> {
    if head.get(TAR_OFFSET..).is_some_and(|rest| rest.starts_with(TAR)) {
        return Some("a tar archive");
    }
    look_up(&OTHERS, head).or_else(|| kind_of_text(head))
}

fn kind_of_text(head: &[u8]) -> Option<&'static str> {
    let sample = &head[..head.len().min(TEXT_SAMPLE_LEN)];
    let sample = sample.strip_prefix(BYTE_ORDER_MARK).unwrap_or(sample);
    let text = sample.trim_ascii_start().to_ascii_lowercase();

    let has_control_bytes = text.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    let non_ascii_count = text.iter().filter(|byte| !byte.is_ascii()).count();
    let is_mostly_ascii = 4 * non_ascii_count < text.len();
    if text.len() < 4 || has_control_bytes || !is_mostly_ascii {
        return None;
    }
    let mentions_html = text.windows(4).any(|word| word == b"html");
    Some(match text[0] {
        b'<' if text.starts_with(b"<?xml") && !mentions_html => "XML",
        b'<' => "a web page (HTML)",
        b'{' => "JSON",
        _ => "plain text",
    })
}
