//! What the user sees.

pub(crate) mod comparison;
pub(crate) mod console;
pub(crate) mod hints;
pub(crate) mod outcome;
pub(crate) mod progress;
pub(crate) mod report;
