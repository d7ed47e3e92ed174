//! Text to tokens.

use crate::input::Region;
use crate::input::xml::Unescaped;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// With its structure, as in `List.map`.
    Name,
    TypeVariable,
    Int(i32),
    Character(char),
    Text(Vec<char>),
    /// A reserved word, an infix operator or punctuation.
    Symbol,
    /// A mistake only if its declaration is needed.
    Refused(String),
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub region: Region,
}

const RESERVED: &[&str] = &[
    "and",
    "andalso",
    "as",
    "case",
    "datatype",
    "div",
    "else",
    "end",
    "exception",
    "fn",
    "fun",
    "if",
    "in",
    "let",
    "local",
    "mod",
    "of",
    "op",
    "orelse",
    "raise",
    "rec",
    "then",
    "type",
    "val",
];

const UNSUPPORTED_WORDS: &[&str] = &[
    "abstype",
    "functor",
    "handle",
    "infix",
    "infixr",
    "nonfix",
    "open",
    "sig",
    "signature",
    "struct",
    "structure",
    "while",
    "withtype",
];

const TIME: &str = "time is not supported";
const REFERENCES: &str = "references are not supported";
const REALS: &str = "real numbers are not supported";

const UNSUPPORTED_SYMBOLS: &[(&str, &str)] = &[
    ("@++", TIME),
    ("@+", TIME),
    ("@", "time is not supported, and lists are joined by `^^`"),
    ("+++", TIME),
    ("---", TIME),
    (":=", REFERENCES),
    ("!=", "CPN ML writes this as `<>`"),
    ("&&", "CPN ML writes this as `andalso`"),
    ("||", "CPN ML writes this as `orelse`"),
    ("!", REFERENCES),
    ("/", REALS),
];

/// Longest first.
const SYMBOLS: &[&str] = &[
    "<><>", "<<=", ">>=", "...", "++", "--", "**", "^^", "::", "==", "<>", "<=", ">=", "<<", ">>", "=>", "->", "+",
    "-", "*", "^", "`", "=", "<", ">", "(", ")", "[", "]", "{", "}", ",", ";", ":", "|", "_", "#",
];

/// The last token is always `End`.
pub fn tokens(text: &Unescaped) -> Vec<Token<'_>> {
    let region = |start: usize, end: usize| Region { start: text.offsets[start], end: text.offsets[end] };
    let (mut tokens, mut at) = (Vec::new(), 0);
    while at < text.content.len() {
        let rest = &text.content[at..];
        let (kind, length) = next(rest);
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], region: region(at, at + length) }));
        at += length;
    }
    tokens.push(Token { kind: Kind::End, text: "", region: region(at, at) });
    tokens
}

/// Whether it is only spaces and comments.
pub fn is_blank(mut text: &str) -> bool {
    while !text.is_empty() {
        let (None, length) = next(text) else { return false };
        text = &text[length..];
    }
    true
}

fn next(rest: &str) -> (Option<Kind>, usize) {
    let first = rest.chars().next().unwrap_or_default();
    let refused = |cause: String, length| (Some(Kind::Refused(cause)), length);
    if first.is_whitespace() {
        (None, first.len_utf8())
    } else if rest.starts_with("(*") {
        comment(rest).map_or_else(|| refused("this comment has no end".to_owned(), rest.len()), |length| (None, length))
    } else if first.is_alphabetic() || first == '\'' {
        let word = &rest[..name_length(rest)];
        let kind = match word {
            _ if first == '\'' => Kind::TypeVariable,
            _ if RESERVED.contains(&word) => Kind::Symbol,
            _ if UNSUPPORTED_WORDS.contains(&word) => Kind::Refused(format!("`{word}` is not supported")),
            _ => Kind::Name,
        };
        (Some(kind), word.len())
    } else if rest.strip_prefix('~').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
        number(rest)
    } else if first == '~' {
        (Some(Kind::Name), 1)
    } else if first == '"' || rest.starts_with("#\"") {
        quoted(rest)
    } else if let Some((symbol, cause)) = UNSUPPORTED_SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
        refused(format!("`{symbol}`: {cause}"), symbol.len())
    } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        (Some(Kind::Symbol), symbol.len())
    } else {
        refused(format!("unexpected character `{first}`"), first.len_utf8())
    }
}

fn name_length(rest: &str) -> usize {
    let continues = |&(at, c): &(usize, char)| {
        c.is_alphanumeric() || "_'".contains(c) || (c == '.' && rest[at + 1..].starts_with(char::is_alphabetic))
    };
    rest.char_indices().find(|next| !continues(next)).map_or(rest.len(), |(at, _)| at)
}

/// Comments nest.
fn comment(rest: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match rest.as_bytes().get(at..at + 2)? {
            b"(*" => (depth + 1, at + 2),
            b"*)" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

fn number(rest: &str) -> (Option<Kind>, usize) {
    let sign = usize::from(rest.starts_with('~'));
    let (start, radix) = if rest[sign..].starts_with("0x") { (sign + 2, 16) } else { (sign, 10) };
    let end = start + rest[start..].find(|c: char| !c.is_digit(radix)).unwrap_or(rest.len() - start);
    let fraction = rest[end..].strip_prefix(['.', 'e', 'E']).map(|rest| rest.strip_prefix('~').unwrap_or(rest));
    let kind = if fraction.is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
        Kind::Refused(REALS.to_owned())
    } else {
        let magnitude = i64::from_str_radix(&rest[start..end], radix).ok();
        let value = magnitude.and_then(|magnitude| i32::try_from(if sign == 1 { -magnitude } else { magnitude }).ok());
        value.map_or_else(|| Kind::Refused("this is not an integer of 32 bits".to_owned()), Kind::Int)
    };
    (Some(kind), end)
}

fn quoted(rest: &str) -> (Option<Kind>, usize) {
    let is_character = rest.starts_with('#');
    let mut characters = rest[1 + usize::from(is_character)..].chars();
    let (mut text, mut flaw) = (Vec::new(), None);
    loop {
        match characters.next() {
            Some('"') => break,
            None | Some('\n') => {
                flaw = Some("this string has no end on its line");
                break;
            }
            Some('\\') => match characters.next() {
                Some('n') => text.push('\n'),
                Some('t') => text.push('\t'),
                Some('r') => text.push('\r'),
                Some(plain @ ('"' | '\\')) => text.push(plain),
                Some(gap) if gap.is_whitespace() && characters.find(|c| !c.is_whitespace()) == Some('\\') => {}
                Some(digit @ '0'..='2') => {
                    match String::from_iter([digit].into_iter().chain(characters.by_ref().take(2))).parse::<u8>() {
                        Ok(code) => text.push(code.into()),
                        Err(_) => flaw = Some("a character's code has three digits, up to 255"),
                    }
                }
                _ => flaw = Some("this string has an escape that is not supported"),
            },
            Some(plain) => text.push(plain),
        }
    }
    let kind = match (flaw, is_character, &text[..]) {
        (Some(flaw), ..) => Kind::Refused(flaw.to_owned()),
        (None, true, [one]) => Kind::Character(*one),
        (None, true, _) => Kind::Refused("this must be exactly one character".to_owned()),
        (None, false, _) => Kind::Text(text),
    };
    (Some(kind), rest.len() - characters.as_str().len())
}
