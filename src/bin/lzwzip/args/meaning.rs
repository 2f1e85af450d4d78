//! What the flags of `lzwzip` mean together: the task that they ask for.

use lzwzip::raw::Dialect;
use lzwzip::{ClearPolicy, Effort, Format, Options};

use super::native::Args;
use super::values::FormatName;
use crate::suffix;
use crate::task::{Action, Destination, Place, Reports, Task};

impl Args {
    /// The flags have passed `conflicts::check`.
    pub(super) fn into_task(self) -> Task {
        Task {
            action: self.action(),
            decodes: self.decodes(),
            has_operands: !self.files.is_empty(),
            destination: self.destination(),
            options: self.options(),
            format: self.written_format(),
            effort: self.effort(),
            named_format: self.named_format(),
            dialect: self.dialect(),
            size: self.size,
            max_output: self.max_output,
            threads: self.threads.unwrap_or(0),
            force: self.force,
            strict: self.strict,
            remove: self.rm,
            recursive: self.recursive,
            reports: self.reports(),
            inputs: self.inputs(),
            suffix: self.suffix,
            ..Task::default()
        }
    }

    pub(super) fn action(&self) -> Action {
        if self.test {
            Action::Test
        } else if self.recover {
            Action::Recover
        } else if self.list {
            Action::List
        } else if self.explain {
            Action::Explain
        } else if self.compare {
            Action::Compare(self.max_bits)
        } else if let Some(range) = self.range {
            Action::Range(range)
        } else {
            Action::Convert
        }
    }

    pub(super) fn decodes(&self) -> bool {
        self.decompress || self.test || self.recover || self.list || self.range.is_some()
    }

    pub(super) fn inputs(&self) -> Vec<Place> {
        if self.files.is_empty() {
            vec![self.input.clone().map_or(Place::Standard, Place::from)]
        } else {
            self.files.iter().cloned().map(Place::from).collect()
        }
    }

    pub(super) fn destination(&self) -> Destination {
        let action = self.action();
        if matches!(action, Action::Test | Action::List) {
            Destination::Nowhere
        } else if let Some(path) = &self.output {
            Destination::Joined(path.clone().into())
        } else if let Some(folder) = &self.output_dir {
            Destination::Folder(folder.clone())
        } else if matches!(action, Action::Convert | Action::Recover) && !self.stdout && !self.files.is_empty() {
            Destination::BesideInputs
        } else {
            Destination::Joined(Place::Standard)
        }
    }

    fn reports(&self) -> Reports {
        let is_filter = (self.action() == Action::Convert && self.files.is_empty()) || self.explain;
        // When files are decoded, `-v` gives a line for each in place of the events.
        let summary = self.verbose && self.decodes() && !is_filter;
        Reports {
            quiet: self.quiet,
            ratio: self.ratio,
            events: self.verbose && !summary,
            summary,
            stats: self.stats,
            json: self.json,
        }
    }

    /// Whether `-Z`, `-F` or `-m` shows that the command line is not meant for the C tool.
    pub(super) fn names_format(&self) -> bool {
        self.format.is_some() || self.unix || self.method.is_some()
    }

    pub(super) fn named_format(&self) -> Option<Format> {
        match self.format {
            Some(FormatName::File(format)) => Some(format),
            Some(FormatName::Raw(_)) => None,
            None => self.unix.then_some(Format::Unix),
        }
    }

    pub(super) fn dialect(&self) -> Option<Dialect> {
        match self.format {
            Some(FormatName::Raw(dialect)) => Some(dialect),
            _ => None,
        }
    }

    /// The format that the suffix of the output asks for, if no flag names one.
    fn format_by_suffix(&self) -> Option<Format> {
        if self.names_format() || self.explain {
            return None;
        }
        match &self.output {
            Some(path) => Format::of_name(path),
            None => suffix::claimed_format(&suffix::appended("file".as_ref(), self.suffix.as_ref()?)),
        }
    }

    pub(super) fn written_format(&self) -> Format {
        match self.named_format() {
            Some(format) => format,
            None if self.method.is_some() => Format::Frame,
            None => self.format_by_suffix().unwrap_or_default(),
        }
    }

    fn effort(&self) -> Effort {
        if self.best {
            Effort::Best
        } else if self.independent {
            Effort::Independent
        } else {
            Effort::Default
        }
    }

    pub(super) fn policy(&self) -> Option<ClearPolicy> {
        self.clear.or(self.no_clear.then_some(ClearPolicy::Never))
    }

    /// How to compress.
    pub(super) fn options(&self) -> Options {
        let options = Options::new().format(self.written_format()).effort(self.effort());
        let options = self.method.clone().into_iter().fold(options, Options::method);
        let options = self.max_bits.into_iter().fold(options, Options::max_bits);
        self.policy().into_iter().fold(options, Options::clear)
    }
}
