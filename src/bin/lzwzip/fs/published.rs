//! An output that has its name, and the steps that make it last.

use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lzwzip::Error;

use crate::names::folder_of;
use crate::sys::{self, FileId};

pub(crate) struct Published {
    pub(crate) name: String,
    /// It is `None` once it is closed.
    file: Option<File>,
    /// It is `None` for a stream.
    path: Option<PathBuf>,
}

/// The folders that have been synced since a group of outputs got their names.
pub(crate) type SyncedFolders = HashSet<PathBuf>;

impl Published {
    pub(super) fn new(name: String, file: File, path: Option<PathBuf>) -> Self {
        Self { name, file: Some(file), path }
    }

    /// The identity of a regular file that is still open.
    pub(crate) fn id(&self) -> Option<FileId> {
        let path = self.path.as_deref()?;
        sys::file_id(Some(path), &self.file.as_ref()?.metadata().ok()?)
    }

    /// Waits until the content is on disk.
    pub(crate) fn sync_data(&self) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        self.as_write_error(file.sync_all())
    }

    /// Waits until the name is on disk. If folders may have been made for it, `existing` is one above them.
    pub(crate) fn sync_name(&self, existing: Option<&Path>, synced: &mut SyncedFolders) -> Result<()> {
        let (Some(file), Some(path)) = (&self.file, &self.path) else { return Ok(()) };
        for name in path.ancestors() {
            let folder = folder_of(name);
            if !synced.contains(folder) {
                self.as_write_error(sys::sync_folder(folder, file))?;
                synced.insert(folder.to_owned());
            }
            if existing.is_none_or(|existing| existing == folder) {
                break;
            }
        }
        Ok(())
    }

    /// NFS and quotas may report a failed write only now.
    pub(crate) fn close(&mut self) -> Result<()> {
        let Some(file) = self.file.take() else { return Ok(()) };
        self.as_write_error(sys::close(file))
    }

    /// Removes the file again.
    pub(crate) fn withdraw(&self) {
        if let Some(path) = &self.path {
            let _ = sys::remove_file(path);
        }
    }

    fn as_write_error(&self, outcome: io::Result<()>) -> Result<()> {
        outcome.map_err(Error::Write).with_context(|| self.name.clone())
    }
}
