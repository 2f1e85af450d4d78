//! Threads. Everything that runs in parallel goes through a [`Pipeline`].

mod chunker;
mod pipeline;

pub(crate) use chunker::{ChunkEncoder, ChunkJob, ChunkPosition, Chunker};
pub use pipeline::{Job, Pipeline};
