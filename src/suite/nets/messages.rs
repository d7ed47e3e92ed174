//! What the device sees of each arc.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{fits, number};
use super::names;
use super::plan::{Plan, Rule};
use crate::input::{Mistake, Spanned, SpannedExt};
use crate::petri::{Arc, Effort, Field, Graph, Net, Stop};
use crate::suite::file::values;
use crate::suite::{Step, unplaced};

/// The equal tokens that one occurrence may move as messages.
const MOST_COPIES: usize = 100;

/// For the messages of all the graph's occurrences, whether or not a case has them: about half a million.
const MOST_BYTES: usize = 512 << 20;

/// In the order in which they happen within one occurrence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Wait,
    Fault,
    Input,
    Output,
}

#[derive(Clone)]
pub struct Message {
    pub role: Role,
    pub name: String,
    pub fields: Vec<Field>,
    /// A fault that the net's own messages act out has none.
    pub step: Option<Step>,
}

/// Those of each occurrence that has any.
pub struct Messages {
    known: FxHashMap<u32, Vec<Message>>,
    bytes: usize,
}

/// A rule, joined to the net.
struct Reader<'p> {
    role: Role,
    rule: &'p Spanned<Rule>,
    place: Option<usize>,
    transitions: Vec<usize>,
    /// The names of the fields of all that it has been offered, and whether it took any.
    offered: BTreeSet<String>,
    is_used: bool,
}

impl Messages {
    /// Where the plan names no input and no output, each transition is an input.
    pub fn new(plan: &Plan, graph: &Graph, effort: &mut Effort) -> Result<Self, Stop> {
        let lists = [&plan.waits, &plan.faults, &plan.inputs, &plan.outputs];
        let roles = [Role::Wait, Role::Fault, Role::Input, Role::Output].into_iter().zip(lists);
        let mut readers = Vec::new();
        for (role, rule) in roles.flat_map(|(role, rules)| rules.iter().map(move |rule| (role, rule))) {
            effort.spend(4 * (graph.model.places.len() + graph.model.transitions.len()))?;
            readers.push(Reader::new(role, rule, graph)?);
        }
        let (mut own, mut seen) = (Self { known: FxHashMap::default(), bytes: 0 }, FxHashSet::default());
        let arcs = (0..graph.nodes() as u32).flat_map(|node| graph.arcs_from(node));
        for &arc in arcs.filter(|arc| seen.insert(arc.occurrence)) {
            let mut taken = FxHashSet::default();
            for reader in &mut readers {
                effort.spend(1)?;
                reader.read(graph, arc, &mut taken, effort, |message| own.add(arc, message))?;
            }
            if plan.inputs.is_empty() && plan.outputs.is_empty() && own.of(arc).is_empty() {
                let name = &graph.model.transitions[graph.transition(arc)].name;
                own.add(arc, message(Role::Input, &Rule::default(), graph.model, name, graph.binding(arc)))?;
                effort.spend(8)?;
            }
        }
        readers.iter().try_for_each(Reader::check_use)?;
        Ok(own)
    }

    fn add(&mut self, arc: Arc, message: Message) -> Result<(), String> {
        // Each field may also be among the step's values, and each text is an allocation.
        let field = |field: &Field| 4 * size_of::<Field>() + 2 * field.name.len() + field.text.len();
        self.bytes += 2 * (size_of::<Message>() + message.name.len()) + message.fields.iter().map(field).sum::<usize>();
        if self.bytes > MOST_BYTES {
            let most = MOST_BYTES >> 20;
            return Err(format!("the limit of {most} MiB for the graph's messages was reached; test the net in parts"));
        }
        self.known.entry(arc.occurrence).or_insert_with(|| Vec::with_capacity(1)).push(message);
        Ok(())
    }

    pub fn of(&self, arc: Arc) -> &[Message] {
        self.known.get(&arc.occurrence).map_or(&[], Vec::as_slice)
    }
}

impl<'p> Reader<'p> {
    fn new(role: Role, rule: &'p Spanned<Rule>, graph: &Graph) -> Result<Self, Mistake> {
        let Rule { place, transition, interface, message, values, after, within, inject, .. } = rule.get_ref();
        let is_message = matches!(role, Role::Input | Role::Output);
        let misplaced = [
            ("place", place.is_some() && !is_message),
            ("interface", interface.is_some() && !is_message),
            ("message", message.is_some() && !is_message),
            ("values", values.is_some() && !is_message),
            ("within", within.is_some() && !is_message),
            ("after", after.is_some() && matches!(role, Role::Output | Role::Fault)),
            ("inject", inject.is_some() && role != Role::Fault),
        ];
        if let Some((key, _)) = misplaced.iter().find(|it| it.1) {
            return Err(rule.mistake(format!("`{key}` has no meaning in this list")));
        } else if role == Role::Wait && after.is_none() {
            return Err(rule.mistake("missing key `after`"));
        }
        let (place, transitions) = match (place, transition) {
            (Some(name), None) => (Some(names::place(graph.model, name)?), Vec::new()),
            (None, Some(name)) => (None, names::transitions(graph.model, name)?),
            _ => return Err(rule.mistake("this needs a `place` or a `transition`, and not both")),
        };
        Ok(Self { role, rule, place, transitions, offered: BTreeSet::new(), is_used: false })
    }

    /// `taken` has the tokens that earlier rules have made messages of.
    fn read(
        &mut self,
        graph: &Graph,
        arc: Arc,
        taken: &mut FxHashSet<(usize, String)>,
        effort: &mut Effort,
        mut found: impl FnMut(Message) -> Result<(), String>,
    ) -> Result<(), Stop> {
        let (role, rule, model, transition) = (self.role, self.rule.get_ref(), graph.model, graph.transition(arc));
        let Some((place, name)) = self.place.zip(rule.place.as_ref()) else {
            if self.transitions.binary_search(&transition).is_ok() {
                let fields = graph.binding(arc);
                effort.spend(16 * fields.len())?;
                if self.takes(&fields) {
                    found(message(role, rule, model, &model.transitions[transition].name, fields))?;
                }
            }
            return Ok(());
        };
        for token in graph.moved(arc, place) {
            effort.spend(token.text.len() + 16 * token.fields.len())?;
            let (key, copies) = ((place, token.text), token.count.unsigned_abs() as usize);
            if (token.count < 0) != (role == Role::Input) || taken.contains(&key) || !self.takes(&token.fields) {
                continue;
            } else if copies > MOST_COPIES {
                let cause = format!("{} moves more than {MOST_COPIES} equal messages here", graph.describe(arc));
                return Err(self.rule.mistake(cause).into());
            }
            taken.insert(key);
            let message = message(role, rule, model, name.get_ref(), token.fields);
            std::iter::repeat_n(message, copies).try_for_each(&mut found)?;
        }
        Ok(())
    }

    fn takes(&mut self, fields: &[Field]) -> bool {
        self.offered.extend(fields.iter().filter(|it| it.number.is_some()).map(|it| it.name.clone()));
        let fits = fits(&self.rule.get_ref().when, fields);
        self.is_used |= fits;
        fits
    }

    /// A slip of the pen must not silently take steps or values out of the suite.
    fn check_use(&self) -> Result<(), Mistake> {
        if !self.is_used {
            let hint = "an input is a token that is taken from its place, and an output one that is put there";
            return Err(self.rule.mistake("nothing that can happen in the net fits this").hint(hint));
        }
        let mut fields = self.rule.get_ref().values.iter().flat_map(|values| values.iter()).map(|(_, field)| field);
        fields.find(|field| !self.offered.contains(field.get_ref())).map_or(Ok(()), |field| {
            let cause = format!("no field `{}` with a number is found here", field.get_ref());
            Err(field.mistake(cause).suggest(field.get_ref(), &self.offered))
        })
    }
}

/// `origin` is the name of the place or transition.
fn message(role: Role, rule: &Rule, model: &Net, origin: &str, fields: Vec<Field>) -> Message {
    let origin = model.without_page(origin);
    let constructor = fields.first().filter(|it| rule.place.is_some() && it.is_constructor && it.name == Field::WHOLE);
    let own_name = constructor.map_or(origin, |it| &it.text);
    let name = rule.message.as_deref().unwrap_or(own_name).to_owned();
    let numbers: Vec<(&String, Option<i32>)> = match &rule.values {
        Some(values) => values.iter().map(|(key, field)| (key.get_ref(), number(&fields, field.get_ref()))).collect(),
        None => fields.iter().skip(constructor.iter().len()).map(|field| (&field.name, field.number)).collect(),
    };
    let values = values(numbers.into_iter().filter_map(|(key, number)| Some((key, number?))));
    let port = rule.interface.clone().or_else(|| rule.place.as_ref().map(|_| origin.into()));
    let (step, action) =
        (Step { after: rule.after, within: rule.within, port, ..Step::default() }, unplaced(name.clone()));
    let step = match role {
        Role::Wait => Some(step),
        Role::Fault => rule.inject.clone().map(|fault| Step { fault: Some(fault), ..step }),
        Role::Input => Some(Step { send: Some(action), values, ..step }),
        Role::Output => Some(Step { expect: Some(action), values, ..step }),
    };
    Message { role, name, fields, step }
}
