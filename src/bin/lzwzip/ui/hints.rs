//! The ways out that messages offer. A hint names a flag only if the rest of the command line would accept it.

use crate::task::{Action, Destination, Task};

/// The way out for damaged data. It is a command of its own, so it suits any flags and any name of the program.
pub(crate) const RECOVER: &str = "lzwzip --recover saves what is left";

/// The end of a message that `hint` belongs to, if the task `accepts` it.
fn offer(accepts: bool, hint: &str) -> &str {
    if accepts { hint } else { "" }
}

/// The end of the message for a folder that is given as an input.
pub(crate) fn for_folder(task: &Task) -> &'static str {
    let takes_many = matches!(task.action, Action::Convert | Action::Test | Action::Recover | Action::List);
    offer(takes_many && task.has_operands && task.dialect.is_none(), "; -r walks it")
}

/// `hint`, which names `-c`, if that would be accepted.
pub(crate) fn with_stdout(task: &Task, hint: &'static str) -> &'static str {
    // The links drop their removal with -c, and `lzwzip` refuses it.
    offer(task.destination == Destination::BesideInputs && !(task.remove && task.behaviour().is_native), hint)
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
    let is_ruled_out = !task.behaviour().is_native
        || task.recursive
        || task.remove
        || task.suffix.is_some()
        || task.reports.events
        || task.reports.summary
        || matches!(task.action, Action::Recover | Action::List | Action::Compare(_) | Action::Range(_));
    match task.destination {
        _ if is_ruled_out => None,
        Destination::Folder(_) => None,
        // A bare stream has no suffix to take off.
        Destination::BesideInputs => Some(format!("-c -F {dialect}")),
        Destination::Nowhere | Destination::Joined(_) => Some(format!("-F {dialect}")),
    }
}
