//! What comes back of damaged .Z and .lzw streams, and whether the findings tell the truth.

use lzwzip::recovery::{self, Grade, Verdict};
use lzwzip::{ClearPolicy, DecodeOptions, Effort, Error, Format, Options};

use super::support::{Harm, STREAM_FORMATS, Stream, has_in_order, recover, verdict};
use crate::common::frames::pack;
use crate::common::inputs::{Rng, noise, prose, records};

/// Its epochs have about 25 KB, of which the dictionary is full for the last 20.
fn many_epochs(format: Format) -> Stream {
    let content = (1..=6).flat_map(|seed| prose(seed, 40_000)).collect();
    let stream = Stream::new(content, &Options::new().format(format).max_bits(12).clear(ClearPolicy::Unix));
    assert!(stream.clears.len() >= 3);
    stream
}

fn one_epoch(format: Format, bits: u32) -> Stream {
    Stream::new(prose(1, 200_000), &Options::new().format(format).max_bits(bits).clear(ClearPolicy::Never))
}

#[test]
fn all_before_the_damage_and_every_later_epoch_come_back() {
    let mut rng = Rng(1);
    for format in STREAM_FORMATS {
        let options = Options::new().format(format);
        let streams = [
            many_epochs(format),
            Stream::new(records(1, 200_000), &options.clone().max_bits(9).clear(ClearPolicy::Full)),
            Stream::new(noise(1, 60_000), &options.clone().clear(ClearPolicy::Adaptive)),
            Stream::new(many_epochs(format).content, &options.max_bits(11).effort(Effort::Best)),
        ];
        for (number, stream) in streams.iter().enumerate() {
            for harm in Harm::USUAL.repeat(6) {
                let offset = 100 + rng.below(stream.packed.len() - harm.reach() - 1100);
                let recovered = recover(&harm.apply(&stream.packed, offset, &mut rng));
                let case = format!("{format} {number}, {harm:?} at {offset}:\n{}", recovered.report());
                // A CLEAR is believed only if a few sound codes follow it.
                assert!(recovered.output.starts_with(&stream.content[..stream.content_before(offset - 30)]), "{case}");
                assert!(
                    recovered.output.ends_with(&stream.content[stream.epoch_after(offset + harm.reach())..]),
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn what_no_finding_doubts_is_exact() {
    let mut rng = Rng(2);
    for format in STREAM_FORMATS {
        for stream in [many_epochs(format), one_epoch(format, 16)] {
            for harm in [Harm::Garbled(512), Harm::Lost(1), Harm::Added(301)].repeat(10) {
                let offset = 100 + rng.below(stream.packed.len() - 2000);
                let recovered = recover(&harm.apply(&stream.packed, offset, &mut rng));
                let case = format!("{format}, {harm:?} at {offset}:\n{}", recovered.report());
                let parts = recovered.exact_parts();
                assert!(recovered.is_loss() && recovered.findings.len() == 1, "{case}");
                assert!(recovered.findings[0].input.start.abs_diff(offset as u64) < 400, "{case}");
                assert!(stream.content.starts_with(parts[0]) && stream.content.ends_with(parts[1]), "{case}");
            }
        }
    }
}

#[test]
fn a_full_dictionary_loses_little_more_than_the_damage() {
    let mut rng = Rng(3);
    for format in STREAM_FORMATS {
        let stream = one_epoch(format, 13);
        for harm in [Harm::Garbled(512), Harm::Lost(1), Harm::Added(301), Harm::Added(200_000)] {
            let recovered = recover(&harm.apply(&stream.packed, 30_000, &mut rng));
            let rest = &stream.content[stream.content_before(30_500 + harm.reach())..];
            assert!(
                recovered.output.ends_with(rest) && recovered.output.len() < stream.content.len() + 2000,
                "{harm:?}"
            );
            assert!(recovered.exact_parts()[1].len() > rest.len() - 5000, "{}", recovered.report());
        }
    }
}

#[test]
fn a_growing_dictionary_goes_on_with_marks_for_what_is_unknown() {
    let mut rng = Rng(4);
    for format in STREAM_FORMATS {
        let stream = one_epoch(format, 16);
        // The last of these spans a change of width.
        for harm in [Harm::Garbled(512), Harm::Lost(1), Harm::Lost(512), Harm::Added(301), Harm::Zeroed(4096)] {
            let recovered = recover(&harm.apply(&stream.packed, 25_000, &mut rng));
            assert!(recovered.report().contains("? stands for"), "{harm:?}: {}", recovered.report());
            let end = &recovered.output[recovered.output.len() - 5000..];
            let known: Vec<&[u8]> = end.split(|&byte| byte == b'?').collect();
            assert!(known.len() < 500, "{harm:?}: {} marks", known.len());
            // A few entries may have been made by garbage that kept the rule.
            let wrong = known.iter().filter(|&&part| !has_in_order(&stream.content[190_000..], [part])).count();
            assert!(wrong <= 5, "{format}, {harm:?}: {wrong} wrong parts");
        }
    }
}

#[test]
fn each_damaged_stretch_has_a_finding() {
    let mut rng = Rng(5);
    let stream = one_epoch(Format::Unix, 12);
    let offsets = [10_000, 13_000, 30_000, 50_000];
    let mut damaged = stream.packed.clone();
    for offset in offsets {
        damaged = Harm::Garbled(512).apply(&damaged, offset, &mut rng);
    }
    let recovered = recover(&damaged);
    assert_eq!(recovered.findings.len(), offsets.len(), "{}", recovered.report());
    assert!(has_in_order(&stream.content, recovered.exact_parts()));
    assert!(matches!(verdict(damaged.as_slice()), Verdict::Damaged { offset: 10_000..10_512, .. }));
}

#[test]
fn a_transfer_in_text_mode_is_undone() {
    for format in [Format::Unix, Format::Classic, Format::Frame] {
        for content in [prose(1, 2000), noise(2, 1_300_000)] {
            let packed = lzwzip::compress(&content, &Options::new().format(format)).unwrap();
            let lines: Vec<&[u8]> = packed.split(|&byte| byte == b'\n').collect();
            let recovered = recover(&lines.join(&b"\r\n"[..]));
            recovered.assert_exact(&content, "text mode");
            assert!(recovered.report().contains("text mode"));
        }
    }
}

#[test]
fn joined_streams_come_back_whole() {
    let contents = [prose(1, 400_000), records(2, 5000), noise(3, 3000), prose(4, 900)];
    for (first, first_bits) in contents.iter().zip([12, 16, 9, 16]) {
        for (second, second_bits) in contents.iter().zip([16, 9, 14, 12]) {
            let pack = |content, bits| pack(content, &Options::new().format(Format::Unix).max_bits(bits));
            let joined = [pack(first, first_bits), pack(second, second_bits)].concat();
            let case = format!("{} and {} bytes", first.len(), second.len());
            recover(&joined).assert_exact(&[first.as_slice(), second].concat(), &case);
        }
    }
    let contents: [&[u8]; 5] = [&contents[3], b"a", b"", b"to be or not to be", b"end"];
    let packed = contents.map(|content| lzwzip::compress(content, &Options::new().format(Format::Unix)).unwrap());
    recover(&packed.concat()).assert_exact(&contents.concat(), "tiny streams");
}

#[test]
fn a_large_classic_stream_is_found_after_another_but_not_called_exact() {
    let [first, second] = [prose(1, 50_000), records(2, 50_000)];
    let recovered = recover(&[pack(&first, &Options::new()), pack(&second, &Options::new().max_bits(12))].concat());
    assert!(recovered.output.starts_with(&first) && recovered.output.ends_with(&second), "{}", recovered.report());
    assert!(recovered.is_loss() && !recovered.report().contains("exact"), "{}", recovered.report());
}

#[test]
fn a_stored_block_keeps_its_own_dos_line_ends() {
    let without_line_feeds = noise(1, 1_300_000).into_iter().filter(|&byte| byte != b'\n');
    let content: Vec<u8> = b"a line\r\n".iter().copied().chain(without_line_feeds).collect();
    let packed = lzwzip::compress(&content, &Options::new().format(Format::Frame)).unwrap();
    let recovered = recover(&packed);
    assert!(recovered.output == content && recovered.findings.is_empty(), "{}", recovered.report());
}

#[test]
fn frames_and_streams_can_be_joined_in_any_order() {
    let contents = [prose(1, 30_000), records(2, 5000), prose(3, 9000), noise(4, 3000)];
    for stream_format in STREAM_FORMATS {
        let formats = [stream_format, Format::Frame, stream_format, Format::Frame];
        let pack = |(content, format): (&Vec<u8>, Format)| lzwzip::compress(content, &Options::new().format(format));
        let files: Vec<_> = contents.iter().zip(formats).map(pack).map(Result::unwrap).collect();
        recover(&files.concat()).assert_exact(&contents.concat(), &stream_format.to_string());
    }
}

#[test]
fn every_cut_that_a_decoder_notices_is_a_loss() {
    for format in STREAM_FORMATS {
        let packed = lzwzip::compress(&prose(1, 3000), &Options::new().format(format)).unwrap();
        for len in packed.len() - 600..packed.len() {
            let is_noticed = lzwzip::inspect(&packed[..len], &DecodeOptions::new()).is_err();
            assert_eq!(recover(&packed[..len]).is_loss(), is_noticed, "{format}, {len} bytes");
        }
    }
}

#[test]
fn zeroed_pages_that_keep_the_rule_are_doubtful() {
    for format in STREAM_FORMATS {
        let stream = one_epoch(format, 12);
        for len in [4096, 7 * 4096] {
            let mut kept_the_rule = 0;
            for start in (3..7).map(|page| page * 4096) {
                let mut damaged = stream.packed.clone();
                damaged[start..start + len].fill(0);
                // A code at an edge may break the rule by chance.
                let verdict = verdict(damaged.as_slice());
                if verdict.is_damage() {
                    continue;
                }
                kept_the_rule += 1;
                assert!(matches!(verdict, Verdict::ZeroedPages { offset, .. } if offset == start as u64), "{verdict}");

                let recovered = recover(&damaged);
                assert_eq!(recovered.findings.len(), 1, "{}", recovered.report());
                assert_eq!(recovered.findings[0].input, start as u64..(start + len) as u64);
                assert!(has_in_order(&stream.content, recovered.exact_parts()), "{}", recovered.report());
            }
            assert!(kept_the_rule > 0, "{format}, {len} bytes");
        }
    }
}

#[test]
fn a_header_in_front_is_skipped() {
    let mac_binary = [b"\0\x06data.Z".as_slice(), &[0; 57], b"ZIVMLZIV", &[0; 55]].concat();
    for format in STREAM_FORMATS {
        for content in [prose(1, 200), prose(2, 50_000), noise(3, 5000)] {
            let packed = lzwzip::compress(&content, &Options::new().format(format).max_bits(13)).unwrap();
            for junk in [b"From: a friend\nSubject: data\n\n".as_slice(), &mac_binary] {
                let recovered = recover(&[junk, &packed].concat());
                recovered.assert_exact(&content, &format!("{format}, {} bytes after {}", content.len(), junk.len()));
                assert_eq!(recovered.findings[0].input, 0..junk.len() as u64);
            }
        }
    }
}

#[test]
fn mac_binary_gives_the_true_length() {
    let content = prose(1, 5000);
    for format in [Format::Unix, Format::Classic, Format::Frame] {
        let packed = pack(&content, &Options::new().format(format));
        let lens = [packed.len() as u32, 200].map(u32::to_be_bytes);
        let mut file = [b"\0\x01a".as_slice(), &[0; 80], lens.as_flattened(), &[0; 37], &packed].concat();
        file.resize(file.len().next_multiple_of(128), 0);
        file.extend(noise(1, 256));
        recover(&file).assert_exact(&content, "whole");
        assert!(recover(&file[..128 + packed.len() - 2]).is_loss() && recover(&[file, vec![7]].concat()).is_loss());
    }
}

#[test]
fn other_bytes_in_front_and_a_zeroed_start_are_a_loss() {
    let content = prose(1, 50_000);
    let packed = pack(&content, &Options::new().format(Format::Unix));
    let recovered = recover(&[noise(1, 100), packed.clone()].concat());
    assert!(recovered.output == content && recovered.grade() == Grade::Damaged, "{}", recovered.report());

    let recovered = recover(&[&[0; 4], &packed[4..]].concat());
    assert!(recovered.is_loss() && recovered.exact_parts().concat().is_empty(), "{}", recovered.report());
    assert_eq!(recovered.output.len(), content.len());
}

#[test]
fn without_its_start_a_stream_gives_every_later_epoch() {
    for format in STREAM_FORMATS {
        let stream = many_epochs(format);
        for cut in [512, 9001] {
            let recovered = recover(&stream.packed[cut..]);
            assert!(recovered.is_loss() && recovered.output == stream.content[stream.epoch_after(cut)..], "{format}");
        }
    }
}

#[test]
fn a_wrong_width_in_the_header_is_corrected() {
    let stream = many_epochs(Format::Unix);
    for flags in [0x8a, 0x8d, 0x90, 0x0c] {
        let recovered = recover(&[&[0x1f, 0x9d, flags], &stream.packed[3..]].concat());
        assert!(recovered.output == stream.content && recovered.grade() == Grade::Doubtful, "flags {flags:x}");
    }
}

#[test]
fn a_stream_that_is_cut_gives_all_that_it_has() {
    for format in STREAM_FORMATS {
        let stream = one_epoch(format, 16);
        for len in 5000..5020 {
            let cut = &stream.packed[..len];
            let recovered = recover(cut);
            assert!(
                stream.content.starts_with(&recovered.output) && recovered.output.len() >= stream.content_before(len)
            );
            assert_eq!(recovered.is_loss(), lzwzip::decompress(cut, &DecodeOptions::new()).is_err(), "{format}: {len}");
        }
    }
}

#[test]
fn the_options_are_honoured() {
    let stream = one_epoch(Format::Unix, 16);
    let mut output = Vec::new();
    let outcome =
        recovery::recover(stream.packed.as_slice(), &mut output, &DecodeOptions::new().max_output(999), |_| {});
    assert!(matches!(outcome, Err(Error::OutputLimit { limit: 999, .. })) && output == stream.content[..999]);

    let frames_only = DecodeOptions::new().format(Format::Frame);
    let outcome = recovery::recover(stream.packed.as_slice(), Vec::new(), &frames_only, |_| {});
    assert!(matches!(outcome, Err(Error::WrongFormat { found: ".Z", .. })));

    let outcome = recovery::recover(&b"\x1f\x8b\x08 and so on"[..], Vec::new(), &DecodeOptions::new(), |_| {});
    assert!(matches!(outcome, Err(Error::WrongFormat { found: "gzip", .. })));
}
