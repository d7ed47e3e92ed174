//! The units that DBC files state.

/// Each spelling, its SI unit, and how many of it make one of those.
const UNITS: &[(&str, &str, f64)] = &[
    ("m", "m", 1.0),
    ("dm", "m", 10.0),
    ("cm", "m", 100.0),
    ("mm", "m", 1_000.0),
    ("km", "m", 0.001),
    ("m/s", "m/s", 1.0),
    ("cm/s", "m/s", 100.0),
    ("mm/s", "m/s", 1_000.0),
    ("km/h", "m/s", 3.6),
    ("kmh", "m/s", 3.6),
    ("kph", "m/s", 3.6),
    ("mph", "m/s", 3_600.0 / 1_609.344),
];

/// The SI unit behind a stated unit, and the factor from it.
pub fn si(unit: &str) -> Option<(&'static str, f64)> {
    UNITS.iter().find(|(name, ..)| name.eq_ignore_ascii_case(unit)).map(|&(_, si, scale)| (si, scale))
}

/// What people write for a count, a code or a flag.
pub fn is_none(unit: &str) -> bool {
    ["", "-", "1", "none", "n/a", "na", "bit", "bool", "enum", "count", "id"]
        .contains(&unit.trim().to_lowercase().as_str())
}
