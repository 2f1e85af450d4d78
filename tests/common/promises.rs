//! The five promises of `docs/recovery.md`, as assertions. The property tests and the fuzz targets share them.

use std::ops::Range;

use lzwzip::recovery::{self, Checker, Finding, Grade, Reason, Report};
use lzwzip::{DecodeOptions, Error, Format};

/// Damage can make a stream expand hugely.
const MAX_OUTPUT: u64 = 32 << 20;

pub struct Recovered {
    pub output: Vec<u8>,
    pub findings: Vec<Finding>,
}

fn options() -> DecodeOptions {
    DecodeOptions::new().max_output(MAX_OUTPUT)
}

/// It is `None` if the input is refused, such as for being in another format.
pub fn try_recover(input: &[u8]) -> Option<Recovered> {
    let mut output = Vec::new();
    let mut findings = Vec::new();
    match recovery::recover(input, &mut output, &options(), |finding| findings.push(finding.clone())) {
        Ok(len) => assert_eq!(len, output.len() as u64),
        Err(Error::Read(error) | Error::Write(error)) => panic!("{error}"),
        Err(_) => return None,
    }
    for finding in &findings {
        assert!(finding.input.start <= finding.input.end && finding.input.end <= input.len() as u64, "{finding}");
        assert!(finding.output.start <= finding.output.end && finding.output.end <= output.len() as u64, "{finding}");
    }
    Some(Recovered { output, findings })
}

impl Recovered {
    /// The command exits 0 if this is sound.
    pub fn grade(&self) -> Grade {
        self.findings.iter().map(Finding::grade).max().unwrap_or(Grade::Sound)
    }

    pub fn is_loss(&self) -> bool {
        self.findings.iter().any(Finding::is_loss)
    }

    pub fn report(&self) -> String {
        self.findings.iter().map(|finding| format!("{finding}\n")).collect()
    }

    #[track_caller]
    pub fn assert_exact(&self, content: &[u8], case: &str) {
        assert!(self.output == content && self.grade() == Grade::Sound, "{case}:\n{}", self.report());
    }

    /// The stretches of the output that no finding casts doubt on.
    pub fn exact_parts(&self) -> Vec<&[u8]> {
        let mut doubtful: Vec<Range<u64>> = self.findings.iter().map(|finding| finding.output.clone()).collect();
        doubtful.sort_by_key(|range| range.start);
        let mut parts = Vec::new();
        let mut start = 0;
        for range in doubtful {
            parts.extend(self.output.get(start..range.start as usize));
            start = start.max(range.end as usize);
        }
        parts.push(&self.output[start..]);
        parts
    }
}

/// Whether `whole` has all the `parts`, one after the other.
pub fn has_in_order<'a>(mut whole: &[u8], parts: impl IntoIterator<Item = &'a [u8]>) -> bool {
    for part in parts.into_iter().filter(|part| !part.is_empty()) {
        let Some(start) = whole.windows(part.len()).position(|window| window == part) else { return false };
        whole = &whole[start + part.len()..];
    }
    true
}

/// The report of `check`, which is the same on two threads, and from a `Checker` that is given pieces of `piece_len`.
#[track_caller]
pub fn agreed_report(input: &[u8], piece_len: usize) -> Option<Report> {
    let report = recovery::check(input, &options()).ok()?;
    let describe = |report: &Report| (report.to_string(), report.checked_by.clone(), report.stats.plain_bytes);
    assert_eq!(describe(&recovery::check(input, &options().threads(2)).unwrap()), describe(&report));
    if report.stats.format != Format::Frame && !matches!(report.reasons.first(), Some(Reason::Undecodable(_))) {
        let mut checker = Checker::new();
        input.chunks(piece_len).for_each(|piece| checker.update(piece));
        assert_eq!(describe(&checker.report()), describe(&report));
    }
    Some(report)
}

/// Promises 1 and 2, for an `input` that some writer made of `content`.
#[track_caller]
pub fn assert_kept_for_sound(input: &[u8], content: &[u8], case: &str) -> Report {
    let report = agreed_report(input, 1000).unwrap();
    assert!(report.grade() < Grade::Damaged, "{case}: {report}");
    let recovered = try_recover(input).unwrap();
    assert!(recovered.output == content && !recovered.is_loss(), "{case}:\n{}", recovered.report());
    assert!(report.grade() > Grade::Sound || recovered.grade() == Grade::Sound, "{case}:\n{}", recovered.report());
    report
}

/// Promises 2 to 4, for any `input`. It may be known to have come from a file of this `content`.
#[track_caller]
pub fn assert_kept(input: &[u8], content: Option<&[u8]>, case: &str) {
    let report = agreed_report(input, 777);
    let recovered = try_recover(input);
    if report.is_some_and(|report| report.grade() == Grade::Sound) {
        return recovered.unwrap().assert_exact(&lzwzip::decompress(input, &options()).unwrap(), case);
    }
    let (Some(recovered), Some(content)) = (recovered, content) else { return };
    let case = format!("{case}:\n{}", recovered.report());
    // Padding decodes as NULs, and that is reported.
    let unpadded =
        |bytes: &[u8]| bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].to_vec();
    if recovered.grade() == Grade::Sound && !case.contains("tar archive that is cut short") {
        assert!(recovered.output.starts_with(content) && unpadded(&recovered.output) == unpadded(content), "{case}");
    }
    for (index, finding) in recovered.findings.iter().enumerate() {
        if finding.to_string().contains("exact") {
            let later_doubts = recovered.findings[index + 1..].iter().map(|later| later.output.start);
            let end = later_doubts.min().unwrap_or(recovered.output.len() as u64).max(finding.output.end);
            let exact = unpadded(&recovered.output[finding.output.end as usize..end as usize]);
            assert!(has_in_order(content, [exact.as_slice()]), "{case}");
        }
    }
}

/// Promise 5, for a sound stream of `content` with `zeros` after it.
#[track_caller]
pub fn assert_kept_for_padded(sound: &[u8], zeros: usize, content: &[u8], case: &str) {
    let input = [sound, &vec![0; zeros]].concat();
    let recovered = try_recover(&input).unwrap();
    let case = format!("{case}, {zeros} zeros:\n{}", recovered.report());
    let padding = recovered.output.strip_prefix(content).unwrap_or_else(|| panic!("{case}"));
    assert!(padding.iter().all(|&byte| byte == 0), "{case}");
    if let Ok(decoded) = lzwzip::decompress(&input, &options()) {
        assert!(recovered.output == decoded && !recovered.is_loss(), "{case}");
        assert!(agreed_report(&input, 512).unwrap().grade() < Grade::Damaged, "{case}");
    }
    assert!(padding.len() < 3 || case.contains("may be padding") || content.len() >= 1024, "{case}");
}
