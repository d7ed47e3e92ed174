//! `railbench generate`, for timed automata.

use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

use clap::{Args, value_parser};
use serde_json::{Map, json};

use super::{Generated, Method, stem};
use crate::automata::{self, Draft};
use crate::bench::{Route, Scenario, ScenarioFiles};
use crate::catalog::{Loader, built_in, read_file};
use crate::cli::output::{Exit, Failure, note};
use crate::input::{InputError, Source};
use crate::suite::timed::{Budget, Interface, Jumping, Kind, Made, Obstacle, PurposesFile, Role, Standing, Subject};
use crate::suite::{Suite, unplaced};
use crate::tester::{Direction, Settings, Specification};
use crate::units::Span;
use crate::verify::Progress;

#[derive(Args)]
#[group(id = "timed")]
#[command(next_help_heading = "Timed automata")]
pub struct Arguments {
    /// For hit-or-jump: the test purposes [default: the file of the same name in ../purposes]
    #[arg(long, value_name = "FILE")]
    purposes: Option<String>,
    /// For hit-or-jump: how many transitions deep it searches before it jumps
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u32).range(1..))]
    depth: u32,
    /// For hit-or-jump: after this many jumps, a full search takes over
    #[arg(long, value_name = "N", default_value_t = 200)]
    max_jumps: u32,
    /// Give up on what is not found once this many transitions have been tried
    #[arg(long, value_name = "N", default_value_t = 10_000_000, value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    max_transitions: u64,
    /// How far an input keeps from the ends of its window, where there is room
    #[arg(long, value_name = "DURATION", default_value = "200ms")]
    margin: Span,
    /// For a model with no scenario: the channels to the device [default: inferred]
    #[arg(long, value_name = "CHANNELS", value_delimiter = ',')]
    inputs: Vec<String>,
    /// For a model with no scenario: the channels from the device [default: inferred]
    #[arg(long, value_name = "CHANNELS", value_delimiter = ',')]
    outputs: Vec<String>,
    /// For a model with no scenario: the processes or templates that are not the device [default: inferred]
    #[arg(long, value_name = "PROCESSES", value_delimiter = ',')]
    environment: Vec<String>,
    /// For a model with no scenario: one unit of its clocks [default: 1s]
    #[arg(long, value_name = "DURATION")]
    time_unit: Option<Span>,
}

pub fn generate(all: &super::Arguments) -> Result<Generated, Failure> {
    let (arguments, source, mut loader) = (&all.timed, open(&all.model)?, Loader::default());
    let mut subject = match source.extension().as_str() {
        "xml" => bare(&source, arguments)?,
        _ => bound(&source, arguments, &mut loader)?,
    };
    let purposes = match all.method {
        Method::HitOrJump => Some(find_purposes(&source, arguments)?),
        _ if arguments.purposes.is_some() => {
            return Err(InputError::new("--purposes", "only --method hit-or-jump takes purposes").into());
        }
        _ => None,
    };
    all.spare(loader.files.iter().map(|(_, file)| file).chain(&purposes).chain([&source]))?;
    purposes.iter().try_for_each(|purposes| add_purposes(&mut subject, purposes))?;
    let mut watcher = all.limits.watcher(Instant::now());
    let mut watch = |Progress { explored, stored, bytes }| watcher(explored, stored, bytes);
    let budget = Budget { transitions: arguments.max_transitions, watch: &mut watch };
    let jumping = Jumping { depth: arguments.depth, max_jumps: arguments.max_jumps, seed: all.seed };
    let made = if purposes.is_some() { subject.hit_or_jump(jumping, budget) } else { subject.cover_edges(budget) };
    let model = &subject.specification.network.source;
    let made = made.map_err(|obstacle| match obstacle {
        Obstacle::BrokenModel(mistake) => model.locate(*mistake),
        Obstacle::BrokenPurpose(mistake) => purposes.as_ref().unwrap_or(model).locate(*mistake),
        Obstacle::Unsupported(cause) => InputError::new(model.name(), cause),
    })?;
    Ok(present(&subject.specification, &stem(&source), made, purposes.is_some()))
}

/// A scenario goes before a built-in model of the same name.
fn open(name: &str) -> Result<Source, InputError> {
    let is_model = built_in::named("scenario", name).is_none() && built_in::named("model", name).is_some();
    let source = Loader::default().choose(if is_model { "model" } else { "scenario" }, name)?;
    if !["xml", "toml"].contains(&source.extension().as_str()) {
        return Err(InputError::new(name, "this method needs a scenario (.toml) or an UPPAAL model (.xml)"));
    }
    Ok(source)
}

fn bare(model: &Source, arguments: &Arguments) -> Result<Subject, InputError> {
    let Arguments { inputs, outputs, environment, time_unit, margin, .. } = arguments;
    let (network, time_unit) = (automata::load(model)?, time_unit.unwrap_or(Span::from_secs(1)));
    if !(Span::from_micros(1)..=Span::from_secs(3_600)).contains(&time_unit) {
        return Err(InputError::new("--time-unit", "the time unit must be from 1us to 1h"));
    }
    let actions = Interface { inputs, outputs, environment }.actions(&network).map_err(|mistake| {
        mistake.hint.into_iter().fold(InputError::new(model.name(), mistake.cause), InputError::hint)
    })?;
    if actions.iter().all(|action| action.direction == Direction::Input) {
        note("warning: no channel is an output, so these tests can see nothing; give --outputs or --environment");
    }
    let roles = vec![Role::default(); actions.len()];
    // Only an online test looks ahead, or holds a set of states.
    let settings = Settings { time_unit, look_ahead: Span::ZERO, max_states: 0 };
    Ok(Subject {
        specification: Specification::new(network, actions, settings),
        roles,
        purposes: Vec::new(),
        margin: *margin,
    })
}

fn bound(source: &Source, arguments: &Arguments, loader: &mut Loader) -> Result<Subject, InputError> {
    let Arguments { inputs, outputs, environment, time_unit, margin, .. } = arguments;
    if time_unit.is_some() || [inputs, outputs, environment].iter().any(|names| !names.is_empty()) {
        return Err(InputError::new(source.name(), "a scenario has its own inputs, outputs and time unit")
            .hint("--inputs, --outputs, --environment and --time-unit are for a model with no scenario"));
    }
    let Scenario { specification, bindings, .. } = Scenario::load(source, loader)?;
    let roles = bindings.into_iter().map(|binding| {
        let kind = match binding.route {
            Route::Restart => Kind::Restart,
            ref route if route.is_measurement() => Kind::OracleMeasurement,
            Route::Facts(..) => Kind::OracleEvent,
            Route::Command(_) | Route::Event(_) | Route::Query | Route::Decision => Kind::Message,
        };
        Role { kind, answers: binding.answers }
    });
    let specification = std::sync::Arc::into_inner(specification).expect("a new scenario shares nothing");
    Ok(Subject { specification, roles: roles.collect(), purposes: Vec::new(), margin: *margin })
}

fn find_purposes(owner: &Source, arguments: &Arguments) -> Result<Source, InputError> {
    if let Some(name) = &arguments.purposes {
        return built_in::named("purpose", name)
            .filter(|_| !Path::new(name).is_file())
            .map_or_else(|| read_file(Path::new(name)), Ok);
    }
    let usual = format!("../purposes/{}.toml", stem(owner));
    Loader::default().open("purposes", owner, &unplaced(usual.clone())).map_err(|error| {
        // One that is there, but cannot be decoded, explains itself.
        if Path::new(owner.name()).with_file_name(&usual).is_file() {
            return error;
        }
        InputError::new(owner.name(), format!("hit-or-jump needs test purposes, and there is no {usual}"))
            .hint("give --purposes FILE")
    })
}

/// Conditions are compiled with their model, so that is read again, with the constants that it was given.
fn add_purposes(subject: &mut Subject, source: &Source) -> Result<(), InputError> {
    let Specification { network, actions, settings, .. } = &subject.specification;
    let mut draft = Draft::read(&network.source, &network.constants)?;
    subject.purposes =
        PurposesFile::read(source)?.compile(&mut draft, network).map_err(|mistake| source.locate(mistake))?;
    subject.specification = Specification::new(draft.finish()?, actions.clone(), *settings);
    Ok(())
}

fn present(specification: &Specification, name: &str, made: Made, has_purposes: bool) -> Generated {
    let Made { tests, aims, transitions, jumps, limit } = made;
    let named = |standings: &[Standing]| -> Vec<String> {
        aims.iter().filter(|(_, standing)| standings.contains(standing)).map(|(name, _)| name.clone()).collect()
    };
    let (mut keys, mut lines) = (Map::new(), String::new());
    for (key, direction) in [("inputs", Direction::Input), ("outputs", Direction::Output)] {
        let actions = (0..specification.actions.len()).filter(|&it| specification.actions[it].direction == direction);
        let names: Vec<&str> = actions.map(|action| specification.name(action)).collect();
        let _ = writeln!(lines, "{key}: {}", if names.is_empty() { "none".to_owned() } else { names.join(", ") });
        keys.insert(key.to_owned(), json!(names));
    }
    let [impossible, not_found, rests_on_oracle] =
        [Standing::Impossible, Standing::NotFound, Standing::RestsOnOracle].map(|standing| named(&[standing]));
    impossible.iter().for_each(|name| _ = writeln!(lines, "proved impossible: {name}"));
    not_found.iter().for_each(|name| _ = writeln!(lines, "not found within the limits: {name}"));
    limit.iter().for_each(|limit| _ = writeln!(lines, "{limit}"));
    let mut description = match has_purposes {
        true => format!("Tests for the purposes of {name}, made by Hit-or-Jump."),
        false => format!("Tests for the edges of {name}."),
    };
    if !rests_on_oracle.is_empty() {
        let caution = format!(
            "{} are covered on the model only if the oracle says what the path needs, which a suite cannot command. \
             `railbench run --suite` tells what is really covered.",
            rests_on_oracle.len()
        );
        let _ = (writeln!(lines, "{caution}"), write!(description, " {caution}"));
    }
    let (uncovered, exit) =
        (named(&[Standing::Impossible, Standing::NotFound]), limit.as_ref().map(|_| Exit::Inconclusive));
    let covered = aims.len() - uncovered.len();
    let own = json!({
        "impossible": impossible,
        "not_found": not_found,
        "rests_on_oracle": rests_on_oracle,
        "limit": limit,
        "steps": tests.iter().map(|test| test.steps.len()).sum::<usize>(),
        "transitions_tried": transitions,
        "jumps": jumps,
    });
    keys.extend(own.as_object().cloned().unwrap_or_default());
    let name = format!("{name}-{}", if has_purposes { "purposes" } else { "edges" });
    let cases = if has_purposes { covered } else { tests.len() };
    let suite = Suite::new(&name, &description, tests);
    Generated { suite, cases, covered, uncovered, keys, lines, exit: exit.unwrap_or(Exit::Pass) }
}
