//! CSV as spreadsheets save it: any usual separator, a title above the header, empty rows, columns in any order.

use csv::{ReaderBuilder, StringRecord};

use super::{InputError, Mistake, Source, Spanned};

/// A trimmed field. Its position is exact unless the row has quotes.
pub type Cell = Spanned<String>;

/// Twenty calls each for 10,000 trains, and as many lines again that are empty.
const MAX_LINES: usize = 400_000;

/// Each field takes a word of memory, however short it is.
const MAX_CSV_MIB: usize = 16;

pub struct Sheet<const N: usize> {
    /// Semicolons part the fields where numbers are written `1.234,5`.
    pub has_decimal_commas: bool,
    pub rows: Vec<[Cell; N]>,
}

impl Source {
    /// The rows under the first one that names all of `columns`, in any case. Other columns are passed over.
    pub fn csv<const N: usize>(&self, columns: [&str; N]) -> Result<Sheet<N>, InputError> {
        self.at_most_mib(MAX_CSV_MIB, "CSV")?;
        self.sheet(columns).map_err(|mistake| self.locate(mistake))
    }

    fn sheet<const N: usize>(&self, columns: [&str; N]) -> Result<Sheet<N>, Mistake> {
        if let Some((at, _)) = self.text().match_indices('\n').nth(MAX_LINES) {
            return Err(Mistake::new(at..at, format!("there are more than the limit of {MAX_LINES} lines")));
        }
        for separator in [b',', b';', b'\t', b'|'] {
            let mut reader = ReaderBuilder::new()
                .delimiter(separator)
                .has_headers(false)
                .flexible(true)
                .from_reader(self.text().as_bytes());
            // The text is valid and rows may differ in length, so reading cannot fail.
            let mut read = |record: &mut StringRecord| reader.read_record(record).unwrap_or(false);
            // Both are used over and over: the reader's own iterator copies its widest row for every row.
            let (mut header, mut record) = (StringRecord::new(), StringRecord::new());
            let is_header = |record: &StringRecord| columns.iter().all(|name| places(record, name).next().is_some());
            if !std::iter::from_fn(|| read(&mut header).then(|| is_header(&header))).any(|is_found| is_found) {
                continue;
            }
            if let Some(twice) = columns.iter().find(|name| places(&header, name).count() > 1) {
                return Err(Mistake::new(self.cell(&header, 0).span(), format!("two columns are named `{twice}`")));
            }
            let (order, mut rows) = (columns.map(|name| places(&header, name).next().unwrap_or_default()), Vec::new());
            while read(&mut record) {
                self.check_quotes(&record, separator, N)?;
                if self.is_data(&record, &header)? {
                    rows.push(order.map(|place| self.cell(&record, place)));
                }
            }
            return Ok(Sheet { has_decimal_commas: separator == b';', rows });
        }
        Err(Mistake::new(0..0, format!("no row names the columns {}", columns.join(", "))))
    }

    /// A stray quote in a note would hide the rows after it. A note may well have several lines, but not rows.
    fn check_quotes(&self, record: &StringRecord, separator: u8, columns: usize) -> Result<(), Mistake> {
        let is_row = |line: &str| line.split(char::from(separator)).count() >= columns;
        record.iter().position(|field| field.lines().skip(1).any(is_row)).map_or(Ok(()), |index| {
            Err(Mistake::new(self.cell(record, index).span(), "this quote takes in the rows below it")
                .hint("close the quote, or remove it"))
        })
    }

    fn is_data(&self, record: &StringRecord, header: &StringRecord) -> Result<bool, Mistake> {
        let is_filled = |field: &str| !tidy(field).is_empty();
        let at = |index: usize, cause: &str| Mistake::new(self.cell(record, index).span(), cause);
        match record.get(0).and_then(|first| first.strip_prefix('#')) {
            Some(rest) if rest.starts_with(char::is_numeric) && record.iter().skip(1).any(is_filled) => {
                Err(at(0, "this `#` could start a comment or a number")
                    .hint("put a space after it for a comment, or else remove it"))
            }
            Some(_) => Ok(false),
            None => match record.iter().skip(header.len()).position(is_filled) {
                Some(extra) => Err(at(header.len() + extra, "this row has more fields than the header")
                    .hint("put a field that holds the separator in double quotes")),
                None => Ok(record.iter().any(is_filled) && record != header),
            },
        }
    }

    fn cell(&self, record: &StringRecord, index: usize) -> Cell {
        let after_last = record.position().map_or(0, |position| position.byte() as usize);
        let rest = self.text().get(after_last..).unwrap_or_default();
        let row = after_last + rest.len() - rest.trim_start_matches('\n').len();
        let before: usize = record.iter().take(index).map(|field| field.len() + 1).sum();
        let (start, field) =
            (row + before.saturating_sub(usize::from(index >= record.len())), record.get(index).unwrap_or_default());
        Spanned::new(start..start + field.len(), tidy(field).to_owned())
    }
}

fn places(record: &StringRecord, column: &str) -> impl Iterator<Item = usize> {
    record.iter().enumerate().filter(move |(_, name)| tidy(name).eq_ignore_ascii_case(column)).map(|(place, _)| place)
}

/// A space after the separator hides a field's quotes from the reader.
fn tidy(field: &str) -> &str {
    let field = field.trim();
    field.strip_prefix('"').and_then(|field| field.strip_suffix('"')).unwrap_or(field).trim()
}
