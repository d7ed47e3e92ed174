//! A run's summary, for a person.

use std::fmt::{self, Display, Formatter};

use crate::bench::{Percentiles, Verdict};
use crate::record::{Coverage, Covered, RequirementResult, Standing, Summary};
use crate::report::parts::counted;

/// How many uncovered things are named before the rest are only counted.
const MOST_NAMED: usize = 5;

pub struct Readable<'a>(pub &'a Summary);

impl Display for Readable<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Summary { verdict, reason, request, findings, wall_time_s, run_dir, .. } = self.0;
        writeln!(f, "{}: {reason}\n", verdict.to_string().to_uppercase())?;
        let mutant = request.mutant.as_ref().map(|mutant| format!(", mutant {mutant}")).unwrap_or_default();
        row(
            f,
            "scenario",
            format_args!(
                "{} on the rig {}{mutant}, {}, seed {}",
                request.scenario, request.rig, request.strategy, request.seed
            ),
        )?;
        let pace = (!request.real_time && *wall_time_s >= 0.05)
            .then(|| format!(", {:.0} times real time", findings.bench_time_s / wall_time_s));
        row(
            f,
            "time",
            format_args!(
                "{:.1} s of {} s, in {wall_time_s:.2} s{}",
                findings.bench_time_s,
                request.duration_s,
                pace.unwrap_or_default()
            ),
        )?;
        row(
            f,
            "actions",
            format_args!(
                "{} inputs, {} device outputs, {} restarts",
                findings.inputs_sent, findings.outputs_seen, findings.restarts
            ),
        )?;
        if let Some(excess) = findings.greatest_excess_mps {
            row(
                f,
                "train",
                format_args!(
                    "{} emergency brakes, at most {:.1} km/h over a line limit",
                    findings.emergency_brakes,
                    excess * 3.6
                ),
            )?;
        }
        if let Some(gap) = findings.min_gap_m {
            row(
                f,
                "traffic",
                format_args!(
                    "the least gap was {gap:.1} m; trains and signals held the device's back for {:.0} s",
                    findings.held_back_s
                ),
            )?;
        }
        let frames = findings.frames;
        let bad = [
            (frames.corrupt, "corrupt"),
            (frames.repeated, "repeated"),
            (frames.unknown, "unknown"),
            (frames.dropped, "dropped"),
        ];
        let bad: String =
            bad.iter().filter(|(count, _)| *count > 0).map(|(count, kind)| format!(", {count} {kind}")).collect();
        row(f, "frames", format_args!("{} sent, {} received{bad}", frames.sent, frames.received))?;
        if request.real_time {
            percentiles(f, "answers in", findings.response_time_us)?;
            percentiles(f, "ticks late by", findings.tick_lateness_us)?;
        }
        if !findings.faults.is_empty() {
            let kinds: Vec<String> = findings.faults.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
            row(f, "injected", kinds.join(", "))?;
        }
        if findings.excused_hazards > 0 {
            let count = findings.excused_hazards;
            row(
                f,
                "",
                format_args!("safety monitors that they tripped, which is not held against the device: {count}"),
            )?;
        }
        for test in findings.tests.iter().filter(|test| test.verdict == Verdict::Inconclusive) {
            row(f, "not carried out", format_args!("{}: {}", test.name, test.reason.as_deref().unwrap_or_default()))?;
        }
        coverage_rows(f, self.0.verdict, &findings.coverage, &findings.requirements)?;
        row(f, "run folder", run_dir)?;
        self.0.report.iter().try_for_each(|path| row(f, "report", path))?;
        row(f, "repeat with", &request.repeat)
    }
}

pub fn coverage_rows(
    f: &mut Formatter,
    verdict: Verdict,
    coverage: &Coverage,
    requirements: &[RequirementResult],
) -> fmt::Result {
    covered(f, "edges", &coverage.edges)?;
    if coverage.key_states.counts.total > 0 {
        covered(f, "key states", &coverage.key_states.counts)?;
    }
    let Coverage { locations, values, .. } = coverage;
    let (locations, values) = [locations, values].map(|it| format!("{} of {}", it.covered, it.total)).into();
    row(f, "also covered", format_args!("{locations} locations, {values} values of variables"))?;
    let held = if verdict == Verdict::Pass { "held" } else { "held so far" };
    for requirement in requirements {
        let standing = match requirement.result {
            Standing::Held => format!("{held}, exercised {}", counted(requirement.exercised, "time")),
            Standing::Failed => "FAILED".to_owned(),
            Standing::NotExercised => "not exercised".to_owned(),
        };
        row(f, &requirement.id, format_args!("{}: {standing}", requirement.text))?;
    }
    Ok(())
}

pub fn row(f: &mut Formatter, label: &str, value: impl Display) -> fmt::Result {
    writeln!(f, "  {label:<14} {value}")
}

fn percentiles(f: &mut Formatter, label: &str, spans: Option<Percentiles>) -> fmt::Result {
    let Some(Percentiles { p50, p99, max }) = spans else { return Ok(()) };
    let [p50, p99, max] = [p50, p99, max].map(|micros| micros as f64 / 1e3);
    row(f, label, format_args!("{p50:.2} ms (median), {p99:.2} ms (p99), {max:.2} ms (worst)"))
}

fn covered(f: &mut Formatter, label: &str, Covered { covered, total, uncovered }: &Covered) -> fmt::Result {
    row(f, label, format_args!("{covered} of {total} covered{}", if uncovered.is_empty() { "" } else { ", but not" }))?;
    uncovered.iter().take(MOST_NAMED).try_for_each(|name| row(f, "", format_args!("  {name}")))?;
    if uncovered.len() > MOST_NAMED {
        row(f, "", format_args!("  and {} more, which --json lists", uncovered.len() - MOST_NAMED))?;
    }
    Ok(())
}
