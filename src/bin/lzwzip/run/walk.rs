//! Turns the operands into the list of inputs.

use std::fs::Metadata;
use std::path::{Path, PathBuf};

use crate::failure::{self, cannot};
use crate::fs::head_of;
use crate::suffix;
use crate::sys::{self, EntryKind};
use crate::task::{Destination, Place, Task};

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
        while let Some((path, kind)) = pending.pop() {
            let own = if kind == EntryKind::Unknown { path.symlink_metadata().ok() } else { None };
            if kind == EntryKind::Folder || own.as_ref().is_some_and(Metadata::is_dir) {
                pending.extend(self.entries_in_reverse(&path));
            } else if kind == EntryKind::File || own.as_ref().is_some_and(Metadata::is_file) {
                self.consider(task, path);
            }
        }
    }

    fn consider(&mut self, task: &Task, path: PathBuf) {
        let is_marked = suffix::marks_as_compressed(task, &path);
        if is_marked == task.decodes {
            self.add(Place::Path(path));
        } else if task.decodes && task.knows_magic(&head_of(&path)) {
            // Ordinary names end in `_z` or `-z` too, so such a suffix counts only together with a magic.
            // A test or a listing needs no name for an output, so the magic is enough for it.
            if task.destination == Destination::Nowhere || suffix::decompressed_name(task, &path).is_some() {
                self.add(Place::Path(path));
            } else {
                self.skipped.push(path);
            }
        }
    }

    fn add(&mut self, place: Place) {
        self.found.push(Found { place, unreadable: None });
    }

    /// A folder that cannot be read has no entries, and becomes an input that fails.
    fn entries_in_reverse(&mut self, folder: &Path) -> Vec<(PathBuf, EntryKind)> {
        let mut entries = sys::list_folder(folder).unwrap_or_else(|error| {
            let unreadable = Some(failure::message(&cannot("open")(error)));
            self.found.push(Found { place: Place::Path(folder.into()), unreadable });
            Vec::new()
        });
        entries.sort_unstable_by(|(one, _), (other, _)| other.cmp(one));
        entries
    }
}
