//! A named text.

use std::sync::Arc;

use super::{InputError, Mistake, Region, decode};

/// The largest input file. The largest real models are a few megabytes.
pub const MAX_FILE_BYTES: usize = 32 << 20;

/// One input file: its name, its bytes as saved, and its text with `\n` line ends.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    bytes: Arc<[u8]>,
    text: Arc<str>,
}

impl Source {
    /// Every input goes through here, whatever its format.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self, InputError> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(InputError::new(name, format!("is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Ok(Self { name: name.into(), bytes: bytes.into(), text: decode::text(name, bytes)?.into() })
    }

    #[cfg(test)]
    pub fn from_text(name: &str, text: &str) -> Self {
        Self::decode(name, text.as_bytes()).unwrap()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// For a format whose parser takes many times the file's size in memory.
    pub fn at_most_mib(&self, limit: usize, format: &str) -> Result<(), InputError> {
        match self.text.len() > limit << 20 {
            true => Err(InputError::new(self.name(), format!("is larger than the limit of {limit} MiB for {format}"))),
            false => Ok(()),
        }
    }

    /// What follows the last dot of the file's name, in lower case.
    pub fn extension(&self) -> String {
        let file = self.name.rsplit(['/', '\\']).next().unwrap_or_default();
        file.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default()
    }

    /// The line, counted from 1, on which `region` starts.
    pub fn line_of(&self, region: Region) -> usize {
        self.text.bytes().take(region.start as usize).filter(|&byte| byte == b'\n').count() + 1
    }

    /// The place that a parser reported as a line and a column of characters, both counted from 1.
    pub fn region_at(&self, line: usize, column: usize) -> Region {
        let line_start: usize = self.text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let rest = self.text[line_start..].chars().take_while(|&c| c != '\n');
        let start = line_start + rest.take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>();
        (start..start + 1).into()
    }

    /// Adds this file's name, the line and an excerpt to a mistake.
    pub fn locate(&self, mistake: Mistake) -> InputError {
        const CONTEXT: usize = 70;
        let start = self.text.floor_char_boundary(mistake.region.start as usize);
        let before = self.text[..start].rsplit('\n').next().unwrap_or_default();
        let after = self.text[start..].split('\n').next().unwrap_or_default();
        let column = before.chars().count();
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let before: String = before.chars().skip(column.saturating_sub(CONTEXT)).map(printable).collect();
        let before = before.trim_start();
        let marked = after.floor_char_boundary((mistake.region.end as usize).saturating_sub(start));
        let carets = "^".repeat(after[..marked].chars().count().clamp(1, CONTEXT));
        let after: String = after.chars().take(CONTEXT).map(printable).collect();
        let excerpt = format!("  | {before}{after}\n  | {}{carets}", " ".repeat(before.chars().count()));
        let unseen = excerpt.chars().find(|&c| is_invisible(c));
        let unseen = unseen.map(|c| format!("this line holds the invisible character U+{:04X}", u32::from(c)));
        let excerpt = (!before.is_empty() || !after.is_empty()).then_some(excerpt);
        let error = InputError::new(self.name(), mistake.cause).at(self.line_of(mistake.region), column + 1, excerpt);
        let hint = unseen.into_iter().chain(mistake.hint).reduce(|unseen, hint| format!("{unseen}; {hint}"));
        hint.into_iter().fold(error, InputError::hint)
    }
}

/// What comes along with text that is pasted from a web page or a word processor.
fn is_invisible(c: char) -> bool {
    (c.is_whitespace() && !c.is_ascii()) || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_names_file_line_cause_and_hint() {
        let source = Source::from_text("a.toml", "one\r\n北京 = sped\r\n");
        let mistake = Mistake::new(13..17, "unknown signal").suggest("sped", ["speed", "limit"]);
        let expected = "a.toml:2:6: unknown signal\n  | 北京 = sped\n  |      ^^^^\nhint: did you mean `speed`?";
        assert_eq!(source.locate(mistake).to_string(), expected);
        assert_eq!(source.region_at(2, 6).start, 13);
    }

    #[test]
    fn a_region_past_the_end_or_inside_a_character_is_still_located() {
        let source = Source::from_text("a", "北");
        for start in 0..9 {
            assert!(source.locate(Mistake::new(start..start + 1, "x")).to_string().starts_with("a:1:"));
        }
    }
}
