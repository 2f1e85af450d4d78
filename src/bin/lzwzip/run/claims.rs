//! Keeps the files of one run from getting in each other's way.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use crate::names::folder_of;
use crate::sys::{self, FileId};

/// A name in a folder, however the folder is spelt. It is in lower case, since some file systems ignore case.
type Entry = (Option<FileId>, OsString);

/// The names that this run has read and written.
#[derive(Default)]
pub(super) struct Claims {
    read: HashSet<Entry>,
    written: HashMap<Entry, Vec<PathBuf>>,
    /// The folder of the latest file, which is usually that of the next.
    folder: (PathBuf, Option<FileId>),
}

impl Claims {
    /// Whether earlier work has to be over before `input` is turned into `output`.
    pub(super) fn conflict(&mut self, input: &Path, output: &Path) -> bool {
        let (input, output) = (self.entry(input), self.entry(output));
        self.written.contains_key(&input) || self.read.contains(&output) || self.written.contains_key(&output)
    }

    /// Records the two names. Returns `false` if an earlier output of this run is at the second.
    pub(super) fn claim(&mut self, input: &Path, output: &Path) -> bool {
        let (input_entry, output_entry) = (self.entry(input), self.entry(output));
        let id = |path: &Path| sys::file_id(Some(path), &fs::symlink_metadata(path).ok()?);
        let earlier = self.written.entry(output_entry).or_default();
        if earlier.iter().any(|path| id(path).is_some_and(|earlier| Some(earlier) == id(output))) {
            return false;
        }
        earlier.push(output.to_owned());
        self.read.insert(input_entry);
        true
    }

    fn entry(&mut self, path: &Path) -> Entry {
        let folder = folder_of(path);
        if self.folder.0 != folder {
            let id = fs::metadata(folder).ok().and_then(|metadata| sys::file_id(Some(folder), &metadata));
            self.folder = (folder.to_owned(), id);
        }
        (self.folder.1.to_owned(), path.file_name().unwrap_or_default().to_ascii_lowercase())
    }
}
