//! Running paths and rolling stock in railtoolkit's YAML, schema versions 2022.05 and 2024.07.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::rows;
use super::train_file::MOST_ACCELERATION;
use crate::input::{InputError, Marked, Mistake, Source, Spanned, SpannedExt, at_most, spanned_in_range as in_range};
use crate::railway::train::Brake;
use crate::railway::{GRAVITY, Line, Train};
use crate::units::{Acceleration, Metres, Span, Speed};

const VERSIONS: &[&str] = &["2022.05", "2024.07"];

/// The longest train that ever ran had 690.
const MAX_VEHICLES: usize = 1_000;

/// More than a row for each km/h.
const MAX_EFFORT_ROWS: usize = 1_000;

/// The keys of a vehicle that have a default, which a slip of the pen would bring in unseen.
const OPTIONAL_KEYS: &[&str] = &[
    "load_limit",
    "mass_traction",
    "speed_limit",
    "rotation_mass",
    "base_resistance",
    "rolling_resistance",
    "air_resistance",
    "a_braking",
    "tractive_effort",
];

/// The speed at which resistance coefficients are stated, and the headwind that they assume.
const REFERENCE_SPEED: Speed = Speed::from_kmh(100.0);
const HEADWIND: Speed = Speed::from_kmh(15.0);

#[derive(Deserialize)]
struct Head {
    schema_version: Option<Marked<String>>,
    paths: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Paths {
    paths: Marked<Vec<RunningPath>>,
}

#[derive(Deserialize)]
struct RunningPath {
    name: Option<String>,
    id: Option<String>,
    characteristic_sections: Marked<Vec<Marked<SectionRow>>>,
}

/// In the newer form, a value that is left out stays as it was.
#[derive(Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected [position, speed, resistance], or a table with those keys"
)]
enum SectionRow {
    List(f64, f64, f64),
    Table { position: f64, speed: Option<f64>, resistance: Option<f64> },
}

#[derive(Deserialize)]
struct Stock {
    trains: Marked<Vec<Formation>>,
    vehicles: Vec<Vehicle>,
}

#[derive(Deserialize)]
struct VehicleKeys {
    vehicles: Vec<BTreeMap<String, Marked<IgnoredAny>>>,
}

#[derive(Deserialize)]
struct Formation {
    name: Option<String>,
    formation: Marked<Vec<Marked<String>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
enum VehicleType {
    #[serde(rename = "traction unit")]
    TractionUnit,
    #[serde(rename = "multiple unit")]
    MultipleUnit,
    #[serde(rename = "passenger")]
    Passenger,
    #[serde(rename = "freight")]
    Freight,
}

type Optional = Option<Marked<f64>>;

#[derive(Deserialize)]
struct Vehicle {
    id: Marked<String>,
    vehicle_type: VehicleType,
    length: Marked<f64>,
    mass: Marked<f64>,
    load_limit: Optional,
    mass_traction: Optional,
    speed_limit: Optional,
    rotation_mass: Optional,
    base_resistance: Optional,
    rolling_resistance: Optional,
    air_resistance: Optional,
    a_braking: Optional,
    tractive_effort: Option<Vec<Marked<EffortRow>>>,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected [km/h, N], or a table with `speed` and `force`")]
enum EffortRow {
    List(f64, f64),
    Table { speed: f64, force: f64 },
}

/// Whether a file holds a path, and not rolling stock.
pub fn is_path(source: &Source) -> Result<bool, InputError> {
    let head: Head = source.yaml()?;
    match head.schema_version.map(|version| source.spanned(version)) {
        Some(version) if !VERSIONS.contains(&version.get_ref().as_str()) => {
            Err(source.locate(version.mistake("unknown schema version").suggest("", VERSIONS)))
        }
        _ => Ok(head.paths.is_some()),
    }
}

pub fn line(source: &Source) -> Result<Line, InputError> {
    is_path(source)?;
    let paths = source.spanned(source.yaml::<Paths>()?.paths);
    let empty = paths.mistake("there is no path here");
    paths
        .into_inner()
        .into_iter()
        .next()
        .ok_or(empty)
        .and_then(|path| build_line(source, path))
        .map_err(|mistake| source.locate(mistake))
}

fn build_line(source: &Source, path: RunningPath) -> Result<Line, Mistake> {
    let table = source.spanned(path.characteristic_sections);
    let (span, mut limits, mut gradients, mut last) = (table.span(), Vec::new(), Vec::new(), (f64::NAN, 0.0));
    for row in table.into_inner().into_iter().map(|row| source.spanned(row)) {
        let position;
        (position, last) = match *row.get_ref() {
            SectionRow::List(position, speed, resistance) => (position, (speed, resistance)),
            SectionRow::Table { position, speed, resistance } => {
                (position, (speed.unwrap_or(last.0), resistance.unwrap_or(last.1)))
            }
        };
        limits.push(Spanned::new(row.span(), (position, last.0)));
        gradients.push(Spanned::new(row.span(), (position, last.1)));
    }
    // The last row only marks the end.
    let (Some(end), Some(_), Some(first)) = (limits.pop(), gradients.pop(), limits.first()) else {
        return Err(Mistake::new(span, "a path needs two rows or more"));
    };
    let ends = (rows::position(first.get_ref().0, first.span())?, rows::position(end.get_ref().0, end.span())?);
    if (ends.1 - ends.0).0 > rows::FURTHEST {
        return Err(end.mistake(format!("the line is longer than the limit of {} km", rows::FURTHEST / 1e3)));
    }
    let name = path.name.or(path.id).unwrap_or_else(|| "unnamed".to_owned());
    Ok(Line::new(
        name,
        ends,
        rows::limits(&Spanned::new(span.clone(), limits), ends)?,
        rows::gradients(Some(&Spanned::new(span, gradients)), ends)?,
    ))
}

/// One vehicle in SI units, with its forces in newtons.
struct Unit {
    is_powered: bool,
    carries_people: bool,
    length: f64,
    empty: f64,
    loaded: f64,
    driven: f64,
    top_speed: Speed,
    rotation: f64,
    /// Base, rolling and air, as shares of the weight.
    resistance: [f64; 3],
    braking: Option<f64>,
    effort: Vec<(Speed, f64)>,
}

pub fn train(source: &Source) -> Result<Train, InputError> {
    is_path(source)?;
    let (stock, keys) = (source.yaml()?, source.yaml()?);
    check_spelling(source, &keys).and_then(|()| build_train(source, stock)).map_err(|mistake| source.locate(mistake))
}

/// The format allows keys that we do not read, so only those that are nearly ours are refused.
fn check_spelling(source: &Source, keys: &VehicleKeys) -> Result<(), Mistake> {
    for (key, value) in keys.vehicles.iter().flatten().filter(|(key, _)| !OPTIONAL_KEYS.contains(&key.as_str())) {
        let is_near = |known: &&&str| strsim::osa_distance(key.trim().to_lowercase().as_str(), known) <= 2;
        if let Some(known) = OPTIONAL_KEYS.iter().filter(|known| key.len() <= 2 * known.len()).find(is_near) {
            return Err(Mistake::new(source.region_of(value), format!("unknown key `{key}`"))
                .hint(format!("did you mean `{known}`?")));
        }
    }
    Ok(())
}

fn build_train(source: &Source, stock: Stock) -> Result<Train, Mistake> {
    let trains = source.spanned(stock.trains);
    let empty = trains.mistake("there is no train here");
    let Formation { name, formation } = trains.into_inner().into_iter().next().ok_or(empty)?;
    let formation = source.spanned(formation);
    at_most(MAX_VEHICLES, "vehicles in this train", formation.get_ref(), |id| source.region_of(id))?;
    let mut ids = BTreeSet::new();
    if let Some(Vehicle { id, .. }) = stock.vehicles.iter().find(|vehicle| !ids.insert(&vehicle.id.value)) {
        return Err(Mistake::new(source.region_of(id), "two vehicles have this id"));
    }
    let units = formation.get_ref().iter().map(|id| {
        let id = source.spanned(id.clone());
        let vehicle = stock.vehicles.iter().find(|vehicle| vehicle.id.value == *id.get_ref());
        unit(
            source,
            vehicle.ok_or_else(|| {
                id.mistake(format!("there is no vehicle `{}`", id.get_ref())).suggest(id.get_ref(), &ids)
            })?,
        )
    });
    let train = assemble(name.unwrap_or_else(|| "unnamed".to_owned()), &units.collect::<Result<Vec<_>, _>>()?);
    match train.strongest_traction() {
        _ if train.traction.is_empty() => Err(formation.mistake("this train has no traction unit or multiple unit")),
        _ if train.at_full_traction(Speed::ZERO, 0.0) <= Acceleration::ZERO => {
            Err(formation.mistake("this train cannot start: its effort at rest is no more than its resistance"))
        }
        strongest if strongest.0 > MOST_ACCELERATION => {
            Err(formation.mistake(format!("no train accelerates at {strongest}; are masses in t and forces in N?")))
        }
        _ => Ok(train),
    }
}

fn unit(source: &Source, vehicle: &Vehicle) -> Result<Unit, Mistake> {
    let number = |value: &Marked<f64>, range, what| in_range(&source.spanned(value.clone()), range, what);
    let optional = |value: &Optional, range, what| value.as_ref().map(|value| number(value, range, what)).transpose();
    let permil = |value| Ok::<_, Mistake>(optional(value, 0.0..=100.0, "a resistance in ‰")?.unwrap_or(0.0) / 1e3);
    let is_powered = matches!(vehicle.vehicle_type, VehicleType::TractionUnit | VehicleType::MultipleUnit);
    let tonnes = number(&vehicle.mass, 0.1..=1e4, "the mass in tonnes")?;
    let driven = optional(&vehicle.mass_traction, 0.0..=tonnes, "the mass on driven axles")?.unwrap_or(tonnes) * 1e3;
    let mut effort: Vec<(Speed, f64)> = Vec::new();
    let rows = vehicle.tractive_effort.as_deref().unwrap_or_default();
    at_most(MAX_EFFORT_ROWS, "rows in this table", rows, |row| source.region_of(row))?;
    for row in rows {
        let (EffortRow::List(kmh, force) | EffortRow::Table { speed: kmh, force }) = row.value;
        if !(0.0..=600.0).contains(&kmh)
            || !(0.0..=1e7).contains(&force)
            || effort.last().is_some_and(|last| last.0 >= Speed::from_kmh(kmh))
        {
            return Err(Mistake::new(
                source.region_of(row),
                "speeds must rise from row to row, and forces lie from 0 to 10 MN",
            ));
        }
        effort.push((Speed::from_kmh(kmh), force));
    }
    Ok(Unit {
        is_powered,
        carries_people: matches!(vehicle.vehicle_type, VehicleType::Passenger | VehicleType::MultipleUnit),
        length: number(&vehicle.length, 1.0..=1e3, "the length in metres")?,
        empty: tonnes * 1e3,
        loaded: (tonnes + optional(&vehicle.load_limit, 0.0..=1e4, "the load in tonnes")?.unwrap_or(0.0)) * 1e3,
        driven,
        top_speed: Speed::from_kmh(optional(&vehicle.speed_limit, 5.0..=600.0, "a speed in km/h")?.unwrap_or(504.0)),
        rotation: optional(&vehicle.rotation_mass, 1.0..=1.5, "the rotating mass factor")?.unwrap_or(if is_powered {
            1.09
        } else {
            1.06
        }),
        resistance: [
            permil(&vehicle.base_resistance)?,
            permil(&vehicle.rolling_resistance)?,
            permil(&vehicle.air_resistance)?,
        ],
        braking: optional(&vehicle.a_braking, -2.5..=-0.05, "the braking acceleration in m/s²")?.map(f64::abs),
        effort: if effort.is_empty() { vec![(Speed::ZERO, 0.2 * GRAVITY * driven)] } else { effort },
    })
}

/// By the rules of TrainRuns.jl. The format says nothing of brake forces and delays, so those are assumed.
fn assemble(name: String, units: &[Unit]) -> Train {
    let sum = |of: &dyn Fn(&Unit) -> f64| units.iter().map(of).sum::<f64>();
    let (powered, is_passenger) =
        (units.iter().filter(|unit| unit.is_powered), units.iter().any(|unit| unit.carries_people));
    let rotating_mass_factor = sum(&|unit| unit.rotation * unit.empty) / sum(&|unit| unit.empty);
    let inertia = sum(&|unit| unit.loaded) * rotating_mass_factor;
    let mut speeds: Vec<Speed> = powered.clone().flat_map(|unit| &unit.effort).map(|&(speed, _)| speed).collect();
    speeds.sort_by(|a, b| a.0.total_cmp(&b.0));
    speeds.dedup();
    let pull = |speed| {
        Acceleration(
            powered.clone().map(|unit| crate::railway::train::interpolate(&unit.effort, speed)).sum::<f64>() / inertia,
        )
    };
    let planned = powered.clone().filter_map(|unit| unit.braking).reduce(f64::min).unwrap_or(if is_passenger {
        0.375
    } else {
        0.225
    });
    let delay = Span::from_millis(if is_passenger { 1_500 } else { 4_000 });
    Train {
        name,
        length: Metres(sum(&|unit| unit.length)),
        top_speed: units.iter().map(|unit| unit.top_speed).fold(Speed(f64::INFINITY), Speed::min),
        rotating_mass_factor,
        traction: speeds.into_iter().map(|speed| (speed, pull(speed))).collect(),
        traction_delay: Span::from_millis(500),
        resistance: resistance(units, is_passenger).map(|force| force / inertia),
        planned_braking: Acceleration(planned),
        service_brake: Brake { deceleration: Acceleration(planned + 0.3), delay },
        emergency_brake: Brake { deceleration: Acceleration(planned + 0.5), delay },
        reaction_time: Span::from_secs(1),
        stopping_margin: Metres(10.0),
    }
}

/// In newtons, as the terms of `[0] + [1] v + [2] v²`.
fn resistance(units: &[Unit], is_passenger: bool) -> [f64; 3] {
    let mut terms = [0.0; 3];
    let mut add = |constant: f64, linear: f64, air: f64, wind: f64| {
        let air = air / REFERENCE_SPEED.0.powi(2);
        let own = [constant + air * wind * wind, linear / REFERENCE_SPEED.0 + 2.0 * air * wind, air];
        terms.iter_mut().zip(own).for_each(|(term, own)| *term += GRAVITY * own);
    };
    for &Unit { resistance: [base, rolling, air], empty, driven, .. } in units.iter().filter(|unit| unit.is_powered) {
        add(base * driven + rolling * (empty - driven), 0.0, air * empty, HEADWIND.0);
    }
    let cars: Vec<&Unit> = units.iter().filter(|unit| !unit.is_powered).collect();
    let mass: f64 = cars.iter().map(|car| car.loaded).sum();
    let [base, rolling, air] = [0, 1, 2]
        .map(|term| mass * cars.iter().map(|car| car.resistance[term]).sum::<f64>() / cars.len().max(1) as f64);
    if is_passenger {
        add(base, rolling, air, HEADWIND.0)
    } else {
        add(base, 0.0, air, 0.0)
    }
    terms
}
