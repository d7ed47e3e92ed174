//! The SocketAdapter's bytes: requests until the start, and events after it.

use super::{Interface, Setup};
use crate::input::{InputError, Mistake, Region};
use crate::tester::{ActionId, Direction, Specification, Values};

const DECLARE_INPUT: u8 = 1;
const DECLARE_OUTPUT: u8 = 2;
const BIND_TO_INPUT: u8 = 3;
const BIND_TO_OUTPUT: u8 = 4;
const SET_TIME_UNIT: u8 = 5;
const SET_TEST_LENGTH: u8 = 6;
const START: u8 = 64;
const EXPLAIN_ERROR: u8 = 127;

/// Java adapters read a string's length as a signed byte.
const LONGEST_TEXT: usize = 127;

/// An adapter that is refused this often is not going to start.
const MAX_REFUSALS: usize = 1_000;

/// Each read gives `None` if its bytes have yet to arrive.
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn integer(&mut self) -> Option<i32> {
        self.bytes().map(i32::from_be_bytes)
    }

    fn text(&mut self) -> Option<String> {
        let [length] = self.bytes()?;
        let text = String::from_utf8_lossy(self.0.split_off(..usize::from(length))?);
        Some(text.trim_end_matches('\0').escape_debug().to_string())
    }
}

enum Request {
    Declare(Direction, String),
    Bind(Direction, i32, String),
    TimeUnit(i64),
    TestLength(i32),
    Start,
    Explain(i32),
    Unknown(u8),
}

impl Request {
    fn read(cursor: &mut Cursor) -> Option<Self> {
        Some(match cursor.bytes()? {
            [DECLARE_INPUT] => Self::Declare(Direction::Input, cursor.text()?),
            [DECLARE_OUTPUT] => Self::Declare(Direction::Output, cursor.text()?),
            [BIND_TO_INPUT] => Self::Bind(Direction::Input, cursor.integer()?, cursor.text()?),
            [BIND_TO_OUTPUT] => Self::Bind(Direction::Output, cursor.integer()?, cursor.text()?),
            // Seconds and microseconds by the manual, but one 64-bit count from Java. This reads both.
            [SET_TIME_UNIT] => {
                Self::TimeUnit(i64::from(cursor.integer()?) * 1_000_000 + i64::from(cursor.integer()?.cast_unsigned()))
            }
            [SET_TEST_LENGTH] => Self::TestLength(cursor.integer()?),
            [START] => Self::Start,
            [EXPLAIN_ERROR] => Self::Explain(cursor.integer()?),
            [other] => Self::Unknown(other),
        })
    }
}

/// The phase in which the adapter asks and the tester replies.
pub struct Configuration {
    interface: Interface,
    stream: Stream,
    /// The error code of the first is -1, and so on down.
    pub refusals: Vec<Mistake>,
}

pub enum Stage {
    Configuring(Box<Configuration>),
    /// The test starts when [`Frames::STARTED`] is sent.
    Ready(Box<Setup>, Frames),
}

impl Configuration {
    pub fn new(interface: Interface) -> Box<Self> {
        Box::new(Self { interface, stream: Stream::default(), refusals: Vec::new() })
    }

    /// Adds to `reply` what must be sent back, also in case of an error.
    pub fn receive(mut self: Box<Self>, bytes: &[u8], reply: &mut Vec<u8>) -> Result<Stage, InputError> {
        self.stream.push(bytes);
        while let Some(request) = self.stream.read(Request::read) {
            let answer = match request {
                Request::Declare(direction, name) => self.interface.declare(&name, direction).map(channel_id),
                Request::Bind(direction, id, name) => self.bind(direction, id, &name).map(|()| 0),
                Request::TimeUnit(micros) => self.interface.set_unit(micros).map(|()| 0),
                Request::TestLength(units) => self.interface.set_length(units.into()).map(|()| 0),
                Request::Explain(code) => {
                    let refusal = usize::try_from(-1 - code).ok().and_then(|index| self.refusals.get(index));
                    put_text(reply, refusal.map_or("no such error", |refusal| &refusal.cause));
                    continue;
                }
                Request::Start => {
                    let setup = self.interface.finish().inspect_err(|mistake| put_text(reply, &mistake.cause));
                    let setup = setup.map_err(|mistake| self.stream.error(mistake))?;
                    return Ok(Stage::Ready(Box::new(setup), Frames(self.stream)));
                }
                Request::Unknown(operation) => {
                    let unknown =
                        mistake(format!("{operation} is not a request"), "the requests are 1 to 6, 64 and 127");
                    reply.extend((-1_i32).to_be_bytes());
                    put_text(reply, &unknown.cause);
                    return Err(self.stream.error(unknown));
                }
            };
            let number = match answer {
                Ok(number) => number,
                Err(refusal) if self.refusals.len() == MAX_REFUSALS => {
                    let cause = format!("{}, after the limit of {MAX_REFUSALS} refused requests", refusal.cause);
                    return Err(self.stream.error(Mistake { cause, ..refusal }));
                }
                Err(refusal) => {
                    self.refusals.push(refusal);
                    -(self.refusals.len() as i32)
                }
            };
            reply.extend(number.to_be_bytes());
        }
        Ok(Stage::Configuring(self))
    }

    /// Why an adapter that left may have done so.
    pub fn last_refusal(&self) -> Option<InputError> {
        self.refusals.last().map(|refusal| adapter_error(refusal.clone()))
    }

    fn bind(&mut self, direction: Direction, id: i32, name: &str) -> Result<(), Mistake> {
        let action = action_of(id).filter(|&action| self.interface.direction(action) == Some(direction));
        self.interface.bind(action.ok_or_else(|| unknown_id(id, direction))?, name)
    }
}

/// The phase in which both ends send events.
pub struct Frames(Stream);

impl Frames {
    pub const STARTED: [u8; 1] = [0];

    pub fn push(&mut self, bytes: &[u8]) {
        self.0.push(bytes);
    }

    pub fn next_output(&mut self, specification: &Specification) -> Result<Option<(ActionId, Values)>, InputError> {
        self.0.read(|cursor| read_output(cursor, specification)).transpose().map_err(|mistake| self.0.error(mistake))
    }
}

fn read_output(cursor: &mut Cursor, specification: &Specification) -> Option<Result<(ActionId, Values), Mistake>> {
    let id = cursor.integer()?;
    if id < 0 {
        let cause = format!("{id:#010x} is an acknowledgement or an error code, not a channel's id");
        return Some(Err(mistake(cause, "acknowledgements belong to virtual time; run the adapter in real time")));
    }
    let is_output =
        |&action: &ActionId| specification.actions.get(action).is_some_and(|it| it.direction == Direction::Output);
    let Some(action) = action_of(id).filter(is_output) else { return Some(Err(unknown_id(id, Direction::Output))) };
    let (count, bound) = (usize::from(u16::from_be_bytes(cursor.bytes()?)), specification.actions[action].cells.len());
    if count != bound {
        let cause = format!("the number of values of `{}` is {bound}, not {count}", specification.name(action));
        return Some(Err(mistake(cause, "send one for each variable that is bound to it")));
    }
    (0..count).map(|_| cursor.integer()).collect::<Option<Values>>().map(|values| Ok((action, values)))
}

pub fn encode_input(action: ActionId, values: &[i32]) -> Vec<u8> {
    let head = channel_id(action).to_be_bytes().into_iter().chain((values.len() as u16).to_be_bytes());
    head.chain(values.iter().flat_map(|value| value.to_be_bytes())).collect()
}

/// Bytes from the adapter that have yet to be understood.
#[derive(Default)]
struct Stream {
    unread: Vec<u8>,
    consumed: usize,
    /// Where the last message started.
    message_offset: usize,
}

impl Stream {
    fn push(&mut self, bytes: &[u8]) {
        self.unread.extend_from_slice(bytes);
    }

    fn read<T>(&mut self, message: impl FnOnce(&mut Cursor) -> Option<T>) -> Option<T> {
        let mut cursor = Cursor(&self.unread);
        let message = message(&mut cursor)?;
        let length = self.unread.len() - cursor.0.len();
        self.unread.drain(..length);
        (self.message_offset, self.consumed) = (self.consumed, self.consumed + length);
        Some(message)
    }

    fn error(&self, mistake: Mistake) -> InputError {
        adapter_error(Mistake { cause: format!("at byte {}: {}", self.message_offset, mistake.cause), ..mistake })
    }
}

fn adapter_error(mistake: Mistake) -> InputError {
    mistake.hint.into_iter().fold(InputError::new("SocketAdapter", mistake.cause), InputError::hint)
}

fn mistake(cause: String, hint: &str) -> Mistake {
    Mistake::new(Region::default(), cause).hint(hint)
}

fn unknown_id(id: i32, direction: Direction) -> Mistake {
    let kind = if direction == Direction::Input { "input" } else { "output" };
    mistake(format!("no {kind} has the id {id}"), "use the id that was the reply to its declaration, big-endian")
}

fn channel_id(action: ActionId) -> i32 {
    action as i32 + 1
}

fn action_of(id: i32) -> Option<ActionId> {
    usize::try_from(id).ok()?.checked_sub(1)
}

fn put_text(reply: &mut Vec<u8>, text: &str) {
    let text = &text[..text.floor_char_boundary(LONGEST_TEXT)];
    reply.push(text.len() as u8);
    reply.extend_from_slice(text.as_bytes());
}
