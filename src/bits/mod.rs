//! Bit-level input and output, generic over the order in which bits fill a byte.

mod bulk;
mod order;
mod phased_in;
mod reader;
mod unsigned;
mod writer;

pub(crate) use order::{BitOrder, Lsb, Msb};
pub(crate) use reader::BitReader;
pub(crate) use unsigned::Unsigned;
pub(crate) use writer::BitWriter;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::scrambled;

    fn written<O: BitOrder>(write: impl FnOnce(&mut BitWriter<O>)) -> Vec<u8> {
        let mut writer = BitWriter::default();
        write(&mut writer);
        let mut bytes = Vec::new();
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

    /// Reads all of `bytes` through `take_many`, which is given the index of the next value, and checks each value
    /// and position against `take_one`.
    fn assert_as_single<T: Unsigned + Default>(
        bytes: &[u8],
        len: usize,
        last: T,
        take_many: impl Fn(&mut BitReader<'_>, &mut [T], u32) -> usize,
        take_one: impl Fn(&mut BitReader<'_>, u32) -> u32,
    ) {
        let mut bulk = BitReader::at(bytes, 3);
        let mut single = BitReader::at(bytes, 3);
        let mut index = 0;
        let mut in_bulk = 0;
        while index < len && bulk.remaining() > 0 {
            let mut values = vec![T::default(); (1 + index % 61).min(len - index)];
            let taken = take_many(&mut bulk, &mut values, index as u32);
            assert!(!values[..taken.saturating_sub(1)].contains(&last));
            if taken == 0 {
                values[0] = T::truncated(take_one(&mut bulk, index as u32).into());
            }
            for &value in &values[..taken.max(1)] {
                assert_eq!(value.into(), take_one(&mut single, index as u32));
                index += 1;
            }
            assert_eq!(bulk.remaining(), single.remaining());
            in_bulk += taken;
        }
        assert!(in_bulk > index / 2);
    }

    fn bulk_reads_match_single<T: Unsigned + Default>(max_width: u32) {
        // A third of the bytes are zero, so that the value 0 is common enough to serve as the last one.
        let byte = |index: u64| (scrambled(index) >> 56) as u8 * u8::from(index % 17 > 5);
        let (bytes, last): (Vec<u8>, T) = ((0..3000).map(byte).collect(), T::default());
        for width in 9..=max_width {
            assert_as_single(
                &bytes,
                usize::MAX,
                last,
                |r, values, _| r.take_until(values, width, last),
                |r, _| r.take(width),
            );
            for count in [1 << (width - 1), (1 << width) - 200] {
                let len = ((1 << max_width) - count) as usize;
                let take_many =
                    |r: &mut BitReader<'_>, values: &mut [T], index| r.take_rising(values, count + index, last);
                assert_as_single(&bytes, len, last, take_many, |r, index| r.take_below(count + index));
            }
        }
    }

    #[test]
    fn bulk_reads_match_single_ones_and_stop_after_the_last_value() {
        bulk_reads_match_single::<u16>(16);
        bulk_reads_match_single::<u32>(24);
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
