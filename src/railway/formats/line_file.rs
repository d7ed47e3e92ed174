//! Our own line format.

use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::rows::{self, Row};
use crate::input::{InputError, Mistake, Source, Spanned, SpannedExt, at_most, spanned_in_range};
use crate::railway::layout::Layout;
use crate::railway::layout::written::{PointsRow, RouteRow, SectionRow, SignalRow, Written, main_track};
use crate::railway::line::Station;
use crate::railway::{Balise, Line};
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
    #[serde(default)]
    balises: Vec<BaliseRow>,
    #[serde(default)]
    sections: Vec<SectionRow>,
    #[serde(default)]
    points: Vec<PointsRow>,
    #[serde(default)]
    signals: Vec<SignalRow>,
    #[serde(default)]
    routes: Vec<RouteRow>,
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
    #[serde(default = "main_track")]
    track: String,
    at_m: Spanned<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct BaliseRow {
    id: Spanned<u16>,
    at_m: Spanned<f64>,
}

pub fn read(source: &Source) -> Result<Line, InputError> {
    build(source.toml("line", 1)?).map_err(|mistake| source.locate(mistake))
}

fn build(file: LineFile) -> Result<Line, Mistake> {
    let length = spanned_in_range(&file.length_m, 1.0..=rows::FURTHEST, "the length in metres")?;
    let (start, end) = (Metres::ZERO, Metres(length));
    at_most(rows::MAX_STATIONS, "stations", &file.stations, |row| row.name.span())?;
    let limits = table(&file.speed_limits, |row| (row.from_m, row.kmh));
    let gradients = file.gradients.map(|rows| table(&rows, |row| (row.from_m, row.permil)));
    let mut line = Line::new(
        file.name,
        (start, end),
        rows::limits(&limits, (start, end))?,
        rows::gradients(gradients.as_ref(), (start, end))?,
    );
    let written = Written { sections: file.sections, points: file.points, signals: file.signals, routes: file.routes };
    line.layout = Some(Layout::new(&written, start, end)?).filter(|layout| !layout.sections.is_empty());
    let (mut names, mut ids) = (FxHashSet::default(), FxHashSet::default());
    for row in file.stations {
        if !names.insert(row.name.get_ref().clone()) {
            return Err(row.name.mistake(format!("there are two stations named `{}`", row.name.get_ref())));
        }
        line.stations.push(station(&line, row)?);
    }
    for BaliseRow { id, at_m } in file.balises {
        if !ids.insert(*id.get_ref()) {
            return Err(id.mistake("two balises have this id"));
        }
        let earliest = line.balises.last().map_or(start, |before| before.position + Balise::LEAST_SPACING);
        let what = format!("{} or more after the balise before, this position", Balise::LEAST_SPACING);
        line.balises.push(Balise {
            id: id.into_inner().into(),
            position: Metres(spanned_in_range(&at_m, earliest.0..=end.0, &what)?),
        });
    }
    Ok(line)
}

fn station(line: &Line, StationRow { name, track, at_m }: StationRow) -> Result<Station, Mistake> {
    let after = line.stations.last().map_or(line.start, |station| station.position);
    let position = Metres(spanned_in_range(&at_m, after.0..=line.end.0, "this station's position in metres")?);
    if line.layout.as_ref().map_or(track != main_track(), |layout| layout.section_at(&track, position).is_none()) {
        return Err(name.mistake(format!("the track `{track}` has no section at {position}")));
    }
    Ok(Station { name: name.into_inner(), track, position })
}

fn table<T>(rows: &Spanned<Vec<Spanned<T>>>, pair: impl Fn(&T) -> (f64, f64)) -> Spanned<Vec<Row>> {
    Spanned::new(rows.span(), rows.get_ref().iter().map(|row| Spanned::new(row.span(), pair(row.get_ref()))).collect())
}
