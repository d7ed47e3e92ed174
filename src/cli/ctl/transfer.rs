//! Files to and from a daemon.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use crate::api;
use crate::bench::ScenarioFiles;
use crate::catalog::{Loader, built_in};
use crate::cli::output::{Failure, note};
use crate::client::Client;
use crate::input::InputError;
use crate::runner::Order;

/// Files on this host are checked here, where their paths mean something, and uploaded by their roles.
pub fn start_request(order: Order, lease_id: String) -> Result<api::StartRunRequest, InputError> {
    let mut loader = Loader::default();
    let is_uploaded = Path::new(&order.scenario).is_file();
    if is_uploaded {
        let scenario = order.load_scenario(&mut loader)?;
        if let Some(name) = &scenario.profile {
            let profile = loader.open("profile", &scenario.source, name)?;
            loader.profile(&profile)?;
        }
    } else {
        for (role, name) in [("line", &order.line), ("train", &order.train), ("timetable", &order.timetable)] {
            name.as_ref().map(|name| loader.choose(role, name)).transpose()?;
        }
    }
    order.suite.as_ref().map(|name| loader.choose("suite", name)).transpose()?;
    let files = loader.files.into_iter().map(|(role, source)| {
        let name = source
            .name()
            .trim_start_matches(built_in::PREFIX)
            .rsplit(['/', '\\'])
            .next()
            .unwrap_or_default()
            .to_owned();
        api::InputFile { role, name, content: source.bytes().to_vec().into() }
    });
    Ok(api::StartRunRequest {
        scenario: if is_uploaded { String::new() } else { order.scenario },
        files: files.collect(),
        rig: order.rig,
        lease_id,
        duration_s: order.duration.map(|duration| duration.secs()),
        seed: order.seed,
        mutant: order.mutant.unwrap_or_default(),
        strategy: order.strategy.map(|method| method.name().to_owned()).unwrap_or_default(),
        until: order.goal.0.iter().map(ToString::to_string).collect(),
    })
}

/// Gives the new folder. It appears only once it is whole.
pub async fn download(client: &mut Client, id: &str, parent: &Path) -> Result<PathBuf, Failure> {
    let api::GetRunResponse { run, files } =
        client.bench.get_run(api::GetRunRequest { id: id.to_owned() }).await?.into_inner();
    if run.is_some_and(|run| run.state() == api::run::State::Running) {
        note("warning: the run goes on, so this is only what it has written so far");
    }
    let stays_inside = |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    if !stays_inside(id) || !files.iter().all(|file| stays_inside(&file.name)) {
        return Err(Failure::Bench("the daemon named a file outside the run's folder".to_owned()));
    }
    let (folder, draft) = (parent.join(id), parent.join(format!(".{id}.download")));
    if folder.exists() {
        return Err(InputError::new(folder.to_string_lossy(), "this exists already")
            .hint("choose another --out")
            .into());
    }
    for api::RunFile { name, .. } in files {
        let path = draft.join(&name);
        path.parent().map(fs::create_dir_all).transpose()?;
        let mut file = File::create(path)?;
        let mut pieces =
            client.bench.download_run_file(api::DownloadRunFileRequest { id: id.to_owned(), name }).await?.into_inner();
        while let Some(piece) = pieces.message().await? {
            file.write_all(&piece.data)?;
        }
    }
    fs::rename(draft, &folder)?;
    Ok(folder)
}
