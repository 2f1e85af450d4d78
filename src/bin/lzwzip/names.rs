//! File names: their suffixes, and how they are printed.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use lzwzip::Format;

const FORMATS: [Format; 3] = [Format::Classic, Format::Unix, Format::Frame];
/// It is short for `.tar.Z`.
const TAZ: &str = ".taz";
/// The suffixes of other compressors.
const FOREIGN: [&str; 9] = [".gz", ".tgz", ".bz2", ".xz", ".zst", ".lz4", ".br", ".zip", ".7z"];

fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(&suffix[1..]))
}

/// The format that the suffix of `path` names, in any letter case.
pub(crate) fn format_of(path: &Path) -> Option<Format> {
    FORMATS
        .into_iter()
        .find(|format| has_suffix(path, format.suffix()))
        .or(has_suffix(path, TAZ).then_some(Format::Unix))
}

/// The suffix of `path`, if it is that of any compressor.
pub(crate) fn compressed_suffix(path: &Path) -> Option<&'static str> {
    FORMATS.map(Format::suffix).into_iter().chain([TAZ]).chain(FOREIGN).find(|suffix| has_suffix(path, suffix))
}

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn compressed(path: &Path, format: Format) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format.suffix());
    name.into()
}

/// Takes the suffix off `path`. Returns `None` if it has none of ours.
pub(crate) fn decompressed(path: &Path) -> Option<PathBuf> {
    let mut name = format_of(path).and(path.file_stem())?.to_owned();
    if has_suffix(path, TAZ) {
        name.push(".tar");
    }
    Some(path.with_file_name(name))
}

pub(crate) fn shown(path: &Path) -> String {
    escaped(path.as_os_str().as_encoded_bytes())
}

/// Text that is safe on a terminal: control characters and bytes that are not UTF-8 are escaped.
pub(crate) fn escaped(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let _ = match u8::try_from(character) {
                _ if !character.is_control() => text.write_char(character),
                Ok(byte @ ..0x80) => write!(text, "{}", byte.escape_ascii()),
                _ => write!(text, "{}", character.escape_unicode()),
            };
        }
        let _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_come_off_in_any_letter_case() {
        let plain = |name: &str| decompressed(Path::new(name)).map(|path| shown(&path));
        assert_eq!(
            ["a.tar.Z", "a.z", "d/a.LZW", "a.lzwf", "A.TAZ"].map(|name| plain(name).unwrap()),
            ["a.tar", "a", "d/a", "a", "A.tar"]
        );
        assert_eq!(["a.gz", "Z", ".Z", "d/.lzw"].map(plain), [None, None, None, None]);
    }

    #[test]
    fn nothing_printed_can_steer_a_terminal() {
        assert_eq!(escaped(b"a\n\x1b[2J\xff \xc2\x9b \xc5\xbc"), "a\\n\\x1b[2J\\xff \\u{9b} \u{17c}");
    }
}
