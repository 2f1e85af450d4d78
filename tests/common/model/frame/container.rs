//! Headers, blocks, end records and their checks.

use crc32fast::Hasher;

use super::{decode_payload, require};

pub const MAGIC: [u8; 4] = [0xbe, 0x4c, 0x5a, 0x57];
pub const END: u8 = 0xff;

struct Fields<'a> {
    rest: &'a [u8],
    /// Of the frame so far, without its checks.
    crc: Hasher,
}

impl<'a> Fields<'a> {
    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        let bytes = self.rest.split_off(..count)?;
        self.crc.update(bytes);
        Some(bytes)
    }

    fn number(&mut self, size: usize) -> Option<u64> {
        Some(self.bytes(size)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    fn check(&mut self) -> Option<()> {
        require(self.rest.split_off(..4)? == self.crc.clone().finalize().to_le_bytes())
    }
}

/// The content of a file of one or more frames.
pub fn decompress(bytes: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, mut content) = (bytes, Vec::new());
    loop {
        let mut fields = Fields { rest, crc: Hasher::new() };
        content.extend(frame(&mut fields)?);
        rest = fields.rest;
        if rest.iter().all(|&byte| byte == 0) {
            return Some(content);
        }
    }
}

fn frame(fields: &mut Fields) -> Option<Vec<u8>> {
    require(fields.bytes(4)? == MAGIC)?;
    let &[1, 0..=9, bits @ 9..=24, block_log @ 0..=26] = fields.bytes(4)? else { return None };
    fields.check()?;
    let mut content = Vec::new();
    loop {
        match fields.number(1)? as u8 {
            END => break,
            kind => content.extend(block(fields, kind, bits, block_log)?),
        }
    }
    require(fields.number(8)? == content.len() as u64)?;
    fields.check()?;
    Some(content)
}

fn block(fields: &mut Fields, kind: u8, bits: u8, block_log: u8) -> Option<Vec<u8>> {
    let (len, payload_len, checksum) = (fields.number(4)?, fields.number(4)?, fields.number(4)?);
    require((1..=1 << block_log).contains(&len))?;
    require(if kind == 0 { payload_len == len } else { payload_len < len })?;
    let payload = fields.bytes(payload_len as usize)?;
    fields.check()?;
    decode_payload(kind, bits.into(), len as usize, payload)
        .filter(|content| checksum == u64::from(crc32fast::hash(content)))
}
