//! TRON's command line. What we lack of it is refused by name.

use std::path::PathBuf;
use std::time::SystemTime;

use super::connection::Endpoint;
use crate::input::InputError;
use crate::tron::{Latencies, Latency, Mode, Options, Pace};
use crate::units::Span;

/// How late a thread of an ordinary, busy host may wake.
const USUAL_LATENESS: Span = Span::from_millis(20);

#[derive(clap::Args)]
#[command(version, args_override_self = true)]
pub struct Arguments {
    /// SocketAdapter or TraceAdapter
    #[arg(short = 'I', value_name = "ADAPTER")]
    adapter: Option<String>,
    /// When to send an input: eager, lazy, random, or SHORT,LONG to cap a random delay, in time units
    #[arg(short = 'P', value_name = "DELAY", default_value = "random", value_parser = pace)]
    pace: Pace,
    /// How many time units to look ahead for inputs; 0 goes by the model's constants
    #[arg(short = 'F', value_name = "UNITS", default_value = "0", allow_negative_numbers = true, value_parser = look_ahead)]
    look_ahead: u32,
    /// The adapter's latency in microseconds: IN,OUT at most, or IN_LEAST,IN_EXTRA,OUT_LEAST,OUT_EXTRA
    #[arg(short = 'u', value_name = "LATENCIES", default_value = "0,0", value_parser = latencies)]
    latencies: Latencies,
    /// How late the tester may be in sending, in microseconds [default: 20000 in real time]
    #[arg(short = 'l', value_name = "MICROS")]
    lateness: Option<u32>,
    /// The random seed [default: from the clock]
    #[arg(short = 'X', value_name = "SEED")]
    seed: Option<u64>,
    /// Virtual time, for TraceAdapter
    #[arg(short = 'Q', value_name = "log")]
    clock: Option<String>,
    /// What to log, as a sum: 1 progress, 2 events, 4 choices, 8 diagnosis (always on)
    #[arg(short = 'v', value_name = "BITS", default_value = "8", value_parser = verbosity)]
    pub(super) verbosity: u8,
    /// Write what -v asks for here, and not to standard error
    #[arg(short = 'o', value_name = "FILE")]
    pub(super) engine_log: Option<PathBuf>,
    /// Write a log that TraceAdapter's -m reads back
    #[arg(short = 'D', value_name = "FILE")]
    pub(super) driver_log: Option<PathBuf>,
    /// Append a line: seed, verdict, inputs, outputs and time units
    #[arg(short = 'S', value_name = "FILE")]
    pub(super) statistics: Option<PathBuf>,
    /// Print no banner
    #[arg(short = 'q')]
    pub(super) quiet: bool,
    #[command(flatten)]
    lacking: Lacking,
    /// An UPPAAL model of the implementation and its environment
    pub(super) model: PathBuf,
    /// SocketAdapter: PORT or ADDRESS:PORT to listen, HOST PORT to connect. TraceAdapter: [-t|-m|-e] [PREAMBLE]
    #[arg(last = true)]
    adapter_arguments: Vec<String>,
}

#[derive(clap::Args)]
struct Lacking {
    #[arg(short = 'B', hide = true)]
    benchmark: Option<String>,
    #[arg(short = 'i', hide = true)]
    signal_flow: Option<String>,
    #[arg(short = 'w', hide = true)]
    wait_beyond: Option<String>,
    #[arg(short = 'A', hide = true)]
    convex_hull: bool,
    #[arg(short = 'H', hide = true)]
    hash_size: Option<String>,
    #[arg(short = 's', hide = true)]
    search_order: Option<String>,
    #[arg(short = 'U', hide = true)]
    unpack_zones: bool,
}

pub enum Adapter {
    Socket(Endpoint),
    Trace { mode: Mode, preamble: Option<PathBuf> },
}

impl Arguments {
    pub(super) fn adapter(&self) -> Result<Adapter, InputError> {
        self.lacking.refuse()?;
        let adapters = "choose SocketAdapter or TraceAdapter";
        match (self.adapter.as_deref(), self.clock.as_deref()) {
            (_, Some(clock)) if clock != "log" => {
                Err(InputError::new(format!("-Q {clock}"), "the virtual clock service is not supported")
                    .hint("leave -Q out to test in real time"))
            }
            (Some("SocketAdapter"), Some(_)) => {
                Err(InputError::new("-Q log", "virtual time is not supported with SocketAdapter")
                    .hint("leave -Q out to test in real time"))
            }
            (Some("SocketAdapter"), None) => Endpoint::parse(&self.adapter_arguments).map(Adapter::Socket),
            (Some("TraceAdapter"), Some(_)) => trace_adapter(&self.adapter_arguments),
            (Some("TraceAdapter"), None) => {
                Err(InputError::new("-I TraceAdapter", "real time is not supported with TraceAdapter")
                    .hint("add `-Q log` for virtual time"))
            }
            (Some(other), _) => {
                Err(InputError::new(format!("-I {other}"), "adapters in shared libraries are not supported")
                    .hint(adapters))
            }
            (None, _) => Err(InputError::new("-I", "no adapter is named").hint(adapters)),
        }
    }

    pub(super) fn options(&self, adapter: &Adapter) -> Options {
        let usual_lateness = if matches!(adapter, Adapter::Socket(_)) { USUAL_LATENESS } else { Span::ZERO };
        let from_clock = || SystemTime::UNIX_EPOCH.elapsed().map_or(0, |age| age.subsec_nanos().into());
        Options {
            seed: self.seed.unwrap_or_else(from_clock),
            pace: self.pace,
            look_ahead: self.look_ahead,
            latencies: self.latencies,
            lateness: self.lateness.map_or(usual_lateness, |micros| Span::from_micros(micros.into())),
        }
    }
}

impl Lacking {
    fn refuse(&self) -> Result<(), InputError> {
        let flags = [
            (self.benchmark.is_some(), "-B", "the benchmark log"),
            (self.signal_flow.is_some(), "-i", "printing the signal flow"),
            (self.wait_beyond.is_some(), "-w", "waiting beyond invariants"),
            (self.convex_hull, "-A", "the convex-hull approximation"),
            (self.hash_size.is_some(), "-H", "setting the hash table's size"),
            (self.search_order.is_some(), "-s", "setting the search order"),
            (self.unpack_zones, "-U", "unpacking zones"),
        ];
        flags.into_iter().find(|flag| flag.0).map_or(Ok(()), |(_, flag, what)| {
            Err(InputError::new(flag, format!("{what} is not supported")).hint("leave the flag out"))
        })
    }
}

fn trace_adapter(arguments: &[String]) -> Result<Adapter, InputError> {
    let (mut mode, mut preamble) = (None, None);
    for argument in arguments {
        match argument.as_str() {
            "-t" if mode.is_none() => mode = Some(Mode::Test),
            "-m" if mode.is_none() => mode = Some(Mode::Monitor),
            "-e" if mode.is_none() => mode = Some(Mode::Emulate),
            file if preamble.is_none() && !file.starts_with('-') => preamble = Some(file.into()),
            other => {
                return Err(InputError::new("TraceAdapter", format!("`{other}` is not supported here"))
                    .hint("it takes one of -t, -m and -e, and one preamble file"));
            }
        }
    }
    Ok(Adapter::Trace { mode: mode.unwrap_or(Mode::Test), preamble })
}

fn numbers(text: &str) -> Vec<u32> {
    text.split(',').map(|number| number.trim().parse()).collect::<Result<_, _>>().unwrap_or_default()
}

fn pace(text: &str) -> Result<Pace, &'static str> {
    match (text, &numbers(text)[..]) {
        ("eager", _) => Ok(Pace::Eager),
        ("lazy", _) => Ok(Pace::Lazy),
        ("random", _) => Ok(Pace::Random),
        (_, &[short, long]) => Ok(Pace::Capped([short, long])),
        _ => Err("choose eager, lazy, random, or two numbers such as 10,200"),
    }
}

fn look_ahead(text: &str) -> Result<u32, &'static str> {
    match text {
        "-1" => Err("turning the look-ahead off is not supported; -F 1 is the shortest"),
        _ => text.parse().map_err(|_| "give a whole number of time units"),
    }
}

fn latencies(text: &str) -> Result<Latencies, &'static str> {
    let latency = |least: u32, extra: u32| Latency {
        least: Span::from_micros(least.into()),
        most: Span::from_micros(i64::from(least) + i64::from(extra)),
    };
    match numbers(text)[..] {
        [input, output] => Ok(Latencies { input: latency(0, input), output: latency(0, output) }),
        [input, input_extra, output, output_extra] => {
            Ok(Latencies { input: latency(input, input_extra), output: latency(output, output_extra) })
        }
        _ => Err("give two or four numbers of microseconds, such as 4000,4000"),
    }
}

fn verbosity(text: &str) -> Result<u8, &'static str> {
    match text.parse() {
        Ok(bits @ 0..16) => Ok(bits),
        Ok(16..32) => Err("16, which dumps the state sets, is not supported"),
        _ => Err("give a sum of 1, 2, 4 and 8"),
    }
}
