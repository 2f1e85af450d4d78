//! The table and the JSON of `--compare`.

use std::time::Duration;

use lzwzip::Stats;
use serde_json::json;

/// The length of the longest bar. With it, the table is 80 columns wide.
const BAR_WIDTH: f64 = 19.0;

pub(crate) struct Row {
    /// The flags that give this result.
    pub(crate) flags: String,
    pub(crate) stats: Stats,
    pub(crate) compress_time: Duration,
    pub(crate) decompress_time: Duration,
}

impl Row {
    fn bits_per_byte(&self) -> f64 {
        8.0 * self.stats.packed_bytes as f64 / self.stats.plain_bytes.max(1) as f64
    }

    /// The speed in MB of content a second.
    fn speed(&self, time: Duration) -> f64 {
        self.stats.plain_bytes as f64 / 1e6 / time.max(Duration::from_nanos(1)).as_secs_f64()
    }
}

pub(crate) fn as_table(name: &str, size: u64, max_bits: Option<u32>, rows: &[Row]) -> String {
    let unit = if size == 1 { "byte" } else { "bytes" };
    let flags = max_bits.map_or("flags".into(), |bits| format!("flags, with -b {bits}"));
    let mut text = format!("{name}: {size} {unit}; speeds in MB/s; every round trip verified\n");
    text += &format!("{flags:20} {:>11}  {:26} {:>8} {:>10}\n", "bytes", "bits per byte", "compress", "decompress");

    let most_bits = rows.iter().map(Row::bits_per_byte).fold(f64::EPSILON, f64::max);
    for row in rows {
        let bar = "#".repeat((BAR_WIDTH * row.bits_per_byte() / most_bits).ceil() as usize);
        let bits = if size == 0 { String::new() } else { format!("{:6.2} {bar}", row.bits_per_byte()) };
        let bytes = row.stats.packed_bytes;
        let compress = row.speed(row.compress_time);
        let decompress = row.speed(row.decompress_time);
        text += &format!("{:20} {bytes:11}  {bits:26.26} {compress:8.1} {decompress:10.1}\n", row.flags);
    }
    text
}

pub(crate) fn as_json(name: &str, size: u64, max_bits: Option<u32>, rows: &[Row]) -> String {
    let result = |row: &Row| {
        json!({
            "flags": max_bits.map_or(row.flags.clone(), |bits| format!("{} -b {bits}", row.flags)),
            "format": row.stats.format.to_string(),
            "method": row.stats.method,
            "max_bits": row.stats.max_bits,
            "compressed_bytes": row.stats.packed_bytes,
            "bits_per_byte": (size > 0).then(|| row.bits_per_byte()),
            "compress_mb_per_second": row.speed(row.compress_time),
            "decompress_mb_per_second": row.speed(row.decompress_time),
        })
    };
    let results: Vec<_> = rows.iter().map(result).collect();
    format!("{:#}\n", json!({ "file": name, "uncompressed_bytes": size, "results": results }))
}
