//! Timetables, from CSV: `train, node, type, dwell, departure`.

use rustc_hash::FxHashMap;

use crate::input::{Cell, InputError, Mistake, Sheet, Source, SpannedExt, at_most};
use crate::railway::layout::{Layout, Path, SectionId};
use crate::railway::line::Station;
use crate::railway::timetable::{Call, DEVICE, Service};
use crate::railway::{Line, Setting, Timetable};
use crate::units::{Metres, Span};

const COLUMNS: [&str; 5] = ["train", "node", "type", "dwell", "departure"];
const MAX_TRAINS: usize = 10_000;

/// Over all trains' paths. A thousand trains on 2,500 km take 3 million.
const MAX_PATH_SECTIONS: usize = 5_000_000;

const HOUR: Span = Span::from_secs(3_600);

/// Each station's position, and its section if it has one.
type Nodes<'a> = FxHashMap<&'a str, (Metres, Option<SectionId>)>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Stop,
    Pass,
    /// It only picks the way.
    None,
}

struct Row {
    train: Cell,
    node: Cell,
    kind: Kind,
    dwell: Span,
    departure: Option<Span>,
}

impl Timetable {
    /// The line must have a layout.
    pub fn load(source: &Source, setting: &Setting) -> Result<Self, InputError> {
        let layout =
            setting.line.layout.as_ref().ok_or_else(|| InputError::new(source.name(), "the line has no layout"))?;
        let services = trains(source.csv(COLUMNS)?).and_then(|trains| services(setting, layout, &trains));
        Ok(Self { services: services.map_err(|mistake| source.locate(mistake))? })
    }

    /// Checks all that does not depend on a line, and gives the number of trains.
    pub fn check(source: &Source) -> Result<usize, InputError> {
        trains(source.csv(COLUMNS)?).map(|trains| trains.len()).map_err(|mistake| source.locate(mistake))
    }

    /// A timetable for any line with three depot sidings: the device's train between two that stop everywhere.
    pub fn all_stations(line: &Line) -> String {
        let mut text = COLUMNS.join(",") + "\n";
        let quoted = |station: &Station| format!("\"{}\"", station.name.replace('"', "\"\""));
        let first = line.stations.first().map_or(line.start, |station| station.position);
        let clear = line
            .layout
            .iter()
            .flat_map(|layout| &layout.sections)
            .filter(|section| section.from <= first)
            .fold(first, |clear, section| clear.max(section.to));
        let stops =
            line.stations.iter().filter(|station| station.position > clear && station.track == line.stations[0].track);
        for (train, origin, seconds) in [("front", 0, "00"), (DEVICE, 1, "20"), ("rear", 2, "50")] {
            text += &format!(
                "{train},{},STOP,,09:00:{seconds}\n",
                line.stations.get(origin).map(quoted).unwrap_or_default()
            );
            text.extend(
                stops
                    .clone()
                    .filter(|_| train != DEVICE)
                    .map(|station| format!("{train},{},STOP,60,\n", quoted(station))),
            );
        }
        text
    }
}

/// Each train's rows, in the order in which the trains first appear.
fn trains(sheet: Sheet<5>) -> Result<Vec<Vec<Row>>, Mistake> {
    let (mut trains, mut places) = (Vec::<Vec<Row>>::new(), FxHashMap::default());
    for [train, node, kind, dwell, departure] in sheet.rows {
        if let Some(empty) = [&train, &node].into_iter().find(|cell| cell.get_ref().is_empty()) {
            return Err(empty.mistake("each row needs a train and a node"));
        }
        let (kind, length) = (kind_of(&kind)?, dwell_of(&dwell, sheet.has_decimal_commas)?);
        if kind != Kind::Stop && length > Span::ZERO {
            return Err(dwell.mistake("only a STOP has a dwell"));
        }
        let row = Row { kind, dwell: length, departure: time_of(&departure)?, train, node };
        let place = *places.entry(row.train.get_ref().to_lowercase()).or_insert(trains.len());
        let is_earlier = |rows: &[Row], time| rows.iter().rev().find_map(|before| before.departure) > Some(time);
        match trains.get_mut(place) {
            None if row.departure.is_none() => {
                return Err(departure.mistake("a train's first row needs its departure time"));
            }
            None => trains.push(vec![row]),
            // A spreadsheet may put in a capital by itself.
            Some(rows) if rows[0].train != row.train => {
                let cause = format!("this name differs only in case from `{}`", rows[0].train.get_ref());
                return Err(row.train.mistake(cause).hint("spell one train the same in all its rows"));
            }
            Some(rows) if row.departure.is_some_and(|time| is_earlier(rows, time)) => {
                return Err(departure
                    .mistake("this time is before an earlier one of the same train")
                    .hint("after midnight, count on: 24:05:00"));
            }
            Some(rows) => rows.push(row),
        }
        at_most(MAX_TRAINS, "trains", &trains, |rows| rows[0].train.span())?;
    }
    if trains.is_empty() {
        return Err(Mistake::new(0..0, "the timetable has no rows"));
    }
    check_midnight(&trains).map(|()| trains)
}

/// Trains at 23:58 and at 00:02 are more likely four minutes apart than nearly a day.
fn check_midnight(trains: &[Vec<Row>]) -> Result<(), Mistake> {
    let mut starts: Vec<(Span, &Cell)> =
        trains.iter().filter_map(|rows| Some((rows[0].departure?, &rows[0].train))).collect();
    starts.sort_by_key(|&(time, _)| time);
    match starts.array_windows().find(|[early, late]| late.0 - early.0 > HOUR * 20 && late.0 < HOUR * 24) {
        Some([(_, early), (_, late)]) => Err(early
            .mistake(format!("this train could leave nearly a day before `{}`, or soon after it", late.get_ref()))
            .hint("after midnight, count on: 24:05:00")),
        None => Ok(()),
    }
}

fn kind_of(cell: &Cell) -> Result<Kind, Mistake> {
    let known = [("STOP", Kind::Stop), ("PASS", Kind::Pass), ("NONE", Kind::None)];
    let kind = known.iter().find(|(name, _)| name.eq_ignore_ascii_case(cell.get_ref())).map(|&(_, kind)| kind);
    kind.ok_or_else(|| cell.mistake(format!("the type is STOP, PASS or NONE, not `{}`", cell.get_ref())))
}

/// Seconds, with a decimal point or comma; or `0:00:30`; or a duration with its unit.
fn dwell_of(cell: &Cell, has_decimal_commas: bool) -> Result<Span, Mistake> {
    let marks: &[char] = if has_decimal_commas { &[',', '.'] } else { &[','] };
    if cell.get_ref().split_once(marks).is_some_and(|(whole, fraction)| {
        fraction.len() == 3 && fraction.parse::<u32>().is_ok() && !whole.starts_with('0')
    }) {
        return Err(cell
            .mistake(format!("`{}` could be a fraction or thousands", cell.get_ref()))
            .hint("write the seconds with fewer decimals, and no mark for thousands"));
    }
    let text = cell.get_ref().replace(',', ".");
    if text.is_empty() || text.matches(':').count() == 2 {
        let dwell = Some(time_of(cell)?.unwrap_or_default()).filter(|&dwell| dwell < HOUR);
        return dwell.ok_or_else(|| {
            cell.mistake(format!("`{text}` looks like a time of day, and not a dwell"))
                .hint("see whether the row lacks a field; write a dwell of an hour or more in seconds")
        });
    }
    let with_unit = text.parse::<f64>().map_or(text.clone(), |seconds| format!("{seconds:.3}s"));
    with_unit.parse().map_err(|_| cell.mistake(format!("`{}` is not a dwell in seconds", cell.get_ref())))
}

/// `9:02`, `09:02:20` or `9:02:20 PM`.
fn time_of(cell: &Cell) -> Result<Option<Span>, Mistake> {
    let text = cell.get_ref().to_uppercase();
    let parse = || {
        let (clock, half) = match text.strip_suffix("AM").or(text.strip_suffix("PM")) {
            Some(clock) => (clock.trim(), Some(if text.ends_with("PM") { 12 } else { 0 })),
            None => (text.as_str(), None),
        };
        let parts: Vec<i64> =
            clock.split(':').map(|part| part.parse::<u16>().ok().map(i64::from)).collect::<Option<_>>()?;
        let (hours, minutes, seconds) = match parts[..] {
            [hours, minutes @ 0..60] => (hours, minutes, 0),
            [hours, minutes @ 0..60, seconds @ 0..60] => (hours, minutes, seconds),
            _ => return None,
        };
        let hours = half.map_or(Some(hours), |half| (1..=12).contains(&hours).then_some(hours % 12 + half))?;
        Some(Span::from_secs((hours * 60 + minutes) * 60 + seconds))
    };
    if text.is_empty() {
        Ok(None)
    } else {
        parse().map(Some).ok_or_else(|| cell.mistake(format!("`{}` is not a time such as 09:02:20", cell.get_ref())))
    }
}

fn services(setting: &Setting, layout: &Layout, trains: &[Vec<Row>]) -> Result<Vec<Service>, Mistake> {
    // Backwards, so that a plain layout's depots win over stations of the same name.
    let stations = setting.line.stations.iter().rev();
    let nodes: Nodes =
        stations.map(|it| (it.name.as_str(), (it.position, layout.section_at(&it.track, it.position)))).collect();
    let (earliest, mut sections) = (trains.iter().filter_map(|rows| rows[0].departure).min().unwrap_or_default(), 0);
    let services = trains.iter().map(|rows| {
        let service = service(setting, (layout, &nodes), rows, earliest)?;
        sections += service.path.sections.len();
        if sections > MAX_PATH_SECTIONS {
            let cause = format!("the trains' paths have more than the limit of {MAX_PATH_SECTIONS} sections in all");
            return Err(rows[0].train.mistake(cause));
        }
        Ok(service)
    });
    services.collect()
}

fn service(
    setting: &Setting,
    (layout, nodes): (&Layout, &Nodes),
    rows: &[Row],
    earliest: Span,
) -> Result<Service, Mistake> {
    let place = |node: &Cell| {
        let &(position, section) = nodes.get(node.get_ref().as_str()).ok_or_else(|| {
            node.mistake(format!("the line has no node `{}`", node.get_ref())).suggest(node.get_ref(), nodes.keys())
        })?;
        let section = section.ok_or_else(|| node.mistake("this station is in none of the line's sections"))?;
        Ok::<_, Mistake>((position, section))
    };
    let (origin, section) = place(&rows[0].node)?;
    let mut path = Path::starting_in(layout, section);
    if origin - setting.train.length < layout.sections[path.sections[0].0].from || origin > path.end() {
        return Err(rows[0].node.mistake(format!(
            "a train of {} that starts here does not fit between two signals",
            setting.train.length
        )));
    }
    let (mut calls, mut reached): (Vec<Call>, Metres) = (Vec::new(), origin);
    for row in &rows[1..] {
        let (position, section) = place(&row.node)?;
        if position <= reached || !path.extend(layout, position, |other| other == section) {
            return Err(row.node.mistake("no route leads here from the train's node before"));
        }
        reached = position;
        let departure = row.departure.map_or(Span::ZERO, |time| time - earliest);
        calls.extend((row.kind != Kind::None).then_some(Call {
            position,
            dwell: (row.kind == Kind::Stop).then_some(row.dwell),
            departure,
        }));
    }
    if !path.extend(layout, setting.line.end, |section| layout.sections[section].exit() == setting.line.end) {
        return Err(rows[rows.len() - 1].node.mistake("no route leads from here to the end of the line"));
    }
    let departure = rows[0].departure.unwrap_or(earliest) - earliest;
    Ok(Service { name: rows[0].train.get_ref().clone(), path, origin, departure, calls })
}
