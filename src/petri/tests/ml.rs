//! CPN ML, seen through initial markings.

use super::files::Cpn;
use super::{assert_refused, loaded, marking, with_graph};

fn declared() -> Cpn {
    Cpn::new()
        .colours("SIDE", "enum", "left right")
        .colours("TRAIN", "index", "train 1 3")
        .colours("PAIR", "product", "TRAIN SIDE")
        .colours("INTS", "list", "INT")
        .colours("REPORT", "record", "speed:INT at:STRING")
        .colours("MESSAGE", "union", "Report:REPORT Stop Ack:INT")
        .colours("SMALL", "int", "~1 2")
        .colours("EVEN", "subset", "SMALL fn n => n mod 2 = 0")
        .colours("FEW", "subset", "INT [7,3,7]")
        .colours("SWITCH", "bool", "off on")
        .colours("CHOICE", "union", "None Some:SIDE")
        .declare("<color><id>SHORT</id><list><with><ml>1</ml><ml>2</ml></with><id>SIDE</id></list></color>")
        .declare(
            r#"<color><id>WORD</id><string><with><ml>"a"</ml><ml>"b"</ml>
            <and><ml>0</ml><ml>1</ml></and></with></string></color>"#,
        )
        .ml("fun even 0 = true | even n = odd (n - 1) and odd 0 = false | odd n = even (n - 1); fun twice f = f o f")
        .ml("datatype tree = Leaf | Fork of tree * tree")
        .ml("fun leaves Leaf = 1 | leaves (Fork (a, b)) = leaves a + leaves b")
        .ml("val hidden = 1; local val hidden = 2 in val shown = hidden + 1 end; exception Late of int")
}

#[test]
fn an_expression_gives_its_tokens() {
    let cases = [
        ("INT", "1 + 2 * 3 - 4 - 1 (* a (* nested *) comment *)", "1`2"),
        (
            "INTS",
            "[~7 div 2, ~7 mod 2, 7 mod ~2, Int.quot (~7, 2), Int.rem (~7, 2), ~ (abs ~3), 0x1f]",
            "1`[~4,1,~1,~3,~1,~3,31]",
        ),
        ("INT", "2`1+1 ++ 1`5 ++ 0`6 ++ 1`2", "3`2++1`5"),
        ("INT", "2 ** (1`1 ++ 1`2) -- 1`1", "1`1++2`2"),
        ("INT", "[3, 1, 3]", "1`1++2`3"),
        ("INTS", "[]", "1`[]"),
        ("INTS", "empty", ""),
        ("INTS", "map (fn n => [n]) []", ""),
        ("INTS", "[[1], []]", "1`[]++1`[1]"),
        ("INTS", "1 :: [2] ^^ rev [4, 3]", "1`[1,2,3,4]"),
        (
            "INTS",
            "[hidden, shown, leaves (Fork (Leaf, Fork (Leaf, Leaf))), twice (twice (fn n => n * 2)) 1]",
            "1`[1,3,3,16]",
        ),
        ("BOOL", "even 20001 orelse false andalso hd [] = 1", "1`false"),
        (
            "BOOL",
            r#"[1`1 ++ 1`2 == 1`2 ++ 1`1, 1`1 << 2`1, 2`1 >>= 2`1, 1`1 <><> 1`2, "ab" < "b", not (2`1 <<= 1`1)]"#,
            "6`true",
        ),
        ("INT", "let val k = 10; fun add a b = a + b + k; val (x, _) = (add 1, 0) in x 2 end", "1`13"),
        ("INT", "let val k = 2; fun down 0 = k | down n = (fn m => down m) (n - 1) in down 3 end", "1`2"),
        ("INT", "let fun id x = x in if id true then id 1 else raise Late 1 end", "1`1"),
        ("INT", "case [1, 2, 3] of [] => 0 | [_] => 1 | all as _ :: b :: _ => b * length all", "1`6"),
        ("INT", "foldl op - 0 [1, 2, 4] * 10 + foldr op - 0 [1, 2]", "1`29"),
        ("INT", "size (List.filter (fn n => n > 9) (List.tabulate (6000, fn n => n)))", "1`5990"),
        (
            "INTS",
            "sort INT.lt (rm 1 [3, 1, 2, 1]) ^^ ins_new [5] 5 ^^ List.take (List.drop ([6, 7, 8], 1), 1)",
            "1`[1,2,3,5,7]",
        ),
        ("INTS", "List.mapPartial (fn 1 => NONE | n => SOME n) (List.concat [[1, 2], [cf (1, 2`1)]])", "1`[2,2]"),
        (
            "STRING",
            r#"substring ("a\"bc", 1, 2) ^ Int.toString ~1 ^ str #"\065" ^ PAIR.mkstr (train 1, left)"#,
            r#"1`"\"b~1A(train(1),left)""#,
        ),
        (
            "REPORT",
            r#"REPORT.set_speed {speed = 1, at = "A"} (#speed {at = "B", speed = #2 (0, 5)})"#,
            r#"1`{at="A",speed=5}"#,
        ),
        ("INT", r#"(fn Report {speed, ...} => speed | Stop => 0 | Ack n => n) (Report {at = "", speed = 4})"#, "1`4"),
        ("MESSAGE", "List.filter (not o MESSAGE.of_Ack) (Stop :: map Ack [1])", "1`Stop"),
        ("PAIR", "PAIR.mult (1`train(2), SIDE.all ())", "1`(train(2),left)++1`(train(2),right)"),
        ("INTS", "[PAIR.size (), TRAIN.ord (train 3), SMALL.col 0, if EVEN.legal 1 then 1 else 0]", "1`[6,2,~1,0]"),
        ("EVEN", "EVEN.all ()", "1`0++1`2"),
        ("FEW", "FEW.all ()", "1`3++1`7"),
        (
            "INTS",
            "[String.size (concat [\"a\", \"bc\"]), List.last [1, 2], List.nth ([4, 5], 1), Int.max (1, 6)]",
            "1`[3,2,5,6]",
        ),
        (
            "INTS",
            "#2 (ListPair.unzip (ListPair.zip ([1, 2], [3]))) ^^ \
             #2 (List.partition (mem [1]) [1, 4]) ^^ rmall 1 [1, 5, 1]",
            "1`[3,4,5]",
        ),
        (
            "INT",
            "ext_ms (fn n => n`n) (1`1 ++ 1`2) ++ 1`getOpt (List.find (fn n => n > 5) [1], ms_to_col (1`3))",
            "1`1++2`2++1`3",
        ),
        (
            "BOOL",
            "[contains [1] [1, 1], not (contains_all [1] [1, 1]), List.all null [], Int.compare (1, 2) = LESS]",
            "4`true",
        ),
        ("SWITCH", "1 < 2", "1`on"),
        ("CHOICE", "CHOICE.all ()", "1`None++1`Some(left)++1`Some(right)"),
        ("SHORT", "List.filter (fn l => hd l = right) (SHORT.all ())", "1`[right]++1`[right,left]++1`[right,right]"),
        ("WORD", "WORD.all ()", r#"1`""++1`"a"++1`"b""#),
        ("UNIT", "2000000000`()", "2000000000"),
    ];
    for (set, expression, expected) in cases {
        let found = with_graph(&declared().place("P", set, expression).text(), 1, |graph, _| marking(graph, 0));
        assert_eq!(found.as_deref().map(|found| found.trim_start_matches("P: ")), Ok(expected), "{expression}");
    }
}

#[test]
fn a_file_s_names_hide_the_library_s_from_the_file_alone() {
    let file = Cpn::new().colours("E", "enum", "x rest").ml("fun rev _ = 7; val empty = 1");
    let file = file.place("P", "INT", "map (fn n => n + rev [] + empty) [1]");
    assert_eq!(with_graph(&file.text(), 1, |graph, _| marking(graph, 0)).unwrap(), "P: 1`9");
    let file = Cpn::new().colours("TRACK", "enum", "empty occupied").place("P", "TRACK", "empty");
    assert_eq!(with_graph(&file.text(), 1, |graph, _| marking(graph, 0)).unwrap(), "P: 1`empty");
}

#[test]
fn a_mistake_in_an_expression_is_named_at_its_line() {
    let cases = [
        ("INT", "1`1 ++ 1`left", "has the type `SIDE list`, where `int list` is needed"),
        ("PAIR", "(left, train 1)", "where `TRAIN * SIDE` is needed"),
        ("INT", "(fn x => x x) 1", "has the type"),
        ("INT", "#place {speed = 1}", "has no field `place`"),
        ("INT", "let fun f r = #speed r in 1 end", "the record with the field `speed` is not known"),
        ("INT", "case (1, 2) of (a, a) => a", "binds `a` twice"),
        ("INT", "lenght []", "`lenght` is neither declared nor in"),
        ("INT", "(1 + ", "the text ends"),
        ("INT", "1`1@5", "`@`: time is not supported"),
        ("INT", "1.5", "real numbers"),
        ("INT", "discrete (1, 2)", "`discrete`: random functions are not"),
        ("INT", "1 handle _ => 2", "`handle` is not supported"),
        ("INT", "2147483647 + 1", "overflows"),
        ("INT", "1 div 0", "division by zero"),
        ("INT", "hd []", "`Empty` was raised"),
        ("INT", "(fn 0 => 0) 1", "no clause"),
        ("INT", "1`1 -- 1`2", "takes away more"),
        ("INT", "~1`1", "cannot hold -1"),
        ("INT", "INT.all ()", "more than 1000000 values"),
        ("INT", "size (2000000000`1)", "evaluation steps"),
        ("TRAIN", "train 4", "the token train(4) is outside `TRAIN`"),
        ("EVEN", "1", "outside `EVEN`"),
        ("SHORT", "[]", "outside `SHORT`"),
        ("WORD", r#""c""#, "outside `WORD`"),
    ];
    for (set, expression, cause) in cases {
        assert_refused(&declared().place("P", set, expression).text(), expression, cause);
    }
}

#[test]
fn a_declaration_that_cannot_be_read_matters_only_if_it_is_used() {
    let file = Cpn::new()
        .ml("val n = 1")
        .ml("val m = 2; val n = Outside.get (); val k = 3")
        .ml("structure S = struct open T val k = 4 end; fun late () = 1")
        .colours("REAL", "real", "")
        .colours("EITHER", "union", "Exact:REAL Unknown")
        .ml("fun known Unknown = 0 | known _ = 1");
    assert_eq!(loaded(&file.clone().place("P", "INT", "m + k").text()).unwrap().unread.len(), 5);
    for (used, culprit, cause) in [
        ("n", "Outside.get", "`Outside.get` is neither"),
        ("late ()", "structure", "`structure` is not supported"),
        ("S.k", "structure", "`structure` is not supported"),
        ("known 1", "REAL", "`real` colour set is not supported"),
    ] {
        assert_refused(&file.clone().place("P", "INT", used).text(), culprit, cause);
    }
    assert_refused(&file.clone().ml("open S").text(), "open S", "`open` is not supported");
    for redefinition in ["fun a + b = a - b", "val op + = op -", "infix 7 +"] {
        assert_refused(&file.clone().ml(redefinition).text(), redefinition, "`+` cannot be given another meaning");
    }
    assert_refused(&file.ml("use \"more.sml\"").text(), "more.sml", "`use` is not supported");
}
