//! Finds one wrong byte from a CRC that fails.
//!
//! The difference between the computed CRC and the stored one depends only on the error. For one wrong byte, it is
//! that byte's error, run through the CRC's register once for each byte from there to the end. So the difference is
//! run backwards, until only one byte of it is left. That happens by chance every 16 MiB, so each such place is
//! only a suspect.

use std::sync::LazyLock;

use crate::format::frame::record::{CHECK_LEN, check_difference};

/// The polynomial of CRC-32, with its lowest power in the highest bit.
const POLYNOMIAL: u32 = 0xedb8_8320;

/// What taking back one byte does to the register, for each value of its highest byte.
static BACKWARDS: LazyLock<[u32; 256]> = LazyLock::new(|| {
    let take_back_bit =
        |register: u32, _| if register >> 31 == 1 { (register ^ POLYNOMIAL) << 1 | 1 } else { register << 1 };
    std::array::from_fn(|byte| (0..u8::BITS).fold((byte as u32) << 24, take_back_bit))
});

/// A byte of a record that may be wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Suspect {
    pub(super) index: usize,
    /// The bits to flip.
    pub(super) error: u8,
}

/// The single bytes that would explain this `difference`, in `len` bytes and the check after them.
pub(super) fn suspects(difference: u32, len: usize) -> impl Iterator<Item = Suspect> {
    let in_check = (0..CHECK_LEN).filter_map(move |place| {
        let error = (difference >> (8 * place)) as u8;
        (error != 0 && u32::from(error) << (8 * place) == difference).then_some(Suspect { index: len + place, error })
    });
    let mut register = difference;
    let before_check = (0..len).rev().filter_map(move |index| {
        register = register << 8 ^ BACKWARDS[(register >> 24) as usize];
        matches!(register, 1..=0xff).then_some(Suspect { index, error: register as u8 })
    });
    in_check.chain(before_check)
}

/// A short record that ends with its check, which goes on from `crc`, with one wrong byte put right.
pub(super) fn repaired<const N: usize>(crc: u32, mut record: [u8; N]) -> Option<[u8; N]> {
    let suspect = suspects(check_difference(crc, &record), N - CHECK_LEN).next()?;
    record[suspect.index] ^= suspect.error;
    Some(record)
}
