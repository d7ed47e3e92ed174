//! Whether the host has kept another process from running, as Linux's own accounts tell. Elsewhere they are missing.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::{fs, io, thread};

use crate::units::Span;

/// A delay this long by the host is a stall. Shorter ones are common on a busy host, and would put every failure in doubt.
pub const STALL: Span = Span::from_millis(40);

/// Two looks fit well into the tick for which a failure is held.
const LOOK: Span = Span::from_millis(50);

/// The unit of `/proc/stat`.
const JIFFY: Span = Span::from_millis(10);

const MOST_THREADS: usize = 128;

/// Watches a process and its descendants, from a thread that ends with this.
pub struct Holdups {
    found: Receiver<String>,
    _alive: Sender<()>,
}

struct Accounts {
    threads: BTreeMap<PathBuf, Thread>,
    /// The jiffies that a hypervisor has withheld from each processor.
    stolen: Vec<i64>,
}

#[derive(Debug)]
struct Thread {
    /// Whether it wants a processor, or waits for the disk.
    is_waiting: bool,
    ran_ns: i64,
    queued_ns: i64,
}

impl Holdups {
    pub fn watch(process: u32) -> io::Result<Self> {
        let ((tell, found), (_alive, dropped)) = (mpsc::sync_channel(1), mpsc::channel());
        thread::Builder::new().name("holdups".into()).spawn(move || {
            super::raise_priority();
            let mut last = Accounts::read(process);
            while dropped.recv_timeout(LOOK.to_duration()) == Err(RecvTimeoutError::Timeout) {
                let now = Accounts::read(process);
                let _ = now.holdup_since(&last).map(|holdup| tell.try_send(holdup));
                last = now;
            }
        })?;
        Ok(Self { found, _alive })
    }

    /// Says how it has been held up since the last call. It does not wait.
    pub fn take(&self) -> Option<String> {
        self.found.try_recv().ok()
    }
}

impl Accounts {
    fn read(process: u32) -> Self {
        let text = |path: PathBuf| fs::read_to_string(path).unwrap_or_default();
        let (mut processes, mut threads) = (vec![process.to_string()], BTreeMap::new());
        while let Some(process) = processes.pop() {
            let tasks = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
            for task in tasks.map(|task| task.path()).take(MOST_THREADS - threads.len()) {
                processes.extend(text(task.join("children")).split_whitespace().map(str::to_owned));
                let thread = Thread::parse(&text(task.join("stat")), &text(task.join("schedstat")));
                threads.extend(thread.map(|thread| (task, thread)));
            }
        }
        Self { threads, stolen: stolen(&text("/proc/stat".into())) }
    }

    fn holdup_since(&self, last: &Self) -> Option<String> {
        let stolen = JIFFY * self.stolen.iter().zip(&last.stolen).map(|(now, last)| now - last).max().unwrap_or(0);
        if stolen > STALL {
            return Some(format!("the hypervisor took a processor away for {stolen}"));
        }
        self.threads.iter().find_map(|(id, thread)| thread.holdup_since(last.threads.get(id)?))
    }
}

impl Thread {
    fn parse(stat: &str, schedstat: &str) -> Option<Self> {
        // The state follows the program's name, which may itself hold brackets.
        let is_waiting = stat.rsplit_once(") ")?.1.starts_with(['R', 'D']);
        Some(Self { is_waiting, ran_ns: number(schedstat, 0)?, queued_ns: number(schedstat, 1)? })
    }

    fn holdup_since(&self, last: &Self) -> Option<String> {
        let queued = Span::from_millis((self.queued_ns - last.queued_ns) / 1_000_000);
        if queued > STALL {
            return Some(format!("it waited {queued} for a processor"));
        }
        // A wait enters the accounts only once it is over.
        let is_stuck = self.is_waiting && last.is_waiting && self.ran_ns == last.ran_ns && self.ran_ns > 0;
        is_stuck.then(|| "it was kept waiting for a processor or the disk".to_owned())
    }
}

fn stolen(stat: &str) -> Vec<i64> {
    let processors = stat.lines().filter(|line| line.starts_with("cpu") && !line.starts_with("cpu "));
    processors.filter_map(|line| number(line, 8)).collect()
}

fn number(line: &str, index: usize) -> Option<i64> {
    line.split_whitespace().nth(index)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn accounts(state: char, ran_ms: i64, queued_ms: i64, each: [i64; 2]) -> Accounts {
        let thread =
            Thread::parse(&format!("7 (a) R b) {state} 1 7"), &format!("{ran_ms}000000 {queued_ms}000000 3\n"));
        let processors = each.map(|stolen| format!("cpu0 9 9 9 9 9 9 9 {stolen} 0 0\n")).concat();
        let stat = format!("cpu  9 9 9 9 9 9 9 {} 0 0\n{processors}intr 1 2 3 4 5 6 7 8", each[0] + each[1]);
        Accounts { threads: [("7".into(), thread.unwrap())].into(), stolen: stolen(&stat) }
    }

    #[test]
    fn only_what_the_host_withheld_is_a_holdup() {
        let cases = [
            ('S', accounts('S', 5, 139, [14, 24]), None),
            ('S', accounts('S', 6, 141, [10, 20]), Some("waited 41ms")),
            ('S', accounts('S', 6, 100, [10, 25]), Some("away for 50ms")),
            ('R', accounts('R', 5, 100, [10, 20]), Some("kept waiting")),
            ('D', accounts('D', 5, 100, [10, 20]), Some("kept waiting")),
            // Just woken, busy with its own work, and frozen.
            ('S', accounts('R', 5, 100, [10, 20]), None),
            ('R', accounts('R', 55, 100, [10, 20]), None),
            ('T', accounts('T', 5, 100, [10, 20]), None),
        ];
        for (state, now, expected) in cases {
            let found = now.holdup_since(&accounts(state, 5, 100, [10, 20]));
            assert_eq!(found.is_some(), expected.is_some(), "{:?}", now.threads);
            assert!(found.unwrap_or_default().contains(expected.unwrap_or_default()), "{:?}", now.threads);
        }
    }
}
