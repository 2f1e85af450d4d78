//! `check` and `recover` on file objects. `_recovery.py` gives names to the fields of their tuples.

use lzwzip::recovery::{self, Finding};
use pyo3::prelude::*;

use crate::arguments::{Count, decode_options};
use crate::errors::exception;
use crate::files::FileObject;

/// The verdict, the reasons, the checks, the offset, the format, and the size of the content.
type Report = (String, Vec<String>, Vec<String>, Option<u64>, String, u64);
/// The message, the verdict, and the ends of the stretches of the input and the output.
type Described = (String, String, (u64, u64), (u64, u64));

fn as_text(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

#[pyfunction]
pub(crate) fn check(py: Python<'_>, file: Py<PyAny>, max_output: Option<Count>, threads: Count) -> PyResult<Report> {
    let options = decode_options(max_output, threads);
    let report = py.detach(|| recovery::check(FileObject(file), &options)).map_err(exception)?;
    let format = report.stats.format.to_string();
    let verdict = report.grade().to_string();
    Ok((
        verdict,
        as_text(&report.reasons),
        as_text(&report.checked_by),
        report.offset(),
        format,
        report.stats.plain_bytes,
    ))
}

#[pyfunction]
pub(crate) fn recover(
    py: Python<'_>,
    file: Py<PyAny>,
    output: Py<PyAny>,
    max_output: Option<Count>,
) -> PyResult<Vec<Described>> {
    let options = decode_options(max_output, Count(1));
    let mut findings = Vec::new();
    let note = |finding: &Finding| {
        let Finding { input, output, .. } = finding;
        findings.push((
            finding.to_string(),
            finding.grade().to_string(),
            (input.start, input.end),
            (output.start, output.end),
        ));
    };
    py.detach(|| recovery::recover(FileObject(file), FileObject(output), &options, note)).map_err(exception)?;
    Ok(findings)
}
