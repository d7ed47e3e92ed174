//! A whole trace: its preamble, which sets the test up, and its commands.

use super::command::{Command, Reader};
use super::lexer::{CONSTANT, Lexer, STAMP};
use super::{Interface, Setup};
use crate::input::{InputError, Mistake, Region, Source};
use crate::tester::Direction;
use crate::units::Interval;

const PREAMBLE: &str = "a preamble reads `input a(); output b(v); precision 1000; timeout 5000;`, in that order";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The trace plays the implementation.
    Test,
    /// The trace plays both sides, and the tester only checks.
    Monitor,
    /// The tester plays both sides, and the trace only listens.
    Emulate,
}

pub struct Script {
    pub(super) source: Source,
    pub(super) mode: Mode,
    pub(super) start: Option<Interval>,
    pub(super) commands: Vec<(Command, Region)>,
}

impl Script {
    /// Without a file for the preamble, `trace` starts with it.
    pub fn read(
        interface: Interface,
        mode: Mode,
        preamble_file: Option<&Source>,
        trace: &Source,
    ) -> Result<(Setup, Self), InputError> {
        let first = preamble_file.unwrap_or(trace);
        let mut lexer = Lexer::new(first.text());
        let setup = preamble(&mut lexer, interface, mode).map_err(|mistake| first.locate(mistake))?;
        let start = if mode == Mode::Monitor { lexer.stamp(STAMP).map_err(|it| first.locate(it))? } else { None };
        if preamble_file.is_some() {
            if !lexer.peek().is_empty() {
                let mistake = lexer.unexpected("the end of the preamble").hint("commands are read from standard input");
                return Err(first.locate(mistake));
            }
            lexer = Lexer::new(trace.text());
        }
        let (reader, mut commands) = (Reader { setup: &setup, mode }, Vec::new());
        while !lexer.peek().is_empty() {
            let offset = lexer.start();
            let command = reader.command(&mut lexer).map_err(|mistake| trace.locate(mistake))?;
            commands.push((command, lexer.since(offset)));
        }
        Ok((setup, Self { source: trace.clone(), mode, start, commands }))
    }
}

/// The values that the comments at the head of a trace give to the model's constants.
pub fn constants(trace: &Source) -> Result<Vec<(String, i32)>, InputError> {
    let (head, mut constants, mut end) = (&trace.text()[..Lexer::new(trace.text()).start()], Vec::new(), 0);
    for line in head.split_inclusive('\n') {
        end += line.len();
        let setting = line.trim().strip_prefix(CONSTANT).and_then(|rest| rest.split_once('='));
        // Any other comment may start with the same word.
        if let Some((name, value)) = setting.filter(|(name, _)| !name.trim().contains(' ')) {
            let wrong =
                |_| trace.locate(Mistake::new(end - line.len()..end, "a constant's value must be a 32-bit integer"));
            constants.push((name.trim().to_owned(), value.trim().parse().map_err(wrong)?));
        }
    }
    Ok(constants)
}

fn preamble(lexer: &mut Lexer, mut interface: Interface, mode: Mode) -> Result<Setup, Mistake> {
    let outputs = if mode == Mode::Emulate { Direction::Input } else { Direction::Output };
    for (keyword, direction) in [("input", Direction::Input), ("output", outputs)] {
        lexer.expect(keyword).map_err(|mistake| mistake.hint(PREAMBLE))?;
        lexer.list(";", |lexer| {
            let action = located(lexer, Lexer::name, |name| interface.declare(&name, direction))?;
            lexer.expect("(").map_err(|mistake| mistake.hint(PREAMBLE))?;
            lexer.list(")", |lexer| located(lexer, Lexer::name, |name| interface.bind(action, &name)))
        })?;
    }
    located(lexer, |lexer| setting(lexer, "precision"), |micros| interface.set_unit(micros))?;
    located(
        lexer,
        |lexer| setting(lexer, "timeout"),
        |units| interface.set_length(units).and_then(|()| interface.finish()),
    )
}

fn setting(lexer: &mut Lexer, keyword: &str) -> Result<i64, Mistake> {
    let read = lexer.expect(keyword).and_then(|()| lexer.integer("a whole number"));
    read.and_then(|number| lexer.expect(";").map(|()| number)).map_err(|mistake| mistake.hint(PREAMBLE))
}

/// Reads something, and points at it if `apply` finds fault with it.
fn located<'a, T, U>(
    lexer: &mut Lexer<'a>,
    read: impl FnOnce(&mut Lexer<'a>) -> Result<T, Mistake>,
    apply: impl FnOnce(T) -> Result<U, Mistake>,
) -> Result<U, Mistake> {
    let start = lexer.start();
    apply(read(lexer)?).map_err(|mistake| Mistake { region: lexer.since(start), ..mistake })
}
