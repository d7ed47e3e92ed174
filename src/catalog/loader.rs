//! Follows the names in one file to the next, and keeps each file that it opens.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{built_in, read_file};
use crate::bench::{Scenario, ScenarioFiles};
use crate::input::{InputError, Source, Spanned, SpannedExt};
use crate::link::Rig;
use crate::wire::{Profile, Wiring};

#[derive(Clone, Default)]
pub struct Loader {
    /// Whether names lead only to built-in files, and never to the disk.
    confined: bool,
    /// Each role, such as `model`, with its file. A role that is here already is not looked up again.
    pub files: Vec<(String, Source)>,
}

impl Loader {
    pub fn confined() -> Self {
        Self { confined: true, files: Vec::new() }
    }

    pub fn set(&mut self, role: &str, source: Source) {
        self.files.retain(|(known, _)| known != role);
        self.files.push((role.to_owned(), source));
    }

    pub fn get(&self, role: &str) -> Option<&Source> {
        self.files.iter().find(|(known, _)| known == role).map(|(_, source)| source)
    }

    /// Fills a role with what a user typed: a file, or the name of a built-in one.
    pub fn choose(&mut self, role: &str, name: &str) -> Result<Source, InputError> {
        let is_file = !self.confined && Path::new(name).exists() && !Path::new(name).is_dir();
        let source = match built_in::named(role, name) {
            _ if is_file || name.starts_with(built_in::PREFIX) => self.find(name)?,
            Some(source) => source,
            None => {
                let cause = format!(
                    "there is {}no built-in {role} of this name",
                    if self.confined { "" } else { "no such file, and " }
                );
                return Err(InputError::new(name, cause).suggest(name, built_in::names(role)));
            }
        };
        self.set(role, source.clone());
        Ok(source)
    }

    /// The scenario whose file has been set or chosen.
    pub fn scenario(&mut self) -> Result<Arc<Scenario>, InputError> {
        let source = self.required("scenario")?;
        let scenario = Scenario::load(&source, self)?;
        let setting = scenario.setting.as_ref();
        let uses = [
            ("line", setting.is_some()),
            ("train", setting.is_some()),
            ("timetable", setting.is_some_and(|it| it.operations.is_some())),
        ];
        match uses.into_iter().find_map(|(role, is_used)| Some((role, self.get(role).filter(|_| !is_used)?))) {
            Some((role, unused)) => Err(InputError::new(
                unused.name(),
                format!("the scenario `{}` has no {role} to replace", scenario.name),
            )),
            None => Ok(Arc::new(scenario)),
        }
    }

    pub fn rig(&mut self) -> Result<Rig, InputError> {
        Rig::load(&self.required("rig")?)
    }

    /// The rig's profile, or else the scenario's, over the rig's links.
    pub fn wiring(&mut self, rig: &Rig, scenario: Option<&Scenario>) -> Result<Arc<Wiring>, InputError> {
        let source = match (&rig.profile, scenario.and_then(|scenario| Some((scenario, scenario.profile.as_ref()?)))) {
            (Some(name), _) => self.open("profile", &rig.source, name)?,
            (None, Some((scenario, name))) => self.open("profile", &scenario.source, name)?,
            (None, None) => {
                return Err(InputError::new(rig.source.name(), "neither this rig nor the scenario names a `profile`"));
            }
        };
        let wiring = Wiring::new(self.profile(&source)?, rig.routes.clone());
        wiring.map(Arc::new).map_err(|mistake| rig.source.locate(mistake))
    }

    pub fn profile(&mut self, source: &Source) -> Result<Profile, InputError> {
        Profile::load(source, &self.open("dbc", source, &Profile::dbc_name(source)?)?)
    }

    fn required(&self, role: &str) -> Result<Source, InputError> {
        self.get(role).cloned().ok_or_else(|| InputError::new(role, "this input is missing"))
    }

    fn find(&self, name: &str) -> Result<Source, InputError> {
        match name.strip_prefix(built_in::PREFIX) {
            Some(path) => built_in::file(path).ok_or_else(|| InputError::new(name, "there is no such built-in file")),
            None if self.confined => Err(InputError::new(name, "this file was not handed over with the scenario")),
            None => read_file(Path::new(name)),
        }
    }
}

impl ScenarioFiles for Loader {
    fn is_replaced(&self, role: &str) -> bool {
        self.get(role).is_some()
    }

    fn replace(&mut self, role: &str, source: Source) {
        self.set(role, source);
    }

    fn open(&mut self, role: &str, named_in: &Source, name: &Spanned<String>) -> Result<Source, InputError> {
        if let Some(source) = self.get(role) {
            return Ok(source.clone());
        }
        // A file written on Windows must work here too.
        let relative = name.get_ref().replace('\\', "/");
        let beside = |owner: &str| Path::new(owner).parent().unwrap_or(Path::new("")).join(&relative);
        let path = match named_in.name().strip_prefix(built_in::PREFIX) {
            _ if relative.starts_with(built_in::PREFIX) => relative.clone(),
            Some(owner) => format!("{}{}", built_in::PREFIX, tidy(&beside(owner)).to_string_lossy().replace('\\', "/")),
            None => beside(named_in.name()).to_string_lossy().into_owned(),
        };
        let source = self.find(&path).map_err(|error| match error.has_line() {
            true => error,
            false if self.confined => {
                named_in.locate(name.mistake(error.to_string()).hint(format!("upload it with the role `{role}`")))
            }
            false => named_in
                .locate(name.mistake(error.to_string()).hint("a path is relative to the file that it stands in")),
        })?;
        self.set(role, source.clone());
        Ok(source)
    }
}

/// Without `.` and, as far as possible, `..`. Not for the disk, where links give `..` another meaning.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => drop(tidied.pop()),
            _ => tidied.push(component),
        }
    }
    tidied
}
