//! The one place that decides what happens to the user's files. `process.rs` carries it out.
//!
//! | Term | Meaning |
//! |---|---|
//! | the links | The command is run as `compress`, `uncompress` or `zcat` |
//! | derived name | The name of an output that is made from that of its input, and not given by `-o` |
//! | doubt | A sign that the input may be damaged, though it decodes. [`Outcome::doubt`] notes one |
//! | publish | Give a finished output its name. Until then nobody sees it |
//!
//! Which files are taken, and which names written ([`open_input`], [`check_overwrite`]):
//!
//! 1. Only a regular file gets an output named after it. Under the links, a file with other names needs `-f`,
//!    and a name that has the suffix already is left alone.
//! 2. No output replaces an input of the same command, whether that comes earlier or later.
//! 3. No output replaces an earlier output of the same command, unless `-f` kept that one from a damaged stream.
//! 4. Any other file at a derived name is replaced only with `-f`, or if the user says so when asked.
//!
//! Whether an output gets its name ([`check_saving`], [`publishes`]):
//!
//! 5. Under the links, a file that would not shrink fails, unless `-f` is given.
//! 6. An output is published if every one of its inputs succeeded.
//! 7. What bad data gave is published only if it is not empty, and then with `--recover`, or else if it replaces
//!    nothing and `--explain` or `lzwzip -f` asks for it.
//!
//! Whether an input goes ([`removes_input`], [`check_removal`]). All of these have to hold:
//!
//! 8. The task removes inputs, and nothing failed.
//! 9. The output is a regular file.
//! 10. The output is not a joined one, which holds several inputs or those of a walk.
//! 11. There is no doubt about the input's data, and it is not a whole image file that became a bare stream.
//! 12. The output and its name are on disk, and closing it gave no error.
//! 13. The input is a regular file that has not changed, and the output is still the file that was written.
//!
//! 14. An output that cannot be synced or closed is taken back, unless that would lose data ([`Published::withdraw`]).
//!     Under the links, so is one whose input the system refuses to remove.

use std::collections::HashMap;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::plan::{Plan, Step, Target};
use crate::failure::{Failure, Kind, cannot, refusal};
use crate::fs::{self, Input, Output, OutputKind};
use crate::sys::{self, FileId};
use crate::task::{Action, Task};
use crate::ui::outcome::Outcome;
use crate::ui::{console, hints};
use crate::{names, suffix};

/// Rule 1.
pub(super) fn open_input(task: &Task, step: &Step) -> Result<Input> {
    check_input(task, step).with_context(|| step.input.input_name())?;
    let input = Input::open(&step.input)?;
    let is_folder = input.path.is_some() && input.metadata.as_ref().is_some_and(Metadata::is_dir);
    ensure!(!is_folder, refusal(format!("{}: is a folder{}", input.name, hints::for_folder(task))));
    let reads_keyboard = task.decodes && task.guards_terminal() && input.is_terminal();
    ensure!(!reads_keyboard, refusal("compressed data is not read from a terminal without -f; see --help"));
    Ok(input)
}

/// It comes before the file is opened, which would block on a FIFO.
fn check_input(task: &Task, step: &Step) -> Result<()> {
    if let Some(reason) = &step.unreadable {
        bail!(refusal(reason));
    }
    let (Some(path), Target::Derived(_) | Target::Nameless) = (step.input.path(), &step.target) else { return Ok(()) };
    let own = path.symlink_metadata().map_err(cannot("open"))?;
    let is_symlink = own.is_symlink();
    let metadata = if is_symlink { path.metadata().map_err(cannot("open"))? } else { own };
    ensure!(!metadata.is_dir(), refusal(format!("is a folder{}", hints::for_folder(task))));
    ensure!(metadata.is_file(), refusal(format!("is not a regular file{}", hints::with_stdout(task, "; -c reads it"))));

    let spares = task.behaviour().spares_odd_inputs;
    if spares && task.compresses() && suffix::marks_as_compressed(task, path) {
        let suffix = if path.extension().is_some_and(|suffix| suffix == "Z") { "the .Z" } else { "that" };
        bail!(refusal(format!("already has {suffix} suffix, so it is left alone")));
    }
    if spares && !task.force {
        ensure!(!is_symlink, refusal("is a symbolic link, so it is left alone; -f takes it"));
        ensure!(!sys::has_other_links(&metadata), refusal("has other links, so it is left alone; -f takes it"));
    }
    if step.target == Target::Nameless {
        let suffixes = if task.behaviour().is_native { ".lzw, .Z, .taz or .lzwf" } else { ".Z or .gz" };
        let or_stdout = hints::with_stdout(task, ", and -c needs none");
        bail!(refusal(format!("has no {suffixes} suffix to take off; -S names another{or_stdout}")));
    }
    Ok(())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Input,
    Output,
    /// What `-f` has kept of a damaged stream. A later output may replace it.
    PartialOutput,
}

/// The files that rules 2 and 3 protect.
#[derive(Default)]
pub(super) struct ProtectedFiles(Mutex<HashMap<FileId, Role>>);

/// An output that has been published.
pub(super) struct Published {
    /// It is `None` for a stream.
    file: Option<(PathBuf, FileId)>,
    kind: OutputKind,
}

impl ProtectedFiles {
    pub(super) fn of_inputs(plan: &Plan) -> Self {
        let ids = plan.steps.iter().flat_map(|step| &step.input_ids);
        Self(Mutex::new(ids.map(|id| (id.to_owned(), Role::Input)).collect()))
    }

    /// Gives its `role` to an `output` that has just been published. It may have the identity of a removed input.
    pub(super) fn add(&self, output: &Output, role: Role) -> Published {
        let file = output.published();
        self.lock().extend(file.iter().map(|(_, id)| (id.to_owned(), role)));
        Published { file, kind: output.kind }
    }

    fn role_of(&self, id: Option<FileId>) -> Option<Role> {
        self.lock().get(&id?).copied()
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<FileId, Role>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Published {
    /// The path of the output, if that still leads to the file that was written.
    fn intact_path(&self) -> Option<&Path> {
        let (path, id) = self.file.as_ref()?;
        (fs::id_of(path).as_ref() == Some(id)).then_some(path)
    }

    /// Rule 14. Data would be lost if the output replaced an older file, or if the `input` that was to go has changed.
    pub(super) fn withdraw(&self, input: Option<&Input>) {
        let loses_nothing = self.kind == OutputKind::NewFile && input.is_none_or(Input::is_unchanged);
        if let Some(path) = self.intact_path().filter(|_| loses_nothing) {
            let _ = sys::remove_file(path);
        }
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
    ensure!(!older.is_dir(), refusal(format!("{name}: is a folder, so no output can have that name")));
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
pub(super) fn check_saving(task: &Task, step: &Step, outcome: &Outcome) -> Result<()> {
    let is_spared = task.behaviour().spares_odd_inputs && task.compresses() && !task.force;
    if is_spared && matches!(step.target, Target::Derived(_)) && outcome.stats.packed_bytes >= outcome.stats.plain_bytes
    {
        return Err(anyhow!(Failure::NotSmaller).context(outcome.name.clone()));
    }
    Ok(())
}

/// Rules 6 and 7, for an output whose inputs have had these `failures`.
pub(super) fn publishes(task: &Task, output: &Output, failures: &[Kind]) -> bool {
    if output.kind == OutputKind::Stream {
        // A stream has had its data already. Closing it can still bring out an error, unless one has come.
        return !failures.iter().any(|kind| kind.is_write_error());
    }
    let is_only_bad_data = task.decodes && failures.iter().all(|kind| kind.is_bad_data());
    let is_wanted = (task.force && task.behaviour().keeps_partial_output) || task.action == Action::Explain;
    let may_take_name = task.action == Action::Recover || (is_wanted && output.kind == OutputKind::NewFile);
    failures.is_empty() || (is_only_bad_data && may_take_name && !output.head.is_empty())
}

/// Rules 8, 9 and 11, for an input that has been converted. If the user asked for it to go, a warning says why it stays.
pub(super) fn removes_input(task: &Task, input: &Input, output: &Output, outcome: &mut Outcome) -> bool {
    if !task.remove || input.path.is_none() {
        return false;
    }
    let reason =
        if output.kind == OutputKind::Stream { Some("the output is no regular file") } else { outcome.reason_to_keep };
    if let Some(reason) = reason {
        outcome.warn(format_args!("kept, as {reason}"));
    }
    reason.is_none()
}

/// Rule 13.
pub(super) fn check_removal(input: &Input, output: &Published) -> Result<()> {
    let kept = |reason| refusal(format!("{}: {reason}, so it is kept", input.name));
    ensure!(input.regular().is_some(), kept("is not a regular file"));
    ensure!(output.intact_path().is_some(), kept("another program has removed or replaced its output"));
    ensure!(input.is_unchanged(), kept("changed while it was read"));
    Ok(())
}
