//! A regular file that is written out of sight, and gets its name only once it is whole.

use std::env;
use std::fs::{File, Metadata};
use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::Result;
use lzwzip::Error;

use super::in_place;
use super::sparse::SparseWriter;
use super::temporary::TemporaryName;
use crate::failure::cannot;
use crate::names::folder_of;
use crate::sys::{self, Access, Permissions};

/// What an output needs besides its open file in order to take its place.
pub(super) struct Staged {
    pub(super) target: PathBuf,
    /// What had that name when the output was opened.
    pub(super) older: Option<Metadata>,
    /// The permissions that the output takes over from the older file.
    pub(super) inherited: Option<Permissions>,
    pub(super) writer: SparseWriter,
    temporary: TemporaryName,
    is_mount_point: bool,
}

impl Staged {
    pub(super) fn create(target: PathBuf, older: Option<Metadata>, access: Access) -> Result<(File, Self)> {
        sys::survive_file_size_limit();
        let is_mount_point = older.as_ref().is_some_and(Metadata::is_file) && sys::is_mount_point(&target);
        let mut created = TemporaryName::create(folder_of(&target), access);
        if is_mount_point && created.is_err() {
            // In a container, the folder around such a file is often read-only.
            created = TemporaryName::create(&env::temp_dir(), access);
        }
        let (file, temporary) = created.map_err(cannot("create"))?;
        let writer = SparseWriter::default();
        Ok((file, Self { target, older, inherited: None, writer, temporary, is_mount_point }))
    }

    /// Puts the content of `file` at the target, and returns the open file that holds it there.
    pub(super) fn put_in_place(self, file: File) -> Result<File> {
        if let Some(permissions) = &self.inherited {
            // Some file systems have no modes. The file then stays private, which loses nothing.
            let _ = permissions.apply(&file);
        }
        if self.is_mount_point {
            return Ok(in_place::overwrite(&self.target, &file).map_err(Error::Write)?);
        }
        let is_taken = self.older.is_some();
        let moved = if is_taken {
            self.temporary.move_over(&file, &self.target)
        } else {
            self.temporary.move_to_free(&file, &self.target)
        };
        match moved {
            Ok(()) => Ok(file),
            // Where the system cannot say beforehand, this is how a mount point shows.
            Err(error) if is_taken && error.kind() == ErrorKind::ResourceBusy => {
                Ok(in_place::overwrite(&self.target, &file).map_err(Error::Write)?)
            }
            Err(error) => Err(cannot("create")(error)),
        }
    }
}
