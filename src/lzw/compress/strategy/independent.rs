//! Compression in segments that each begin after a CLEAR, so that all cores can work on them.

use crate::lzw::compress::Bookmark;
use crate::lzw::{Compressor, Layout, MarkKind, Parse, Rule};
use crate::parallel::{Place, Stage, Work};

/// Long enough for several dictionaries, so that the forced clears cost little.
const SEGMENT: usize = 1 << 20;

pub(crate) struct Independent {
    pub(crate) layout: Layout,
    pub(crate) rule: Rule,
}

pub(crate) struct Segment {
    compressor: Compressor<u16>,
    offset: u64,
    parse: Parse<u16>,
}

impl Work for Segment {
    fn run(&mut self, piece: &[u8]) {
        self.parse.clear();
        if self.offset > 0 {
            self.parse.mark(MarkKind::Clear, self.offset);
        }
        self.compressor.expect(piece.len());
        self.compressor.feed(piece, &mut self.parse);
        self.parse.codes.extend(self.compressor.open_code());
    }
}

impl Stage for Independent {
    type Work = Segment;
    type Output = Parse<u16>;

    fn piece_size(&self) -> usize {
        SEGMENT
    }

    fn assign(&mut self, used: Option<Segment>, Place { offset, .. }: Place) -> Segment {
        let Some(mut segment) = used else {
            return Segment {
                compressor: Compressor::new(self.layout, self.rule, offset),
                offset,
                parse: Parse::default(),
            };
        };
        segment.compressor.reset(self.rule, offset);
        Segment { offset, ..segment }
    }

    fn collect(&mut self, _: &[u8], segment: &mut Segment, out: &mut Parse<u16>) {
        out.append(&segment.parse, Bookmark::default());
    }

    fn finish(&mut self, _: &mut Parse<u16>) {}
}
