//! Our own line format.

use serde::Deserialize;

use super::rows::{self, Row};
use crate::input::{InputError, Mistake, Source, Spanned, SpannedExt, spanned_in_range};
use crate::railway::Line;
use crate::railway::line::Station;
use crate::units::Metres;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct LineFile {
    name: String,
    length_m: Spanned<f64>,
    speed_limits: Spanned<Vec<Spanned<Limit>>>,
    gradients: Option<Spanned<Vec<Spanned<Gradient>>>>,
    #[serde(default)]
    stations: Vec<StationRow>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Limit {
    from_m: f64,
    kmh: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Gradient {
    from_m: f64,
    permil: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct StationRow {
    name: Spanned<String>,
    at_m: Spanned<f64>,
}

pub fn read(source: &Source) -> Result<Line, InputError> {
    build(source.toml("line", 1)?).map_err(|mistake| source.locate(mistake))
}

fn build(file: LineFile) -> Result<Line, Mistake> {
    let (start, end) = (Metres::ZERO, Metres(spanned_in_range(&file.length_m, 1.0..=2e7, "the length in metres")?));
    let limits = table(&file.speed_limits, |row| (row.from_m, row.kmh));
    let gradients = file.gradients.map(|rows| table(&rows, |row| (row.from_m, row.permil)));
    let mut stations: Vec<Station> = Vec::new();
    for row in file.stations {
        if stations.iter().any(|station| station.name == *row.name.get_ref()) {
            return Err(row.name.mistake(format!("there are two stations named `{}`", row.name.get_ref())));
        }
        let after = stations.last().map_or(start, |station| station.position);
        let position = Metres(spanned_in_range(&row.at_m, after.0..=end.0, "this station's position in metres")?);
        stations.push(Station { name: row.name.into_inner(), position });
    }
    Ok(Line {
        name: file.name,
        start,
        end,
        limits: rows::limits(&limits, (start, end))?,
        gradients: rows::gradients(gradients.as_ref(), (start, end))?,
        stations,
    })
}

fn table<T>(rows: &Spanned<Vec<Spanned<T>>>, pair: impl Fn(&T) -> (f64, f64)) -> Spanned<Vec<Row>> {
    Spanned::new(rows.span(), rows.get_ref().iter().map(|row| Spanned::new(row.span(), pair(row.get_ref()))).collect())
}
