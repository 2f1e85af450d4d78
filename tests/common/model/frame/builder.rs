//! Frames made by hand. Every field can be set to anything, and the checks still hold.

use crc32fast::Hasher;

use super::container::{END, MAGIC};

#[derive(Debug, Clone)]
pub struct Block {
    pub kind: u8,
    pub len: u32,
    pub payload_len: u32,
    pub checksum: u32,
    pub payload: Vec<u8>,
}

impl Block {
    /// A block that claims that `payload` decodes to `content`.
    pub fn new(kind: u8, content: &[u8], payload: &[u8]) -> Self {
        let (len, payload_len) = (content.len() as u32, payload.len() as u32);
        Self { kind, len, payload_len, checksum: crc32fast::hash(content), payload: payload.to_vec() }
    }

    pub fn stored(content: &[u8]) -> Self {
        Self::new(0, content, content)
    }

    fn record(&self) -> Vec<u8> {
        let numbers = [self.len, self.payload_len, self.checksum].map(u32::to_le_bytes);
        [&[self.kind], numbers.as_flattened(), &self.payload].concat()
    }
}

#[derive(Debug, Clone)]
pub struct Frame {
    pub version: u8,
    pub method: u8,
    pub bits: u8,
    pub block_log: u8,
    pub blocks: Vec<Block>,
    pub total: u64,
}

impl Frame {
    /// Version 1, with a method for each block, blocks of up to 2^20 bytes and the right total.
    pub fn new(bits: u8, blocks: Vec<Block>) -> Self {
        let total = blocks.iter().map(|block| u64::from(block.len)).sum();
        Self { version: 1, method: 0, bits, block_log: 20, blocks, total }
    }

    /// The header, each block and the end record, each with its check.
    pub fn records(&self) -> Vec<Vec<u8>> {
        let mut records = vec![[MAGIC, [self.version, self.method, self.bits, self.block_log]].concat()];
        records.extend(self.blocks.iter().map(Block::record));
        records.push([&[END], self.total.to_le_bytes().as_slice()].concat());
        let mut crc = Hasher::new();
        for record in &mut records {
            crc.update(record);
            record.extend(crc.clone().finalize().to_le_bytes());
        }
        records
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.records().concat()
    }
}
