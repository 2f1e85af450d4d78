//! An output: a stream, or a file that appears whole or not at all. `staged.rs` has the exception, a mount point.

use std::fs::{self, File, FileTimes, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};
use lzwzip::Error;

use super::staged::Staged;
use super::{Input, blocking, folder_sync, id_of};
use crate::failure::cannot;
use crate::names::{self, folder_of};
use crate::signature::SAMPLE_LEN;
use crate::sys::{self, Access, FileId, Ownership, Permissions};

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OutputKind {
    /// Stdout, a device or a FIFO, which is written straight through.
    Stream,
    /// A regular file at a name that was free.
    NewFile,
    /// A regular file that takes the place of an older one.
    Overwrite,
}

pub(crate) struct Output {
    pub(crate) name: String,
    /// The file that the name led to when the output was opened, if that could also be an input.
    pub(crate) older_id: Option<FileId>,
    pub(crate) kind: OutputKind,
    /// Whether it goes behind the data in an existing file.
    pub(crate) appends: bool,
    /// The first bytes that have been written.
    pub(crate) head: Vec<u8>,
    file: File,
    /// A file has this until it is published, and then its path.
    staged: Option<Staged>,
    path: Option<PathBuf>,
}

impl Output {
    pub(crate) fn stdout() -> Result<Self> {
        let file = sys::duplicate(io::stdout()).map_err(cannot("create")).context("stdout")?;
        Ok(Self::stream(file, None))
    }

    /// The file that `-o` names. Symbolic links are followed. An older file must be writable, and passes on its mode.
    pub(crate) fn named(path: &Path, access: Access) -> Result<Self> {
        Self::open_named(path, access).with_context(|| names::shown(path))
    }

    fn open_named(path: &Path, access: Access) -> Result<Self> {
        let older = if_found(fs::metadata(path))?;
        let is_regular = older.as_ref().is_none_or(Metadata::is_file);
        let target = match follow_links(path) {
            Some(target) if is_regular => target,
            _ => return Self::open_stream(path, older.as_ref()),
        };
        let mut inherited = None;
        if let Some(older) = &older {
            let file = OpenOptions::new().write(true).open(&target).map_err(cannot("create"))?;
            inherited = Some(Permissions::of(&file, older));
        }
        let access = if older.is_some() { Access::Private } else { access };
        let (file, mut staged) = Staged::create(target, older, access)?;
        staged.inherited = inherited;
        Ok(Self::staged(file, path, staged))
    }

    /// A private file at a name that the command has derived. If something is there, `permit` decides
    /// whether it is replaced. That goes for a symbolic link too, whose target is never touched.
    pub(crate) fn derived(path: &Path, permit: impl FnOnce(&Metadata) -> Result<()>) -> Result<Self> {
        let older = if_found(fs::symlink_metadata(path)).with_context(|| names::shown(path))?;
        if let Some(older) = &older {
            permit(older)?;
            if !older.is_file() && !older.is_symlink() {
                return Self::open_stream(path, Some(older)).with_context(|| names::shown(path));
            }
        }
        let (file, staged) = Staged::create(path.into(), older, Access::Private).with_context(|| names::shown(path))?;
        Ok(Self::staged(file, path, staged))
    }

    fn open_stream(path: &Path, metadata: Option<&Metadata>) -> Result<Self> {
        // Opening stdout again would lose its position, so its own descriptor is used.
        if let Some(stdout) = metadata.and_then(stdout_if_it_is) {
            return Ok(Self::stream(stdout, Some(path)));
        }
        let appends = metadata.is_some_and(Metadata::is_file);
        let file = OpenOptions::new().write(true).append(appends).open(path).map_err(cannot("create"))?;
        Ok(Self::stream(file, Some(path)))
    }

    fn stream(file: File, path: Option<&Path>) -> Self {
        // Windows has no metadata for a pipe or a console.
        let metadata = file.metadata().ok();
        let file_len = metadata.as_ref().filter(|metadata| metadata.is_file()).map(Metadata::len);
        if file_len.is_some() {
            sys::survive_file_size_limit();
        } else {
            sys::enlarge_pipe(&file);
        }
        let appends = file_len.is_some_and(|len| len > 0) && sys::appends(&file);
        let older_id = metadata.filter(sys::holds_data).and_then(|metadata| sys::file_id(path, &metadata));
        let name = path.map_or_else(|| "stdout".into(), names::shown);
        Self { name, older_id, kind: OutputKind::Stream, appends, head: Vec::new(), file, staged: None, path: None }
    }

    fn staged(file: File, path: &Path, staged: Staged) -> Self {
        let kind = if staged.older.is_some() { OutputKind::Overwrite } else { OutputKind::NewFile };
        let older_id = staged.older.as_ref().and_then(|_| id_of(path));
        let name = names::shown(path);
        Self { name, older_id, kind, appends: false, head: Vec::new(), file, staged: Some(staged), path: None }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.kind == OutputKind::Stream && self.file.is_terminal()
    }

    /// The file that `-o` names replaces even one that has appeared since it was opened.
    pub(crate) fn accept_newcomer(&mut self) {
        if let Some(staged) = self.staged.as_mut().filter(|staged| staged.older.is_none()) {
            staged.older = staged.target.symlink_metadata().ok();
            self.kind = if staged.older.is_some() { OutputKind::Overwrite } else { OutputKind::NewFile };
        }
    }

    /// Closes the file to those who may not read `source`, whatever it inherits from the one that it replaces.
    pub(crate) fn make_private(&mut self, source: &Metadata) {
        if let Some(Staged { inherited: Some(permissions), .. }) = &mut self.staged {
            permissions.make_private(source);
        }
    }

    /// Gives a file the permissions and times of `source`, after the last write. `modified` is another time to give it.
    pub(crate) fn copy_metadata(&self, source: &Input, modified: Option<SystemTime>) -> io::Result<Ownership> {
        let Some((metadata, permissions)) = source.permissions().filter(|_| self.staged.is_some()) else {
            return Ok(Ownership::Kept);
        };
        let ownership = permissions.apply(&self.file)?;
        let modified = modified.map_or_else(|| metadata.modified(), Ok)?;
        self.file.set_times(FileTimes::new().set_accessed(metadata.accessed()?).set_modified(modified))?;
        Ok(ownership)
    }

    /// Ends the writing of a file, and brings out the errors that NFS and quotas report only on closing.
    pub(crate) fn finish_writing(&mut self) -> Result<()> {
        let mut result = self.flush();
        if result.is_ok() && self.staged.is_some() {
            // The file itself has to stay open to get its name, so a second descriptor is closed.
            result = self.file.try_clone().and_then(sys::close);
        }
        self.as_write_error(result)
    }

    /// Waits until the content is on disk.
    pub(crate) fn sync_data(&self) -> Result<()> {
        self.as_write_error(self.file.sync_all())
    }

    /// Gives a file its name.
    pub(crate) fn publish(mut self) -> Result<Self> {
        if let Some(staged) = self.staged.take() {
            self.path = Some(staged.target.clone());
            self.file = staged.put_in_place(self.file).with_context(|| self.name.clone())?;
        }
        Ok(self)
    }

    /// The path and the identity of a file that has been published.
    pub(crate) fn published(&self) -> Option<(PathBuf, FileId)> {
        let path = self.path.clone()?;
        let id = sys::file_id(Some(&path), &self.file.metadata().ok()?)?;
        Some((path, id))
    }

    /// Waits until the name is on disk. If folders may have been made for it, `existing` is one above them.
    pub(crate) fn sync_name(&self, existing: Option<&Path>) -> Result<()> {
        for folder in self.path.iter().flat_map(|path| path.ancestors()).map(folder_of) {
            self.as_write_error(folder_sync::sync(folder, &self.file))?;
            if existing.is_none_or(|existing| existing == folder) {
                break;
            }
        }
        Ok(())
    }

    /// NFS and quotas may report a failed write only now.
    pub(crate) fn close(self) -> Result<()> {
        sys::close(self.file).map_err(Error::Write).context(self.name)
    }

    fn as_write_error(&self, result: io::Result<()>) -> Result<()> {
        result.map_err(Error::Write).with_context(|| self.name.clone())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match &mut self.staged {
            Some(staged) => staged.writer.write(&self.file, bytes)?,
            None => blocking::write(&self.file, bytes)?,
        };
        self.head.extend(&bytes[..count.min(SAMPLE_LEN - self.head.len())]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.staged {
            Some(staged) => staged.writer.flush(&self.file),
            None => Ok(()),
        }
    }
}

fn if_found(result: io::Result<Metadata>) -> Result<Option<Metadata>> {
    match result {
        Ok(metadata) => Ok(Some(metadata)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(cannot("create")(error)),
    }
}

/// Where a chain of symbolic links ends, whether or not a file is there. It is `None` if the chain
/// names an open descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if sys::lists_descriptors(folder_of(&path)) {
            return None;
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => break,
        }
    }
    Some(path)
}

/// Stdout, if it is open on the file that has this `metadata`.
fn stdout_if_it_is(metadata: &Metadata) -> Option<File> {
    let stdout = sys::duplicate(io::stdout()).ok()?;
    let stdout_id = sys::file_id(None, &stdout.metadata().ok()?)?;
    (stdout_id == sys::file_id(None, metadata)?).then_some(stdout)
}
