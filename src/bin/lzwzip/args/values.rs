//! The parsers for the values of flags.

use std::ffi::OsString;
use std::path::is_separator;

use clap::builder::{OsStringValueParser, TypedValueParser};
use lzwzip::Format;
use lzwzip::raw::Dialect;

use crate::task::ByteRange;

pub(super) const FORMAT_NAMES: [&str; 7] = ["lzw", "z", "frame", "tiff", "tiff-old", "pdf", "gif"];

/// The value of `-F`.
#[derive(Debug, Clone, Copy)]
pub(super) enum FormatName {
    File(Format),
    Raw(Dialect),
}

pub(super) fn format_name(text: &str) -> Result<FormatName, String> {
    if ["tiff", "pdf", "gif"].iter().any(|name| text.starts_with(name)) {
        return text.parse().map(FormatName::Raw).map_err(|error| error.to_string());
    }
    text.parse().map(FormatName::File).map_err(|_| format!("the formats are {}", FORMAT_NAMES.join(", ")))
}

/// Any width that some format has. The format's own limit is checked once that is known.
pub(super) fn width(text: &str) -> Result<u32, &'static str> {
    match text.parse() {
        Ok(bits @ 9..=24) => Ok(bits),
        _ => Err("the width is 9 to 16, or up to 24 in a frame"),
    }
}

/// A number of bytes, which may end in K, M or G.
pub(super) fn byte_count(text: &str) -> Result<u64, &'static str> {
    let unit: u64 = match text.chars().last() {
        Some('K' | 'k') => 1 << 10,
        Some('M' | 'm') => 1 << 20,
        Some('G' | 'g') => 1 << 30,
        _ => 1,
    };
    let digits = if unit == 1 { text } else { &text[..text.len() - 1] };
    let number: u64 = digits.parse().map_err(|_| "a size is a whole number, which may end in K, M or G")?;
    number.checked_mul(unit).ok_or("that size is too large")
}

/// `START[,LENGTH]`, where START may be negative.
pub(super) fn byte_range(text: &str) -> Result<ByteRange, &'static str> {
    let (start, len) = text.split_once(',').map_or((text, None), |(start, len)| (start, Some(len)));
    let distance = start.strip_prefix('-');
    let len = len.map(byte_count).transpose()?;
    Ok(ByteRange { start: byte_count(distance.unwrap_or(start))?, is_from_end: distance.is_some(), len })
}

/// The value of `-S`, which need not be UTF-8.
pub(super) fn suffix() -> impl TypedValueParser<Value = OsString> {
    OsStringValueParser::new().try_map(|suffix| {
        if suffix.is_empty() {
            Err("a suffix cannot be empty")
        } else if suffix.to_string_lossy().contains(is_separator) {
            Err("a suffix cannot name a folder")
        } else {
            Ok(suffix)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_count_in_powers_of_1024() {
        assert_eq!(["0", "1000", "2K", "3m", "5G"].map(byte_count), [0, 1000, 2048, 3 << 20, 5 << 30].map(Ok));
        for text in ["", "K", "-1", "1.5M", "1KB", "1\u{e9}", "99999999999999G"] {
            assert!(byte_count(text).is_err(), "{text}");
        }
    }
}
