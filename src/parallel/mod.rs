//! Threads. Everything that runs in parallel goes through [`Pipeline`].

mod chunker;
mod cores;
mod pipeline;

pub(crate) use chunker::{ChunkEncoder, ChunkJob, Chunker, Place};
pub use pipeline::{Job, Pipeline, thread_count};
