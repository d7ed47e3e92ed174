//! Bytes to text, by what the file itself says of its encoding.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::InputError;

pub fn text(name: &str, bytes: &[u8]) -> Result<String, InputError> {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (encoding, &bytes[mark..]),
        None => (unmarked_encoding(name, bytes)?, bytes),
    };
    let (text, damaged) = encoding.decode_without_bom_handling(body);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // DOS editors end a file with Ctrl-Z, and some tools mark an already marked file again.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let flaw = if damaged { text.find(char::REPLACEMENT_CHARACTER) } else { text.find('\0') };
    match flaw {
        None => Ok(text.to_owned()),
        Some(offset) => {
            let before = &text[..offset];
            let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
            Err(InputError::new(name, format!("this is not {} text", encoding.name()))
                .at(before.matches('\n').count() + 1, column, None)
                .hint("save the file as UTF-8"))
        }
    }
}

fn unmarked_encoding(name: &str, bytes: &[u8]) -> Result<&'static Encoding, InputError> {
    match bytes {
        [1..=255, 0, ..] => return Ok(UTF_16LE),
        [0, 1..=255, ..] => return Ok(UTF_16BE),
        _ => {}
    }
    // Legacy text is almost never valid UTF-8 by chance, but files are often saved again under an old declaration.
    if str::from_utf8(bytes).is_ok() {
        return Ok(UTF_8);
    }
    match declared_label(bytes) {
        Some(label) => Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding).ok_or_else(|| {
            InputError::new(name, format!("unknown encoding `{label}`")).at(1, 1, None).hint("save the file as UTF-8")
        }),
        // The DBC format's own encoding.
        None if name.to_lowercase().ends_with(".dbc") => Ok(WINDOWS_1252),
        None => Ok(UTF_8),
    }
}

/// The `encoding` of an XML declaration.
fn declared_label(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|&byte| byte == b'>').next()?).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_and_declared_encodings_give_the_same_text() {
        let clean = "<?xml version='1.0' encoding='GBK'?>\n<a>宋家庄</a>\n";
        let windows = clean.replace('\n', "\r\n");
        let little: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = windows.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let saved = [
            windows.clone().into_bytes(),
            [b"\xef\xbb\xbf", windows.as_bytes()].concat(),
            [b"\xff\xfe", little.as_slice()].concat(),
            [b"\xfe\xff", big.as_slice()].concat(),
            little,
            big,
            encoding_rs::GBK.encode(&windows).0.into_owned(),
        ];
        for bytes in saved {
            assert_eq!(text("a.xml", &bytes).unwrap(), clean);
        }
    }

    #[test]
    fn an_undeclared_code_page_is_refused_at_its_line() {
        let error = text("a.toml", b"a = 1\nname = \"Z\xfcrich\"").unwrap_err().to_string();
        assert!(error.starts_with("a.toml:2:10: this is not UTF-8 text"), "{error}");
        assert_eq!(text("a.dbc", b"\xb0C").unwrap(), "°C");
    }
}
