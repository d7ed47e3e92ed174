//! Bytes to text, by what the file itself says of its encoding.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::InputError;

pub fn text(name: &str, bytes: &[u8]) -> Result<String, InputError> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(InputError::new(name, "this is a workbook or a zip archive, not text")
            .hint("in a spreadsheet, save the sheet as CSV UTF-8"));
    }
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
            let may_be_legacy = damaged && encoding == UTF_8;
            let doubt = if may_be_legacy { "; its code page, such as Windows-1252 or GBK, is not guessed" } else { "" };
            Err(InputError::new(name, format!("this is not {} text{doubt}", encoding.name()))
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
    let declared = declared_label(bytes)
        .map(|label| Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding).ok_or(label));
    match (declared, str::from_utf8(bytes)) {
        (Some(Ok(encoding)), Ok(text)) if is_utf_8_by_chance(text, encoding) => Ok(encoding),
        // Files are often saved again under an old declaration.
        (_, Ok(_)) => Ok(UTF_8),
        // CPN Tools declares ISO-8859-1, and writes in the system's code page.
        (Some(Ok(encoding)), Err(_))
            if encoding == WINDOWS_1252
                && let Some(offset) = first_chinese_word(bytes) =>
        {
            Err(InputError::new(name, "this looks like Chinese in GBK, but the file declares a Western encoding")
                .at(bytes[..offset].split(|&byte| byte == b'\n').count(), 1, None)
                .hint("write encoding=\"GBK\" in its first line, or save the file as UTF-8"))
        }
        (Some(declared), Err(_)) => declared.map_err(|label| {
            InputError::new(name, format!("unknown encoding `{label}`")).at(1, 1, None).hint("save the file as UTF-8")
        }),
        // The DBC format's own encoding.
        (None, Err(_)) if name.to_lowercase().ends_with(".dbc") && looks_western(bytes) => Ok(WINDOWS_1252),
        (None, Err(_)) => Ok(UTF_8),
    }
}

/// Some Chinese words in GBK are also valid UTF-8, of two bytes a character. Chinese in UTF-8 takes three.
fn is_utf_8_by_chance(text: &str, declared: &'static Encoding) -> bool {
    !declared.is_single_byte()
        && text.chars().all(|c| c.len_utf8() <= 2)
        && declared.decode_without_bom_handling_and_without_replacement(text.as_bytes()).is_some()
}

/// In Western text a byte outside ASCII stands alone, or in a pair within a word, as in `Größe`. Other scripts have runs.
fn looks_western(bytes: &[u8]) -> bool {
    const FIRST_SMALL_LETTER: u8 = 0xDF;
    bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).all(|word| {
        word.split(u8::is_ascii).all(|run| match run {
            [] | [_] => true,
            [_, FIRST_SMALL_LETTER..=u8::MAX] => word.len() > run.len(),
            _ => false,
        })
    })
}

/// Two of GBK's common characters in a row, in a file whose bytes outside ASCII all come in pairs.
fn first_chinese_word(bytes: &[u8]) -> Option<usize> {
    let is_word = |four: &[u8]| matches!(four, [0xB0..=0xD7, 0xA1..=0xFE, 0xB0..=0xD7, 0xA1..=0xFE]);
    bytes.windows(4).position(is_word).filter(|_| bytes.split(u8::is_ascii).all(|run| run.len() % 2 == 0))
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
    }

    #[test]
    fn a_dbc_file_is_windows_1252_only_if_it_looks_western() {
        for western in ["°C", "m/s²", "Größe", "créée à 5 ‰"] {
            assert_eq!(text("a.dbc", &WINDOWS_1252.encode(western).0).unwrap(), western);
        }
        let (gbk, cyrillic) = (encoding_rs::GBK, encoding_rs::WINDOWS_1251);
        for (encoding, other) in [(gbk, "米"), (gbk, "℃"), (gbk, "CAN速度"), (cyrillic, "км/ч")] {
            assert!(text("a.dbc", &encoding.encode(other).0).is_err(), "{other}");
        }
    }

    #[test]
    fn chinese_under_a_western_declaration_is_refused() {
        let file = |words: &str| format!("<?xml version='1.0' encoding='iso-8859-1'?>\n<a>{words}</a>");
        let error = text("a.cpn", &encoding_rs::GBK.encode(&file("车站 A")).0).unwrap_err().to_string();
        assert!(error.starts_with("a.cpn:2:") && error.contains("GBK"), "{error}");
        for western in ["äöüß ÄÖÜß", "éèàç", "Größe", "ÀÁÂÃ é"].map(file) {
            assert_eq!(text("a.cpn", &WINDOWS_1252.encode(&western).0).unwrap(), western);
        }
    }

    #[test]
    fn a_declaration_counts_where_the_bytes_are_utf_8_by_chance() {
        let clean = "<?xml version='1.0' encoding='GB2312'?><a>状态 模式</a>";
        let bytes = encoding_rs::GBK.encode(clean).0;
        assert!(str::from_utf8(&bytes).is_ok());
        assert_eq!(text("a.xml", &bytes).unwrap(), clean);
    }
}
