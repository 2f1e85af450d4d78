//! Creates an output that is never more readable than its inputs, and in the end gives it their mode and its name.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use lzwzip::Format;

use super::plan::{Step, Target};
use super::rules::{ProtectedFiles, Role};
use super::{Run, rules};
use crate::failure::{self, cannot, refusal};
use crate::fs::{Input, Output, OutputKind};
use crate::names::{self, folder_of};
use crate::signature::Signature;
use crate::suffix;
use crate::sys::{self, Access, Ownership};
use crate::task::{Place, Task};
use crate::ui::console::Log;

/// The output of a step that has one of its own.
pub(super) fn create(run: &Run<'_>, step: &Step, input: &Input) -> Result<Output> {
    let output = match &step.target {
        Target::Derived(path) => {
            if run.plan.existing_folder.is_some() {
                create_folder(folder_of(path))?;
            }
            Output::derived(path, |older| rules::check_overwrite(run.task, &run.protected, input, path, older))?
        }
        Target::Named(place) => open_named(run.task, place, std::slice::from_ref(step))?,
        // `process` has dealt with these three before it asks for an output.
        Target::Nameless | Target::Joined | Target::Nowhere => open_named(run.task, &Place::Standard, &[])?,
    };
    rules::check_distinct(input, output.older_id.as_ref(), &output.name)?;
    Ok(output)
}

/// Makes `folder` and those above it, as far as they are missing.
fn create_folder(folder: &Path) -> Result<()> {
    let Err(cause) = std::fs::create_dir_all(folder) else { return Ok(()) };
    let is_other_file = folder.metadata().is_ok_and(|metadata| !metadata.is_dir());
    ensure!(!is_other_file, refusal(format!("{}: is not a folder", names::shown(folder))));
    Err(cause).map_err(cannot("create")).with_context(|| names::shown(folder))
}

/// Stdout or the file of `-o`, for the inputs of these `steps`.
pub(super) fn open_named(task: &Task, place: &Place, steps: &[Step]) -> Result<Output> {
    let output = match place {
        Place::Standard => Output::stdout()?,
        Place::Path(path) => open_file(task, path, steps)?,
    };
    let garbles_screen = task.compresses() && task.guards_terminal() && output.is_terminal();
    ensure!(!garbles_screen, refusal("compressed data is not written to a terminal without -f; see --help"));
    Ok(output)
}

fn open_file(task: &Task, path: &Path, steps: &[Step]) -> Result<Output> {
    // A pipe or a device says nothing about who may see its data.
    let files: Vec<&Path> = steps.iter().filter_map(|step| step.input.path()).filter(|path| path.is_file()).collect();
    let private_files: Vec<&Path> = files.iter().copied().filter(|path| is_private(path)).collect();

    let gets_mode_later = matches!(steps, [step] if takes_metadata(task, step)) && !files.is_empty();
    let access = if gets_mode_later || !private_files.is_empty() { Access::Private } else { Access::Usual };
    let mut output = Output::named(path, access)?;
    // With `-i`, a replaced file keeps its mode in any case, as with the C tool.
    for source in private_files.iter().filter(|_| task.has_operands).flat_map(|path| path.metadata()) {
        output.make_private(&source);
    }
    Ok(output)
}

/// A file that cannot be examined counts as private.
fn is_private(path: &Path) -> bool {
    File::open(path).and_then(|file| Ok(sys::is_private(&file, &file.metadata()?))).unwrap_or(true)
}

/// Whether a new file for `step` gets the mode and times of its input, if that is a regular file.
fn takes_metadata(task: &Task, step: &Step) -> bool {
    task.has_operands && task.converts() && step.input != Place::Standard && step.target != Target::Joined
}

/// Ends the writing of a step's own output, which `is_whole` unless the input was damaged.
pub(super) fn finish(
    task: &Task,
    step: &Step,
    input: &Input,
    output: &mut Output,
    is_whole: bool,
    log: &mut Log,
) -> Result<()> {
    // Any later write would change the times.
    output.finish_writing()?;
    // A file that `-o` replaces keeps its own mode.
    let is_derived = matches!(step.target, Target::Derived(_));
    if takes_metadata(task, step) && (is_derived || output.kind == OutputKind::NewFile) {
        match output.copy_metadata(input, step.stored_time) {
            Ok(Ownership::Lost) if task.behaviour().replaces_exactly => log.warn(&output.name, "cannot keep the owner"),
            Ok(_) => {}
            Err(error) => log.warn(&output.name, failure::message(&cannot("keep the mode and times")(error))),
        }
    }
    if !is_derived {
        output.accept_newcomer();
    }
    // A derived name says what is true, unless `-S` has added to it.
    if is_whole && (!is_derived || (task.suffix.is_some() && !task.decodes)) {
        warn_of_slips(task, output, log);
    }
    Ok(())
}

/// Gives its name to an `output` whose inputs stay.
pub(super) fn publish(protected: &ProtectedFiles, output: Output, role: Role) -> Result<()> {
    // Ctrl-C also kills whatever feeds this process, so an input may only seem to be complete.
    sys::yield_to_fatal_signal();
    let _deferral = (output.kind == OutputKind::Overwrite).then(sys::defer_signals);
    let output = output.publish()?;
    let published = protected.add(&output, role);
    output.close().inspect_err(|_| published.withdraw(None))
}

/// Warns of an output that cannot be decoded where it stands, or whose name lies about it.
pub(super) fn warn_of_slips(task: &Task, output: &Output, log: &mut Log) {
    if task.writes_unjoinable_streams() && output.appends {
        log.warn(&output.name, "appending to a file that is not empty, though streams of this format cannot be joined");
    }
    // With the C tool's flags alone, the name of the output draws no warning.
    let names_format = task.named_format.is_some() || task.dialect.is_some() || task.format != Format::Classic;
    let path = Path::new(&output.name);
    let Some(suffix) = suffix::of_any_compressor(path).filter(|_| task.has_operands || names_format) else { return };
    if task.compresses() && (task.dialect.is_some() || Format::of_name(path) != Some(task.format)) {
        let format = task.dialect.map_or(task.format.suffix().into(), |dialect| dialect.to_string());
        log.warn(&output.name, format_args!("its suffix is {suffix}, but its format is {format}"));
    }
    let seems_compressed =
        !matches!(Signature::of(&output.head), None | Some(Signature::Plain(_) | Signature::Container(_)));
    if task.decodes && task.converts() && !seems_compressed {
        log.warn(&output.name, format_args!("its suffix is {suffix}, but it holds the decoded data"));
    }
}
