//! A rig's links as one: draining them, retrying what is stuck, and reopening what is lost.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::task::{Context, Poll};

use super::{Arrival, Endpoint, Port};
use crate::host::{Clock, STALL};
use crate::railway::TICK;
use crate::units::{Interval, Span, Time};
use crate::wire::{LinkId, Packet, Sent};

/// What one drain takes from one link. It is more than the plant accepts in a tick, so a flood ends the run.
const MAX_PER_DRAIN: usize = 5_000;

/// Frames that may wait for a busy link.
const MAX_BACKLOG: usize = 256;

/// A kernel stamp may precede the frame's showing up in the socket by this much. An older one is not believed.
pub const STAMP_SLACK: Span = Span::from_millis(20);

/// A port that has not been read for this long is lost, since nothing can be judged meanwhile.
const LONGEST_UNHEARD: Span = Span::from_secs(1);

pub enum News {
    Packet {
        link: LinkId,
        packet: Packet,
        arrived: Interval,
    },
    Lost {
        link: LinkId,
        cause: String,
    },
    Back {
        link: LinkId,
    },
    /// A frame was held up, or the medium reported an error.
    Trouble(String),
    Dropped(Sent),
}

struct Link {
    id: LinkId,
    name: String,
    endpoint: Endpoint,
    port: Option<Box<dyn Port>>,
    /// Frames that the port has not taken yet, and since when.
    backlog: VecDeque<(Time, Sent)>,
    /// When the port was last found empty; or, while it is lost, when it was last tried.
    checked: Time,
    troubled: Option<Time>,
    /// Whether the test has begun. Until then it is usual not to know where the device is.
    is_in_test: bool,
}

pub struct Links(Vec<Link>);

impl Links {
    /// Must be called inside a tokio runtime.
    pub fn open(endpoints: impl IntoIterator<Item = (String, Endpoint)>) -> Result<Self, String> {
        let links = endpoints.into_iter().enumerate().map(|(id, (name, mut endpoint))| {
            let port =
                super::open(&mut endpoint).map_err(|error| format!("the link `{name}` cannot be opened: {error}"))?;
            Ok(Link {
                id,
                name,
                endpoint,
                port: Some(port),
                backlog: VecDeque::new(),
                checked: Time::ZERO,
                troubled: None,
                is_in_test: false,
            })
        });
        links.collect::<Result<_, _>>().map(Self)
    }

    /// Each open link's name, and what a device must be told to reach it.
    pub fn addresses(&self) -> Vec<(String, String)> {
        self.0.iter().filter_map(|link| Some((link.name.clone(), link.port.as_ref()?.address()))).collect()
    }

    /// For when the test begins, and the clock is set back to zero.
    pub fn rebase(&mut self) {
        for link in &mut self.0 {
            (link.checked, link.troubled, link.is_in_test) = (Time::ZERO, None, true);
            link.backlog.iter_mut().for_each(|(since, _)| *since = Time::ZERO);
        }
    }

    pub fn poll_ready(&mut self, context: &mut Context) -> Poll<()> {
        let ports = self.0.iter_mut().filter_map(|link| link.port.as_mut());
        if ports.map(|port| port.poll_ready(context)).filter(Poll::is_ready).count() > 0 {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    }

    /// Reports all that has arrived by now. It also retries stuck frames and lost links, so call it often.
    pub fn drain(&mut self, clock: Clock, news: &mut Vec<News>) {
        for link in &mut self.0 {
            if link.port.is_none() {
                link.reopen(clock.now(), news);
            }
            let outcome = link.drain(clock, news).and_then(|()| link.retry(clock, news));
            link.note(outcome, news);
        }
    }

    /// Up to when the last drain has reported all that came, on the ports that another thread reads.
    pub fn heard_until(&self, clock: Clock) -> Time {
        self.0.iter().filter_map(|link| link.heard_until(clock)).min().unwrap_or(Time::NEVER)
    }

    pub fn send(&mut self, clock: Clock, sent: Sent, news: &mut Vec<News>) {
        let link = &mut self.0[sent.link];
        if link.is_in_test && link.port.as_ref().is_some_and(|port| !port.knows_peer()) {
            link.trouble(clock.now(), "it has no `device` address, and nobody has spoken on it", news);
        }
        let outcome = match &mut link.port {
            Some(port) if link.backlog.is_empty() => port.send(&sent.packet),
            Some(_) if link.backlog.len() < MAX_BACKLOG => Err(ErrorKind::WouldBlock.into()),
            _ => return news.push(News::Dropped(sent)),
        };
        match outcome {
            Err(error) if is_passing(&error) => {
                link.backlog.push_back((clock.now(), sent));
                link.trouble(clock.now(), "its transmit queue was full", news);
            }
            outcome => {
                news.extend(outcome.is_err().then_some(News::Dropped(sent)));
                link.note(outcome, news);
            }
        }
    }

    /// Drops what is still waiting to be sent.
    pub fn abandon(&mut self, news: &mut Vec<News>) {
        news.extend(self.0.iter_mut().flat_map(|link| link.backlog.drain(..)).map(|(_, sent)| News::Dropped(sent)));
    }

    pub fn has_backlog(&self) -> bool {
        self.0.iter().any(|link| !link.backlog.is_empty())
    }
}

impl Link {
    fn drain(&mut self, clock: Clock, news: &mut Vec<News>) -> io::Result<()> {
        for _ in 0..MAX_PER_DRAIN {
            let (Some(port), asked) = (&mut self.port, clock.now()) else { break };
            match port.receive() {
                Ok(Arrival::Packet(packet, stamp)) => {
                    let stamped = stamp
                        .and_then(|stamp| clock.place(stamp))
                        .filter(|at| at.earliest >= self.checked - STAMP_SLACK);
                    // With no stamp, all that is known is that it was not there at the last look.
                    let arrived = stamped.unwrap_or_else(|| Interval::new(self.checked, clock.now()));
                    news.push(News::Packet { link: self.id, packet, arrived });
                }
                Ok(Arrival::Dated(packet, after, before)) => {
                    let arrived = Interval::new(clock.at(after), clock.at(before));
                    news.push(News::Packet { link: self.id, packet, arrived });
                }
                Ok(Arrival::Trouble(cause)) => self.trouble(asked, &cause, news),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.checked = asked;
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        let now = clock.now();
        match self.heard_until(clock).map_or(Span::ZERO, |heard| now - heard) {
            unheard if unheard > LONGEST_UNHEARD => Err(io::Error::other(format!("its host stalled for {unheard}"))),
            unheard if unheard > STALL => {
                self.trouble(now, &format!("its host stalled, and held up its bytes for over {STALL}"), news);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn heard_until(&self, clock: Clock) -> Option<Time> {
        self.port.as_ref()?.heard_until().map(|moment| clock.at(moment))
    }

    /// A frame gets one tick to leave. After that it is stale, and is dropped.
    fn retry(&mut self, clock: Clock, news: &mut Vec<News>) -> io::Result<()> {
        while let (Some(port), Some((since, sent))) = (&mut self.port, self.backlog.front()) {
            let stuck = match port.send(&sent.packet) {
                Err(error) if is_passing(&error) => true,
                outcome => outcome.map(|()| false)?,
            };
            if stuck && clock.now() - *since < TICK {
                break;
            }
            port.give_up();
            news.extend(self.backlog.pop_front().filter(|_| stuck).map(|(_, sent)| News::Dropped(sent)));
            self.trouble(clock.now(), "its transmit queue was full", news);
        }
        Ok(())
    }

    /// Reported once a tick at most.
    fn trouble(&mut self, now: Time, cause: &str, news: &mut Vec<News>) {
        if self.troubled.is_none_or(|last| now - last >= TICK) {
            self.troubled = Some(now);
            news.push(News::Trouble(format!("the link `{}` faltered: {cause}", self.name)));
        }
    }

    fn note(&mut self, outcome: io::Result<()>, news: &mut Vec<News>) {
        if let Err(error) = outcome {
            self.port = None;
            news.push(News::Lost { link: self.id, cause: format!("the link `{}` was lost: {error}", self.name) });
            news.extend(self.backlog.drain(..).map(|(_, sent)| News::Dropped(sent)));
        }
    }

    fn reopen(&mut self, now: Time, news: &mut Vec<News>) {
        if now - self.checked >= TICK {
            (self.checked, self.port) = (now, super::open(&mut self.endpoint).ok());
            news.extend(self.port.is_some().then_some(News::Back { link: self.id }));
        }
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
