//! The grammar of place/transition and symmetric nets.

use super::files::{Pnml, term};
use super::{assert_refused, first_steps, marking, size, with_graph};

fn declared() -> Pnml {
    let element = |id: &str, members: &str| {
        format!("<partitionelement id='{id}'>{}</partitionelement>", members.split(' ').map(term).collect::<String>())
    };
    let parameter = format!("<parameter><variabledecl id='p'>{}</variabledecl></parameter>", term("#C"));
    Pnml::default()
        .sort("Pair", &term("(productsort #C #R)"))
        .cycle("C", "a b c")
        .sort("R", "<finiteintrange start='1' end='2'/>")
        .sort("N", "<integer/>")
        .sort("B", "<bool/>")
        .sort("Dot", "<dot/>")
        .declare(&format!(
            "<partition id='Half'>{}{}{}</partition>",
            term("#C"),
            element("low", "@a @b"),
            element("high", "@c")
        ))
        .declare(&format!("<namedoperator id='next'>{parameter}<def>{}</def></namedoperator>", term("(successor $p)")))
        .var("x", "C")
        .var("r", "R")
}

#[test]
fn a_term_gives_its_tokens() {
    let cases = [
        ("#C", "(add (numberof 2 @a) @c (empty #C) (scalarproduct 2 (all #C)))", "4`a++2`b++3`c"),
        ("#C", "(subtract (all #C) (numberof 2 @a) @b)", "1`c"),
        ("#C", "(numberof 2 (successor @c) (predecessor @a))", "2`a++2`c"),
        ("#C", "(useroperator declaration=next (useroperator declaration=next @a))", "1`c"),
        ("#C", "(numberof 1 @low)", "1`a++1`b"),
        ("#Half", "(add @low (partitionelementof refpartition=Half @c))", "1`low++1`high"),
        ("#Pair", "(tuple (add @a @a) (all #R))", "2`(a,1)++2`(a,2)"),
        ("#N", "(add (addition 1 (mult 2 3)) (subtraction (div 9 2) (mod 7 4)))", "1`1++1`7"),
        ("#N", "(add (cardinality (all #Pair)) (cardinalityof (numberof 4 @b) @b))", "1`4++1`6"),
        (
            "#B",
            "(add (contains (all #C) @a) (not (contains @a (all #C))) (equality (add @a @b) (add @b @a)))",
            "3`true",
        ),
        (
            "#B",
            "(add (imply (lt 1 2) (geq 1 2)) (gtp @low @high) (and (leq 1 1) (booleanconstant value=false)))",
            "3`false",
        ),
        (
            "#B",
            "(add (or (lessthan @b @a) (greaterthan @b @a)) (lessthanorequal @a @a) (greaterthanorequal @c @a))",
            "3`true",
        ),
        ("#Dot", "(numberof 1000000000 (dotconstant))", "1000000000"),
    ];
    for (sort, initial, expected) in cases {
        let found = with_graph(&declared().place("P", sort, initial).text(), 1, |graph, _| marking(graph, 0));
        assert_eq!(found, Ok(format!("P: {expected}")), "{initial}");
    }
}

#[test]
fn only_the_variables_that_a_transition_uses_make_its_bindings() {
    let file = declared().place("P", "#C", "@a").place("Q", "#R", "").transition("T", "(inequality $r 1)");
    let file = file.arc("P", "T", "(successor $x)").arc("T", "Q", "(successor $r)").transition("U", "");
    assert_eq!(first_steps(&file.text()), ["T {r=2, x=c} -> Q: 1`1", "U -> P: 1`a"]);
}

#[test]
fn variables_of_one_name_are_told_apart() {
    let file = declared().var("y", "C").transition("T", "(and (equality $x @a) (equality $y @b))").text();
    assert_eq!(first_steps(&file.replace("id='y'", "id='y' name='x'")), ["T {x=a, y=b} -> "]);
}

#[test]
fn a_comment_does_not_cut_a_number_short() {
    let file = Pnml::default().place("P", "", "12").transition("T", "").arc("P", "T", "").text();
    assert_eq!(size(&file.replace("12", "1<!-- a dozen -->2")), (13, 12));
}

#[test]
fn references_join_pages_and_weights_add_up() {
    let file = Pnml::default().place("P", "", "7").transition("T", "").arc("P", "T", "2");
    let inner = "<page><referencePlace id='R' ref='S'/><referenceTransition id='U' ref='T'/></page>";
    assert_eq!(size(&file.draw(inner).draw("<referencePlace id='S' ref='P'/>").arc("R", "U", "").text()), (3, 2));
}

#[test]
fn what_is_wrong_or_not_supported_is_refused_at_its_line() {
    let base = || declared().place("P", "#C", "").place("Plain", "", "").transition("T", "");
    let cases = [
        (
            base().draw("<arc source='Plain' target='T'><type value='inhibitor'/></arc>"),
            "inhibitor",
            "the kind `inhibitor`",
        ),
        (base().draw("<arc source='Plain' target='T' type='reset'/>"), "reset", "the kind `reset`"),
        (base().draw("<place id='Q'><capacity/></place>"), "capacity", "<capacity> is not supported"),
        (base().draw("<referencePlace id='Q' ref='Q'/>").arc("Q", "T", ""), "source='Q'", "in a circle"),
        (base().place("Q", "(string)", ""), "string", "<string> is not supported"),
        (base().place("Q", "#C", "$x"), "'Q'", "cannot have a variable"),
        (base().place("Q", "#R", "(numberof 1 3)"), "'Q'", "the token 3 is outside `R`"),
        (base().place("Q", "", "-1"), "-1", "negative"),
        (base().place("Q", "", "4000000000"), "'Q'", "not an integer of 32 bits"),
        (base().place("T", "", ""), "place id='T'", "used twice"),
        (base().arc("P", "Plain", ""), "source", "must join a place and a transition"),
        (base().arc("P", "Lost", ""), "Lost", "no place or transition with id `Lost`"),
        (base().arc("P", "T", ""), "source", "no <hlinscription>"),
        (base().arc("P", "T", "2"), "source", "needs <hlinscription>"),
        (base().arc("P", "T", "$r"), "source", "the sort `integer`, where `C` is needed"),
        (base().arc("P", "T", "@d"), "source", "with id `d`"),
        (base().arc("P", "T", "(successor @a @b)"), "source", "cannot have 2 subterms"),
        (base().arc("P", "T", "(makelist @a)"), "makelist", "<makelist> is not supported"),
    ];
    for (file, culprit, cause) in cases {
        assert_refused(&file.text(), culprit, cause);
    }
    assert_refused(&base().text().replace("symmetricnet", "timed"), "timed", "the type");
    assert_refused(&format!("<!DOCTYPE pnml [<!ENTITY a 'b'>]>{}", base().text()), "ENTITY", "XML entities");
}
