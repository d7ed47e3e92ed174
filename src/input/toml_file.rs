//! Our own TOML formats: versioned, and strict about unknown keys.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
pub use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{InputError, Mistake, Source};

/// The parser takes up to 100 bytes of memory for each byte. Generated suites have tens of kilobytes.
pub const MAX_TOML_MIB: usize = 8;

/// Each `{`, `[` or `.` may open a table, which takes a kilobyte.
const MAX_OPENINGS: usize = 1_000_000;

impl Source {
    /// The kind and version in the file's `format = "railbench-KIND/VERSION"`.
    pub fn toml_format(&self) -> Result<Spanned<(String, u32)>, InputError> {
        format_of(&mut self.toml_table()?).map_err(|mistake| self.locate(mistake))
    }

    /// Reads a file whose `format` is `kind`, at a version up to `newest`.
    pub fn toml<T: DeserializeOwned>(&self, kind: &str, newest: u32) -> Result<T, InputError> {
        let mut table = self.toml_table()?;
        let expected = format!("a {kind} file starts with format = \"railbench-{kind}/{newest}\"");
        let format = format_of(&mut table).map_err(|mistake| self.locate(mistake.hint(&expected)))?;
        let (found, version) = format.get_ref();
        if found != kind {
            return Err(
                self.locate(format.mistake(format!("this is a {found} file, not a {kind} file")).hint(expected))
            );
        }
        if !(1..=newest).contains(version) {
            let cause = format!("this railbench reads {kind} files up to version {newest}, not version {version}");
            return Err(self.locate(format.mistake(cause).hint("use a newer railbench")));
        }
        T::deserialize(toml::de::Deserializer::from(table)).map_err(|error| self.toml_error(&error))
    }

    /// Reads a text that is one value, such as an inline table.
    pub fn toml_value<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        self.check_toml_size()?;
        let value = toml::de::ValueDeserializer::parse(self.text());
        value.and_then(T::deserialize).map_err(|error| self.toml_error(&error))
    }

    fn toml_table(&self) -> Result<Spanned<DeTable<'_>>, InputError> {
        self.check_toml_size()?;
        DeTable::parse(self.text()).map_err(|error| self.toml_error(&error))
    }

    fn check_toml_size(&self) -> Result<(), InputError> {
        self.at_most_mib(MAX_TOML_MIB, "TOML")?;
        self.text().match_indices(['{', '[', '.']).nth(MAX_OPENINGS).map_or(Ok(()), |(at, _)| {
            let cause = format!("there are more than the limit of {MAX_OPENINGS} tables, lists and dots");
            Err(self.locate(Mistake::new(at..at + 1, cause)))
        })
    }

    fn toml_error(&self, error: &toml::de::Error) -> InputError {
        let cause = match error.message().trim() {
            // The limit is the parser's own.
            message if message.starts_with("cannot recurse") => "this is nested deeper than the limit of 80".to_owned(),
            message => message.replace("unknown field", "unknown key").replace("missing field", "missing key"),
        };
        self.locate(Mistake::new(error.span().unwrap_or_default(), cause))
    }
}

/// A text as TOML writes it, on one line.
pub fn toml_text(text: &str) -> String {
    // JSON's escapes are all TOML's too.
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

pub fn toml_key(key: &str) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    if is_bare { key.to_owned() } else { toml_text(key) }
}

/// Takes the `format` key out of a file's table.
fn format_of(table: &mut Spanned<DeTable>) -> Result<Spanned<(String, u32)>, Mistake> {
    let hint = "begin the file with its kind and version, such as format = \"railbench-scenario/1\"";
    let value =
        table.get_mut().remove("format").ok_or_else(|| Mistake::new(0..0, "missing key `format`").hint(hint))?;
    let parse = |value: &DeValue| {
        let (kind, version) = value.as_str()?.strip_prefix("railbench-")?.split_once('/')?;
        Some((kind.to_owned(), version.parse().ok()?))
    };
    let format = parse(value.get_ref()).ok_or_else(|| value.mistake("this is not a format's name").hint(hint))?;
    Ok(Spanned::new(value.span(), format))
}

pub trait SpannedExt {
    /// A mistake in this value.
    fn mistake(&self, cause: impl Into<String>) -> Mistake;
}

impl<T> SpannedExt for Spanned<T> {
    fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake::new(self.span(), cause)
    }
}

/// A table whose keys are the user's own names, in the order of the file.
#[derive(Clone, Debug)]
pub struct Ordered<T>(Vec<(Spanned<String>, T)>);

impl<T> Default for Ordered<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> FromIterator<(Spanned<String>, T)> for Ordered<T> {
    fn from_iter<I: IntoIterator<Item = (Spanned<String>, T)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

impl<T> IntoIterator for Ordered<T> {
    type Item = (Spanned<String>, T);
    type IntoIter = std::vec::IntoIter<Self::Item>;
    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<T> std::ops::Deref for Ordered<T> {
    type Target = [(Spanned<String>, T)];
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Ordered<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
            type Value = Ordered<T>;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a table")
            }
            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Ordered<T>, A::Error> {
                let mut entries: Vec<(Spanned<String>, T)> = Vec::new();
                while let Some(entry) = map.next_entry()? {
                    entries.push(entry);
                }
                entries.sort_by_key(|(key, _)| key.span().start);
                Ok(Ordered(entries))
            }
        }
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

/// A value that is written as a number, as a name or, in full, as a table.
#[derive(Clone, Debug)]
pub enum Shorthand<T> {
    Number(f64),
    Name(String),
    Table(T),
}

// By hand, because an untagged enum loses the positions and the causes of errors.
impl<'de, T: Deserialize<'de>> Deserialize<'de> for Shorthand<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Any<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Any<T> {
            type Value = Shorthand<T>;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a number, a name or a table")
            }
            fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
                Ok(Shorthand::Number(value.into()))
            }
            fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
                Ok(Shorthand::Number(value as f64))
            }
            fn visit_f64<E: serde::de::Error>(self, value: f64) -> Result<Self::Value, E> {
                if value.is_finite() {
                    Ok(Shorthand::Number(value))
                } else {
                    Err(E::custom("expected a finite number"))
                }
            }
            fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
                Ok(Shorthand::Name(name.to_owned()))
            }
            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                T::deserialize(serde::de::value::MapAccessDeserializer::new(map)).map(Shorthand::Table)
            }
        }
        deserializer.deserialize_any(Any(PhantomData))
    }
}
