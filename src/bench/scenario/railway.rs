//! The scenario's railway: its files and its signalling.

use serde::Deserialize;

use super::ScenarioFiles;
use super::file::Name;
use crate::input::{InputError, Mistake, Source, Spanned, SpannedExt, spanned_in_range as in_range};
use crate::railway::{Balise, Line, Localisation, Operations, Restriction, Setting, Signalling, Timetable, Train};
use crate::units::{Metres, Speed};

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
    rbc_area: Option<Spanned<AreaTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct AreaTable {
    from_m: Spanned<f64>,
    to_m: Spanned<f64>,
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

pub fn load(source: &Source, table: &RailwayTable, files: &mut impl ScenarioFiles) -> Result<Setting, InputError> {
    let line_is_own = !files.is_replaced("line");
    let line_file = files.open("line", source, &table.line)?;
    let (line, train) = (Line::load(&line_file)?, Train::load(&files.open("train", source, &table.train)?)?);
    let mut setting = Setting::new(line, train).map_err(|cause| InputError::new(line_file.name(), cause))?;
    if let Some(name) = &table.timetable {
        setting.lay_track().map_err(|cause| InputError::new(line_file.name(), cause))?;
        let may_stand_in = !line_is_own && !files.is_replaced("timetable");
        let file = files.open("timetable", source, name)?;
        let timetable = match Timetable::load(&file, &setting) {
            // The scenario's timetable was written for its own line.
            Err(_) if may_stand_in => {
                let stand_in = Source::decode("all-stations.csv", Timetable::all_stations(&setting.line).as_bytes())?;
                files.replace("timetable", stand_in.clone());
                Timetable::load(&stand_in, &setting)
                    .map_err(|error| error.hint("this line needs a --timetable of its own"))?
            }
            loaded => loaded?,
        };
        if timetable.device().is_none() {
            return Err(InputError::new(file.name(), "a test's timetable needs a train named `device`"));
        } else if timetable.services.len() > MAX_TRAINS {
            return Err(InputError::new(
                file.name(),
                format!("there are more than a test's limit of {MAX_TRAINS} trains"),
            ));
        }
        let signalling = table.signalling.as_ref().map_or(Signalling::MovingBlock, |signalling| *signalling.get_ref());
        setting.operations = Some(Operations { signalling, timetable });
    }
    equip(&mut setting, table).map_err(|mistake| source.locate(mistake))?;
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
        setting.localisation = Some(Localisation { drift });
    }
    let (start, end) = (setting.line.start.0, setting.line.end.0);
    if let Some(area) = &table.rbc_area {
        if table.timetable.is_some() || table.localisation.is_some() || !table.restrictions.is_empty() {
            return Err(area.mistake("an `rbc-area` goes with no `timetable`, `localisation` or `restrictions`"));
        }
        let [from, to] = [&area.get_ref().from_m, &area.get_ref().to_m].map(|it| in_range(it, start..=end, "a border"));
        setting.lay_area(Metres(from?), Metres(to?)).map_err(|cause| area.mistake(cause))?;
    }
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
