//! Bit-level input and output, generic over the order in which bits fill a byte.

mod order;
mod phased_in;
mod reader;
mod word;
mod writer;

pub(crate) use order::{BitOrder, Lsb, Msb};
use phased_in::PhasedIn;
pub(crate) use reader::BitReader;
pub(crate) use word::Word;
pub(crate) use writer::BitWriter;

/// A byte with bit `i` set where `flags[i]` is 1. Every flag is 0 or 1.
#[inline]
pub(crate) fn mask_of_eight(flags: [u8; 8]) -> u8 {
    // The product has the low bits of the eight bytes side by side in its top byte.
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// The same as [`mask_of_eight`], for a word.
#[inline]
pub(crate) fn mask_of(flags: &[u8; 64]) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|index| mask_of_eight(flags.as_chunks().0[index])))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written<O: BitOrder>(write: impl FnOnce(&mut BitWriter<O>)) -> Vec<u8> {
        let (mut writer, mut bytes) = (BitWriter::default(), Vec::new());
        write(&mut writer);
        writer.finish_into(&mut bytes);
        bytes
    }

    #[test]
    fn the_orders_fill_a_byte_from_opposite_ends() {
        assert_eq!(written::<Msb>(|w| w.put(0x141, 9)), [0xa0, 0x80]);
        assert_eq!(written::<Lsb>(|w| w.put(0x141, 9)), [0x41, 0x01]);
    }

    fn bulk_matches_single<O: BitOrder>() {
        for (width, lead) in (9..=16).flat_map(|width| (1..=8).map(move |lead| (width, lead))) {
            let codes: Vec<u16> = (0..100_u32).map(|i| (i * 40_503 % (1 << width)) as u16).collect();
            let single = written::<O>(|w| {
                w.put(1, lead);
                codes.iter().for_each(|&code| w.put(code.into(), width));
            });
            let bulk = written::<O>(|w| {
                w.put(1, lead);
                w.put_all(&codes, width);
            });
            assert_eq!(bulk, single);
            let mut back = vec![0; codes.len()];
            BitReader::<O>::at(&single, lead as usize).take_all(&mut back, width);
            assert_eq!(back, codes);
        }
    }

    #[test]
    fn bulk_transfers_match_single_ones() {
        bulk_matches_single::<Msb>();
        bulk_matches_single::<Lsb>();
    }

    #[test]
    fn phased_in_codes_give_low_values_the_short_width() {
        // 00 01 10 110 111
        let bytes = written::<Msb>(|w| (0..5).for_each(|value| w.put_below(value, 5)));
        assert_eq!(bytes, [0b0001_1011, 0b0111_0000]);
        let mut reader = BitReader::<Msb>::new(&bytes);
        assert_eq!([(); 5].map(|()| reader.take_below(5)), [0, 1, 2, 3, 4]);
        assert!(reader.ended_cleanly());
    }
}
