//! Both forms of the dictionary against a model that keeps whole strings.

use super::*;
use crate::testing::scrambled;

/// The phrase of each code of an epoch.
fn model(widths: CodeWidths, epoch: &[u16]) -> Vec<Vec<u8>> {
    let mut dictionary: Vec<Vec<u8>> = (0..widths.first_phrase).map(|code| vec![code as u8]).collect();
    for pair in epoch.windows(2).take(widths.codes_to_fill() as usize) {
        let previous = &dictionary[usize::from(pair[0])];
        let first_byte = dictionary.get(usize::from(pair[1])).unwrap_or(previous)[0];
        dictionary.push([previous.as_slice(), &[first_byte]].concat());
    }
    epoch.iter().map(|&code| dictionary[usize::from(code)].clone()).collect()
}

/// Valid codes. Of each hundred, about `newest_percent` name the newest entry, which makes the phrases long.
fn epoch(widths: CodeWidths, len: u64, newest_percent: u64) -> Vec<u16> {
    let code = |index: u64| {
        let random = scrambled(index + len) >> 32;
        let choices = widths.choices(index);
        let code = if random % 100 < newest_percent { choices - 1 } else { random as u32 / 100 % choices };
        if widths.is_control(code) { 0 } else { code as u16 }
    };
    (0..len).map(code).collect()
}

/// The epochs end at every distance from the end of the buffer, on either side of it.
#[test]
fn the_output_is_that_of_the_model_whatever_the_buffer_and_the_batches() {
    let widths = CodeWidths::variable(9);
    let epochs =
        [(40, 100), (900, 30), (0, 0), (3, 0), (300, 90), (30, 100)].map(|(len, kwkwk)| epoch(widths, len, kwkwk));
    let expected = epochs.iter().flat_map(|epoch| model(widths, epoch)).flatten().collect::<Vec<u8>>();
    let mut epochs_by_form = [0; 2];
    for capacity in 300..4400 {
        for batch_len in [usize::MAX, 1 + capacity % 97] {
            let mut decompressor = Decompressor::new(widths, capacity);
            let mut output = Vec::new();
            for epoch in &epochs {
                decompressor.clear();
                for mut batch in epoch.chunks(batch_len) {
                    batch = &batch[decompressor.decode(batch)..];
                    while !batch.is_empty() {
                        output.extend_from_slice(decompressor.output());
                        decompressor.discard_output();
                        batch = &batch[decompressor.decode(batch)..];
                    }
                }
                epochs_by_form[usize::from(decompressor.uses_prefix_table)] += 1;
            }
            output.extend_from_slice(decompressor.output());
            assert!(output == expected, "with space for {capacity} bytes and batches of {batch_len} codes");
        }
    }
    assert!(epochs_by_form.iter().all(|&count| count > 1000), "{epochs_by_form:?}");
}

#[test]
fn a_full_dictionary_in_either_form_serves_any_piece_of_its_epoch() {
    let shapes = [(9, 3000, 90), (12, 5000, 100), (16, 70_000, 0), (14, 20_000, 98), (14, 20_000, 50)];
    let mut forms = Vec::new();
    for (bits, len, newest_percent) in shapes {
        for first_phrase in [256, 257] {
            let widths = CodeWidths { first_phrase, ..CodeWidths::variable(bits) };
            let codes = epoch(widths, len, newest_percent);
            let mut source = Decompressor::new(widths, 1 << 20);
            source.learn(&codes);
            forms.push(source.uses_prefix_table);

            let mut decompressor = Decompressor::new(widths, 4 << 20);
            for (piece, phrases) in codes.chunks(509).zip(model(widths, &codes).chunks(509)).rev() {
                assert_eq!(decompressor.decode_with(&source, piece), piece.len());
                assert!(decompressor.output() == phrases.concat(), "{bits} bits, {len} codes");
                decompressor.discard_output();
            }
        }
    }
    assert!(forms.contains(&true) && forms.contains(&false));
}

#[test]
fn the_lengths_add_up_to_that_of_the_output() {
    for (bits, len, newest_percent) in [(9, 3000, 90), (12, 5000, 100), (16, 70_000, 10)] {
        let widths = CodeWidths::variable(bits);
        let codes = epoch(widths, len, newest_percent);
        let mut lengths = PhraseLengths::new(widths);
        for piece_len in [1, 509] {
            lengths.clear();
            let total: u64 = codes.chunks(piece_len).map(|piece| lengths.measure(piece)).sum();
            assert_eq!(total as usize, model(widths, &codes).concat().len());
        }
    }
}
