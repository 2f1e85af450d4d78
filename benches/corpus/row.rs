//! The result for one tool, which both the table and the chart show.

#[derive(Clone, Copy)]
pub struct Tool {
    /// Its name in the chart. A tool without one is only in the table.
    pub label: Option<&'static str>,
    pub compress: &'static str,
    pub decompress: &'static str,
}

impl Tool {
    pub fn is_ours(self) -> bool {
        self.compress.starts_with("lzwzip")
    }
}

#[derive(Clone, Copy)]
pub enum Direction {
    Compress,
    Decompress,
}

/// The sums over all files.
pub struct Row {
    pub tool: Tool,
    pub plain_bytes: usize,
    pub packed_bytes: usize,
    pub compress_seconds: f64,
    pub decompress_seconds: f64,
}

impl Row {
    pub fn new(tool: Tool) -> Self {
        Self { tool, plain_bytes: 0, packed_bytes: 0, compress_seconds: 0.0, decompress_seconds: 0.0 }
    }

    /// Returns the speed, in MB of content a second.
    pub fn speed(&self, direction: Direction) -> f64 {
        let seconds = match direction {
            Direction::Compress => self.compress_seconds,
            Direction::Decompress => self.decompress_seconds,
        };
        self.plain_bytes as f64 / 1e6 / seconds
    }

    /// Returns the size, in percent of the input.
    pub fn size(&self) -> f64 {
        100.0 * self.packed_bytes as f64 / self.plain_bytes as f64
    }
}
