//! What is wrong with an input, where, and what to do about it.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

/// A range of bytes in a [`Source`](super::Source).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Region {
    pub start: u32,
    pub end: u32,
}

impl Region {
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

impl From<Range<usize>> for Region {
    fn from(range: Range<usize>) -> Self {
        // Files are far smaller than 4 GiB: see `MAX_FILE_BYTES`.
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

/// A fault in some text, found by code that does not know the file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    pub region: Region,
    pub cause: String,
    pub hint: Option<String>,
}

impl Mistake {
    pub fn new(region: impl Into<Region>, cause: impl Into<String>) -> Self {
        Self { region: region.into(), cause: cause.into(), hint: None }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Hints at the known name that is nearest to `name`, or lists the known ones.
    pub fn suggest<S: AsRef<str>>(self, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        Self { hint: suggestion(name, known).or(self.hint), ..self }
    }
}

fn suggestion<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    const MOST_LISTED: usize = 12;
    /// Comparing two names takes the product of their lengths.
    const LONGEST_COMPARED: usize = 100;
    let mut known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    known.sort();
    known.dedup();
    let (name, length) = (name.to_lowercase(), name.chars().count());
    let compared = known.iter().filter(|other| length.max(other.chars().count()) <= LONGEST_COMPARED);
    match compared.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other)).min() {
        Some((distance, nearest)) if distance <= length / 3 => Some(format!("did you mean `{nearest}`?")),
        _ => (1..=MOST_LISTED).contains(&known.len()).then(|| format!("choose from: {}", known.join(", "))),
    }
}

/// A message may quote a name, which may be as long as its file.
fn shortened(mut text: String) -> String {
    const KEPT_AT_EACH_END: usize = 2_000;
    if text.len() > 2 * KEPT_AT_EACH_END {
        let [from, to] = [KEPT_AT_EACH_END, text.len() - KEPT_AT_EACH_END].map(|at| text.floor_char_boundary(at));
        text.replace_range(from..to, "…");
    }
    text
}

/// Bad input, ready to show to the user.
#[derive(Clone, Debug, Serialize)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug, Serialize)]
struct Details {
    /// A file's name, or a command-line flag.
    file: String,
    line: Option<usize>,
    column: Option<usize>,
    cause: String,
    hint: Option<String>,
    #[serde(skip)]
    excerpt: Option<String>,
}

impl InputError {
    /// An error about a whole file, or about a flag.
    pub fn new(file: impl Into<String>, cause: impl Into<String>) -> Self {
        let (file, cause) = (file.into(), shortened(cause.into()));
        Self(Box::new(Details { file, line: None, column: None, cause, hint: None, excerpt: None }))
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(shortened(hint.into()));
        self
    }

    /// See [`Mistake::suggest`].
    pub fn suggest<S: AsRef<str>>(mut self, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        self.0.hint = suggestion(name, known).or(self.0.hint);
        self
    }

    pub fn has_line(&self) -> bool {
        self.0.line.is_some()
    }

    pub(super) fn at(mut self, line: usize, column: usize, excerpt: Option<String>) -> Self {
        (self.0.line, self.0.column, self.0.excerpt) = (Some(line), Some(column), excerpt);
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Details { file, line, column, cause, hint, excerpt } = &*self.0;
        match (line, column) {
            (Some(line), Some(column)) => write!(f, "{file}:{line}:{column}: {cause}")?,
            _ => write!(f, "{file}: {cause}")?,
        }
        if let Some(excerpt) = excerpt {
            write!(f, "\n{excerpt}")?;
        }
        hint.iter().try_for_each(|hint| write!(f, "\nhint: {hint}"))
    }
}

impl std::error::Error for InputError {}
