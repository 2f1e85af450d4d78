//! Descriptors, owners, modes and signals.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// Set by the handler of a fatal signal, before the thread that acts on the signal has woken.
static IS_ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Standard input without the standard library's buffer.
pub(crate) fn stdin() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// Standard output without the standard library's line buffer.
pub(crate) fn stdout() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// The same for every name of one file.
pub(crate) fn identity(metadata: &Metadata) -> Option<(u64, u64)> {
    Some((metadata.dev(), metadata.ino()))
}

/// Whether what is written to it comes back when it is read, unlike a terminal or a socket.
pub(crate) fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device() || metadata.file_type().is_fifo()
}

pub(crate) fn has_other_links(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// Whether someone is not allowed to read it.
pub(crate) fn is_private(metadata: &Metadata) -> bool {
    metadata.mode() & 0o044 != 0o044
}

/// Whether the entries of `folder` are open descriptors.
pub(crate) fn lists_descriptors(folder: &Path) -> bool {
    fs::canonicalize(folder)
        .is_ok_and(|real| real == Path::new("/dev/fd") || (real.starts_with("/proc") && real.ends_with("fd")))
}

pub(crate) fn create_new(path: &Path, is_private: bool) -> io::Result<File> {
    OpenOptions::new().write(true).create_new(true).mode(if is_private { 0o600 } else { 0o666 }).open(path)
}

/// Returns whether the owner and the group could both be kept. If not, the set-ID bits go, and
/// another group gets no more than everyone does.
pub(crate) fn copy_owner_and_mode(file: &File, model: &Metadata, bound: Option<&Metadata>) -> io::Result<bool> {
    let has_group = fchown(file, None, Some(model.gid())).is_ok();
    let has_both = fchown(file, Some(model.uid()), None).is_ok() && has_group;
    let mut mode = model.mode() & bound.map_or(!0, MetadataExt::mode) & if has_both { 0o7777 } else { 0o777 };
    if !has_group {
        mode &= 0o707 | (mode & 0o7) << 3;
    }
    file.set_permissions(Permissions::from_mode(mode)).map(|()| has_both)
}

/// Makes a rename in `folder` durable, where the file system and the folder's mode allow it.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        outcome => outcome,
    }
}

/// Runs `clean_up` when a signal is about to end the process, and then lets the signal end it.
pub(crate) fn before_fatal_signal(clean_up: fn()) {
    let ignored = ignored_signals();
    let fatal =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let Ok(mut signals) = Signals::new([0; 0]) else { return };
    let handle = signals.handle();
    let watch = move || {
        if let Some(signal) = signals.forever().next() {
            clean_up();
            let _ = emulate_default_handler(signal);
        }
    };
    // With no thread to act on them, the signals are better left as they are.
    if std::thread::Builder::new().spawn(watch).is_ok() {
        for signal in fatal {
            let _ = handle.add_signal(signal).and_then(|()| signal_hook::flag::register(signal, IS_ENDING.clone()));
        }
    }
}

/// Never returns if a signal is about to end the process.
pub(crate) fn yield_to_fatal_signal() {
    while IS_ENDING.load(Ordering::SeqCst) {
        std::thread::park();
    }
}

/// The signals that the parent told this process to ignore, as `nohup` does; a bit each. Safe Rust
/// can find that out only from Linux's `/proc`.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}

/// Makes a write past `ulimit -f` an error like a full disk, where it would kill the process.
pub(crate) fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Default::default());
}

/// Dies of SIGPIPE, which shells and tar expect and do not report.
pub(crate) fn end_as_by_closed_pipe() -> ! {
    let _ = emulate_default_handler(SIGPIPE);
    std::process::exit(128 + SIGPIPE)
}
