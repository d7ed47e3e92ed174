//! The tokens of the TraceAdapter's text.

use crate::input::{Mistake, Region};
use crate::units::{Interval, Time};

/// Starts the comment in which a driver log keeps an event's interval.
pub const STAMP: &str = "// stamp us ";
/// Starts the comment that says when the model is put back in its initial state.
pub const RESTART: &str = "// restart us ";
/// Starts a line that replaces the value of one of the model's constants.
pub const CONSTANT: &str = "// constant ";

pub struct Lexer<'a> {
    text: &'a str,
    /// The end of the last token taken.
    pub offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    /// Where the next token starts.
    pub fn start(&self) -> usize {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        self.text.len() - rest.len()
    }

    /// A word, a number or one other character. It is empty at the end.
    pub fn peek(&self) -> &'a str {
        let rest = &self.text[self.start()..];
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
        match rest.find(|c| !is_word(c)) {
            Some(0) => &rest[..rest.ceil_char_boundary(1)],
            Some(length) => &rest[..length],
            None => rest,
        }
    }

    pub fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.offset = self.start() + token.len();
        token
    }

    pub fn accept(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Mistake> {
        if self.accept(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    pub fn unexpected(&self, wanted: &str) -> Mistake {
        match self.peek() {
            "" => Mistake::new(self.offset..self.offset, format!("expected {wanted}, but the text ends")),
            token => {
                Mistake::new(self.start()..self.start() + token.len(), format!("expected {wanted}, not `{token}`"))
            }
        }
    }

    pub fn since(&self, start: usize) -> Region {
        (start..self.offset).into()
    }

    pub fn integer<T: std::str::FromStr>(&mut self, wanted: &str) -> Result<T, Mistake> {
        let sign = if self.accept("-") { "-" } else { "" };
        let number = format!("{sign}{}", self.peek()).parse().map_err(|_| self.unexpected(wanted))?;
        self.take();
        Ok(number)
    }

    /// Such as `level`, `data[1]` or `Train(2).speed`.
    pub fn name(&mut self) -> Result<String, Mistake> {
        if !self.peek().starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            return Err(self.unexpected("a name"));
        }
        let mut name = self.take().to_owned();
        loop {
            let rest = &self.text[self.offset..];
            if self.accept("[") {
                name += &format!("[{}]", self.integer::<i32>("an index")?);
                self.expect("]")?;
            } else if self.peek().starts_with('.') {
                name += self.take();
            } else if let Some(length) = process_arguments(rest) {
                name += &rest[..length];
                self.offset += length;
            } else {
                return Ok(name);
            }
        }
    }

    /// Items between commas, up to and with `closer`.
    pub fn list<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Mistake>,
    ) -> Result<Vec<T>, Mistake> {
        let mut items = Vec::new();
        while !self.accept(closer) {
            if !items.is_empty() && !self.accept(",") {
                return Err(self.unexpected(&format!("`,` or `{closer}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The interval in a comment that directly follows the last token, if there is one.
    pub fn stamp(&self, lead: &str) -> Result<Option<Interval>, Mistake> {
        let Some(rest) = self.text[self.offset..].trim_start_matches([' ', '\t']).strip_prefix(lead) else {
            return Ok(None);
        };
        let line = rest.lines().next().unwrap_or_default();
        let time =
            |word: &str| word.parse().ok().map(Time::from_micros).filter(|it| (Time::ZERO..Time::NEVER).contains(it));
        match line.split_whitespace().map(time).collect::<Vec<_>>()[..] {
            [Some(earliest), Some(latest)] if earliest <= latest => Ok(Some(Interval::new(earliest, latest))),
            _ => {
                let start = self.text.len() - rest.len();
                Err(Mistake::new(start..start + line.len(), "this is not a stamp")
                    .hint("a stamp is two times in microseconds, the earlier first"))
            }
        }
    }
}

/// The length of the `(2)` with which `text` starts, if a dot after it shows that it belongs to a process's name.
fn process_arguments(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('(')?;
    let length = inside.find(|c: char| !c.is_ascii_digit() && !", -".contains(c))?;
    inside[length..].starts_with(").").then_some(length + 2)
}
