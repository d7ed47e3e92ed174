//! Text to tokens.

pub use crate::input::xml::Unescaped as Text;
use crate::input::{Mistake, Region};

/// In a whole model. Their syntax trees take a few hundred megabytes at worst.
pub const MAX_TOKENS: usize = 2_000_000;

/// Each process copies its names, and a hint compares them in quadratic time.
const MAX_NAME_BYTES: usize = 256;

impl Text {
    /// Text that stands unescaped in its file, from `start` on.
    pub fn plain(content: &str, start: u32) -> Self {
        Self { content: content.to_owned(), offsets: (start..).take(content.len() + 1).collect() }
    }

    /// What stands in a region of the file.
    pub fn excerpt(&self, region: Region) -> String {
        let index = |offset: u32| self.offsets.partition_point(|&known| known < offset);
        self.content.get(index(region.start)..index(region.end)).unwrap_or_default().trim().to_owned()
    }

    fn region(&self, start: usize, end: usize) -> Region {
        Region { start: self.offsets[start], end: self.offsets[end] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub region: Region,
}

/// Longest first.
const SYMBOLS: &[&str] = &[
    "-->", "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "<?", ">?", ":=", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "->", "+", "-", "*", "/", "%", "<", ">", "=", "!", "&", "|", "^", "~", "?",
    ":", ";", ",", ".", "(", ")", "[", "]", "{", "}", "'",
];

pub fn check_name(name: &str, region: Region) -> Result<(), Mistake> {
    if name.len() > MAX_NAME_BYTES {
        return Err(Mistake::new(region, format!("this name is longer than the limit of {MAX_NAME_BYTES} bytes")));
    }
    Ok(())
}

/// The last token is always `End`. No more than `room` may come before it.
pub fn tokens(text: &Text, room: usize) -> Result<Vec<Token<'_>>, Mistake> {
    let content = text.content.as_str();
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = content[at..].chars().next() {
        let rest = &content[at..];
        let run = |accepts: fn(char) -> bool| rest.find(|c| !accepts(c)).unwrap_or(rest.len());
        let fail = |length: usize, cause: &str| Mistake::new(text.region(at, at + length), cause);
        let (kind, length) = if first.is_whitespace() || rest.starts_with("\\\n") {
            (None, first.len_utf8())
        } else if rest.starts_with("//") {
            (None, run(|c| c != '\n'))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            (None, comment.find("*/").ok_or_else(|| fail(2, "this comment is never closed"))? + 4)
        } else if first.is_ascii_digit() {
            let length = run(|c| c.is_ascii_digit());
            if rest[length..].strip_prefix('.').is_some_and(|tail| tail.starts_with(|c: char| c.is_ascii_digit())) {
                return Err(fail(length + 2, "floating-point numbers (`double`) are not supported"));
            }
            (Some(TokenKind::Number), length)
        } else if first.is_ascii_alphabetic() || first == '_' {
            let length = run(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '#'));
            check_name(&rest[..length], text.region(at, at + length))?;
            (Some(TokenKind::Word), length)
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            (Some(TokenKind::Symbol), symbol.len())
        } else if first == '"' {
            return Err(fail(1, "strings and external functions (`import`) are not supported"));
        } else {
            return Err(fail(first.len_utf8(), &format!("unexpected character `{}`", first.escape_debug())));
        };
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], region: text.region(at, at + length) }));
        if tokens.len() > room {
            return Err(fail(length, &format!("this is past the limit of {MAX_TOKENS} names, numbers and symbols")));
        }
        at += length;
    }
    tokens.push(Token { kind: TokenKind::End, text: "", region: text.region(at, at) });
    Ok(tokens)
}
