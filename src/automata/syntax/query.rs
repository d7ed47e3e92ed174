//! The syntax of queries.

use super::ast::{Expression, Query};
use super::parser::{Parsed, Parser};

impl Parser<'_> {
    pub fn query(&mut self) -> Parsed<Query> {
        let lead = [0, 1, 2].map(|ahead| self.peek_at(ahead).text);
        let quantifier = match lead {
            [path @ ("A" | "E"), "[", "]"] => Some((path == "A", true)),
            [path @ ("A" | "E"), "<", ">"] => Some((path == "A", false)),
            [kind @ ("sup" | "inf"), "{" | ":", _] => return self.extremum(kind == "sup"),
            ["bounds", "{" | ":", _] => return Err(self.unsupported("`bounds` queries")),
            ["Pr" | "simulate", ..] | ["E", "[", "<=" | "#"] => return Err(self.unsupported("statistical queries")),
            ["control" | "control_t" | "strategy" | "minE" | "maxE" | "saveStrategy", ..] => {
                return Err(self.unsupported("strategy queries"));
            }
            _ => None,
        };
        if let Some((all_paths, all_states)) = quantifier {
            lead.iter().for_each(|_| _ = self.advance());
            return Ok(Query::Temporal { all_paths, all_states, condition: self.expression()? });
        }
        let trigger = self.expression()?;
        self.require("-->")
            .map_err(|mistake| mistake.hint("a query starts with A[], E<>, A<>, E[], sup or inf, or is `p --> q`"))?;
        Ok(Query::LeadsTo(trigger, self.expression()?))
    }

    fn extremum(&mut self, greatest: bool) -> Parsed<Query> {
        self.advance();
        let within = if self.take("{") {
            Some(self.expression().and_then(|within| self.require("}").map(|()| within))?)
        } else {
            None
        };
        self.require(":")?;
        let terms: Vec<Expression> = self.list(Self::expression)?;
        Ok(Query::Extremum { greatest, within, terms })
    }
}
