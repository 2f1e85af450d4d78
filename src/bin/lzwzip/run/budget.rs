//! How many files can be worked on at once, given the cores, the descriptors and the memory.

use std::thread;

use lzwzip::{Effort, Format};

use super::joined::MAX_PART_LEN;
use super::plan::Plan;
use crate::fs;
use crate::task::{Action, Task};

/// A worker may have its input, its output, a copy of that and a folder open.
const DESCRIPTORS_PER_WORKER: usize = 4;
/// The descriptors that are left for the handling of signals.
const SPARE_DESCRIPTORS: usize = 4;
/// The workers beyond one for each core, where they wait for the disk. That serves several syncs with one flush.
const SYNCING_WORKERS: usize = 14;

/// The address space that a thread takes: its stack, and the heap that glibc reserves for it.
const THREAD_MEMORY: usize = 68 << 20;
/// An upper bound for the tables and buffers of a greedy .lzw or .Z coder.
const STREAM_CODER_MEMORY: usize = 16 << 20;
/// The same for a search or a frame. A frame that is to be decoded may be of the hungriest kind.
const FRAME_CODER_MEMORY: usize = 768 << 20;

/// A file up to this size needs little memory in any case, and probing would add 3% to its time.
const MAX_UNPROBED_SIZE: u64 = 256 << 10;

pub(super) struct Budget {
    /// The threads that take steps, the main one included.
    pub(super) workers: usize,
    /// How many of them may convert at once.
    pub(super) coders: usize,
    /// Whether even one file may need all the memory that there is.
    pub(super) is_short_of_memory: bool,
}

impl Budget {
    pub(super) fn of(task: &Task, plan: &Plan) -> Self {
        let steps = plan.steps.iter().filter(|step| step.may_share).count();
        let mut memory = MemoryProbe::default();
        let converter_memory = coder_memory(task) + MAX_PART_LEN + THREAD_MEMORY;
        // The main thread comes first. It has its memory, but one more may be needed to clean up after a signal.
        if steps == 0 || memory.reserve(1, converter_memory) == 0 {
            return Self { workers: 1, coders: 1, is_short_of_memory: steps > 0 };
        }
        let cores = match task.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            count => count,
        };
        // A worker on a joined output waits for its turn with its coders in hand, so each needs a set of its own.
        let syncing = if task.remove && !plan.joins_inputs { SYNCING_WORKERS } else { 0 };
        let wanted = cores.saturating_add(syncing).min(steps);
        let descriptors = fs::spare_descriptors(wanted * DESCRIPTORS_PER_WORKER + SPARE_DESCRIPTORS);
        let most = wanted.min(descriptors.saturating_sub(SPARE_DESCRIPTORS) / DESCRIPTORS_PER_WORKER).max(1);

        let coders = 1 + memory.reserve(cores.min(most) - 1, converter_memory);
        let workers = coders + memory.reserve(syncing.min(most - coders), THREAD_MEMORY);
        Self { workers, coders, is_short_of_memory: false }
    }
}

/// The threads for a file that runs alone, where 0 means one for each core.
///
/// A coder that may use threads takes larger buffers even if it starts none. So it is told when none would fit.
pub(super) fn threads_for_one_file(task: &Task, size: Option<u64>) -> usize {
    if task.threads == 1 || size.is_some_and(|size| size <= MAX_UNPROBED_SIZE) {
        return task.threads;
    }
    let has_room_for_a_thread = MemoryProbe::default().reserve(1, THREAD_MEMORY) == 1;
    if has_room_for_a_thread { task.threads } else { 1 }
}

fn coder_memory(task: &Task) -> usize {
    let is_plain_stream = if task.decodes {
        task.action == Action::List
            || task.dialect.is_some()
            || (task.action != Action::Recover && task.named_format.is_some_and(|format| format != Format::Frame))
    } else {
        task.format != Format::Frame && task.effort != Effort::Best
    };
    if is_plain_stream { STREAM_CODER_MEMORY } else { FRAME_CODER_MEMORY }
}

/// Asks the system for address space without touching it, and gives it back when it is dropped.
///
/// That shows `ulimit -v` and `ulimit -d`. It does not show the limit of a cgroup, which counts only pages in use.
#[derive(Default)]
struct MemoryProbe(Vec<Vec<u8>>);

impl MemoryProbe {
    /// Reserves up to `count` pieces of `size` bytes, and returns how many it got.
    fn reserve(&mut self, count: usize, size: usize) -> usize {
        for reserved in 0..count {
            let mut piece = Vec::new();
            if piece.try_reserve_exact(size).is_err() {
                return reserved;
            }
            // Otherwise the compiler may leave out an allocation that is never used.
            self.0.push(std::hint::black_box(piece));
        }
        count
    }
}
