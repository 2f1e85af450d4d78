//! An output that appears whole or not at all.

use std::fs::{self, File, FileTimes, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lzwzip::Error;

use super::Input;
use super::temporary::Temporary;
use crate::failure::{cannot, refusal};
use crate::sys;
use crate::task::Place;

const MAX_LINKS: usize = 40;

/// What happens to a file that has the output's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Replace {
    Never,
    /// As the shell's `>` would.
    IfWritable,
    Always,
}

pub(crate) struct Output {
    pub(crate) name: String,
    file: File,
    /// What was there when the output was opened.
    older: Option<Metadata>,
    /// `None` if the output is written straight through.
    pending: Option<Pending>,
    written: u64,
}

struct Pending {
    temporary: Temporary,
    target: PathBuf,
    replace: Replace,
}

impl Output {
    /// A new file that `is_private` can be read by its owner alone, until it is given a mode.
    pub(crate) fn open(place: &Place, replace: Replace, is_private: bool) -> Result<Self> {
        let name = place.name("stdout");
        let opened = match place {
            Place::Standard => sys::stdout().and_then(Self::straight),
            Place::Path(path) => Self::at(path, replace, is_private),
        };
        Ok(Self { name: name.clone(), ..opened.map_err(cannot("create")).context(name)? })
    }

    fn straight(file: File) -> io::Result<Self> {
        Ok(Self { name: String::new(), older: Some(file.metadata()?), file, pending: None, written: 0 })
    }

    fn at(path: &Path, replace: Replace, is_private: bool) -> io::Result<Self> {
        let older = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let target = match (follow_links(path), &older) {
            (Some(target), older) if older.as_ref().is_none_or(Metadata::is_file) => target,
            (_, older) => return Self::straight(open_in_place(path, older.as_ref())?),
        };
        if older.is_some() && replace == Replace::IfWritable {
            OpenOptions::new().write(true).open(&target)?;
        }
        let (file, temporary) = Temporary::create(folder_of(&target), is_private || older.is_some())?;
        Ok(Self { name: String::new(), file, older, pending: Some(Pending { temporary, target, replace }), written: 0 })
    }

    pub(crate) fn refuse_if_same_as(&self, input: &Input) -> Result<()> {
        let identity = self.older.as_ref().filter(|older| sys::holds_data(older)).and_then(sys::identity);
        let is_same = identity.is_some() && identity == sys::identity(&input.metadata);
        ensure!(!is_same, refusal(format!("{}: is the same file as the output, {}", input.name, self.name)));
        Ok(())
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether it will be a regular file of its own.
    pub(crate) fn is_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether there is something to keep after an error, and keeping it destroys nothing.
    pub(crate) fn is_worth_salvaging(&self) -> bool {
        self.written > 0 && self.older.is_none()
    }

    /// Takes the owner, mode and times of `source`. If `is_bounded`, it gains no permission that
    /// the file it replaces lacked. Returns whether the owner could be kept.
    pub(crate) fn copy_metadata(&mut self, source: &Metadata, is_bounded: bool) -> io::Result<bool> {
        if !self.is_file() {
            return Ok(true);
        }
        let bound = self.older.take().filter(|_| is_bounded);
        let has_owner = sys::copy_owner_and_mode(&self.file, source, bound.as_ref())?;
        self.file.set_times(FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?))?;
        Ok(has_owner)
    }

    /// Puts the file in place. If it has to be `durable`, its data and its name reach the disk first.
    pub(crate) fn commit(self, durable: bool) -> Result<()> {
        let Some(Pending { temporary, target, replace }) = self.pending else { return Ok(()) };
        if let Some(older) = &self.older {
            // Some file systems have no modes. The file then stays private, which loses nothing.
            let _ = sys::copy_owner_and_mode(&self.file, older, None);
        }
        if durable {
            self.file.sync_all().map_err(Error::Write).context(self.name.clone())?;
        }
        temporary.rename(&target, replace != Replace::Never).map_err(cannot("create")).context(self.name.clone())?;
        if durable {
            sys::sync_folder(folder_of(&target)).map_err(Error::Write).context(self.name)?;
        }
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Where a chain of symbolic links ends, whether or not a file is there. `None` if it names an
/// open descriptor, as `/dev/stdout` does.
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
    let identity = metadata.and_then(sys::identity);
    let is_same =
        |stdout: &File| identity.is_some() && stdout.metadata().is_ok_and(|own| sys::identity(&own) == identity);
    match sys::stdout().ok().filter(is_same) {
        Some(stdout) => Ok(stdout),
        None => OpenOptions::new().write(true).append(metadata.is_some_and(Metadata::is_file)).open(path),
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
