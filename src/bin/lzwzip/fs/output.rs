//! An output that appears whole or not at all.

use std::fs::{self, File, FileTimes, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lzwzip::Error;

use super::sparse::SparseWriter;
use super::temporary::Temporary;
use super::{ClosedInput, Input, Replacement, blocking};
use crate::failure::cannot;
use crate::names::{self, folder_of};
use crate::sys::{self, FileId, Permissions};

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

pub(crate) struct Output {
    pub(crate) name: String,
    /// The file that the name led to when the output was opened, if that could also be an input.
    pub(crate) older_id: Option<FileId>,
    file: File,
    /// It is `None` if the output is written straight through.
    pending: Option<PendingFile>,
}

/// A regular file that gets its name once it is whole.
struct PendingFile {
    temporary: Temporary,
    writer: SparseWriter,
    target: PathBuf,
    may_replace: bool,
    /// What had that name when the output was opened.
    older: Option<Metadata>,
    /// The permissions that it inherits from that file.
    inherited: Option<Permissions>,
}

impl Output {
    pub(crate) fn stdout() -> Result<Self> {
        let output = sys::duplicate(io::stdout()).map(|file| Self::straight(file, None));
        output.map_err(cannot("create")).context("stdout")
    }

    /// The file that `-o` names. Links are followed, and a file that may be written is replaced and
    /// passes on its mode. Only the owner can read a new file that `is_private`.
    pub(crate) fn named(path: &Path, is_private: bool) -> Result<Self> {
        let open = || -> io::Result<Self> {
            let older = if_found(fs::metadata(path))?;
            let Some(target) = follow_links(path).filter(|_| older.as_ref().is_none_or(Metadata::is_file)) else {
                return open_in_place(path, older.as_ref()).map(|file| Self::straight(file, Some(path)));
            };
            let inherit =
                |older| OpenOptions::new().write(true).open(&target).map(|file| Permissions::of(&file, older));
            let inherited = older.as_ref().map(inherit).transpose()?;
            let (file, temporary) = Temporary::create(folder_of(&target), is_private || older.is_some())?;
            let writer = SparseWriter::default();
            Ok(Self::staged(file, path, PendingFile { temporary, writer, target, may_replace: true, older, inherited }))
        };
        open().map_err(cannot("create")).with_context(|| names::shown(path))
    }

    /// A private file at a name that the command has derived. If something is there, `permit` decides
    /// whether it is replaced. That goes for a symbolic link too, whose target is never touched.
    pub(crate) fn derived(path: &Path, permit: impl FnOnce() -> Result<()>) -> Result<Self> {
        let open = || {
            let older = if_found(fs::symlink_metadata(path)).map_err(cannot("create"))?;
            if let Some(older) = &older {
                permit()?;
                if !older.is_file() && !older.is_symlink() {
                    return open_in_place(path, Some(older))
                        .map(|file| Self::straight(file, Some(path)))
                        .map_err(cannot("create"));
                }
            }
            let (file, temporary) = Temporary::create(folder_of(path), true).map_err(cannot("create"))?;
            let (writer, target, may_replace) = (SparseWriter::default(), path.to_owned(), older.is_some());
            Ok(Self::staged(file, path, PendingFile { temporary, writer, target, may_replace, older, inherited: None }))
        };
        open().with_context(|| names::shown(path))
    }

    fn straight(file: File, path: Option<&Path>) -> Self {
        // Windows has no metadata for a pipe or a console.
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(Metadata::is_file) {
            sys::survive_file_size_limit();
        }
        let older_id = metadata.filter(sys::holds_data).and_then(|metadata| sys::file_id(path, &metadata));
        Self { name: path.map_or_else(|| "stdout".into(), names::shown), older_id, file, pending: None }
    }

    fn staged(file: File, path: &Path, pending: PendingFile) -> Self {
        sys::survive_file_size_limit();
        let older_id = pending.older.as_ref().and_then(|_| sys::file_id(Some(path), &fs::metadata(path).ok()?));
        Self { name: names::shown(path), older_id, file, pending: Some(pending) }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        !self.is_file() && self.file.is_terminal()
    }

    /// Whether it will be a regular file of its own.
    pub(crate) fn is_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether it is such a file, and takes the place of nothing.
    pub(crate) fn is_new_file(&self) -> bool {
        self.pending.as_ref().is_some_and(|pending| pending.older.is_none())
    }

    /// Whether it goes behind the data in an existing file.
    pub(crate) fn appends(&self) -> bool {
        let has_data = |metadata: Metadata| metadata.is_file() && metadata.len() > 0;
        !self.is_file()
            && self.older_id.is_some()
            && self.file.metadata().is_ok_and(has_data)
            && sys::appends(&self.file)
    }

    /// Whether there is something to keep after an error, and keeping it destroys nothing.
    pub(crate) fn is_worth_salvaging(&self) -> bool {
        self.is_new_file() && self.pending.as_ref().is_some_and(|pending| !pending.writer.is_empty())
    }

    /// Closes the file to those who may not read `source`, whatever it inherits from the one that it replaces.
    pub(crate) fn make_private(&mut self, source: &Metadata) {
        if let Some(inherited) = self.pending.as_mut().and_then(|pending| pending.inherited.as_mut()) {
            inherited.make_private(source);
        }
    }

    /// Takes the permissions and times of `source`, after the last write. If `is_bounded`, it gains no
    /// mode bit that the file it replaces lacked. Returns whether the owner could be kept.
    pub(crate) fn copy_metadata(&mut self, source: &Input, is_bounded: bool) -> io::Result<bool> {
        let (Some(pending), Some(metadata), Some(mut permissions)) =
            (&self.pending, source.regular(), source.permissions())
        else {
            return Ok(true);
        };
        if let Some(older) = pending.older.as_ref().filter(|older| is_bounded && older.is_file()) {
            permissions.restrict_to(older);
        }
        let has_owner = permissions.apply(&self.file)?;
        self.file.set_times(FileTimes::new().set_accessed(metadata.accessed()?).set_modified(metadata.modified()?))?;
        Ok(has_owner)
    }

    /// Puts a flushed file in place. If it is to replace `inputs`, the result can remove them.
    pub(crate) fn commit(self, inputs: Vec<ClosedInput>) -> Result<Option<Replacement>> {
        let Some(PendingFile { temporary, target, may_replace, older, inherited, .. }) = self.pending else {
            return Ok(None);
        };
        // Some file systems have no modes. The file then stays private, which loses nothing.
        let _ = inherited.map(|permissions| permissions.apply(&self.file));
        if older.is_some() && !inputs.is_empty() {
            // A power cut must not leave a partial file in the place of a whole one.
            self.file.sync_all().map_err(Error::Write).with_context(|| self.name.clone())?;
        }
        temporary
            .publish(&self.file, &target, may_replace)
            .map_err(cannot("create"))
            .with_context(|| self.name.clone())?;
        Ok((!inputs.is_empty()).then(|| Replacement::new(self.file, target, self.name, inputs)))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.pending {
            Some(pending) => pending.writer.write(&self.file, bytes),
            None => blocking::write(&self.file, bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pending.as_mut().map_or(Ok(()), |pending| pending.writer.flush(&self.file))
    }
}

fn if_found(outcome: io::Result<Metadata>) -> io::Result<Option<Metadata>> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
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

/// Opening stdout again would lose its position, so its own descriptor is used.
fn open_in_place(path: &Path, metadata: Option<&Metadata>) -> io::Result<File> {
    let id = metadata.and_then(|metadata| sys::file_id(None, metadata));
    let is_same = |stdout: &File| id.is_some() && stdout.metadata().is_ok_and(|own| sys::file_id(None, &own) == id);
    match sys::duplicate(io::stdout()).ok().filter(is_same) {
        Some(stdout) => Ok(stdout),
        None => OpenOptions::new().write(true).append(metadata.is_some_and(Metadata::is_file)).open(path),
    }
}
