//! Our own train format.

use serde::Deserialize;

use crate::input::{InputError, Mistake, Source, Spanned, SpannedExt, spanned_in_range as in_range};
use crate::railway::Train;
use crate::railway::train::Brake;
use crate::units::{Acceleration, Metres, Span, Speed};

/// Steel wheels on steel rails, with magnetic brakes, manage no more.
pub const MOST_ACCELERATION: f64 = 3.0;

const LONGEST_DELAY: Span = Span::from_secs(30);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct TrainFile {
    name: String,
    length_m: Spanned<f64>,
    mass_t: Spanned<f64>,
    rotating_mass_factor: Spanned<f64>,
    top_speed_kmh: Spanned<f64>,
    traction: Traction,
    resistance: Resistance,
    service_brake: BrakeTable,
    emergency_brake: BrakeTable,
    braking_curve: Curve,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Traction {
    delay: Spanned<Span>,
    effort: Spanned<Vec<Effort>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Effort {
    kmh: Spanned<f64>,
    kn: Spanned<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Resistance {
    kn: Spanned<f64>,
    kn_per_kmh: Spanned<f64>,
    kn_per_kmh2: Spanned<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct BrakeTable {
    deceleration_mps2: Spanned<f64>,
    delay: Spanned<Span>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Curve {
    reaction_time: Spanned<Span>,
    stopping_margin_m: Spanned<f64>,
}

pub fn read(source: &Source) -> Result<Train, InputError> {
    build(source.toml("train", 1)?).map_err(|mistake| source.locate(mistake))
}

fn build(file: TrainFile) -> Result<Train, Mistake> {
    let rotating_mass_factor = in_range(&file.rotating_mass_factor, 1.0..=1.5, "the rotating mass factor")?;
    // Kilonewtons over tonnes are metres per second squared.
    let inertia = in_range(&file.mass_t, 1.0..=1e5, "the mass in tonnes")? * rotating_mass_factor;
    let mut traction: Vec<(Speed, Acceleration)> = Vec::new();
    for row in file.traction.effort.get_ref() {
        let speed = Speed::from_kmh(in_range(&row.kmh, 0.0..=600.0, "a speed in km/h")?);
        if traction.last().is_some_and(|&(before, _)| before >= speed) {
            return Err(row.kmh.mistake("speeds must rise from row to row"));
        }
        let force = in_range(&row.kn, 0.0..=(MOST_ACCELERATION * inertia).floor(), "for this mass, the effort in kN")?;
        traction.push((speed, Acceleration(force / inertia)));
    }
    let drag = |value, per_speed: f64| Ok(in_range(value, 0.0..=inertia, "a resistance term")? * per_speed / inertia);
    let Resistance { kn, kn_per_kmh, kn_per_kmh2 } = &file.resistance;
    let resistance = [drag(kn, 1.0)?, drag(kn_per_kmh, 3.6)?, drag(kn_per_kmh2, 3.6 * 3.6)?];
    if traction.first().is_none_or(|&(_, effort)| effort.0 <= resistance[0]) {
        return Err(file
            .traction
            .effort
            .mistake("this train cannot start: its effort at rest is no more than its resistance"));
    }
    if file.traction.delay > file.emergency_brake.delay {
        return Err(file.traction.delay.mistake("traction must end no later than the emergency brake bites"));
    }
    if *file.braking_curve.reaction_time.get_ref() < Span::from_millis(500) {
        let cause = "the reaction time must be 500ms or more: a controller learns the speed only every 200ms";
        return Err(file.braking_curve.reaction_time.mistake(cause));
    }
    Ok(Train {
        name: file.name,
        length: Metres(in_range(&file.length_m, 1.0..=1e4, "the length in metres")?),
        top_speed: Speed::from_kmh(in_range(&file.top_speed_kmh, 5.0..=600.0, "the top speed in km/h")?),
        rotating_mass_factor,
        traction,
        traction_delay: delay(&file.traction.delay)?,
        resistance,
        planned_braking: brake(&file.service_brake)?.deceleration,
        service_brake: brake(&file.service_brake)?,
        emergency_brake: brake(&file.emergency_brake)?,
        reaction_time: delay(&file.braking_curve.reaction_time)?,
        stopping_margin: Metres(in_range(
            &file.braking_curve.stopping_margin_m,
            1.0..=1e3,
            "the stopping margin in metres",
        )?),
    })
}

fn brake(table: &BrakeTable) -> Result<Brake, Mistake> {
    let deceleration =
        Acceleration(in_range(&table.deceleration_mps2, 0.05..=MOST_ACCELERATION, "a deceleration in m/s²")?);
    Ok(Brake { deceleration, delay: delay(&table.delay)? })
}

fn delay(span: &Spanned<Span>) -> Result<Span, Mistake> {
    let within = Some(*span.get_ref()).filter(|&span| span <= LONGEST_DELAY);
    within.ok_or_else(|| span.mistake(format!("this must be {LONGEST_DELAY} or less")))
}
