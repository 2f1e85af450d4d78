//! Indexes a long stretch of a stream on two threads: the caller unpacks the codes, and the *scout* adds up their lengths.
//!
//! Each length depends on those before it, so this work is one sequence and cannot be cut into the jobs of a pipeline.

use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::CODES_AT_ONCE;
use super::indexer::Indexer;
use crate::format::{Input, Unpacker};
use crate::lzw::{CodeReader, Stop};

/// The parcels that go round between the two threads. Together they fit the second-level cache.
const PARCELS: usize = 4;
/// A parcel of this many runs is worth waking a thread for.
const RUNS_PER_PARCEL: usize = 16;

/// Codes on their way to the scout.
#[derive(Default)]
struct Parcel {
    codes: Vec<u16>,
    runs: Vec<Run>,
}

/// Codes of one epoch that were unpacked together.
struct Run {
    reader_before: CodeReader,
    /// Their place in the parcel's codes.
    codes: Range<usize>,
}

impl Parcel {
    /// Takes the next runs. Returns whether more can be taken.
    fn fill(&mut self, unpacker: &mut Unpacker, input: &mut Input<'_>) -> bool {
        self.codes.clear();
        self.codes.reserve(RUNS_PER_PARCEL * CODES_AT_ONCE);
        self.runs.clear();
        for _ in 0..RUNS_PER_PARCEL {
            let reader_before = unpacker.reader();
            let start = self.codes.len();
            let outcome = unpacker.unpack(input, &mut self.codes, start + CODES_AT_ONCE);
            self.runs.push(Run { reader_before, codes: start..self.codes.len() });
            if !matches!(outcome, Ok(Stop::Limit | Stop::Clear)) {
                return false;
            }
        }
        true
    }
}

/// Has `indexer` follow the codes from `unpacker` on, until its latest ones hold the byte at `target`.
///
/// It stops early at the end of the stream, at any error, or if no thread can be started. It also leaves `input` at no
/// certain place. So the caller jumps to the indexer's latest checkpoint, and meets any lasting error by going on.
pub(super) fn index_up_to(target: u64, indexer: &mut Indexer, mut unpacker: Unpacker, input: &mut Input<'_>) {
    let (full_sender, full_parcels) = mpsc::channel();
    let (spare_sender, spare_parcels) = mpsc::channel();
    thread::scope(|scope| {
        let scout = move || follow_parcels(target, indexer, &full_parcels, &spare_sender);
        if thread::Builder::new().spawn_scoped(scope, scout).is_err() {
            return;
        }
        let new_parcels = (0..PARCELS).map(|_| Parcel::default());
        for mut parcel in new_parcels.chain(spare_parcels) {
            let has_more = parcel.fill(&mut unpacker, input);
            let is_wanted = full_sender.send(parcel).is_ok();
            if !has_more || !is_wanted {
                break;
            }
        }
        drop(full_sender);
    });
}

/// The work of the scout. When it returns, both channels close, and that stops the caller.
fn follow_parcels(target: u64, indexer: &mut Indexer, full_parcels: &Receiver<Parcel>, spare_sender: &Sender<Parcel>) {
    for parcel in full_parcels {
        for run in &parcel.runs {
            indexer.follow(run.reader_before, &parcel.codes[run.codes.clone()]);
            if indexer.end > target {
                return;
            }
        }
        // The caller takes no spare parcel after its last full one, but those before that still have to be followed.
        let _ = spare_sender.send(parcel);
    }
}
