//! Cases and sequences as `TestCasesFile` and `TestSequenceFile`. Nodes count from 1, as in `explore --dot`.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::Design;
use super::cases::Case;
use super::messages::{Message, Role};
use super::sps::Leg;
use crate::petri::Arc;

impl Design<'_> {
    pub fn cases_xml(&self) -> impl Display {
        self.file("TestCasesFile", |f| (1..).zip(&self.cases).try_for_each(|(number, it)| self.case(f, number, it)))
    }

    pub fn sequences_xml(&self) -> impl Display {
        self.file("TestSequenceFile", |f| {
            (1..).zip(&self.sequences).try_for_each(|(number, legs)| self.sequence(f, number, legs))
        })
    }

    fn file(&self, root: &str, body: impl Fn(&mut Formatter) -> fmt::Result) -> impl Display {
        fmt::from_fn(move |f| {
            writeln!(f, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
            writeln!(f, "<{root} version=\"1\" name=\"{}\">", escaped(&self.plan.name))?;
            body(f)?;
            writeln!(f, "</{root}>")
        })
    }

    fn scenario_of(&self, case: &Case) -> impl Display {
        escaped(self.plan.scenarios[case.scenario].name.get_ref())
    }

    fn case(&self, f: &mut Formatter, number: usize, case: &Case) -> fmt::Result {
        let (property, scenario) = (if case.is_fault { "fault" } else { "normal" }, self.scenario_of(case));
        writeln!(f, "  <TestCase number=\"{number}\" property=\"{property}\" scenario=\"{scenario}\">")?;
        let messages = case.arcs.iter().flat_map(|&arc| self.messages.of(arc));
        for interface in messages.filter_map(|it| it.step.as_ref()?.port.as_ref()).collect::<BTreeSet<_>>() {
            writeln!(f, "    <Interface>{}</Interface>", escaped(interface))?;
        }
        self.conditions(f, "StartingConditions", case.start)?;
        self.description(f, "    ", case.start, &case.arcs)?;
        self.conditions(f, "EndingConditions", case.end())?;
        writeln!(f, "  </TestCase>")
    }

    fn conditions(&self, f: &mut Formatter, tag: &str, node: u32) -> fmt::Result {
        writeln!(f, "    <{tag} node=\"{}\">", node + 1)?;
        for (place, tokens) in self.graph.marking(node) {
            writeln!(f, "      <Place name=\"{}\">{}</Place>", escaped(&place.name), escaped(&tokens))?;
        }
        writeln!(f, "    </{tag}>")
    }

    fn description(&self, f: &mut Formatter, indent: &str, start: u32, arcs: &[Arc]) -> fmt::Result {
        writeln!(f, "{indent}<TestDescription>")?;
        arcs.iter().flat_map(|&arc| self.messages.of(arc)).try_for_each(|it| message(f, indent, it))?;
        writeln!(f, "{indent}</TestDescription>\n{indent}<Path from=\"{}\">", start + 1)?;
        for &arc in arcs {
            writeln!(f, "{indent}  <Arc to=\"{}\">{}</Arc>", arc.target + 1, escaped(&self.graph.describe(arc)))?;
        }
        writeln!(f, "{indent}</Path>")
    }

    fn sequence(&self, f: &mut Formatter, number: usize, legs: &[Leg]) -> fmt::Result {
        writeln!(f, "  <TestSequence number=\"{number}\">")?;
        let mut at = 0;
        for (step, leg) in (1..).zip(legs) {
            write!(f, "    <Step number=\"{step}\"")?;
            match leg {
                Leg::Case(case) => {
                    writeln!(f, " case=\"{}\" scenario=\"{}\"/>", case + 1, self.scenario_of(&self.cases[*case]))?
                }
                Leg::Connection(arcs) => {
                    writeln!(f, ">")?;
                    self.description(f, "      ", at, arcs)?;
                    writeln!(f, "    </Step>")?;
                }
            }
            at = leg.arcs(&self.cases).last().map_or(at, |arc| arc.target);
        }
        writeln!(f, "  </TestSequence>")
    }
}

/// It is the device that receives and sends.
fn message(f: &mut Formatter, indent: &str, Message { role, name, fields, step }: &Message) -> fmt::Result {
    let tag = match role {
        Role::Wait => "Wait",
        Role::Fault => "Fault",
        Role::Input => "Receive",
        Role::Output => "Send",
    };
    write!(f, "{indent}  <{tag} name=\"{}\"", escaped(name))?;
    step.iter()
        .filter_map(|step| step.port.as_ref())
        .try_for_each(|interface| write!(f, " interface=\"{}\"", escaped(interface)))?;
    step.iter().filter_map(|step| step.after).try_for_each(|after| write!(f, " after=\"{after}\""))?;
    if fields.is_empty() {
        return writeln!(f, "/>");
    }
    writeln!(f, ">")?;
    for field in fields {
        // Few readers of XML know that CPN ML writes a minus as `~`.
        let text = if field.number.is_some() { field.text.replace('~', "-") } else { field.text.clone() };
        writeln!(f, "{indent}    <Field name=\"{}\">{}</Field>", escaped(&field.name), escaped(&text))?;
    }
    writeln!(f, "{indent}  </{tag}>")
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        let mut written = 0;
        for (at, character) in text.char_indices() {
            let escape = match character {
                '&' => "&amp;",
                '<' => "&lt;",
                '>' => "&gt;",
                '"' => "&quot;",
                ..' ' | '\u{fffe}' | '\u{ffff}' => " ",
                _ => continue,
            };
            write!(f, "{}{escape}", &text[written..at])?;
            written = at + character.len_utf8();
        }
        f.write_str(&text[written..])
    })
}
