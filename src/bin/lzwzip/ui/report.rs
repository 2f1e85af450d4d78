//! The lines of `-v`, `-p`, `-l`, `--json` and `--stats`.

use std::time::Duration;

use lzwzip::{Event, Stats};
use serde_json::{Value, json};

use super::outcome::{Outcome, Verdict};
use crate::task::{Action, Task};

pub(crate) const LIST_HEADER: &str = "format method      bits   compressed uncompressed    saved  name\n";

pub(crate) fn event(event: &Event) -> Option<String> {
    Some(match *event {
        Event::Widened { bytes_in, bits_out, .. } => code_event("UP", bytes_in, bits_out),
        Event::Cleared { bytes_in, bits_out, .. } => code_event("CL", bytes_in, bits_out),
        Event::Block { number, method, bytes_in, bytes_out, clears, .. } => {
            format!("BLOCK {number} (in: {bytes_in} bytes, out: {bytes_out} bytes, method: {method}, clears: {clears})")
        }
        _ => return None,
    })
}

/// The line for a widening or a clear.
fn code_event(kind: &str, plain_bytes: u64, packed_bits: u64) -> String {
    format!("{kind} (in: {plain_bytes} bytes, out: {packed_bits} bits)")
}

/// The saving in percent. It is below zero if the stream is larger than its content.
fn saved(stats: &Stats) -> f64 {
    match stats.plain_bytes {
        0 => 0.0,
        plain => 100.0 * (1.0 - stats.packed_bytes as f64 / plain as f64),
    }
}

pub(crate) fn ratio(stats: &Stats) -> String {
    let saved = saved(stats);
    if saved < 0.0 { format!("Used additional {:.2}%", -saved) } else { format!("Achieved compression of {saved:.2}%") }
}

/// The line that `-v` prints for a whole file.
pub(crate) fn summary(task: &Task, outcome: &Outcome) -> String {
    let Outcome { name, stats, .. } = outcome;
    let end = match (&outcome.replacement, outcome.verdict()) {
        (Some(output), _) => format!(" -- replaced with {output}"),
        (None, Verdict::Sound) if task.action == Action::Test => ", OK".into(),
        (None, verdict) if task.action == Action::Test => format!(", {}", verdict.name()),
        (None, _) => String::new(),
    };
    if task.behaviour().reports_saving {
        format!("{name}: Compression: {:.2}%{end}", saved(stats))
    } else {
        format!("{name}: {} -> {} bytes{end}", stats.packed_bytes, stats.plain_bytes)
    }
}

/// The line that ends `-tv`.
pub(crate) fn verdict_counts(verdicts: &[Verdict]) -> String {
    let count = |kind: Verdict| format!("{} {}", verdicts.iter().filter(|&&other| other == kind).count(), kind.name());
    format!("{} files: {}\n", verdicts.len(), Verdict::ALL.map(count).join(", "))
}

pub(crate) fn list_row(name: &str, format: Option<&str>, stats: &Stats) -> String {
    let format = format.unwrap_or("-");
    let method = stats.method.unwrap_or("-");
    let bits = stats.max_bits.map_or("-".into(), |bits| bits.to_string());
    let Stats { packed_bytes, plain_bytes, .. } = stats;
    format!("{format:6} {method:11} {bits:>4} {packed_bytes:12} {plain_bytes:12} {:7.1}%  {name}\n", saved(stats))
}

/// The line of `-t --json` or `-l --json`.
pub(crate) fn json_row(task: &Task, outcome: &Outcome) -> String {
    let mut row = json!({ "file": outcome.json_name, "format": outcome.format, "compressed": outcome.input_len });
    if task.action == Action::Test {
        row["verdict"] = outcome.verdict().name().into();
        row["checked_by"] = outcome.checked_by.iter().map(String::as_str).collect();
    } else {
        row["size"] = outcome.error.is_none().then_some(outcome.stats.plain_bytes).into();
        row["method"] = outcome.stats.method.into();
        row["max_bits"] = outcome.stats.max_bits.into();
    }
    row["offset"] = outcome.offset.into();
    row["message"] = outcome.message().into();
    format!("{row}\n")
}

/// The line of `--stats`.
pub(crate) fn stats(outcome: &Outcome, elapsed: Duration) -> Value {
    let stats = &outcome.stats;
    json!({
        "file": outcome.name,
        "format": outcome.format,
        "method": stats.method,
        "max_bits": stats.max_bits,
        "uncompressed_bytes": stats.plain_bytes,
        "compressed_bytes": stats.packed_bytes,
        "codes": stats.codes,
        "clears": stats.clears,
        "blocks": stats.blocks,
        "seconds": elapsed.as_secs_f64(),
    })
}
