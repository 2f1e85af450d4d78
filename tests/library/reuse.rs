//! Coders that begin a new stream. Nothing of one stream may reach the next, and a size hint changes no byte.

use std::io::{self, Read, Write};

use lzwzip::{DecodeOptions, Decoder, Effort, Encoder, Format, Method, Options, compress};

use super::support::{FORMATS, POLICIES, STREAMS};
use crate::common::inputs::{Rng, mixed, noise, prose};

/// No hint, the right one, or a wrong one.
fn hint(len: usize, rng: &mut Rng) -> Option<u64> {
    let wrong = rng.size(23) as u64;
    rng.pick(&[None, Some(len as u64), Some(len as u64), Some(wrong), Some(0), Some(u64::MAX)])
}

fn every_kind_of_options(rng: &mut Rng) -> Vec<(Options, usize)> {
    let mut all = Vec::new();
    for format in STREAMS {
        let options = Options::new().format(format);
        all.extend(POLICIES.map(|policy| (options.clone().clear(policy).max_bits(9 + rng.below(8) as u32), 20)));
        all.extend([(options.clone(), 22), (options.clone().effort(Effort::Independent), 22)]);
        all.push((options.effort(Effort::Best), 17));
    }
    all.extend(Method::all().map(|method| (Options::new().method(method), 17)));
    all.extend([(Options::new().format(Format::Frame), 22), (Options::new().format(Format::Frame).max_bits(20), 20)]);
    all
}

#[test]
fn a_reused_encoder_writes_what_a_new_one_does() {
    let mut rng = Rng(1);
    for (options, magnitude) in every_kind_of_options(&mut rng) {
        let mut encoder = Encoder::new(Vec::new(), &options.clone().threads(rng.pick(&[1, 2, 3]))).unwrap();
        for round in 0..8 {
            let len = if round % 3 == 0 { rng.below(1 << magnitude) } else { rng.size(magnitude) };
            let input = mixed(rng.word(), len);
            hint(len, &mut rng).into_iter().for_each(|hint| encoder.set_size_hint(hint));
            encoder.write_all(&input).unwrap();
            // Some streams are abandoned, with their jobs still at work.
            if rng.below(4) > 0 {
                encoder.try_finish().unwrap();
                assert!(*encoder.get_ref() == compress(&input, &options).unwrap(), "{options:?}, round {round}");
                assert_eq!(
                    (encoder.stats().plain_bytes, encoder.stats().packed_bytes),
                    (len as u64, encoder.get_ref().len() as u64)
                );
            }
            if round % 2 == 0 { _ = encoder.reset(Vec::new()) } else { encoder = encoder.reuse(Vec::new()) }
        }
    }
}

#[test]
fn an_encoder_is_sound_again_after_a_failed_write() {
    for (format, threads) in FORMATS.into_iter().flat_map(|format| [(format, 1), (format, 3)]) {
        let (options, mut room) = (Options::new().format(format).threads(threads), [0; 1000]);
        let mut encoder = Encoder::new(room.as_mut_slice(), &options).unwrap();
        assert!(encoder.write_all(&noise(1, 6 << 20)).is_err());
        let (mut encoder, text) = (encoder.reuse(Vec::new()), prose(1, 5000));
        encoder.write_all(&text).unwrap();
        assert!(encoder.finish().unwrap() == compress(&text, &options).unwrap());
    }
}

#[test]
fn a_reused_decoder_reads_what_a_new_one_does() {
    let mut rng = Rng(2);
    let streams: Vec<Vec<u8>> = every_kind_of_options(&mut rng)
        .into_iter()
        .flat_map(|(options, magnitude)| {
            let sound = compress(&mixed(rng.word(), rng.below(1 << magnitude)), &options).unwrap();
            let (mut damaged, place) = (sound.clone(), rng.below(sound.len()));
            damaged[place] ^= 0xff;
            [sound[..rng.size(12).min(sound.len())].to_vec(), damaged, sound]
        })
        .chain([
            Vec::new(),
            vec![0x1f, 0x9d, 0x30, 0x41, 0x00, 0x02],
            compress(&vec![0; 5 << 20], &Options::new()).unwrap(),
        ])
        .collect();
    let outcome = |decoder: &mut Decoder<&[u8]>| {
        let mut output = Vec::new();
        let end = decoder.read_to_end(&mut output).map(|_| decoder.stats()).map_err(|error| error.to_string());
        (output, end, decoder.warnings().to_vec())
    };
    for threads in [1, 3] {
        let options = DecodeOptions::new().max_output(4 << 20);
        let mut decoder = Decoder::new(&[][..], &options.clone().threads(threads));
        for round in 0..200 {
            let stream = streams[rng.below(streams.len())].as_slice();
            if round % 2 == 0 {
                _ = decoder.reset(stream)
            } else {
                decoder = decoder.reuse(stream)
            }
            hint(stream.len(), &mut rng).into_iter().for_each(|hint| decoder.set_size_hint(hint));
            if rng.below(4) == 0 {
                let _ = io::copy(&mut decoder.by_ref().take(rng.size(20) as u64), &mut io::sink());
                continue;
            }
            let (reused, fresh) = (outcome(&mut decoder), outcome(&mut Decoder::new(stream, &options)));
            assert_eq!((reused.0.len(), &reused.1, &reused.2), (fresh.0.len(), &fresh.1, &fresh.2));
            assert!(reused.0 == fresh.0);
        }
    }
}

#[test]
fn the_output_limit_holds_for_each_stream_anew() {
    for format in FORMATS {
        let [long, short] = [101, 100].map(|len| compress(&prose(1, len), &Options::new().format(format)).unwrap());
        let mut decoder = Decoder::new(long.as_slice(), &DecodeOptions::new().max_output(100));
        assert!(io::copy(&mut decoder, &mut io::sink()).is_err());
        decoder.reset(&short);
        assert_eq!(io::copy(&mut decoder, &mut io::sink()).unwrap(), 100);
    }
}
