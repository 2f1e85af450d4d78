//! The command line.

pub(crate) mod generate;
pub(crate) mod native;
pub(crate) mod posix;
pub(crate) mod usage;
