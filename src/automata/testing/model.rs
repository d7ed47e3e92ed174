//! A short way for tests to write UPPAAL models.

use crate::automata::{self, Network};
use crate::input::{InputError, Source};

#[derive(Clone, Debug, Default)]
pub struct Model {
    declarations: String,
    templates: Vec<Template>,
    system: Option<String>,
}

#[derive(Clone, Debug, Default)]
struct Template {
    name: String,
    head: String,
    locations: Vec<(String, String)>,
    edges: String,
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn label(kind: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("<label kind='{kind}'>{}</label>", escape(text)) }
}

impl Model {
    pub fn new(declarations: &str) -> Self {
        Self { declarations: declarations.to_owned(), ..Self::default() }
    }

    /// Starts a template: `Name` or `Name(parameters)`. The first location that it mentions is its initial one.
    pub fn template(mut self, signature: &str, declarations: &str) -> Self {
        let (name, parameters) =
            signature.split_once('(').map_or((signature, ""), |(name, rest)| (name, &rest[..rest.len() - 1]));
        let head =
            format!("<parameter>{}</parameter><declaration>{}</declaration>", escape(parameters), escape(declarations));
        self.templates.push(Template { name: name.to_owned(), head, ..Template::default() });
        self
    }

    /// `property` is `urgent`, `committed` or an invariant, and may end in `# comment`.
    pub fn location(mut self, name: &str, property: &str) -> Self {
        let (property, comment) = property.split_once('#').unwrap_or((property, ""));
        let xml = match property.trim() {
            flag @ ("urgent" | "committed") => format!("<{flag}/>"),
            invariant => label("invariant", invariant),
        };
        *self.mention(name) += &(xml + &label("comments", comment));
        self
    }

    /// `A -> B; select; guard; sync; update; comment`, of which the last parts may be left out.
    pub fn edge(mut self, text: &str) -> Self {
        let mut parts = text.split(';').map(str::trim);
        let (source, target) = parts.next().unwrap().split_once(" -> ").unwrap();
        self.mention(source);
        self.mention(target);
        let kinds = ["select", "guard", "synchronisation", "assignment", "comments"];
        let labels: String = kinds.iter().zip(parts).map(|(kind, text)| label(kind, text)).collect();
        let edge = format!("<transition><source ref='{source}'/><target ref='{target}'/>{labels}</transition>\n");
        self.templates.last_mut().unwrap().edges += &edge;
        self
    }

    /// Replaces the default, which lists every template.
    pub fn system(self, definition: &str) -> Self {
        Self { system: Some(definition.to_owned()), ..self }
    }

    fn mention(&mut self, name: &str) -> &mut String {
        let locations = &mut self.templates.last_mut().unwrap().locations;
        let index = locations.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            locations.push((name.to_owned(), String::new()));
            locations.len() - 1
        });
        &mut locations[index].1
    }

    pub fn source(&self) -> Source {
        let mut xml = format!("<nta><declaration>{}</declaration>\n", escape(&self.declarations));
        for Template { name, head, locations, edges } in &self.templates {
            xml += &format!("<template><name>{name}</name>{head}\n");
            for (name, labels) in locations {
                xml += &format!("<location id='{name}'><name>{name}</name>{labels}</location>\n");
            }
            xml += &format!("<init ref='{}'/>\n{edges}</template>\n", locations[0].0);
        }
        let names: Vec<&str> = self.templates.iter().map(|template| template.name.as_str()).collect();
        let system = self.system.clone().unwrap_or_else(|| format!("system {};", names.join(", ")));
        Source::from_text("model.xml", &format!("{xml}<system>{}</system></nta>", escape(&system)))
    }

    pub fn try_load(&self) -> Result<Network, InputError> {
        automata::load(&self.source())
    }

    pub fn load(&self) -> Network {
        self.try_load().unwrap_or_else(|error| panic!("{error}"))
    }
}
