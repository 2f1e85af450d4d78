//! Files, handled so that nothing is lost.

mod input;
mod output;
mod temporary;
mod walk;

pub(super) use input::{Input, Spent};
pub(super) use output::{Output, Replace, folder_of};
pub(super) use temporary::remove_temporaries;
pub(super) use walk::{Item, expand};
