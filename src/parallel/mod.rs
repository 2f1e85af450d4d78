//! Threads. Everything that runs in parallel goes through [`Pipeline`].

mod feeder;
mod pipeline;

pub(crate) use feeder::{Feeder, Place, Stage, Work};
pub(crate) use pipeline::{Job, Pipeline, thread_count};
