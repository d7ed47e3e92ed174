//! The places, attributes and signals.

use std::collections::BTreeMap;

use super::file::{Bounds, File, Text};
use super::{Attribute, Quantity, Signal};
use crate::input::xml::Unescaped;
use crate::input::{Mistake, Region, Source, SpannedExt};
use crate::petri::limits::{MOST_COLOURS, MOST_VARIABLES};
use crate::petri::ml::Compiler;
use crate::petri::model::{Inscription, Place};
use crate::petri::term::{Code, Colours, Value};

/// The number of each name of one kind.
pub struct Names<'f>(BTreeMap<&'f str, usize>, &'static str);

pub struct Declared<'f> {
    source: &'f Source,
    pub compiler: Compiler,
    pub places: Vec<Place>,
    pub attributes: Vec<Attribute>,
    pub signals: Vec<Signal>,
    pub place_names: Names<'f>,
    pub attribute_names: Names<'f>,
    pub signal_names: Names<'f>,
}

pub fn numbered<'f>(names: impl IntoIterator<Item = &'f Text>, kind: &'static str) -> Result<Names<'f>, Mistake> {
    let mut numbers = BTreeMap::new();
    for (number, name) in names.into_iter().enumerate() {
        if numbers.insert(name.get_ref().as_str(), number).is_some() {
            return Err(name.mistake(format!("the {kind} `{}` is named twice", name.get_ref())));
        }
    }
    Ok(Names(numbers, kind))
}

impl Names<'_> {
    pub fn get(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }

    pub fn find(&self, name: &Text) -> Result<usize, Mistake> {
        let unknown = || name.mistake(format!("there is no {} `{}`", self.1, name.get_ref()));
        self.get(name.get_ref()).ok_or_else(|| unknown().suggest(name.get_ref(), self.0.keys()))
    }

    /// None may come twice, as a place of a safe net holds one token.
    pub fn find_all(&self, names: &[Text]) -> Result<Vec<usize>, Mistake> {
        numbered(names, self.1)?;
        names.iter().map(|name| self.find(name)).collect()
    }
}

pub fn token(region: impl Into<Region>) -> Inscription {
    Inscription::copies(1, Code::Constant(Value::UNIT), region.into())
}

impl<'f> Declared<'f> {
    pub fn new(file: &'f File, source: &'f Source) -> Result<Self, Mistake> {
        let lists = file.ports.iter().flat_map(|(name, it)| [(name, true, &it.inputs), (name, false, &it.outputs)]);
        let signals = lists.flat_map(|(port, is_input, list)| list.iter().map(move |signal| (port, is_input, signal)));
        let mut own = Self {
            source,
            compiler: Compiler::default(),
            places: Vec::new(),
            attributes: Vec::new(),
            signals: Vec::new(),
            place_names: numbered(&file.places, "place")?,
            attribute_names: numbered(file.attributes.iter().map(|(name, _)| name), "attribute")?,
            signal_names: numbered(signals.clone().map(|(.., (name, _))| name), "signal")?,
        };
        file.declarations.iter().try_for_each(|text| own.compiler.declarations(&own.code(text)))?;
        own.add_places(file)?;
        file.attributes.iter().try_for_each(|(name, attribute)| own.add_attribute(name, attribute))?;
        for (port, is_input, (name, parameters)) in signals {
            if parameters.len() > MOST_VARIABLES {
                return Err(name.mistake(format!("a signal may have at most {MOST_VARIABLES} parameters")));
            }
            let is_taken = |name: &&Text| is_input && own.attribute_names.get(name.get_ref()).is_some();
            if let Some(clash) = parameters.iter().map(|(name, _)| name).find(is_taken) {
                return Err(clash.mistake("an input's parameter cannot have the name of an attribute"));
            }
            let parameters = parameters.iter().map(|(name, bounds)| own.quantity(name, bounds));
            let parameters = parameters.collect::<Result<Vec<_>, _>>()?;
            if is_input && parameters.iter().map(Quantity::count).fold(1, u64::saturating_mul) > MOST_COLOURS as u64 {
                let cause = format!("this input's parameters have more than {MOST_COLOURS} combinations of values");
                return Err(name.mistake(cause).hint("narrow their ranges, or count in a coarser unit"));
            }
            let (name, port) = (name.get_ref().clone(), Some(port.get_ref().clone()));
            own.signals.push(Signal { name, port, is_input, parameters });
        }
        Ok(own)
    }

    /// Where a text has escapes, all of it is blamed on its start.
    pub fn code(&self, text: &Text) -> Unescaped {
        let (content, start) = (text.get_ref().clone(), text.span().start);
        let found = self.source.text()[text.span()].find(&content);
        let offsets = (0..=content.len()).map(|at| (start + found.map_or(0, |found| found + at)) as u32).collect();
        Unescaped { content, offsets }
    }

    fn add_places(&mut self, file: &File) -> Result<(), Mistake> {
        let plain = self.compiler.declare_colour_set("unit", Colours::Unit("()".to_owned()), Region::default())?;
        let mut initial = vec![None; file.places.len()];
        self.place_names.find_all(&file.marked)?.into_iter().for_each(|place| initial[place] = Some(token(0..0)));
        for (name, initial) in file.places.iter().zip(&initial) {
            self.places.push(Place::new(
                name.get_ref().clone(),
                plain,
                initial.as_ref(),
                &mut self.compiler.machine(),
            )?);
        }
        Ok(())
    }

    fn add_attribute(&mut self, name: &Text, written: &super::file::Attribute) -> Result<(), Mistake> {
        let quantity = self.quantity(name, &written.range)?;
        let initial = written.initial.as_ref().map_or(*quantity.range.start(), |it| *it.get_ref());
        let region = written.initial.as_ref().map_or(name.span(), |it| it.span());
        let token = Inscription::copies(1, Code::int(initial), region.into());
        let place = Place::new(quantity.name.clone(), quantity.set, Some(&token), &mut self.compiler.machine())?;
        self.compiler.declare_variable(&quantity.name, quantity.set);
        self.attributes.push(Attribute { quantity, initial, place: self.places.len() });
        self.places.push(place);
        Ok(())
    }

    fn quantity(&mut self, name: &Text, bounds: &Bounds) -> Result<Quantity, Mistake> {
        let (range, title) = match bounds.get_ref()[..] {
            [lowest, highest] if lowest <= highest => (lowest..=highest, format!("{lowest}..{highest}")),
            _ => return Err(bounds.mistake("a range is its lowest and its highest value, like [0, 9]")),
        };
        let set = self.compiler.declare_colour_set(&title, Colours::Int(range.clone()), bounds.span().into())?;
        Ok(Quantity { name: name.get_ref().clone(), range, set })
    }
}
