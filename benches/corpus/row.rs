//! The result for one tool, which both the table and the chart show.

pub struct Row {
    pub label: Option<&'static str>,
    /// The command that compresses, and the one that decompresses. `seconds` has the same order.
    pub commands: [&'static str; 2],
    pub seconds: [f64; 2],
    pub plain: usize,
    pub packed: usize,
}

impl Row {
    pub fn is_ours(&self) -> bool {
        self.commands[0].starts_with("lzwzip")
    }

    /// The speeds, in MB of content a second.
    pub fn speeds(&self) -> [f64; 2] {
        self.seconds.map(|seconds| self.plain as f64 / 1e6 / seconds)
    }

    /// The size, in percent of the input.
    pub fn size(&self) -> f64 {
        100.0 * self.packed as f64 / self.plain as f64
    }
}
