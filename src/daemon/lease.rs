//! Reservations. Each expires, so a client that vanishes cannot leave a rig locked.

use std::collections::BTreeMap;
use std::time::{Duration, Instant, SystemTime};

use rand::TryRng;

use super::lab::Refusal;
use crate::api;
use crate::input::InputError;

const LONGEST: Duration = Duration::from_secs(7 * 86_400);

/// By rig.
#[derive(Default)]
pub struct Leases(BTreeMap<String, (api::Lease, Instant)>);

impl Leases {
    pub fn on(&self, rig: &str, now: Instant) -> Option<&api::Lease> {
        self.0.get(rig).filter(|(_, expiry)| now < *expiry).map(|(lease, _)| lease)
    }

    /// Whether the holder of `id`, which may be empty, may use the rig.
    pub fn check(&self, rig: &str, id: &str, now: Instant) -> Result<(), Refusal> {
        match self.on(rig, now) {
            Some(lease) if lease.id != id => {
                Err(Refusal::Taken(format!("the rig {rig} is reserved by {} until {}", lease.owner, lease.expires_at)))
            }
            None if !id.is_empty() => {
                Err(Refusal::Taken(format!("this lease on the rig {rig} has expired or been released")))
            }
            _ => Ok(()),
        }
    }

    /// With an `id`, it extends that lease.
    pub fn reserve(
        &mut self,
        rig: &str,
        owner: &str,
        seconds: f64,
        id: &str,
        now: Instant,
    ) -> Result<api::Lease, Refusal> {
        let duration =
            Duration::try_from_secs_f64(seconds).ok().filter(|duration| !duration.is_zero() && *duration <= LONGEST);
        let duration =
            duration.ok_or_else(|| InputError::new("duration", "a lease lasts more than 0s and at most 7 days"))?;
        if owner.len() > 200 || owner.chars().any(char::is_control) {
            return Err(InputError::new("owner", "an owner's name is one line of at most 200 bytes").into());
        }
        self.check(rig, id, now)?;
        let expires_at = humantime::format_rfc3339_seconds(SystemTime::now() + duration).to_string();
        let lease = match self.on(rig, now) {
            Some(held) => api::Lease { expires_at, ..held.clone() },
            None => api::Lease { id: fresh_id()?, rig: rig.to_owned(), owner: owner.to_owned(), expires_at },
        };
        self.0.insert(rig.to_owned(), (lease.clone(), now + duration));
        Ok(lease)
    }

    /// Releasing a rig that is free is no error, so that clean-up scripts can always do it.
    pub fn release(&mut self, rig: &str, id: &str, force: bool, now: Instant) -> Result<(), Refusal> {
        if !force && self.on(rig, now).is_some() {
            self.check(rig, id, now)?;
        }
        self.0.remove(rig);
        Ok(())
    }
}

fn fresh_id() -> Result<String, Refusal> {
    let mut bytes = [0; 12];
    rand::rngs::SysRng.try_fill_bytes(&mut bytes).map_err(|error| Refusal::Broken(error.to_string()))?;
    Ok(hex::encode(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_keeps_others_out_until_it_expires_unless_it_is_extended() {
        let (mut leases, start) = (Leases::default(), Instant::now());
        let after = |seconds| start + Duration::from_secs(seconds);
        let id = leases.reserve("a", "ann", 60.0, "", start).unwrap().id;
        assert!(leases.check("a", &id, after(59)).is_ok() && leases.check("b", "", after(59)).is_ok());
        assert!(leases.reserve("a", "bob", 60.0, "", after(59)).unwrap_err().to_string().contains("reserved by ann"));
        assert!(leases.release("a", "guess", false, after(59)).is_err());
        assert_eq!(leases.reserve("a", "", 60.0, &id, after(59)).unwrap().owner, "ann");
        assert!(leases.check("a", "", after(118)).is_err() && leases.check("a", "", after(119)).is_ok());
        assert!(leases.check("a", &id, after(119)).unwrap_err().to_string().contains("expired"));
        for seconds in [0.0, -1.0, f64::NAN, 1e9] {
            assert!(leases.reserve("a", "bob", seconds, "", after(200)).is_err());
        }
    }
}
