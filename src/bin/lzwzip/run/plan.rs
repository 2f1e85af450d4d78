//! The plan of a run: every input, where its output goes, and whether it can share the run with others.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail};
use lzwzip::Effort;

use super::walk::{Found, Inputs};
use crate::convert;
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
    /// Whether several inputs, or those of a walk, go to one output.
    pub(super) joins_inputs: bool,
    /// The compressed files that a decoding walk passed over for their names.
    pub(super) skipped: Vec<PathBuf>,
    /// With `--output-dir`, that folder or else the nearest one above it that existed at the start.
    pub(super) existing_folder: Option<PathBuf>,
}

/// One input.
pub(super) struct Step {
    /// Its place among the steps.
    pub(super) index: usize,
    pub(super) input: Place,
    pub(super) target: Target,
    /// Whether it runs on one thread, beside other such steps. If not, it runs alone and gets all threads.
    pub(super) may_share: bool,
    /// The time in the header of a gzip file, if the output is to have that.
    pub(super) stored_time: Option<SystemTime>,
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
    /// The output that several inputs share.
    Joined,
    /// Stdout or the file of `-o`, for this input alone.
    Named(Place),
    /// A file whose name is made from that of the input.
    Derived(PathBuf),
    /// It would be such a file, but the input has no suffix to take off.
    Nameless,
}

impl Plan {
    pub(super) fn new(task: &Task) -> Result<Self> {
        let Inputs { found, has_walk, skipped } = Inputs::of(task);
        let joins_inputs = matches!(task.destination, Destination::Joined(_)) && (found.len() > 1 || has_walk);
        let step = |(index, found)| Step::new(task, index, found, joins_inputs);
        let mut steps: Vec<Step> = found.into_iter().enumerate().map(step).collect();
        refuse_joining(task, &steps)?;
        let derives_names = matches!(task.destination, Destination::BesideInputs | Destination::Folder(_));
        // A question before overwriting needs the terminal to itself, and events are printed as they happen.
        if steps.len() == 1 || (derives_names && console::may_ask(task)) || task.reports.events {
            steps.iter_mut().for_each(|step| step.may_share = false);
        } else {
            separate_clashing_steps(&mut steps);
        }
        let existing_folder = match &task.destination {
            Destination::Folder(folder) => Some(nearest_existing(folder).into()),
            _ => None,
        };
        Ok(Self { steps, has_walk, joins_inputs, skipped, existing_folder })
    }

    /// The size of all the inputs, if each is a regular file.
    pub(super) fn total_size(&self) -> Option<u64> {
        self.steps.iter().map(|step| step.size).sum()
    }
}

impl Step {
    fn new(task: &Task, index: usize, Found { place: input, unreadable }: Found, is_joined: bool) -> Self {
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

        let mut target = if is_joined { Target::Joined } else { target_of(task, &input) };
        let size = metadata.as_ref().filter(|metadata| metadata.is_file()).map(Metadata::len);
        let is_small_file = path.is_some() && size.is_some_and(|size| size <= small_file_limit(task));
        // Through its other names, such a file can be changed by what another step writes or removes.
        let has_other_names = is_link || metadata.as_ref().is_some_and(sys::has_other_links);
        let may_be_disturbed = has_other_names && matches!(target, Target::Derived(_));
        let may_share = is_small_file && !may_be_disturbed;

        let mut stored_time = None;
        if let (Target::Derived(output), Some(path), Some(_), true) = (&mut target, path, size, task.restores_name) {
            let stored = convert::stored_in_gzip_header(path);
            stored.name.into_iter().for_each(|name| output.set_file_name(name));
            stored_time = stored.time;
        }
        Self { index, input, target, may_share, stored_time, unreadable, input_ids, size }
    }
}

fn target_of(task: &Task, input: &Place) -> Target {
    let folder = match &task.destination {
        Destination::Nowhere => return Target::Nowhere,
        Destination::Joined(place) => return Target::Named(place.clone()),
        Destination::BesideInputs => None,
        Destination::Folder(folder) => Some(folder),
    };
    let Place::Path(path) = input else { return Target::Named(Place::Standard) };
    let beside = match task.action {
        Action::Recover => Some(suffix::recovered_name(task, path)),
        _ if task.decodes => suffix::decompressed_name(task, path),
        _ => Some(suffix::compressed_name(task, path)),
    };
    match (beside, folder) {
        (None, _) => Target::Nameless,
        (Some(beside), None) => Target::Derived(beside),
        (Some(beside), Some(folder)) => Target::Derived(names::under(folder, &beside)),
    }
}

fn small_file_limit(task: &Task) -> u64 {
    let is_sequential = task.writes_unjoinable_streams() && task.effort == Effort::Default;
    if matches!(task.destination, Destination::Joined(_)) {
        SMALL_JOINED_FILE
    } else if is_sequential {
        SMALL_SEQUENTIAL_FILE
    } else {
        SMALL_FILE
    }
}

/// Fails if streams would follow one another in one output, and could then not be decoded.
fn refuse_joining(task: &Task, steps: &[Step]) -> Result<()> {
    let joined_count = steps.iter().filter(|step| matches!(step.target, Target::Joined | Target::Named(_))).count();
    if joined_count < 2 || !task.writes_unjoinable_streams() {
        return Ok(());
    }
    let accepts_frames = task.behaviour().is_native && task.dialect.is_none();
    let frames = if accepts_frames { ", but those of -F frame can" } else { "" };
    bail!(refusal(format!("streams of this format cannot be joined{frames}; tar keeps files apart")))
}

/// Makes a step run alone if it reads or writes a name that an earlier step reads or writes.
fn separate_clashing_steps(steps: &mut [Step]) {
    let mut names = NamesInUse::default();
    for step in steps {
        let (Place::Path(input), Target::Derived(output)) = (&step.input, &step.target) else { continue };
        let is_input_new = names.insert(input);
        let is_output_new = names.insert(output);
        if !is_input_new || !is_output_new {
            step.may_share = false;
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
