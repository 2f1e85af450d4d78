//! The suffixes of compressed files. All of them match in any letter case.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use lzwzip::Format;

use crate::sys;
use crate::task::Task;

struct Suffix {
    text: &'static str,
    /// What the decompressed file has in its place.
    replacement: &'static str,
    /// It is `None` for gzip.
    format: Option<Format>,
}

const USUAL: [Suffix; 4] = [
    Suffix { text: ".lzw", replacement: "", format: Some(Format::Classic) },
    Suffix { text: ".Z", replacement: "", format: Some(Format::Unix) },
    Suffix { text: ".lzwf", replacement: "", format: Some(Format::Frame) },
    Suffix { text: ".taz", replacement: ".tar", format: Some(Format::Unix) },
];

/// VMS and CD-ROM archives have these, since their names allow only one dot. Ordinary names can end so too.
const DOTLESS: [Suffix; 3] = [
    Suffix { text: "_Z", replacement: "", format: Some(Format::Unix) },
    Suffix { text: "-Z", replacement: "", format: Some(Format::Unix) },
    Suffix { text: "-gz", replacement: "", format: None },
];

const GZIP: [Suffix; 2] =
    [Suffix { text: ".gz", replacement: "", format: None }, Suffix { text: ".tgz", replacement: ".tar", format: None }];

/// The suffixes of other compressors.
const FOREIGN: [&str; 7] = [".bz2", ".xz", ".zst", ".lz4", ".br", ".zip", ".7z"];

/// The file name of `path` without `suffix`, if it ends in that and something is left.
fn stem(path: &Path, suffix: impl AsRef<OsStr>) -> Option<&[u8]> {
    let name = path.file_name()?.as_encoded_bytes();
    let suffix = suffix.as_ref().as_encoded_bytes();
    let (stem, end) = name.split_at(name.len().checked_sub(suffix.len())?);
    (!stem.is_empty() && end.eq_ignore_ascii_case(suffix)).then_some(stem)
}

fn find(suffixes: &'static [Suffix], path: &Path) -> Option<&'static Suffix> {
    suffixes.iter().find(|suffix| stem(path, suffix.text).is_some())
}

/// The format that the suffix of a compressed file claims.
pub(crate) fn claimed_format(path: &Path) -> Option<Format> {
    Format::of_name(path).or_else(|| find(&DOTLESS, path)?.format)
}

/// The suffix of `path`, if it is that of any compressor.
pub(crate) fn of_any_compressor(path: &Path) -> Option<&'static str> {
    let known = USUAL.iter().chain(&GZIP).map(|suffix| suffix.text);
    known.chain(FOREIGN).find(|text| stem(path, text).is_some())
}

pub(crate) fn appended(path: &Path, suffix: impl AsRef<OsStr>) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(crate) fn compressed_name(task: &Task, path: &Path) -> PathBuf {
    match &task.suffix {
        Some(own) => appended(path, own),
        None => appended(path, task.format.suffix()),
    }
}

/// Takes the suffix off `path`. Returns `None` if it has none that the task knows.
pub(crate) fn decompressed_name(task: &Task, path: &Path) -> Option<PathBuf> {
    let own_stem = task.suffix.as_ref().and_then(|own| stem(path, own));
    let mut name = OsString::new();
    match known_suffix(task, path) {
        // The longer suffix wins, so that `-S Z` does not turn `a.Z` into `a.`.
        Some(known) if own_stem.is_none() || task.suffix.as_ref()?.len() < known.text.len() => {
            name.push(sys::name_from_bytes(stem(path, known.text)?)?);
            name.push(known.replacement);
        }
        _ => name.push(sys::name_from_bytes(own_stem?)?),
    }
    let names_a_folder = name == "." || name == "..";
    if names_a_folder { None } else { Some(path.with_file_name(name)) }
}

/// The name under which what is left of a damaged file is written. It cannot be taken for the original.
pub(crate) fn recovered_name(task: &Task, path: &Path) -> PathBuf {
    appended(decompressed_name(task, path).as_deref().unwrap_or(path), ".recovered")
}

/// The suffix that the task takes off `path` without `-S`.
fn known_suffix(task: &Task, path: &Path) -> Option<&'static Suffix> {
    let suffix = [&USUAL[..], &DOTLESS, &GZIP].into_iter().find_map(|suffixes| find(suffixes, path))?;
    let is_known = match suffix.format {
        Some(format) => format == Format::Unix || task.behaviour().is_native,
        None => task.behaviour().stands_in_for_gzip,
    };
    is_known.then_some(suffix)
}

/// Whether the name alone shows that a file is compressed.
pub(crate) fn marks_as_compressed(task: &Task, path: &Path) -> bool {
    if task.suffix.as_ref().is_some_and(|own| stem(path, own).is_some()) {
        return true;
    }
    if task.behaviour().spares_odd_inputs && !task.decodes {
        // POSIX `compress` knows only this suffix, and only as a capital.
        return path.extension() == Some(OsStr::new("Z"));
    }
    known_suffix(task, path).is_some() && find(&DOTLESS, path).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::Program;

    fn taken_off(task: &Task, name: &str) -> Option<String> {
        decompressed_name(task, Path::new(name)).map(|path| path.to_string_lossy().replace('\\', "/"))
    }

    #[test]
    fn suffixes_come_off_in_any_letter_case() {
        let task = Task::default();
        for name in ["d/a.Z", "d/a.z", "d/a.LZW", "d/a.lzwf", "d/a_Z", "d/a-z"] {
            assert_eq!(taken_off(&task, name).unwrap(), "d/a");
        }
        assert_eq!(taken_off(&task, "A.TAZ").unwrap(), "A.tar");
        for name in ["a.gz", "Z", ".Z", "_Z", "d/.lzw", "..Z", "...Z"] {
            assert_eq!(taken_off(&task, name), None, "{name}");
        }
    }

    #[test]
    fn uncompress_knows_the_suffixes_of_gzip_and_not_those_of_lzwzip() {
        let task = Task { program: Program::Uncompress, ..Task::default() };
        assert_eq!(taken_off(&task, "a.GZ").unwrap(), "a");
        assert_eq!(taken_off(&task, "a.tgz").unwrap(), "a.tar");
        assert_eq!(taken_off(&task, "a.lzw"), None);
    }

    #[test]
    fn the_longer_of_two_suffixes_comes_off() {
        for (own, name) in [("Z", "a.Z"), ("Z", "aZ"), (".1.Z", "a.1.Z"), (".taz", "a.taz")] {
            let task = Task { suffix: Some(own.into()), ..Task::default() };
            assert_eq!(taken_off(&task, name).unwrap(), "a");
        }
    }
}
