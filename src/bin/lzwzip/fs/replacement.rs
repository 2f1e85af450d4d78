//! Removes inputs, but only once their output and its name are on disk.

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result};
use lzwzip::Error;

use super::ClosedInput;
use crate::names::folder_of;
use crate::sys;

/// An output that is in place, with the inputs that it replaces.
///
/// For a group of these, call [`sync_data`](Self::sync_data) on all, and only then [`finish`](Self::finish)
/// on each. They then share one sync of each folder.
pub(crate) struct Replacement {
    pub(crate) name: String,
    /// It is `None` once the data is on disk.
    file: Option<File>,
    path: PathBuf,
    inputs: Vec<ClosedInput>,
}

/// The folders that have been synced since the outputs of a group got their names.
#[derive(Default)]
pub(crate) struct SyncedFolders(Vec<PathBuf>);

impl Replacement {
    pub(super) fn new(file: File, path: PathBuf, name: String, inputs: Vec<ClosedInput>) -> Self {
        Self { name, file: Some(file), path, inputs }
    }

    /// Waits for the disk. A failure may have damaged the output, so that is then withdrawn.
    pub(crate) fn sync_data(&mut self) -> Result<()> {
        let outcome = self.file.take().map_or(Ok(()), |file| file.sync_all());
        outcome.inspect_err(|_| self.withdraw()).map_err(Error::Write).with_context(|| self.name.clone())
    }

    /// Makes the name durable and removes the inputs. Returns an error for each that stays.
    pub(crate) fn finish(&mut self, synced: &mut SyncedFolders) -> Vec<anyhow::Error> {
        match self.sync_data().and_then(|()| self.sync_name(synced)) {
            Ok(()) => self.inputs.iter().filter_map(|input| input.remove().err()).collect(),
            Err(error) => vec![error],
        }
    }

    /// Removes the output again, provided that the inputs still hold all its data.
    pub(crate) fn withdraw(&self) {
        if self.inputs.iter().all(ClosedInput::is_unchanged) {
            let _ = sys::remove_file(&self.path);
        }
    }

    fn sync_name(&self, synced: &mut SyncedFolders) -> Result<()> {
        let folder = folder_of(&self.path);
        if !synced.0.iter().any(|other| other == folder) {
            sys::sync_folder(folder).map_err(Error::Write).with_context(|| self.name.clone())?;
            synced.0.push(folder.to_owned());
        }
        Ok(())
    }
}
