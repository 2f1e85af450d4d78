//! An input that is open, and its removal.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use lzwzip::Format;

use crate::failure::{cannot, refusal};
use crate::task::Place;
use crate::ui::console::Console;
use crate::{names, sys};

pub(crate) struct Input {
    pub(crate) name: String,
    /// As it was when it was opened.
    pub(crate) metadata: Metadata,
    place: Place,
    file: File,
    console: Arc<Console>,
}

impl Input {
    pub(crate) fn open(place: &Place, console: &Arc<Console>) -> Result<Self> {
        let name = place.name("stdin");
        let file = match place {
            Place::Standard => sys::stdin(),
            Place::Path(path) => File::open(path),
        };
        let (metadata, file) =
            file.and_then(|file| Ok((file.metadata()?, file))).map_err(cannot("open")).context(name.clone())?;
        ensure!(
            *place == Place::Standard || !metadata.is_dir(),
            refusal(format!("{name}: is a folder; -r walks one given as FILE"))
        );
        Ok(Self { name, metadata, place: place.clone(), file, console: Arc::clone(console) })
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// If it is an empty file, the format that its name promises. It has no bytes to tell by.
    pub(crate) fn format_if_empty(&self) -> Option<Format> {
        let Place::Path(path) = &self.place else { return None };
        names::format_of(path).filter(|_| self.metadata.is_file() && self.metadata.len() == 0)
    }

    /// Closes the input. What is left can remove it.
    pub(crate) fn close(self) -> Spent {
        Spent { name: self.name, metadata: self.metadata, place: self.place }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| self.console.count(count))
    }
}

/// An input that has been read to its end.
pub(crate) struct Spent {
    name: String,
    metadata: Metadata,
    place: Place,
}

impl Spent {
    /// Removes the file, provided that it still is what was read.
    pub(crate) fn remove(&self) -> Result<()> {
        let (Place::Path(path), then) = (&self.place, &self.metadata) else { return Ok(()) };
        ensure!(then.is_file(), refusal(format!("{}: is not a regular file, so it is kept", self.name)));
        let is_unchanged = fs::metadata(path).is_ok_and(|now| {
            sys::identity(&now) == sys::identity(then)
                && now.len() == then.len()
                && now.modified().ok() == then.modified().ok()
        });
        ensure!(is_unchanged, refusal(format!("{}: changed while it was read, so it is kept", self.name)));
        fs::remove_file(path).map_err(cannot("remove")).context(self.name.clone())
    }
}
