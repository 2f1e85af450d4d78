//! An output that is being written: a stream, or a file that appears whole or not at all.

use std::fs::{self, File, FileTimes, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lzwzip::Error;

use super::staged::Staged;
use super::{Input, Published, blocking, id_of};
use crate::failure::cannot;
use crate::names::{self, folder_of};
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
    Replacement,
}

pub(crate) struct Output {
    pub(crate) name: String,
    /// The file that the name led to when the output was opened, if that could also be an input.
    pub(crate) older_id: Option<FileId>,
    file: File,
    /// It is `None` for a stream.
    staged: Option<Staged>,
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
        if metadata.as_ref().is_some_and(Metadata::is_file) {
            sys::survive_file_size_limit();
        }
        let older_id = metadata.filter(sys::holds_data).and_then(|metadata| sys::file_id(path, &metadata));
        let name = path.map_or_else(|| "stdout".into(), names::shown);
        Self { name, older_id, file, staged: None }
    }

    fn staged(file: File, path: &Path, staged: Staged) -> Self {
        let older_id = if staged.older.is_some() { id_of(path) } else { None };
        Self { name: names::shown(path), older_id, file, staged: Some(staged) }
    }

    pub(crate) fn kind(&self) -> OutputKind {
        match &self.staged {
            None => OutputKind::Stream,
            Some(Staged { older: None, .. }) => OutputKind::NewFile,
            Some(_) => OutputKind::Replacement,
        }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.staged.is_none() && self.file.is_terminal()
    }

    /// Whether it is a file to which nothing has been written.
    pub(crate) fn is_empty_file(&self) -> bool {
        self.staged.as_ref().is_some_and(|staged| staged.writer.is_empty())
    }

    /// The file that `-o` names replaces even one that has appeared since it was opened.
    pub(crate) fn accept_newcomer(&mut self) {
        if let Some(staged) = &mut self.staged {
            staged.accept_newcomer();
        }
    }

    /// Whether it goes behind the data in an existing file.
    pub(crate) fn appends(&self) -> bool {
        if self.staged.is_some() || self.older_id.is_none() {
            return false;
        }
        let has_data = self.file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        has_data && sys::appends(&self.file)
    }

    /// Closes the file to those who may not read `source`, whatever it inherits from the one that it replaces.
    pub(crate) fn make_private(&mut self, source: &Metadata) {
        if let Some(Staged { inherited: Some(permissions), .. }) = &mut self.staged {
            permissions.make_private(source);
        }
    }

    /// The metadata of the regular file that it replaces.
    pub(crate) fn older_file(&self) -> Option<&Metadata> {
        self.staged.as_ref()?.older.as_ref().filter(|older| older.is_file())
    }

    /// Takes the permissions and times of `source`, after the last write. It gets no mode bit that `bound` lacks.
    pub(crate) fn copy_metadata(&self, source: &Input, bound: Option<&Metadata>) -> io::Result<Ownership> {
        if self.staged.is_none() {
            return Ok(Ownership::Kept);
        }
        let (Some(metadata), Some(mut permissions)) = (source.regular(), source.permissions()) else {
            return Ok(Ownership::Kept);
        };
        if let Some(bound) = bound {
            permissions.restrict_to(bound);
        }
        let ownership = permissions.apply(&self.file)?;
        let times = FileTimes::new().set_accessed(metadata.accessed()?).set_modified(metadata.modified()?);
        self.file.set_times(times)?;
        Ok(ownership)
    }

    /// Ends the writing of a file, and brings out the errors that NFS and quotas report only on closing.
    pub(crate) fn finish_writing(&mut self) -> Result<()> {
        let mut outcome = self.flush();
        if outcome.is_ok() && self.staged.is_some() {
            // The file itself has to stay open to get its name, so a second descriptor is closed.
            outcome = self.file.try_clone().and_then(sys::close);
        }
        outcome.map_err(Error::Write).with_context(|| self.name.clone())
    }

    /// Waits until the content is on disk.
    pub(crate) fn sync_data(&self) -> Result<()> {
        self.file.sync_all().map_err(Error::Write).with_context(|| self.name.clone())
    }

    /// Gives a file its name.
    pub(crate) fn publish(self) -> Result<Published> {
        let Some(staged) = self.staged else { return Ok(Published::new(self.name, self.file, None)) };
        let target = staged.target.clone();
        let file = staged.put_in_place(self.file).with_context(|| self.name.clone())?;
        Ok(Published::new(self.name, file, Some(target)))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.staged {
            Some(staged) => staged.writer.write(&self.file, bytes),
            None => blocking::write(&self.file, bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.staged {
            Some(staged) => staged.writer.flush(&self.file),
            None => Ok(()),
        }
    }
}

fn if_found(outcome: io::Result<Metadata>) -> Result<Option<Metadata>> {
    match outcome {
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
