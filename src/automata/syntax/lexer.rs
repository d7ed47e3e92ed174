//! Text to tokens.

use crate::input::{Mistake, Region};

/// A piece of a file, with XML's escapes undone, that still knows where each byte came from.
#[derive(Clone, Debug)]
pub struct Text {
    pub content: String,
    /// The file offset of each byte of `content`, and of its end.
    pub offsets: Vec<u32>,
}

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

/// The last token is always `End`.
pub fn tokens(text: &Text) -> Result<Vec<Token<'_>>, Mistake> {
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
            (Some(TokenKind::Word), run(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '#')))
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            (Some(TokenKind::Symbol), symbol.len())
        } else if first == '"' {
            return Err(fail(1, "strings and external functions (`import`) are not supported"));
        } else {
            return Err(fail(first.len_utf8(), &format!("unexpected character `{}`", first.escape_debug())));
        };
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], region: text.region(at, at + length) }));
        at += length;
    }
    tokens.push(Token { kind: TokenKind::End, text: "", region: text.region(at, at) });
    Ok(tokens)
}
