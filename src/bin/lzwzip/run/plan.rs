//! The plan of a run: every input, where its output goes, and whether it can share the run with others.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use lzwzip::Effort;

use super::walk::{Found, Inputs};
use crate::failure::refusal;
use crate::names::{self, folder_of};
use crate::sys::{self, FileId};
use crate::task::{Action, Destination, Place, Task};
use crate::ui::console;
use crate::{fs, suffix};

/// A file up to this size gets one thread, and shares the cores with other such files.
const SMALL_FILE: u64 = 2 << 20;
/// The same for a joined output, where each file's part is held in memory until its turn.
const SMALL_JOINED_FILE: u64 = 1 << 20;
/// The same for the default effort of .lzw and .Z, which gains little from more threads. The limit
/// bounds the disk space that outputs take before their inputs are removed.
const SMALL_SEQUENTIAL_FILE: u64 = 64 << 20;

pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    /// Whether any operand was a folder that was walked.
    pub(super) has_walk: bool,
    /// The compressed files that a decoding walk passed over for their names.
    pub(super) skipped: Vec<PathBuf>,
    /// With `--output-dir`, that folder or else the nearest one above it that existed at the start.
    pub(super) existing_folder: Option<PathBuf>,
}

/// One input.
pub(super) struct Step {
    pub(super) input: Place,
    pub(super) target: Target,
    pub(super) turn: Turn,
    /// The error, if the input is a folder that could not be walked.
    pub(super) unreadable: Option<String>,
    /// What the input was at the start. A symbolic link gives itself and the file that it leads to.
    pub(super) input_ids: Vec<FileId>,
    /// The size of a regular file.
    size: Option<u64>,
}

/// Where the output of one input goes.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Target {
    Nowhere,
    /// The output that all inputs share.
    Joined,
    /// The output of `-` among files that each get their own.
    Stdout,
    File(PathBuf),
    /// It would be a file, but the input has no suffix to take off.
    Nameless,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    /// It starts once every earlier step is over, gets all threads, and is over before the next starts.
    Alone,
    /// It gets one thread, while other steps run on the rest.
    Shared,
}

impl Plan {
    pub(super) fn new(task: &Task) -> Result<Self> {
        let Inputs { found, has_walk, skipped } = Inputs::of(task);
        let mut steps: Vec<Step> = found.into_iter().map(|found| Step::new(task, found)).collect();
        refuse_joining(task, &steps)?;
        let derives_names = matches!(task.destination, Destination::BesideInputs | Destination::Folder(_));
        // A question before overwriting needs the terminal to itself.
        if steps.len() == 1 || (derives_names && console::may_ask(task)) {
            for step in &mut steps {
                step.turn = Turn::Alone;
            }
        } else {
            separate_clashing_steps(&mut steps);
        }
        let existing_folder = match &task.destination {
            Destination::Folder(folder) => Some(nearest_existing(folder).into()),
            _ => None,
        };
        Ok(Self { steps, has_walk, skipped, existing_folder })
    }

    pub(super) fn has_many_inputs(&self) -> bool {
        self.steps.len() > 1
    }

    /// The size of all the inputs, if each is a regular file.
    pub(super) fn total_size(&self) -> Option<u64> {
        self.steps.iter().map(|step| step.size).sum()
    }
}

impl Step {
    fn new(task: &Task, Found { place: input, unreadable }: Found) -> Self {
        let path = input.path();
        let own = match path {
            Some(path) => path.symlink_metadata().ok(),
            None => sys::duplicate(io::stdin()).and_then(|stdin| stdin.metadata()).ok(),
        };
        let mut input_ids = Vec::from_iter(own.as_ref().and_then(|own| sys::file_id(path, own)));
        let is_link = own.as_ref().is_some_and(Metadata::is_symlink);
        let metadata = match path {
            Some(path) if is_link => {
                input_ids.extend(fs::id_of(path));
                path.metadata().ok()
            }
            _ => own,
        };

        let target = target_of(task, &input);
        let size = metadata.as_ref().filter(|metadata| metadata.is_file()).map(Metadata::len);
        let is_small_file = path.is_some() && size.is_some_and(|size| size <= small_file_limit(task));
        // Through its other names, such a file can be changed by what another step writes or removes.
        let has_other_names = is_link || metadata.as_ref().is_some_and(sys::has_other_links);
        let may_be_disturbed = has_other_names && matches!(target, Target::File(_));
        let turn = if is_small_file && !may_be_disturbed { Turn::Shared } else { Turn::Alone };
        Self { input, target, turn, unreadable, input_ids, size }
    }
}

fn target_of(task: &Task, input: &Place) -> Target {
    let folder = match &task.destination {
        Destination::Nowhere => return Target::Nowhere,
        Destination::Joined(_) => return Target::Joined,
        Destination::BesideInputs => None,
        Destination::Folder(folder) => Some(folder),
    };
    let Place::Path(path) = input else { return Target::Stdout };
    let beside = match task.action {
        Action::Recover => Some(suffix::recovered_name(task, path)),
        _ if task.decodes => suffix::decompressed_name(task, path),
        _ => Some(suffix::compressed_name(task, path)),
    };
    match (beside, folder) {
        (None, _) => Target::Nameless,
        (Some(beside), None) => Target::File(beside),
        (Some(beside), Some(folder)) => Target::File(names::under(folder, &beside)),
    }
}

fn small_file_limit(task: &Task) -> u64 {
    let is_sequential = task.writes_unjoinable_streams() && task.effort == Effort::Default;
    if matches!(task.destination, Destination::Joined(_)) {
        SMALL_JOINED_FILE
    } else if is_sequential && !task.reports.events {
        // The lines of `-v` are held back for a file that shares the run, so they must be few.
        SMALL_SEQUENTIAL_FILE
    } else {
        SMALL_FILE
    }
}

/// Fails if streams would follow one another in one output, and could then not be decoded.
fn refuse_joining(task: &Task, steps: &[Step]) -> Result<()> {
    let joined_count = steps.iter().filter(|step| matches!(step.target, Target::Joined | Target::Stdout)).count();
    if joined_count < 2 || !task.writes_unjoinable_streams() {
        return Ok(());
    }
    let accepts_frames = !task.is_posix() && task.dialect.is_none();
    let frames = if accepts_frames { ", but those of -F frame can" } else { "" };
    bail!(refusal(format!("streams of this format cannot be joined{frames}; tar keeps files apart")))
}

/// Makes a step run alone if it reads or writes a name that an earlier step reads or writes.
fn separate_clashing_steps(steps: &mut [Step]) {
    let mut names = NamesInUse::default();
    for step in steps {
        let (Place::Path(input), Target::File(output)) = (&step.input, &step.target) else { continue };
        let is_input_new = names.insert(input);
        let is_output_new = names.insert(output);
        if !is_input_new || !is_output_new {
            step.turn = Turn::Alone;
        }
    }
}

/// A set of names that knows one however its folder is spelt.
#[derive(Default)]
struct NamesInUse {
    /// Each is the nearest folder that exists and the rest of the path. That is in lower case, since
    /// some file systems ignore case.
    names: HashSet<(Option<FileId>, OsString)>,
    /// The latest folder that was found to exist, which is usually that of the next name too.
    latest_folder: Option<(PathBuf, Option<FileId>)>,
}

impl NamesInUse {
    /// Returns whether the name is new.
    fn insert(&mut self, path: &Path) -> bool {
        let (folder, id) = match self.latest_folder.take() {
            Some((folder, id)) if folder == folder_of(path) => (folder, id),
            _ => {
                let folder = nearest_existing(folder_of(path));
                (folder.to_owned(), fs::id_of(folder))
            }
        };
        let rest = path.strip_prefix(&folder).unwrap_or(path).to_string_lossy().to_lowercase();
        let is_new = self.names.insert((id.to_owned(), rest.into()));
        self.latest_folder = Some((folder, id));
        is_new
    }
}

/// `folder` itself, or else the nearest folder above it that exists.
fn nearest_existing(folder: &Path) -> &Path {
    folder.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."))
}
