//! What the user sees.

pub(crate) mod console;
pub(crate) mod progress;
pub(crate) mod report;
