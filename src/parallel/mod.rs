//! Threads. Everything that runs in parallel goes through a [`Pipeline`].

mod chunker;
mod job;
mod pipeline;
mod queue;

pub(crate) use chunker::{ChunkEncoder, ChunkJob, ChunkPosition, Chunker};
pub use job::{Help, Job};
pub use pipeline::Pipeline;
pub(crate) use queue::Helpers;
