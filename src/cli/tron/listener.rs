//! Dates what the adapter sends, on a thread that never waits for the tester's thinking.

use std::io::{ErrorKind, Read};
use std::net::TcpStream;
use std::sync::mpsc::{SendError, SyncSender};
use std::time::Duration;

use crate::host::{self, Clock};
use crate::units::{Interval, Span, Time};

/// Bytes are dated between the last look that found none and the one that found them. So this is a stamp's width.
const POLL: Duration = Duration::from_micros(250);

/// Silence is told this often, which bounds how late a missed deadline is noticed.
const QUIET_REPORT: Span = Span::from_millis(5);

/// A gap this long between two looks means that the host stalled, and with it any implementation that runs on it.
const STALL: Span = Span::from_millis(40);

/// Until a look finds the stream empty, nothing can be dated or judged. So a backlog may only grow this far.
const MAX_BACKLOG_BYTES: usize = 256 << 10;

pub enum News {
    Bytes(Vec<u8>, Interval),
    /// All that arrived before this moment has been told.
    Quiet(Time),
    Stalled {
        until: Time,
        length: Span,
    },
    /// The stream ended, and no sooner than this.
    Closed(Time),
    Flooded,
}

/// `stream` must not block. Returns when it ends, or nobody takes the news.
pub fn listen(mut stream: TcpStream, clock: Clock, news: &SyncSender<News>) -> Result<(), SendError<News>> {
    host::raise_priority();
    let (mut buffer, mut backlog) = ([0; 4096], 0);
    let (mut last_look, mut last_empty, mut last_quiet) = (Time::ZERO, Time::ZERO, Time::ZERO);
    loop {
        let (before, read, after) = (clock.now(), stream.read(&mut buffer), clock.now());
        if after - last_look > STALL {
            news.send(News::Stalled { until: after, length: after - last_look })?;
        }
        last_look = after;
        match read {
            Ok(count @ 1..) => {
                news.send(News::Bytes(buffer[..count].to_vec(), Interval::new(last_empty, after)))?;
                backlog += count;
                if backlog > MAX_BACKLOG_BYTES {
                    return news.send(News::Flooded);
                }
                if count == buffer.len() {
                    continue;
                }
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Ok(0) | Err(_) => return news.send(News::Closed(last_empty)),
        }
        (last_empty, backlog) = (before, 0);
        if last_empty - last_quiet >= QUIET_REPORT {
            last_quiet = last_empty;
            news.send(News::Quiet(last_empty))?;
        }
        std::thread::sleep(POLL);
    }
}
