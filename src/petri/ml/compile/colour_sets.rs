//! What `colset` and `var` declare: types, constructors, and functions such as `CS.all`.

use super::{Compiler, Entry, Meaning, Operator};
use crate::input::{Mistake, Region};
use crate::petri::ml::syntax::ast::numbered;
use crate::petri::ml::types::{Type, sort_fields};
use crate::petri::term::{Binary, Code, Colours, Function, Pattern, SetId, Unary, Value};

impl Compiler {
    pub fn colour_set(&self, name: &str, region: Region) -> Result<SetId, Mistake> {
        self.usable(name)?;
        let unknown = || {
            let mistake = Mistake::new(region, format!("there is no colour set `{name:.80}`"));
            self.suggest(mistake, name, self.names.sets.keys().map(String::as_str))
        };
        self.names.sets.get(name).copied().ok_or_else(unknown)
    }

    pub fn type_of(&self, set: SetId) -> Type {
        self.set_types[&set]
    }

    /// Whether a value of one can stand for a value of the other, and neither set leaves any out.
    pub fn are_alike(&mut self, a: SetId, b: SetId) -> bool {
        let are_whole = [a, b].iter().all(|&set| !self.program.set(set).is_restricted);
        a == b || (are_whole && self.types.unify(self.type_of(a), self.type_of(b)).is_ok())
    }

    pub fn declare_alias(&mut self, name: &str, set: SetId) {
        self.name_type(name, self.type_of(set));
        self.names.sets.insert(name.to_owned(), set);
    }

    pub fn declare_colour_set(&mut self, name: &str, mut colours: Colours, region: Region) -> Result<SetId, Mistake> {
        if let Colours::Record(fields) = &mut colours {
            sort_fields(fields);
        }
        let set = self.program.add_set(name, colours.clone(), region)?;
        let of = match &colours {
            Colours::Unit(_) => Type::UNIT,
            Colours::Bool(_) => Type::BOOL,
            Colours::Int(_) => Type::INT,
            Colours::Text { .. } => Type::STRING,
            Colours::Index(..) | Colours::Union(_) => self.types.distinct(name),
            Colours::Product(sets) => self.types.record(numbered(sets.iter().map(|&set| self.type_of(set)))),
            Colours::Record(fields) => {
                self.types.record(fields.iter().map(|(label, set)| (label.clone(), self.type_of(*set))).collect())
            }
            Colours::List { item, .. } => self.types.list(self.type_of(*item)),
            Colours::Filtered(base, _) | Colours::Listed(base, _) => self.type_of(*base),
        };
        match &colours {
            Colours::Unit(constant) => self.define_constructor(constant, 0, None, of),
            Colours::Bool(names) => (0..).zip(names).for_each(|(tag, it)| self.define_constructor(it, tag, None, of)),
            Colours::Index(constructor, _) => {
                let function = self.types.function(Type::INT, of);
                self.define(constructor, Meaning::Operator(Operator::Transparent), function);
            }
            Colours::Union(variants) => {
                for (tag, (constructor, argument)) in (0..).zip(variants) {
                    self.define_constructor(constructor, tag, argument.map(|set| self.type_of(set)), of);
                }
            }
            _ => {}
        }
        self.set_types.insert(set, of);
        self.declare_alias(name, set);
        Ok(set)
    }

    pub fn declare_variable(&mut self, name: &str, set: SetId) {
        self.names.failed.remove(name);
        self.names.variables.insert(name.to_owned(), set);
    }

    /// Made where it is used, since a file has many colour sets and calls few of their functions.
    pub(super) fn colour_set_function(&mut self, name: &str, region: Region) -> Option<Entry> {
        let (set, function) = name.split_once('.')?;
        let set = *self.names.sets.get(set)?;
        let colours = self.program.set(set).colours.clone();
        let size = match &colours {
            Colours::Union(variants) => variants.len(),
            Colours::Listed(_, values) => values.len(),
            other => other.inner_sets().len(),
        };
        // Pays for the copy. It is the use of the entry's type that then meets the limit.
        let _ = self.types.spend(size, 0);
        let (own, argument) = (self.type_of(set), Code::Local(0));
        let (multiset, all) = (self.types.list(own), Code::unary(Unary::Members(set), Code::int(0)));
        let (from, to, body) = match (function, &colours) {
            ("all", _) => (Type::UNIT, multiset, all),
            ("size", _) => (Type::UNIT, Type::INT, Code::unary(Unary::Length, all)),
            ("legal", _) => (own, Type::BOOL, Code::unary(Unary::IsMember(set), argument)),
            ("mkstr", _) => (own, Type::STRING, Code::unary(Unary::Show(set), argument)),
            // The order of a compound set's values is ours, and may not be that of CPN Tools.
            ("ord", colours) if is_simple(colours) => {
                (own, Type::INT, self.library_call("CPN'position", region, vec![all, argument])?)
            }
            ("col", colours) if is_simple(colours) => {
                (Type::INT, own, self.library_call("CPN'item", region, vec![all, argument])?)
            }
            ("lt", colours) if is_simple(colours) || matches!(colours, Colours::Text { .. }) => (
                self.types.record(numbered([own, own])),
                Type::BOOL,
                self.library_call("CPN'less", region, vec![argument])?,
            ),
            ("mult", Colours::Product(sets)) => {
                (self.multisets(numbered(sets.clone())), multiset, Code::unary(Unary::Product, argument))
            }
            ("mult", Colours::Record(fields)) => {
                (self.multisets(fields.clone()), multiset, Code::unary(Unary::Product, argument))
            }
            (_, Colours::Product(sets)) => return self.setter(function, &numbered(sets.clone()), own),
            (_, Colours::Record(fields)) => return self.setter(function, fields, own),
            (_, Colours::Union(variants)) => {
                let constructor = function.strip_prefix("of_")?;
                let tag = Value::Int(variants.iter().position(|variant| variant.0 == constructor)? as i32);
                let tagged = Pattern::Tuple(vec![Pattern::Constant(tag), Pattern::Any]);
                let bare = Code::binary(Binary::Equal, Code::Local(0), Code::Constant(tag));
                let arms = vec![(tagged, Code::Constant(Value::TRUE)), (Pattern::Any, bare)];
                (own, Type::BOOL, Code::Case(Box::new(argument), arms))
            }
            _ => return None,
        };
        Some(Entry { meaning: Meaning::Value(self.closed_function(body, 1)), of: self.types.function(from, to) })
    }

    fn library_call(&mut self, name: &str, region: Region, arguments: Vec<Code>) -> Option<Code> {
        let Meaning::Value(function) = self.library_entry(name, region).ok()??.meaning else { return None };
        Some(Code::Apply(Box::new(Code::Constant(function)), arguments))
    }

    fn multisets(&mut self, fields: Vec<(String, SetId)>) -> Type {
        let fields = fields.into_iter().map(|(label, set)| (label, self.types.list(self.set_types[&set]))).collect();
        self.types.record(fields)
    }

    /// `CS.set_label record value`
    fn setter(&mut self, function: &str, fields: &[(String, SetId)], own: Type) -> Option<Entry> {
        let changed = fields.iter().position(|field| Some(&field.0[..]) == function.strip_prefix("set_"))?;
        let slots = 0..fields.len();
        let old = slots.clone().map(|slot| if slot == changed { Pattern::Any } else { Pattern::Bind(slot) });
        let patterns = vec![Pattern::Tuple(old.collect()), Pattern::Bind(changed)];
        let clauses = vec![(patterns, Code::Tuple(slots.map(Code::Local).collect()))];
        let (number, value) = self.reserve_function();
        self.program.functions[number] = Function { arity: 2, slots: fields.len(), clauses, ..Function::default() };
        let rest = self.types.function(self.type_of(fields[changed].1), own);
        Some(Entry { meaning: Meaning::Value(value), of: self.types.function(own, rest) })
    }
}

fn is_simple(colours: &Colours) -> bool {
    match colours {
        Colours::Unit(_) | Colours::Bool(_) | Colours::Int(_) | Colours::Index(..) => true,
        Colours::Union(variants) => variants.iter().all(|variant| variant.1.is_none()),
        _ => false,
    }
}
