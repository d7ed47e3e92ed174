//! Lines in the JSON of the TTOBench library. Curves are not read: they only add resistance, which helps braking.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::rows::{self, Row};
use crate::input::{InputError, Mistake, Source, Spanned, SpannedExt, at_most};
use crate::railway::Line;
use crate::railway::layout::written::main_track;
use crate::railway::line::Station;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Track<'a> {
    metadata: Option<Metadata>,
    #[serde(borrow)]
    stops: Stops<'a>,
    #[serde(rename = "speed limits")]
    limits: Table<'a>,
    gradients: Option<Table<'a>>,
    #[serde(rename = "altitude")]
    _altitude: Option<&'a RawValue>,
    #[serde(rename = "curvatures")]
    _curvatures: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Metadata {
    id: Option<String>,
}

#[derive(Deserialize)]
struct Stops<'a> {
    #[serde(borrow)]
    unit: &'a RawValue,
    values: &'a RawValue,
}

#[derive(Deserialize)]
struct Table<'a> {
    #[serde(borrow)]
    units: Units<'a>,
    values: &'a RawValue,
}

#[derive(Deserialize)]
struct Units<'a> {
    #[serde(borrow)]
    position: &'a RawValue,
    #[serde(rename = "velocity", alias = "slope")]
    value: &'a RawValue,
}

/// Each unit, and its size in the first.
type Scales = &'static [(&'static str, f64)];
const LENGTHS: Scales = &[("m", 1.0), ("km", 1e3)];
const SPEEDS: Scales = &[("km/h", 1.0), ("m/s", 3.6)];
const SLOPES: Scales = &[("permil", 1.0), ("percent", 10.0)];

pub fn read(source: &Source) -> Result<Line, InputError> {
    build(source, &source.json()?).map_err(|mistake| source.locate(mistake))
}

fn build(source: &Source, track: &Track) -> Result<Line, Mistake> {
    let metres = scale(source, track.stops.unit, LENGTHS)?;
    let stops: Spanned<Vec<&RawValue>> = source.json_piece(track.stops.values)?;
    at_most(rows::MAX_STATIONS, "stops", stops.get_ref(), |_| stops.span())?;
    let mut stations: Vec<Station> = Vec::new();
    for stop in stops.get_ref() {
        let stop: Spanned<f64> = source.json_piece(stop)?;
        let position = rows::position(stop.get_ref() * metres, stop.span())?;
        if let Some(before) = stations.last().filter(|before| before.position >= position) {
            return Err(stop.mistake(format!("positions must rise, but {position} follows {}", before.position)));
        }
        stations.push(Station { name: format!("S{}", stations.len() + 1), track: main_track(), position });
    }
    let [first, .., last] = &stations[..] else {
        return Err(stops.mistake("a line needs two stops or more: the first is its start and the last its end"));
    };
    let ends = (first.position, last.position);
    let gradients = track.gradients.as_ref().map(|gradients| table(source, gradients, SLOPES)).transpose()?;
    let name = track.metadata.as_ref().and_then(|metadata| metadata.id.clone()).unwrap_or_else(|| "unnamed".to_owned());
    let limits = rows::limits(&table(source, &track.limits, SPEEDS)?, ends)?;
    Ok(Line { stations, ..Line::new(name, ends, limits, rows::gradients(gradients.as_ref(), ends)?) })
}

fn table(source: &Source, table: &Table, scales: Scales) -> Result<Spanned<Vec<Row>>, Mistake> {
    let (metres, unit) = (scale(source, table.units.position, LENGTHS)?, scale(source, table.units.value, scales)?);
    let rows: Spanned<Vec<&RawValue>> = source.json_piece(table.values)?;
    let scaled = rows.get_ref().iter().map(|row| {
        let row: Row = source.json_piece(row)?;
        Ok(Spanned::new(row.span(), (row.get_ref().0 * metres, row.get_ref().1 * unit)))
    });
    Ok(Spanned::new(rows.span(), scaled.collect::<Result<_, Mistake>>()?))
}

fn scale(source: &Source, unit: &RawValue, scales: Scales) -> Result<f64, Mistake> {
    let unit: Spanned<String> = source.json_piece(unit)?;
    let known = scales.iter().find(|(name, _)| name == unit.get_ref()).map(|&(_, scale)| scale);
    known.ok_or_else(|| unit.mistake("unknown unit").suggest(unit.get_ref(), scales.iter().map(|(name, _)| name)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::{Metres, Speed};

    const TRACK: &str = r#"{"stops": {"unit": "km", "values": [0, 1.5, 3]},
        "speed limits": {"units": {"position": "m", "velocity": "m/s"}, "values": [[0, 10], [500, 20]]},
        "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [
            [0, -4],
            [900, 12]]}}"#;

    #[test]
    fn stated_units_are_honoured() {
        let line = read(&Source::from_text("a.json", TRACK)).unwrap();
        assert_eq!((line.end, line.stations[1].position), (Metres(3_000.0), Metres(1_500.0)));
        assert_eq!((line.limits.at(Metres(499.0)), line.limits.at(Metres(500.0))), (Speed(10.0), Speed(20.0)));
        assert_eq!(line.gradients.at(Metres(2_000.0)), 0.012);
    }

    #[test]
    fn mistakes_name_their_line() {
        let cases = [
            ("[900, 12]", "[0, 12]", "a.json:5:13: positions must rise"),
            ("[900, 12]", "[900, \"up\"]", "a.json:5:13: invalid type"),
            ("m/s", "mph", "a.json:2:65: unknown unit"),
            ("[500, 20]", "[500, -20]", "a.json:2:93: a speed limit in km/h must be"),
            ("\"gradients\"", "\"gradient\"", "a.json:3:18: unknown field `gradient`"),
        ];
        for (good, bad, start) in cases {
            let error = read(&Source::from_text("a.json", &TRACK.replace(good, bad))).unwrap_err().to_string();
            assert!(error.starts_with(start), "{error}");
        }
    }
}
