//! The ways out that messages offer. A hint names a flag only if the rest of the command line would accept it.

use lzwzip::Error;

use crate::failure::Failure;
use crate::task::{Action, Destination, Task};

/// The way out for damaged data. It is a command of its own, so it suits any flags and any name of the program.
pub(crate) const RECOVER: &str = "lzwzip --recover saves what is left";

pub(crate) fn for_error(task: &Task, error: &anyhow::Error) -> Option<&'static str> {
    match error.downcast_ref() {
        Some(Failure::IsFolder) if accepts_recursive(task) => return Some("-r walks it"),
        Some(Failure::NotRegular) if accepts_stdout(task) => return Some("-c reads it"),
        Some(Failure::NoSuffix(_)) if accepts_stdout(task) => return Some("-S names another, and -c needs none"),
        Some(Failure::NoSuffix(_)) => return Some("-S names another"),
        _ => {}
    }
    match error.downcast_ref() {
        Some(Error::NarrowNineBit) => Some("-f reads it anyway"),
        Some(Error::OutOfMemory) if !task.decodes && task.dialect.is_none() => Some("a smaller -b needs less"),
        _ => None,
    }
}

/// The end of the message for a whole TIFF, GIF or PDF file that was to be decompressed. It may be empty.
pub(crate) fn stream_from_container(task: &Task, container: &str) -> String {
    let dialect = container.trim_start_matches("Big").to_ascii_lowercase();
    match flags_for_dialect(task, &dialect) {
        Some(flags) => format!("; {flags} decodes a stream from inside one"),
        None => String::new(),
    }
}

/// Says that the input is a stream of this dialect.
pub(crate) fn other_dialect(task: &Task, dialect: &str) -> String {
    match flags_for_dialect(task, dialect) {
        Some(flags) => format!("it decodes with {flags}"),
        None => format!("it is a bare {dialect} stream"),
    }
}

/// The flags that would make the task decode this dialect, unless its other flags rule that out.
fn flags_for_dialect(task: &Task, dialect: &str) -> Option<String> {
    let is_ruled_out = task.is_posix()
        || task.recursive
        || task.remove
        || task.suffix.is_some()
        || task.reports.events
        || task.reports.summary
        || matches!(task.action, Action::Recover | Action::List | Action::Compare(_));
    match task.destination {
        _ if is_ruled_out => None,
        Destination::Folder(_) => None,
        // A bare stream has no suffix to take off.
        Destination::BesideInputs => Some(format!("-c -F {dialect}")),
        Destination::Nowhere | Destination::Joined(_) => Some(format!("-F {dialect}")),
    }
}

fn accepts_recursive(task: &Task) -> bool {
    let takes_many = matches!(task.action, Action::Convert | Action::Test | Action::Recover | Action::List);
    takes_many && task.has_operands && task.dialect.is_none()
}

fn accepts_stdout(task: &Task) -> bool {
    task.destination == Destination::BesideInputs && (task.is_posix() || !task.remove)
}
