use std::fmt::Write;
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::steps::Steps;
use super::*;
use crate::input::Source;
use crate::units::{Acceleration, Metres, Speed, Time};

const LINE: &str = include_str!("../../config/lines/metro.toml");
const TIMETABLE: &str = include_str!("../../config/timetables/three-trains.csv");
const PULL: Controls = Controls { traction: 1.0, service_brake: 0.0, emergency_brake: false };

fn operated(line: &str, timetable: &str, signalling: Signalling) -> Result<Setting, String> {
    let line = Line::load(&Source::from_text("l.toml", line)).map_err(|error| error.to_string())?;
    let mut setting = Setting::new(line, Train::metro())?;
    let timetable =
        Timetable::load(&Source::from_text("t.csv", timetable), &setting).map_err(|error| error.to_string())?;
    setting.operations = Some(Operations { signalling, timetable });
    Ok(setting)
}

impl Setting {
    pub fn three_trains() -> Self {
        operated(LINE, TIMETABLE, Signalling::MovingBlock).unwrap()
    }
}

/// No resistance, and traction that does not fade, so that school physics gives the answers.
fn ideal(gradient: f64) -> Setting {
    let (mut line, mut train) = (Line::metro(), Train::metro());
    line.gradients = Steps::new([(Metres::ZERO, gradient)]);
    (train.resistance, train.traction) = ([0.0; 3], vec![(Speed::ZERO, Acceleration(1.0))]);
    Setting::new(line, train).unwrap()
}

fn pulling(setting: Setting) -> Railway {
    Railway::new(Arc::new(setting), Time::ZERO, PULL, 1.0)
}

fn after(railway: &mut Railway, ticks: usize) -> Motion {
    (0..ticks).for_each(|_| railway.tick());
    railway.snapshot().motion
}

#[test]
fn the_emergency_brake_cuts_traction_and_bites_after_their_exact_delays() {
    let mut railway = pulling(ideal(0.0));
    after(&mut railway, 50);
    railway.obey(Time::ZERO + Span::from_millis(10_050), Controls { emergency_brake: true, ..PULL });
    let stopped = after(&mut railway, 100);
    let top: f64 = 10.05 + 0.3;
    let distance = top * top / 2.0 + top * 0.7 + top * top / (2.0 * 1.2);
    assert_eq!(stopped.speed, Speed::ZERO);
    assert!((stopped.front.0 - 114.0 - distance).abs() < 1e-9, "{stopped:?}");
}

#[test]
fn a_climb_slows_the_train_and_never_rolls_it_back() {
    let speed = after(&mut pulling(ideal(0.02)), 50).speed;
    assert!((speed.0 - 10.0 * (1.0 - 9.806_65 * 0.02 / 1.08)).abs() < 1e-9);
    assert_eq!(after(&mut pulling(ideal(0.2)), 50), Motion { front: Metres(114.0), speed: Speed::ZERO });
    assert_eq!(running_time(&ideal(0.2)), Err("stalls on the climb at 0.0 m".to_owned()));
}

#[test]
fn a_line_on_which_the_train_cannot_stop_is_refused() {
    let line = Line { gradients: Steps::new([(Metres::ZERO, -0.12)]), ..Line::metro() };
    assert!(Setting::new(line, Train::metro()).unwrap_err().contains("120.0‰"));
}

#[test]
fn the_running_time_is_that_of_the_formulas() {
    let mut setting = ideal(0.0);
    setting.line.limits =
        Steps::new([(0.0, 20.0), (2_000.0, 10.0), (3_000.0, 20.0)].map(|(from, speed)| (Metres(from), Speed(speed))));
    // At 1 m/s² each way, starting and stopping lose 10 s each, and the two changes of speed 2.5 s each.
    let expected = (5_200.0 - 1_114.0) / 20.0 + 1_114.0 / 10.0 + 25.0;
    assert!((running_time(&setting).unwrap().secs() - expected).abs() < 0.3);
}

#[test]
fn no_balise_falls_between_two_ticks_and_the_odometer_drifts() {
    let mut setting = ideal(0.0);
    setting.line.lay_balises(Metres(50.0));
    setting.localisation = Some(Localisation { drift: 0.01 });
    let (mut railway, mut read) = (pulling(setting), Vec::new());
    railway.upset([Upset::Balise(BaliseFault::Missing { id: 7 })].into_iter());
    while after(&mut railway, 1).front < Metres(5_000.0) {
        let Sensors { balises, telegram, .. } = railway.sensors();
        if balises as usize > read.len() {
            assert!((telegram.odometer.0 - 114.0 - (f64::from(telegram.id) * 50.0 - 114.0) * 1.01).abs() < 1e-9);
            read.push(telegram.id);
        }
    }
    assert_eq!(read, (3..100).filter(|&id| id != 7).collect::<Vec<_>>());
}

#[test]
fn the_front_train_keeps_its_timetable() {
    let mut traffic = Traffic::new(&Arc::new(Setting::three_trains()), false).unwrap();
    let fronts: Vec<f64> = (0..2_500).map(|_| (traffic.tick(None), traffic.runners[0].motion.front.0).1).collect();
    let passes = |position: f64| fronts.iter().position(|&front| front > position).unwrap() as f64 * 0.2;
    assert_eq!([passes(750.0), passes(3_700.0)].map(f64::round), [140.0, 340.0]);
    assert!((200.0..225.0).contains(&passes(2_150.0)), "{}", passes(2_150.0));
    assert_eq!(fronts.iter().filter(|&&front| (front - 5_000.0).abs() < 0.011).count() / 5, 30);
}

#[test]
fn a_train_passes_on_time_however_slowly_it_must_go() {
    for (time, due, least_speed) in [("9:05", 1_500, 5.0), ("9:40", 12_000, 0.5)] {
        let rows = format!("train,node,type,dwell,departure\na,Depot 1,STOP,,9:00\na,Brook Street,PASS,,{time}\n");
        let setting = operated(LINE, &rows, Signalling::MovingBlock).unwrap();
        let mut traffic = Traffic::new(&Arc::new(setting), false).unwrap();
        let ticks = (0..).find(|_| (traffic.tick(None), traffic.runners[0].motion).1.front > Metres(2_150.0)).unwrap();
        assert!((due - 1..due + 5).contains(&ticks) && traffic.runners[0].motion.speed > Speed(least_speed), "{ticks}");
    }
}

#[test]
fn timetables_are_read_as_people_save_them() {
    let clean = Setting::three_trains().operations.unwrap().timetable;
    let saved = [
        format!(
            "Metro trial, day 1\n\n{}\n,,,,\n",
            TIMETABLE.replace("STOP", "stop").replace(",09:", ",9:").replace("train,node", "Train, Node")
        ),
        TIMETABLE.replace(',', ";").replace(";30;", ";30,0;"),
        TIMETABLE.replace(",30,", ",0:00:30,").replace(',', "\t"),
        TIMETABLE.lines().map(|row| format!("\"note\",\"{}\"\n", row.replace(',', "\",\""))).collect(),
    ];
    for text in saved {
        assert_eq!(
            operated(LINE, &text, Signalling::MovingBlock).unwrap().operations.unwrap().timetable,
            clean,
            "{text}"
        );
    }
}

#[test]
fn mistakes_in_a_layout_or_a_timetable_name_their_line() {
    let mistakes = [
        (LINE, "\"T2\", from-m = 500", "\"T2\", from-m = 490", "overlaps `T1`"),
        (LINE, "{ P3 = \"reverse\" }", "{ P9 = \"reverse\" }", "no set of points `P9`"),
        (LINE, "{ P3 = \"reverse\" }", "{}", "does not say how they lie"),
        (LINE, "{ P3 = \"reverse\" }", "{ P3 = \"normal\" }", "`W3` does not lead to `L4`"),
        (LINE, "[\"T2\"]", "[\"T3\"]", "`T1` does not lead to `T3`"),
        (LINE, "[\"T2\"]", "[\"T2\", \"T3\"]", "must end at the signal"),
        (LINE, "at-m = 775", "at-m = 790", "40.0 m or more before"),
        (LINE, "normal = \"D1\"", "normal = \"T1\"", "two legs"),
        (TIMETABLE, "Canal Side", "Canal Sid", "did you mean `Canal Side`?"),
        (TIMETABLE, "09:05:40", "09:01:40", "before an earlier one"),
        (TIMETABLE, "09:05:40", "09:65:40", "not a time"),
        (TIMETABLE, "Canal Side", "Ashford Road", "no route leads here"),
        (TIMETABLE, "STOP,30,09:05", "STOP,09:05", "looks like a time of day"),
        (TIMETABLE, "front,Canal", "Front,Canal", "only in case from `front`"),
        (TIMETABLE, "rear,Depot 3", "#3,Depot 3", "a comment or a number"),
        (TIMETABLE, "PASS,", "HALT,", "STOP, PASS or NONE"),
        (TIMETABLE, "STOP,30,09:05", "STOP,30,5,09:05", "more fields"),
    ];
    for (text, old, new, cause) in mistakes {
        let (edited, line) = (text.replacen(old, new, 1), text.split(old).next().unwrap().matches('\n').count() + 1);
        let (files, name) =
            if text == LINE { ((edited.as_str(), TIMETABLE), "l.toml") } else { ((LINE, edited.as_str()), "t.csv") };
        let error = operated(files.0, files.1, Signalling::MovingBlock).unwrap_err();
        assert!(error.starts_with(&format!("{name}:{line}:")) && error.contains(cause), "{error}");
    }
}

/// Blocks and passing loops in a row, with a station in each. Gives the file, and each stage's stations.
fn random_line(random: &mut ChaCha8Rng) -> (String, Vec<Vec<String>>) {
    let [mut sections, mut points, mut signals, mut routes, mut stations] = [(); 5].map(|()| String::new());
    let (mut at, mut stages, count) = (0, Vec::new(), random.random_range(3..7));
    for stage in 0..count {
        let (is_loop, length) =
            (stage % 2 == 1 && stage + 1 < count && random.random_bool(0.8), random.random_range(250..900));
        let after_loop = stages.last().is_some_and(|before: &Vec<String>| before.len() == 2);
        let (before, start) = (stage.max(1) - 1, at + if is_loop || after_loop { 30 } else { 0 });
        if start > at {
            let legs = if is_loop { stage } else { before };
            let _ = write!(sections, "{{ name = 'W{stage}', from-m = {at}, to-m = {start} }},");
            let _ = write!(
                points,
                "{{ name = 'P{stage}', section = 'W{stage}', normal = 'main{legs}', reverse = 'loop{legs}' }},"
            );
        }
        at = start + length;
        let tracks = &["main", "loop"][..1 + usize::from(is_loop)];
        for track in tracks {
            let _ =
                write!(sections, "{{ name = '{track}{stage}', track = '{track}', from-m = {start}, to-m = {at} }},");
            let _ = write!(stations, "{{ name = '{track}{stage}', track = '{track}', at-m = {} }},", at - 60);
            if stage + 1 < count {
                let _ =
                    write!(signals, "{{ name = '{track}{stage}', section = '{track}{stage}', at-m = {} }},", at - 40);
            }
            for from in stages.last().into_iter().flatten() {
                let lie = if *track == "loop" || from.starts_with("loop") { "reverse" } else { "normal" };
                let (over, lies) = if is_loop || after_loop {
                    (format!("'W{stage}',"), format!("P{stage} = '{lie}'"))
                } else {
                    Default::default()
                };
                let conflicts = if stage == 4 && random.random() { "'main0-main1'" } else { "" };
                let way =
                    format!("sections = [{over} '{track}{stage}'], points = {{ {lies} }}, conflicts = [{conflicts}]");
                let _ = write!(routes, "{{ name = '{from}-{track}{stage}', signal = '{from}', {way} }},");
            }
        }
        stages.push(tracks.iter().map(|track| format!("{track}{stage}")).collect());
    }
    let head = format!(
        "format = 'railbench-line/1'\nname = 'random'\nlength-m = {at}\nspeed-limits = [{{ from-m = 0, kmh = {} }}]",
        random.random_range(40..100)
    );
    (
        format!(
            "{head}\nsections = [{sections}]\npoints = [{points}]\nsignals = [{signals}]\nroutes = [{routes}]\nstations = [{stations}]"
        ),
        stages,
    )
}

fn random_timetable(stages: &[Vec<String>], random: &mut ChaCha8Rng) -> String {
    let mut text = "train,node,type,dwell,departure\n".to_owned();
    for train in 0..random.random_range(2..7) {
        let first = if random.random_bool(0.7) { 0 } else { random.random_range(0..stages.len()) };
        let _ = writeln!(
            text,
            "t{train},{},STOP,,9:0{}:{}",
            stages[first].choose(random).unwrap(),
            random.random_range(0..4),
            random.random_range(10..60)
        );
        for stage in &stages[first + 1..] {
            let call =
                [format!("STOP,{},", random.random_range(0..90)), "PASS,,9:05:00".to_owned(), "NONE,,".to_owned()];
            let _ = writeln!(text, "t{train},{},{}", stage.choose(random).unwrap(), call.choose(random).unwrap());
        }
    }
    text
}

/// The sections of a train's path that the stretch from `from` to `to` touches, each with its part of the stretch.
fn stretch(setting: &Setting, train: usize, from: Metres, to: Metres) -> Vec<(usize, Metres, Metres)> {
    let (layout, path) =
        (setting.line.layout.as_ref().unwrap(), &setting.operations.as_ref().unwrap().timetable.services[train].path);
    let parts =
        path.sections.iter().map(|&(id, _)| (id, from.max(layout.sections[id].from), to.min(layout.sections[id].to)));
    parts.filter(|(_, from, to)| from < to).collect()
}

fn assert_safe(setting: &Setting, traffic: &Traffic, lies_before: &[layout::Lie], now: Time) {
    let (layout, states) = (setting.line.layout.as_ref().unwrap(), &traffic.interlocking.sections);
    let set: Vec<(usize, usize)> = states
        .iter()
        .enumerate()
        .flat_map(|(id, state)| state.holds.iter().filter_map(move |hold| Some((id, hold.route?))))
        .collect();
    for (&(section, route), &(other_section, other)) in set.iter().flat_map(|a| set.iter().map(move |b| (a, b))) {
        assert!(
            (section != other_section || route == other) && !layout.routes[route].conflicts.contains(&other),
            "conflicting routes are set"
        );
    }
    let mut claimed: Vec<(usize, Metres, Metres)> = Vec::new();
    for (train, runner) in traffic.runners.iter().enumerate().filter(|(_, runner)| runner.is_on_the_line()) {
        let (rear, authority) = (runner.motion.front - setting.train.length, runner.authority.0);
        assert!(runner.motion.front <= authority, "a train is past its authority");
        let legs = &setting.operations.as_ref().unwrap().timetable.services[train].path.legs;
        for (section, ..) in stretch(setting, train, rear, runner.motion.front) {
            assert_eq!(states[section].points.0, lies_before[section], "points moved under a train");
        }
        let own = stretch(
            setting,
            train,
            rear,
            authority + if runner.authority.1 == Obstacle::LineEnd { Metres::ZERO } else { SAFETY_MARGIN },
        );
        for &(section, from, to) in &own {
            assert!(
                !claimed.iter().any(|other| other.0 == section && other.1 < to && from < other.2),
                "authorities overlap"
            );
            let mut needed = legs
                .iter()
                .flat_map(|leg| leg.route)
                .flat_map(|route| &layout.routes[route].points)
                .filter(|points| points.0 == section);
            assert!(
                needed.all(|&(_, lie)| states[section].points.0 == lie && states[section].points.1 <= now),
                "an authority runs over points that are not set"
            );
        }
        claimed.extend(own);
    }
}

#[test]
fn random_layouts_and_timetables_run_safely_to_their_end() {
    let (mut throws, mut followed) = (0, 0);
    for seed in 0..60 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (line, stages) = random_line(&mut random);
        let signalling = if seed % 3 == 0 { Signalling::FixedBlock } else { Signalling::MovingBlock };
        let setting = Arc::new(operated(&line, &random_timetable(&stages, &mut random), signalling).unwrap());
        let (mut traffic, mut now) = (Traffic::new(&setting, false).unwrap(), Time::ZERO);
        println!("seed {seed}");
        while traffic.arrivals().any(|arrival| arrival.is_none()) {
            let lies = |traffic: &Traffic| {
                traffic.interlocking.sections.iter().map(|state| state.points.0).collect::<Vec<_>>()
            };
            let before = lies(&traffic);
            traffic.tick(None);
            assert_safe(&setting, &traffic, &before, now);
            throws += usize::from(lies(&traffic) != before);
            followed += traffic.runners.iter().filter(|runner| runner.authority.1 == Obstacle::Train).count().min(1);
            now += TICK;
            assert!(now.secs() < 5_000.0, "the trains are stuck");
        }
    }
    assert!(throws > 100 && followed > 5_000, "{throws} throws, {followed} ticks behind another train");
}
