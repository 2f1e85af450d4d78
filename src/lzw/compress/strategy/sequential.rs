//! The ordinary way to compress: one compressor, with other threads guessing ahead of it.

use std::sync::Weak;

use crate::lzw::compress::frozen::{Guess, Trie};
use crate::lzw::{Compressor, Layout, Parse, Rule};
use crate::parallel::{Place, Stage, Work};

pub(crate) struct Sequential(Compressor<u16>);

impl Sequential {
    pub(crate) fn new(layout: Layout, rule: Rule) -> Self {
        Self(Compressor::new(layout, rule, 0))
    }
}

/// A guess at the parse of a piece, with the dictionary that was frozen when the piece was read.
#[derive(Default)]
pub(crate) struct Speculation {
    trie: Weak<Trie>,
    guess: Guess,
}

impl Work for Speculation {
    fn run(&mut self, piece: &[u8]) {
        match self.trie.upgrade() {
            Some(trie) => self.guess.make(&trie, piece),
            None => self.guess.withdraw(),
        }
    }
}

impl Stage for Sequential {
    type Work = Speculation;
    type Output = Parse<u16>;

    const CUTS_ANYWHERE: bool = true;

    fn piece_size(&self) -> usize {
        256 << 10
    }

    fn assign(&mut self, used: Option<Speculation>, _: Place) -> Speculation {
        Speculation { trie: self.0.trie(), ..used.unwrap_or_default() }
    }

    fn collect(&mut self, piece: &[u8], work: &mut Speculation, out: &mut Parse<u16>) {
        self.0.feed_guessed(piece, &work.guess, out);
    }

    fn finish(&mut self, out: &mut Parse<u16>) {
        out.codes.extend(self.0.open_code());
    }
}
