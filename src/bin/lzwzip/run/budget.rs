//! How many files can be worked on at once, given the cores, the descriptors and the memory.

use std::thread;

use lzwzip::{Effort, Format};

use super::Run;
use super::job::MAX_PART_LEN;
use super::plan::Turn;
use crate::fs;
use crate::task::{Action, Task};

/// The descriptors that a run uses at most.
const MAX_DESCRIPTORS: usize = 256;
/// Files differ in size, so a thread may finish this many while an earlier one is still being converted.
const JOBS_PER_THREAD: usize = 4;
/// A disk serves several syncs at once with one flush.
const MAX_SYNC_THREADS: usize = 8;

/// The address space that a thread takes: its stack, and the heap that glibc reserves for it.
const THREAD_MEMORY: usize = 68 << 20;
/// An upper bound for the tables and buffers of a greedy .lzw or .Z coder.
const STREAM_CODER_MEMORY: usize = 16 << 20;
/// The same for a search or a frame. A frame that is to be decoded may be of the hungriest kind.
const FRAME_CODER_MEMORY: usize = 768 << 20;

/// A file up to this size needs little memory in any case, and probing would add 3% to its time.
const MAX_UNPROBED_SIZE: u64 = 256 << 10;

pub(super) struct Budget {
    /// The threads that convert files, besides the main one.
    pub(super) convert_workers: usize,
    /// The most jobs that are being converted or wait for an earlier one.
    pub(super) max_jobs: usize,
    /// The threads that wait for the disk, each for one group of outputs.
    pub(super) sync_workers: usize,
    /// The most outputs in such a group.
    pub(super) group_len: usize,
    /// Whether even one file may need all the memory that there is.
    pub(super) is_short_of_memory: bool,
}

impl Budget {
    const ONE_AT_A_TIME: Self =
        Self { convert_workers: 0, max_jobs: 1, sync_workers: 0, group_len: 1, is_short_of_memory: false };

    pub(super) fn of(run: &Run) -> Self {
        let task = run.task;
        let shared_count = run.plan.steps.iter().filter(|step| step.turn == Turn::Shared).count();
        if shared_count == 0 {
            return Self::ONE_AT_A_TIME;
        }

        // A job holds its output open until that is delivered, and its input too while it is converted.
        // With removal, a sixteenth of the descriptors is the most threads of either kind, and the size of a group.
        let descriptors = spare_descriptors(shared_count);
        let share = descriptors / if task.remove { 16 } else { JOBS_PER_THREAD + 2 };
        let cores = match task.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            count => count,
        };
        let wanted_workers = cores.min(share).min(shared_count).saturating_sub(1);
        let wanted_sync_workers = if task.remove && share > 1 { share.min(MAX_SYNC_THREADS) } else { 0 };

        let mut memory = MemoryProbe::default();
        let job_memory = coder_memory(task) + JOBS_PER_THREAD * MAX_PART_LEN;
        // The main thread comes first. One more may be needed, to clean up after a signal.
        if memory.reserve(1, job_memory + THREAD_MEMORY) == 0 {
            return Self { is_short_of_memory: true, ..Self::ONE_AT_A_TIME };
        }
        let convert_workers = memory.reserve(wanted_workers, job_memory + THREAD_MEMORY);
        let sync_workers = memory.reserve(wanted_sync_workers, THREAD_MEMORY);
        Self {
            convert_workers,
            max_jobs: if convert_workers == 0 { 1 } else { (convert_workers + 1) * JOBS_PER_THREAD },
            sync_workers,
            group_len: if task.remove { share.max(1) } else { 1 },
            is_short_of_memory: false,
        }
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

/// If there are enough for all the jobs at once, it is [`MAX_DESCRIPTORS`].
fn spare_descriptors(job_count: usize) -> usize {
    /// For the signal handler, and for folders that are being synced.
    const EXTRA: usize = 4 + MAX_SYNC_THREADS;
    let needed = MAX_DESCRIPTORS.min(2 * job_count + EXTRA);
    let spare = fs::spare_descriptors(needed);
    if spare == needed { MAX_DESCRIPTORS } else { spare }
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
