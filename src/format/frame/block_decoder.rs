//! Turns a block's payload into its content, and checks that against the content checksum.

use super::record::Block;
use crate::Error;
use crate::method::{BlockStats, Codec, Kind, Output};

/// A bound on the memory that decoding takes for each byte of a block.
pub(crate) const MEMORY_PER_BYTE: usize = 6;

/// A smaller block takes too little memory to be worth a check.
const MIN_CHECKED_LEN: usize = 256 << 10;

/// The longest block for which the system was found to have memory.
#[derive(Default)]
pub(crate) struct MemoryCheck(usize);

impl MemoryCheck {
    /// Fails if decoding `block` would run out of memory.
    pub(crate) fn check(&mut self, block: Block) -> Result<(), Error> {
        if block.method.is_some() && block.len > self.0.max(MIN_CHECKED_LEN) {
            Error::check_memory(block.len * MEMORY_PER_BYTE)?;
            self.0 = block.len;
        }
        Ok(())
    }
}

/// Keeps the codec of its latest block, since the next one usually needs the same.
#[derive(Default)]
pub(crate) struct BlockDecoder {
    cached: Option<CachedCodec>,
}

struct CachedCodec {
    kind: Kind,
    bits: u32,
    codec: Box<dyn Codec>,
}

impl BlockDecoder {
    /// Decodes into `buffer`, where [`content`] then finds the block. The error says what is wrong with it.
    pub(crate) fn decode(
        &mut self,
        block: Block,
        bits: u32,
        payload: &[u8],
        buffer: &mut Vec<u8>,
    ) -> Result<BlockStats, &'static str> {
        let mut stats = BlockStats::default();
        if let Some(kind) = block.method {
            let mut output = Output::new(buffer, block.len);
            match self.codec(kind, bits).decode(payload, &mut output) {
                Some(counted) if output.is_complete() => stats = counted,
                _ => return Err("cannot be decoded by its method"),
            }
        }
        if crc32fast::hash(content(block, payload, buffer)) != block.content_crc {
            return Err("fails its content checksum");
        }
        Ok(stats)
    }

    fn codec(&mut self, kind: Kind, bits: u32) -> &mut dyn Codec {
        self.cached.take_if(|cached| cached.kind != kind || cached.bits != bits);
        let make = || CachedCodec { kind, bits, codec: kind.decoder(bits) };
        self.cached.get_or_insert_with(make).codec.as_mut()
    }
}

/// The content of a block that has been decoded. A stored block's content is its payload.
pub(crate) fn content<'a>(block: Block, payload: &'a [u8], buffer: &'a [u8]) -> &'a [u8] {
    if block.method.is_some() { Output::block(buffer, block.len) } else { payload }
}
