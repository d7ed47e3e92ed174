use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const MUTANTS: [&str; 8] = [
    "wrong-output",
    "wrong-value",
    "missing-state",
    "wrong-transition",
    "wrong-initial",
    "no-brake",
    "needless-brake",
    "late=10ms",
];

/// A folder of a test's own, in which its commands run.
pub struct Lab(TempDir);

#[derive(Debug)]
pub struct Finished {
    pub code: i32,
    pub json: Value,
    pub stderr: String,
}

/// A command that is killed if the test ends first.
pub struct Running(pub Child);

impl Lab {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With the built-in files written out, to edit.
    pub fn with_files() -> Self {
        let lab = Self::new();
        assert_eq!(lab.run("init .").code, 0);
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_railbench"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn start(&self, arguments: &str) -> Running {
        Running(self.command(arguments).arg("--json").spawn().unwrap())
    }

    pub fn run(&self, arguments: &str) -> Finished {
        self.start(arguments).finish()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Replaces the first `old` in a file, and gives its line.
    pub fn edit(&self, name: &str, old: &str, new: &str) -> usize {
        let text = self.read(name);
        let (before, after) = text.split_once(old).unwrap_or_else(|| panic!("{name} has no {old}"));
        self.write(name, &format!("{before}{new}{after}"));
        before.matches('\n').count() + 1
    }
}

impl Running {
    pub fn finish(mut self) -> Finished {
        let (mut stdout, mut stderr) = (String::new(), String::new());
        self.0.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        self.0.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        let json = serde_json::from_str(&stdout).unwrap_or_else(|_| panic!("not one JSON object: {stdout}\n{stderr}"));
        Finished { code: self.0.wait().unwrap().code().unwrap(), json, stderr }
    }

    pub fn signal(&self, name: &str) {
        assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0.id())]).status().unwrap().success());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Finished {
    pub fn text(&self, key: &str) -> &str {
        self.json[key].as_str().unwrap_or_else(|| panic!("no {key} in {self:?}"))
    }

    /// Checks the verdict and its exit code, and that the reason has each of `words`.
    #[track_caller]
    pub fn expect(self, verdict: &str, words: &[&str]) -> Self {
        let code = [("pass", 0), ("fail", 1), ("inconclusive", 3)].iter().find(|pair| pair.0 == verdict).unwrap().1;
        assert_eq!(
            (self.json["verdict"].as_str(), self.code),
            (Some(verdict), code),
            "{} {}",
            self.json["reason"],
            self.stderr
        );
        assert!(words.iter().all(|word| self.text("reason").contains(word)), "{}", self.text("reason"));
        self
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A real-time run rightly ends inconclusive if the host stalls, which says nothing of the product. It gets more tries.
pub fn on_a_steady_host(mut attempt: impl FnMut() -> Finished) -> Finished {
    let stalled = |finished: &Finished| {
        ["host stalled", "late for its tick", "bench sent no input", "too late to be sure"]
            .iter()
            .any(|words| finished.text("reason").contains(words))
    };
    (0..3).map(|_| attempt()).find(|finished| !stalled(finished)).expect("the host stalled three times")
}
