//! Turns the operands into the list of inputs.

use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};

use crate::failure::{self, cannot};
use crate::fs::magic_of;
use crate::suffix;
use crate::task::{Place, Task};

pub(super) struct Found {
    pub(super) place: Place,
    /// The error, if this is a folder that could not be walked.
    pub(super) unreadable: Option<String>,
}

#[derive(Default)]
pub(super) struct Inputs {
    pub(super) found: Vec<Found>,
    /// Whether any operand was a folder that was walked.
    pub(super) has_walk: bool,
    /// The files that a decoding walk passed over for their names, though they begin with a magic.
    pub(super) skipped: Vec<PathBuf>,
}

struct Entry {
    path: PathBuf,
    kind: FileType,
}

impl Inputs {
    pub(super) fn of(task: &Task) -> Self {
        let mut inputs = Self::default();
        for place in &task.inputs {
            match place {
                Place::Path(path) if task.recursive && path.is_dir() => inputs.walk(task, path),
                _ => inputs.add(place.clone()),
            }
        }
        inputs
    }

    /// Adds the regular files below `root` that the task is for, in the order of their names.
    fn walk(&mut self, task: &Task, root: &Path) {
        self.has_walk = true;
        let mut pending = self.entries_in_reverse(root);
        while let Some(Entry { path, kind }) = pending.pop() {
            if kind.is_dir() {
                pending.extend(self.entries_in_reverse(&path));
            } else if kind.is_file() {
                self.consider(task, path);
            }
        }
    }

    fn consider(&mut self, task: &Task, path: PathBuf) {
        let is_marked = suffix::marks_as_compressed(task, &path);
        if is_marked == task.decodes {
            self.add(Place::Path(path));
        } else if task.decodes && task.knows_magic(&magic_of(&path)) {
            // Ordinary names end in `_z` or `-z` too, so such a suffix counts only together with a magic.
            match suffix::decompressed_name(task, &path) {
                Some(_) => self.add(Place::Path(path)),
                None => self.skipped.push(path),
            }
        }
    }

    fn add(&mut self, place: Place) {
        self.found.push(Found { place, unreadable: None });
    }

    /// A folder that cannot be read has no entries, and becomes an input that fails.
    fn entries_in_reverse(&mut self, folder: &Path) -> Vec<Entry> {
        let mut entries = read_folder(folder).unwrap_or_else(|error| {
            let unreadable = Some(failure::message(&cannot("open")(error)));
            self.found.push(Found { place: Place::Path(folder.into()), unreadable });
            Vec::new()
        });
        entries.sort_unstable_by(|one, other| other.path.cmp(&one.path));
        entries
    }
}

fn read_folder(folder: &Path) -> io::Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        entries.push(Entry { path: entry.path(), kind: entry.file_type()? });
    }
    Ok(entries)
}
