//! The lines of `-v`, `-p`, `-l` and `--stats`.

use std::time::Duration;

use lzwzip::{Event, Stats};
use serde_json::json;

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

/// The line that `-v` prints for a whole file. `replacement` names the output if the input was removed.
pub(crate) fn summary(task: &Task, name: &str, stats: &Stats, replacement: Option<&str>) -> String {
    let replaced = replacement.map(|name| format!(" -- replaced with {name}")).unwrap_or_default();
    if task.is_posix() {
        return format!("{name}: Compression: {:.2}%{replaced}", saved(stats));
    }
    let verdict = if task.action == Action::Test { ", OK" } else { "" };
    format!("{name}: {} -> {} bytes{verdict}{replaced}", stats.packed_bytes, stats.plain_bytes)
}

pub(crate) fn list_row(name: &str, stats: &Stats) -> String {
    let method = stats.method.unwrap_or("-");
    let bits = stats.max_bits.map_or("-".into(), |bits| bits.to_string());
    let Stats { format, packed_bytes, plain_bytes, .. } = stats;
    format!("{format:6} {method:11} {bits:>4} {packed_bytes:12} {plain_bytes:12} {:7.1}%  {name}\n", saved(stats))
}

pub(crate) fn json(task: &Task, name: &str, stats: &Stats, elapsed: Duration) -> serde_json::Value {
    json!({
        "file": name,
        "format": task.dialect.map_or_else(|| stats.format.to_string(), |dialect| dialect.to_string()),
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
