//! Joins a way of finding codes to a [`Packer`].

use super::Packer;
use crate::Error;
use crate::bits::BitOrder;
use crate::format::{Pack, Sink};
use crate::lzw::{Independent, Parse, Rule, Search, Sequential};
use crate::parallel::{Feeder, Stage};

/// How the codes of a stream are found.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Tactic {
    Sequential(Rule),
    Independent(Rule),
    /// With the rule that the search has to beat.
    Search(Rule),
}

impl Tactic {
    pub(in crate::format) fn start<O: BitOrder>(self, packer: Packer<O>, threads: usize) -> Box<dyn Pack> {
        let layout = packer.layout();
        match self {
            Self::Sequential(rule) => Writer::boxed(Sequential::new(layout, rule), packer, threads),
            Self::Independent(rule) => Writer::boxed(Independent { layout, rule }, packer, threads),
            Self::Search(baseline) => Writer::boxed(Search::new(layout, baseline), packer, threads),
        }
    }
}

struct Writer<S: Stage, O> {
    feeder: Feeder<S>,
    parse: Parse<u16>,
    packer: Packer<O>,
}

impl<S: Stage<Output = Parse<u16>>, O: BitOrder> Writer<S, O> {
    fn boxed(stage: S, packer: Packer<O>, threads: usize) -> Box<dyn Pack> {
        Box::new(Self { feeder: Feeder::new(stage, threads), parse: Parse::default(), packer })
    }
}

impl<S: Stage<Output = Parse<u16>>, O: BitOrder> Pack for Writer<S, O> {
    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        let taken = self.feeder.write(input, &mut self.parse)?;
        self.packer.pack(&mut self.parse, sink);
        Ok(taken)
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.feeder.flush(&mut self.parse);
        self.packer.pack(&mut self.parse, sink);
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.feeder.finish(&mut self.parse);
        self.packer.pack(&mut self.parse, sink);
        self.packer.finish(sink);
    }
}
