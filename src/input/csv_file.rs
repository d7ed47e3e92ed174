//! CSV as spreadsheets save it: any usual separator, a title above the header, empty rows, columns in any order.

use csv::{ReaderBuilder, StringRecord};

use super::{Mistake, Source, Spanned};

/// A trimmed field. Its position is exact unless the row has quotes.
pub type Cell = Spanned<String>;

impl Source {
    /// The rows under the first one that names all of `columns`, in any case. Other columns are passed over.
    pub fn csv<const N: usize>(&self, columns: [&str; N]) -> Result<Vec<[Cell; N]>, Mistake> {
        for separator in [b',', b';', b'\t', b'|'] {
            let reader = ReaderBuilder::new()
                .delimiter(separator)
                .has_headers(false)
                .flexible(true)
                .from_reader(self.text().as_bytes());
            // The text is valid and rows may differ in length, so reading cannot fail.
            let mut records = reader.into_records().flatten();
            let places = |record: &StringRecord| {
                columns.map(|column| record.iter().position(|name| tidy(name).eq_ignore_ascii_case(column)))
            };
            let Some(header) = records.find(|record| places(record).iter().all(Option::is_some)) else { continue };
            if let Some(twice) = columns
                .iter()
                .find(|column| header.iter().filter(|name| tidy(name).eq_ignore_ascii_case(column)).count() > 1)
            {
                return Err(Mistake::new(self.cell(&header, 0).span(), format!("two columns are named `{twice}`")));
            }
            let is_data = |record: &StringRecord| {
                record.iter().any(|field| !tidy(field).is_empty()) && !record[0].starts_with('#') && *record != header
            };
            let rows = records.filter(is_data).map(|record| {
                match record.iter().skip(header.len()).position(|field| !tidy(field).is_empty()) {
                    Some(extra) => Err(Mistake::new(
                        self.cell(&record, header.len() + extra).span(),
                        "this row has more fields than the header",
                    )
                    .hint("put a field that holds the separator in double quotes")),
                    None => Ok(places(&header).map(|place| self.cell(&record, place.unwrap_or_default()))),
                }
            });
            return rows.collect();
        }
        Err(Mistake::new(0..0, format!("no row names the columns {}", columns.join(", "))))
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

/// A space after the separator hides a field's quotes from the reader.
fn tidy(field: &str) -> &str {
    let field = field.trim();
    field.strip_prefix('"').and_then(|field| field.strip_suffix('"')).unwrap_or(field).trim()
}
