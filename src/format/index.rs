//! The *checkpoints* of a stream: places that have been passed once, and at which decoding can start again.

/// The bytes of the stream between two checkpoints, until the index is first thinned.
const FIRST_SPACING: u64 = 16 << 10;
/// The most that the checkpoints take. While their vector grows, its old and new memory together stay below twice this.
const MAX_MEMORY: usize = 8 << 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Checkpoint<S> {
    /// The bytes of content before it.
    pub(super) content_offset: u64,
    /// The bytes of the stream before it.
    pub(super) input_offset: u64,
    /// What else the format needs in order to start there.
    pub(super) state: S,
}

/// Checkpoints in the order of the stream. When it is full, every second one is dropped and the spacing doubles.
pub(super) struct Index<S> {
    /// The first is the start of the stream, and is never dropped.
    checkpoints: Vec<Checkpoint<S>>,
    spacing: u64,
}

impl<S: Copy> Index<S> {
    /// It is a power of two, as the capacity of a growing vector is.
    const MAX_LEN: usize = 1 << (MAX_MEMORY / size_of::<Checkpoint<S>>()).ilog2();

    pub(super) fn new(start: Checkpoint<S>) -> Self {
        Self { checkpoints: vec![start], spacing: FIRST_SPACING }
    }

    /// Keeps `checkpoint` if it lies far enough beyond all the others.
    pub(super) fn offer(&mut self, checkpoint: Checkpoint<S>) {
        let last = &self.checkpoints[self.checkpoints.len() - 1];
        if checkpoint.input_offset < last.input_offset + self.spacing {
            return;
        }
        if self.checkpoints.len() == Self::MAX_LEN {
            self.thin();
        }
        self.checkpoints.push(checkpoint);
    }

    /// The last checkpoint that is not beyond `content_offset`.
    pub(super) fn before(&self, content_offset: u64) -> Checkpoint<S> {
        let count = self.checkpoints.partition_point(|checkpoint| checkpoint.content_offset <= content_offset);
        self.checkpoints[count - 1]
    }

    fn thin(&mut self) {
        let mut keeps = false;
        self.checkpoints.retain(|_| {
            keeps = !keeps;
            keeps
        });
        self.spacing *= 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_stream_keeps_few_checkpoints_evenly_spread() {
        let at = |offset: u64| Checkpoint { content_offset: 3 * offset, input_offset: offset, state: [0_u64; 3] };
        let len = 100 << 30;
        let mut index = Index::new(at(0));
        for offset in (0..len).step_by(FIRST_SPACING as usize) {
            index.offer(at(offset));
        }
        assert!(index.checkpoints.capacity() * size_of_val(&at(0)) <= MAX_MEMORY);
        assert!(index.spacing > FIRST_SPACING && index.spacing <= 1 << 20);
        for offset in (0..len).step_by(999_983) {
            let found = index.before(3 * offset).input_offset;
            assert!(found <= offset && offset - found <= index.spacing, "{found} for {offset}");
        }
    }
}
