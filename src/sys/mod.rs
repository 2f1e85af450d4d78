//! Every call that exists only on some systems is in this folder. This module has the command's;
//! `cores.rs` belongs to the worker pipeline.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub(super) use system::*;
