//! The scenario's railway: its files, its signalling, and what is wrong with it on purpose.

use serde::Deserialize;

use super::ScenarioFiles;
use super::file::Name;
use crate::input::{InputError, Mistake, Source, Spanned, SpannedExt, spanned_in_range as in_range};
use crate::railway::{
    Balise, BaliseFault, Line, Localisation, Operations, Restriction, Runaway, Setting, Signalling, Timetable, Train,
};
use crate::units::{Metres, Span, Speed};

/// The monitors compare every pair of trains on every tick.
const MAX_TRAINS: usize = 32;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct RailwayTable {
    line: Name,
    train: Name,
    timetable: Option<Name>,
    signalling: Option<Spanned<Signalling>>,
    localisation: Option<LocalisationTable>,
    #[serde(default)]
    restrictions: Vec<RestrictionRow>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct LocalisationTable {
    drift_percent: Spanned<f64>,
    balise_spacing_m: Spanned<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct RestrictionRow {
    from_m: Spanned<f64>,
    to_m: Spanned<f64>,
    kmh: Spanned<f64>,
}

#[derive(Deserialize)]
#[serde(tag = "kind", deny_unknown_fields, rename_all = "kebab-case", rename_all_fields = "kebab-case")]
pub enum Fault {
    MissingBalise { id: u16 },
    MovedBalise { id: u16, by_m: f64 },
    ForeignBalise { id: u16, at_m: f64 },
    Runaway { train: String, after: Span, kmh: f64 },
}

pub fn load(
    source: &Source,
    table: &RailwayTable,
    faults: &[Spanned<Fault>],
    files: &mut impl ScenarioFiles,
) -> Result<Setting, InputError> {
    let line_is_own = !files.is_replaced("line");
    let line_file = files.open("line", source, &table.line)?;
    let (line, train) = (Line::load(&line_file)?, Train::load(&files.open("train", source, &table.train)?)?);
    let mut setting = Setting::new(line, train).map_err(|cause| InputError::new(line_file.name(), cause))?;
    if let Some(name) = &table.timetable {
        setting.lay_track().map_err(|cause| InputError::new(line_file.name(), cause))?;
        let may_stand_in = !line_is_own && !files.is_replaced("timetable");
        let timetable = match Timetable::load(&files.open("timetable", source, name)?, &setting) {
            // The scenario's timetable was written for its own line.
            Err(_) if may_stand_in => {
                let stand_in = Source::decode("all-stations.csv", Timetable::all_stations(&setting.line).as_bytes())?;
                files.replace("timetable", stand_in.clone());
                Timetable::load(&stand_in, &setting)
                    .map_err(|error| error.hint("this line needs a --timetable of its own"))?
            }
            loaded => loaded?,
        };
        if timetable.device().is_none() || timetable.services.len() > MAX_TRAINS {
            return Err(source.locate(
                name.mistake(format!("a test's timetable has a train named `device`, and at most {MAX_TRAINS} in all")),
            ));
        }
        let signalling = table.signalling.as_ref().map_or(Signalling::MovingBlock, |signalling| *signalling.get_ref());
        setting.operations = Some(Operations { signalling, timetable, runaway: None });
    }
    equip(&mut setting, table)
        .and_then(|()| faults.iter().try_for_each(|fault| inject(&mut setting, fault)))
        .map_err(|mistake| source.locate(mistake))?;
    Ok(setting)
}

fn equip(setting: &mut Setting, table: &RailwayTable) -> Result<(), Mistake> {
    if let Some(signalling) = table.signalling.as_ref().filter(|_| table.timetable.is_none()) {
        return Err(signalling.mistake("signalling needs a `timetable`"));
    }
    if let Some(LocalisationTable { drift_percent, balise_spacing_m }) = &table.localisation {
        // A device allows for 1%, and is not to be blamed for more.
        let drift = in_range(drift_percent, 0.0..=1.0, "the drift in percent")? / 100.0;
        let spacing = Metres(in_range(balise_spacing_m, Balise::LEAST_SPACING.0..=1e4, "the spacing in metres")?);
        if setting.line.balises.is_empty() {
            setting.line.lay_balises(spacing);
        }
        setting.localisation = Some(Localisation { drift, faults: Vec::new() });
    }
    let (start, end) = (setting.line.start.0, setting.line.end.0);
    let restrictions = table.restrictions.iter().map(|row| {
        let from = in_range(&row.from_m, start..=end - 1.0, "a restriction's start")?;
        let to = in_range(&row.to_m, from + 1.0..=end, "this restriction's end")?;
        Ok(Restriction {
            from: Metres(from),
            to: Metres(to),
            speed: Speed::from_kmh(in_range(&row.kmh, 5.0..=600.0, "a speed in km/h")?),
        })
    });
    setting.restrict(restrictions.collect::<Result<_, Mistake>>()?);
    Ok(())
}

fn inject(setting: &mut Setting, fault: &Spanned<Fault>) -> Result<(), Mistake> {
    let is_mapped = |id: u16| setting.line.balises.iter().any(|balise| balise.id == u32::from(id));
    let metres =
        |value: f64, range| crate::input::in_range(value, range, "this distance in metres", fault.span()).map(Metres);
    let balise_fault = match *fault.get_ref() {
        Fault::Runaway { ref train, after, kmh } => {
            let operations = setting.operations.as_mut().filter(|it| it.runaway.is_none());
            let operations =
                operations.ok_or_else(|| fault.mistake("a runaway needs a `timetable`, and there can be only one"))?;
            let service = operations.timetable.services.iter().position(|service| service.name == *train);
            let service = service.filter(|&service| Some(service) != operations.timetable.device());
            let service =
                service.ok_or_else(|| fault.mistake(format!("the timetable has no simulated train `{train}`")))?;
            let speed = Speed::from_kmh(crate::input::in_range(kmh, 1.0..=600.0, "a speed in km/h", fault.span())?);
            operations.runaway = Some(Runaway { service, after, speed });
            return Ok(());
        }
        _ if setting.localisation.is_none() => {
            return Err(fault.mistake("a fault of a balise needs `localisation` under [railway]"));
        }
        Fault::MissingBalise { id } | Fault::MovedBalise { id, .. } if !is_mapped(id) => {
            return Err(fault.mistake(format!("the line has no balise {id}")));
        }
        Fault::ForeignBalise { id, .. } if is_mapped(id) => {
            return Err(fault.mistake(format!("the balise {id} is in the line's map, so it is not foreign")));
        }
        Fault::MissingBalise { id } => BaliseFault::Missing { id: id.into() },
        Fault::MovedBalise { id, by_m } => BaliseFault::Moved { id: id.into(), by: metres(by_m, -1e4..=1e4)? },
        Fault::ForeignBalise { id, at_m } => BaliseFault::Foreign(Balise {
            id: id.into(),
            position: metres(at_m, setting.line.start.0..=setting.line.end.0)?,
        }),
    };
    setting.localisation.iter_mut().for_each(|localisation| localisation.faults.push(balise_fault));
    Ok(())
}
