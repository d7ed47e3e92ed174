//! A suite as it is written.

use std::fmt;

use serde::Deserialize;

use crate::input::{InputError, Mistake, Record, Source, Spanned, SpannedExt, toml_text};
use crate::units::Span;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Suite {
    pub name: String,
    #[serde(default)]
    pub description: String,
    pub tests: Spanned<Vec<Test>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Test {
    pub name: Spanned<String>,
    pub steps: Vec<Spanned<Step>>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// From the step before.
    pub after: Option<Span>,
    pub send: Option<Spanned<String>>,
    pub expect: Option<Spanned<String>>,
    pub fault: Option<Record>,
    pub values: Option<Record>,
    /// How much longer it may take.
    pub within: Option<Span>,
    /// For the reader only: with whom the device exchanges this message, and what the step is there for.
    pub port: Option<String>,
    #[serde(default)]
    pub covers: Vec<String>,
}

/// The one thing that a step does.
pub enum Deed<'a> {
    Wait,
    Send(&'a Spanned<String>),
    Expect(&'a Spanned<String>),
    Fault(&'a Record),
}

/// What is made, and so stands in no file yet.
pub fn unplaced<T>(value: T) -> Spanned<T> {
    Spanned::new(0..0, value)
}

/// The `values` of a step, unless there are none.
pub(super) fn values<'a>(numbers: impl Iterator<Item = (&'a String, i32)>) -> Option<Record> {
    numbers.fold(None, |record, (key, number)| Some(record.unwrap_or_default().with_number(key, number.into())))
}

impl Suite {
    pub fn new(name: &str, description: &str, tests: Vec<Test>) -> Self {
        Self { name: name.to_owned(), description: description.to_owned(), tests: unplaced(tests) }
    }

    pub fn read(source: &Source) -> Result<Self, InputError> {
        let suite: Self = source.toml("suite", 1)?;
        suite.check().map_err(|mistake| source.locate(mistake))?;
        Ok(suite)
    }

    fn check(&self) -> Result<(), Mistake> {
        let (tests, mut names) = (self.tests.get_ref(), std::collections::BTreeSet::new());
        if tests.is_empty() {
            return Err(self.tests.mistake("a suite needs at least one test"));
        }
        for Test { name, steps } in tests {
            if name.get_ref().is_empty() || !names.insert(name.get_ref()) {
                return Err(name.mistake("each test needs a name of its own"));
            }
            if steps.is_empty() {
                return Err(name.mistake("a test needs at least one step"));
            }
            steps.iter().try_for_each(|step| Step::deed(step).map(drop))?;
        }
        Ok(())
    }
}

impl Step {
    pub fn deed(step: &Spanned<Self>) -> Result<Deed<'_>, Mistake> {
        let Self { after, send, expect, fault, values, within, .. } = step.get_ref();
        match (send, expect, fault) {
            (Some(input), None, None) => Ok(Deed::Send(input)),
            (None, Some(_), None) if after.is_some() => {
                Err(step.mistake("`expect` takes no `after`: the model says when an output may come"))
            }
            (None, Some(output), None) => Ok(Deed::Expect(output)),
            (None, None, _) if values.is_some() || within.is_some() => {
                Err(step.mistake("only `send` and `expect` take `values` and `within`"))
            }
            (None, None, Some(fault)) => Ok(Deed::Fault(fault)),
            (None, None, None) if after.is_some() => Ok(Deed::Wait),
            _ => Err(step.mistake("a step has one of `send`, `expect` and `fault`, or `after` alone")),
        }
    }
}

/// The file, with a line for each step.
impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "format = \"railbench-suite/1\"\nname = {}", toml_text(&self.name))?;
        writeln!(f, "description = {}", toml_text(&self.description))?;
        for Test { name, steps } in self.tests.get_ref() {
            writeln!(f, "\n[[tests]]\nname = {}\nsteps = [", toml_text(name.get_ref()))?;
            steps.iter().try_for_each(|step| writeln!(f, "    {},", step.get_ref()))?;
            writeln!(f, "]")?;
        }
        Ok(())
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (span, name) = (|it: Span| format!("\"{it}\""), |it: &Spanned<String>| toml_text(it.get_ref()));
        let covers: Vec<String> = self.covers.iter().map(|name| toml_text(name)).collect();
        let keys = [
            ("after", self.after.map(span)),
            ("send", self.send.as_ref().map(name)),
            ("expect", self.expect.as_ref().map(name)),
            ("fault", self.fault.as_ref().map(Record::to_string)),
            ("values", self.values.as_ref().map(Record::to_string)),
            ("within", self.within.map(span)),
            ("port", self.port.as_deref().map(toml_text)),
            ("covers", (!covers.is_empty()).then(|| format!("[{}]", covers.join(", ")))),
        ];
        let keys: Vec<String> =
            keys.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}", value?))).collect();
        write!(f, "{{ {} }}", keys.join(", "))
    }
}
