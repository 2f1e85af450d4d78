//! The one place that decides what happens to the user's files. `job` and `delivery` carry it out.
//!
//! | Term | Meaning |
//! |---|---|
//! | the POSIX names | The command is run as `compress`, `uncompress` or `zcat` |
//! | derived name | The name of an output that is made from that of its input, and not given by `-o` |
//! | publish | Give a finished output its name. Until then nobody sees it |
//! | walk | The search of a folder by `-r` |
//!
//! Which files are taken, and which names written ([`check_input`], [`check_overwrite`]):
//!
//! 1. Only a regular file gets an output named after it. Under the POSIX names, a link needs `-f`,
//!    and a name that has the suffix already is left alone.
//! 2. No output replaces an input of the same command, whether that comes earlier or later.
//! 3. No output replaces an earlier output of the same command, unless the input of that one failed.
//! 4. Any other file at a derived name is replaced only with `-f`, or if the user says so when asked.
//!
//! Whether an output gets its name ([`check_saving`], [`publishes`]):
//!
//! 5. Under the POSIX names, a file that would not shrink fails, unless `-f` is given.
//! 6. An output is published if every one of its inputs succeeded.
//! 7. Otherwise it can be published only if it is not empty, and every failure was damage in a stream
//!    that was being decoded. It then is published in these cases:
//!    - with `--recover`;
//!    - with `--explain`, if it replaces nothing;
//!    - with `-f` under the name `lzwzip`, if it replaces nothing.
//!
//! Whether an input goes ([`fate_of_input`], [`check_removal`]). All of these have to hold:
//!
//! 8. The task removes inputs, and nothing failed.
//! 9. The output is a regular file.
//! 10. The output came from this input alone, which no walk found. Joined inputs lose their names and boundaries.
//! 11. There was no warning about the input's data, and it is not a whole TIFF, GIF or PDF file that
//!     became a bare stream.
//! 12. The output and its name are on disk, and closing it gave no error. So `delivery` removes the input last.
//! 13. The input is a regular file, and has not changed since it was opened.
//!
//! Whether a published output is taken back after a late failure ([`withdraws`]):
//!
//! 14. Never if it replaced an older file, which would leave neither. Never if its input has changed.
//! 15. Otherwise it is, if it could not be synced or closed. Under the POSIX names it also is if the
//!     input cannot be removed.

use std::collections::HashMap;
use std::fs::Metadata;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail, ensure};
use lzwzip::Stats;

use super::plan::Plan;
use crate::convert::Doubt;
use crate::failure::{Failure, Kind, cannot, refusal};
use crate::fs::{self, ClosedInput, Input, OutputKind};
use crate::sys::{self, FileId};
use crate::task::{Action, Task};
use crate::ui::console;
use crate::{names, suffix};

/// Rule 1. It comes before the file is opened, which would block on a FIFO.
pub(super) fn check_input(task: &Task, path: &Path) -> Result<()> {
    let own = path.symlink_metadata().map_err(cannot("open"))?;
    let is_link = own.is_symlink();
    let metadata = if is_link { path.metadata().map_err(cannot("open"))? } else { own };
    ensure!(!metadata.is_dir(), Failure::IsFolder);
    ensure!(metadata.is_file(), Failure::NotRegular);
    if !task.is_posix() {
        return Ok(());
    }
    if task.compresses() && suffix::marks_as_compressed(task, path) {
        let suffix = if path.extension().is_some_and(|suffix| suffix == "Z") { "the .Z" } else { "that" };
        bail!(refusal(format!("already has {suffix} suffix, so it is left alone")));
    }
    if !task.force {
        ensure!(!is_link, refusal("is a symbolic link, so it is left alone; -f takes it"));
        ensure!(!sys::has_other_links(&metadata), refusal("has other links, so it is left alone; -f takes it"));
    }
    Ok(())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Input,
    Output,
}

/// The files that rules 2 and 3 protect.
pub(super) struct ProtectedFiles(Mutex<HashMap<FileId, Role>>);

impl ProtectedFiles {
    pub(super) fn of_inputs(plan: &Plan) -> Self {
        let ids = plan.steps.iter().flat_map(|step| &step.input_ids);
        Self(Mutex::new(ids.map(|id| (id.to_owned(), Role::Input)).collect()))
    }

    pub(super) fn add_whole_output(&self, id: FileId) {
        self.lock().insert(id, Role::Output);
    }

    /// A partial output can get the identity of an input that has been removed, and must not pass for it.
    pub(super) fn forget(&self, id: &FileId) {
        self.lock().remove(id);
    }

    fn role_of(&self, id: Option<FileId>) -> Option<Role> {
        self.lock().get(&id?).copied()
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<FileId, Role>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Rule 2, for an input and its own output.
pub(super) fn check_distinct(input: &Input, output_id: Option<&FileId>, output_name: &str) -> Result<()> {
    let is_same = output_id.is_some() && output_id == input.id().as_ref();
    ensure!(!is_same, refusal(format!("{}: is the same file as the output, {output_name}", input.name)));
    Ok(())
}

/// Rules 2 to 4, for the `older` file at the derived name `target`.
pub(super) fn check_overwrite(
    task: &Task,
    protected: &ProtectedFiles,
    input: &Input,
    target: &Path,
    older: &Metadata,
) -> Result<()> {
    let name = names::shown(target);
    let linked_id = fs::id_of(target);
    check_distinct(input, linked_id.as_ref(), &name)?;

    let own_role = protected.role_of(sys::file_id(Some(target), older));
    // An input may be reached through a link at the target, so that link has to stay too.
    if own_role == Some(Role::Input) || protected.role_of(linked_id) == Some(Role::Input) {
        bail!(refusal(format!("{}: its output, {name}, is also an input of this command", input.name)));
    }
    if own_role == Some(Role::Output) {
        bail!(refusal(format!("{}: its output, {name}, is also that of an earlier file", input.name)));
    }
    if !task.force {
        ensure!(console::may_ask(task), refusal(format!("{name}: already exists; -f overwrites it")));
        let agrees = console::confirms(task.program, &format!("{name} exists; overwrite it?"));
        ensure!(agrees, refusal(format!("{name}: not overwritten")));
    }
    Ok(())
}

/// Rule 5.
pub(super) fn check_saving(task: &Task, stats: &Stats) -> Result<()> {
    let must_shrink = task.is_posix() && task.compresses() && !task.force;
    ensure!(!must_shrink || stats.packed_bytes < stats.plain_bytes, Failure::NotSmaller);
    Ok(())
}

/// What is known about an output once all its inputs have been converted.
pub(super) struct Facts {
    pub(super) output: OutputKind,
    pub(super) is_empty_file: bool,
    /// One for each input that failed.
    pub(super) failures: Vec<Kind>,
    /// Whether it has several inputs, or those of a walk.
    pub(super) joins_inputs: bool,
    pub(super) doubt: Option<Doubt>,
}

/// Rules 6 and 7.
pub(super) fn publishes(task: &Task, facts: &Facts) -> bool {
    if facts.failures.is_empty() {
        return true;
    }
    let is_only_damaged = task.decodes && facts.failures.iter().all(|&kind| kind == Kind::Damage);
    let is_wanted = (task.force && !task.is_posix()) || task.action == Action::Explain;
    let may_take_name = task.action == Action::Recover || (is_wanted && facts.output == OutputKind::NewFile);
    is_only_damaged && may_take_name && !facts.is_empty_file
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Stays,
    /// The user asked for it to go, so a warning gives this reason.
    StaysWithWarning(&'static str),
    /// It goes, unless rule 12 or 13 prevents that.
    Goes,
}

/// Rules 8 to 11.
pub(super) fn fate_of_input(task: &Task, facts: &Facts) -> Fate {
    if !task.remove || !facts.failures.is_empty() {
        return Fate::Stays;
    }
    if facts.output == OutputKind::Stream {
        return Fate::StaysWithWarning("the output is no regular file");
    }
    if facts.joins_inputs {
        return Fate::StaysWithWarning("one output cannot give back their names and boundaries");
    }
    match facts.doubt {
        Some(Doubt::Data) => Fate::StaysWithWarning("its data is in doubt"),
        Some(Doubt::WholeFile) => Fate::StaysWithWarning("the output is not a file of its kind"),
        None => Fate::Goes,
    }
}

/// Rule 13.
pub(super) fn check_removal(input: &ClosedInput) -> Result<()> {
    ensure!(input.is_regular(), refusal(format!("{}: is not a regular file, so it is kept", input.name)));
    ensure!(input.is_unchanged(), refusal(format!("{}: changed while it was read, so it is kept", input.name)));
    Ok(())
}

/// What has gone wrong after an output got its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum LateFailure {
    /// The output could not be synced or closed, so it may be damaged.
    Writing,
    /// The input could not be removed.
    Removing,
}

/// Rules 14 and 15. `input` is the one that was to go, if any was.
pub(super) fn withdraws(task: &Task, failure: LateFailure, output: OutputKind, input: Option<&ClosedInput>) -> bool {
    let loses_nothing = output == OutputKind::NewFile && input.is_none_or(ClosedInput::is_unchanged);
    loses_nothing && (failure == LateFailure::Writing || task.is_posix())
}
