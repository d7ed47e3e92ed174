use super::analysis::ClockBound;
use super::testing::Model;
use super::*;

/// The successors of the initial state, each as its non-zero cells and its zone.
fn successors(model: &Model) -> Result<Vec<(String, Zone<i32>)>, String> {
    let network = model.try_load().map_err(|error| error.to_string())?;
    let (mut stepper, state, mut zone) =
        (Stepper::new(&network, 1), network.initial_state(), Zone::zero(network.clocks.len()));
    assert!(stepper.delay(&network, &state, &mut zone).unwrap());
    let mut found = Vec::new();
    let visit = |step: Step<i32>| {
        let cells = network.program.state.iter().zip(step.state).filter(|(_, value)| **value != 0);
        found.push((
            cells.map(|(cell, value)| format!("{}={value}", cell.name)).collect::<Vec<_>>().join(" "),
            step.zone.clone(),
        ));
    };
    stepper
        .successors(&network, (&state, &zone), &Everything { delays: true }, visit)
        .map_err(|invalid| network.source.locate(*invalid).to_string())?;
    Ok(found)
}

fn states(model: &Model) -> Vec<String> {
    successors(model).unwrap().into_iter().map(|(state, _)| state).collect()
}

fn updating(declarations: &str, update: &str) -> Model {
    Model::new(&format!("int r; {declarations}")).template("P", "").edge(&format!("A -> A;;;;{update}"))
}

fn error(model: &Model) -> String {
    successors(model).unwrap_err()
}

#[test]
fn operators_bind_as_the_language_reference_says() {
    let cases = [
        ("1 + 2 * 3 - 8 / 3 % 2", 7),
        ("1 << 2 + 1", 8),
        ("9 <? 1 << 2 >? 3", 4),
        ("1 | 6 ^ 3 & 2 == 2", 7),
        ("(not 0 + 1) + (1 or 0 and 0) + (1 || 0 imply 0) + (2 xor 3)", 3),
        ("0 ? 1 : 0 ? 2 : 3", 3),
        ("-7 / 2 * 10 + -7 % 2", -31),
        ("sum (i : int[1,4]) i * i", 30),
        ("(forall (i : int[0,2]) exists (j : int[0,2]) i + j == 2) + abs(-4) + ~0", 4),
        ("(r = 2) + r++ + ++r", 8),
        ("INT8_MAX + (-2147483648 < 0)", 128),
    ];
    for (expression, value) in cases {
        assert_eq!(states(&updating("", &format!("r = {expression}"))), [format!("r={value}")], "{expression}");
    }
}

#[test]
fn functions_take_values_copies_and_references() {
    let declarations = "
        typedef struct { int a; bool b[2]; } s_t;
        const s_t K = { 3, { false, 7 } };
        s_t s; int v[int[1,3]];
        int add(int a, int b) { return a + b; }
        s_t make(int a) { s_t made; made.a += a; return made; }
        void fill(int &to[int[1,3]], s_t from) { from.a++; for (i : int[1,3]) to[i] = from.a * i; }
        int count(const int n) { const int twice = 2 * n; int i, c; do { c++; } while (c < 0);
            for (i = 0; ; i++) { if (i == twice) return c; else c++; } }";
    let update = "s = K, fill(v, s), r = add(1, add(20, 300)) + count(2) + (make(1) == make(2)) + (make(4).a == 4), (r > 0 ? s.a : r) = 9";
    assert_eq!(states(&updating(declarations, update)), ["r=327 s.a=9 s.b[1]=1 v[1]=4 v[2]=8 v[3]=12"]);
}

#[test]
fn invalid_evaluations_name_their_cause() {
    let cases = [
        ("", "r = 1 / r", "division by zero"),
        ("", "r = 40000", "40000 is out of range for `r`, which holds [-32768, 32767]"),
        ("", "r = 1 << r - 1", "negative count"),
        ("", "r = 2147483647 + 1", "more than 32 bits"),
        ("int a[2];", "a[2] = 1", "the index 2 is outside"),
        ("clock x;", "x = -1", "a clock cannot be set to -1"),
        ("void f(int[0,1] p) {}", "f(2)", "out of range for `p`"),
        ("int[0,1] f() { return 2; }", "f()", "out of range for `f()`"),
        ("int[0,1] b; void f(int &p) { p = 2; }", "f(b)", "out of range for `b`"),
        ("int f() { if (r) return 1; }", "f()", "without returning"),
        ("void f() { while (true) {} }", "f()", "does a loop never end"),
    ];
    for (declarations, update, cause) in cases {
        let message = error(&updating(declarations, update));
        assert!(message.contains(cause) && message.starts_with("model.xml:"), "{message}");
    }
}

#[test]
fn mistakes_and_missing_features_are_refused_by_name() {
    let declared = [
        ("double d;", "`double`"),
        ("hybrid clock h;", "hybrid clocks"),
        ("import \"lib.so\" { int f(); };", "external functions"),
        ("int f() { return f(); }", "recursion"),
        ("struct { clock x; } s;", "inside a struct"),
        ("void __ON_BEGIN__() {}", "`__ON_BEGIN__`"),
        ("int speed; int a = sped;", "did you mean `speed`?"),
        ("int a[r];", "known before the model runs"),
        ("int r;", "declared twice"),
        ("int[0,3] a = 4;", "out of range"),
        ("int a[2] = { 1 };", "expected 2 values, found 1"),
        ("const int C = 1; void f() { C = 2; }", "cannot be assigned"),
        ("int a[100000][100000];", "the limit is"),
        ("void f() { const int c; }", "has no value"),
        ("/* open", "never closed"),
    ];
    for (declarations, cause) in declared {
        let message = error(&updating(declarations, ""));
        assert!(message.contains(cause), "{message}");
    }
    let guarded = [
        ("r = 1", "only an update"),
        ("bump() > 0", "only an update"),
        ("x < 1 || x > 2", "alternatives"),
        ("x + y < 2", "sum of clocks"),
        ("2 * x < 2", "cannot be read"),
        ("x' == 0", "stopwatches"),
    ];
    for (guard, cause) in guarded {
        let model = Model::new("int r; clock x, y; int bump() { return r++; }")
            .template("P", "")
            .edge(&format!("A -> A;;{guard}"));
        assert!(error(&model).contains(cause), "{}", error(&model));
    }
    assert!(
        error(&updating("", &format!("r = {}1{}", "(".repeat(5_000), ")".repeat(5_000)))).contains("nested deeper")
    );
    assert!(error(&updating("", &format!("r = 1{}", "+1".repeat(5_000)))).contains("nested deeper"));
}

#[test]
fn an_error_points_past_xml_escapes_at_its_own_column() {
    let model = Model::new("bool a = 1 < 2 && 3 > 2;\nbool b = a && oops;").template("P", "").location("A", "");
    assert!(error(&model).starts_with("model.xml:2:23: `oops` is not declared"), "{}", error(&model));
}

#[test]
fn templates_are_instantiated_in_part_and_for_each_free_value() {
    let model = Model::new("int v[3]; const int STEP[2] = { 10, 20 };")
        .template("T(int &target, const int amount, int[0,1] own)", "")
        .edge("A -> A;;;; target = amount + own")
        .system("Q(const int[0,1] i) = T(v[i], STEP[i], i); R = T(v[2], 5, 0); system Q, R;");
    assert_eq!(states(&model), ["v[0]=10 Q(1).own=1", "v[1]=21 Q(1).own=1", "v[2]=5 Q(1).own=1"]);
}

#[test]
fn a_handshake_runs_the_sender_first_and_needs_two_processes() {
    let model = Model::new("chan c[3]; int r;")
        .template("Receiver", "")
        .edge("A -> B; i : int[1,2];; c[i]?; r = r * 10 + i")
        .template("Sender", "")
        .edge("A -> B; j : int[0,2]; j != 1; c[j]!; r = 7")
        .edge("A -> C;;; c[0]?");
    assert_eq!(states(&model), ["r=72 Receiver=1 Sender=1"]);
}

#[test]
fn a_broadcast_reaches_all_who_can_hear_and_splits_on_their_clocks() {
    let model = Model::new("broadcast chan c; clock x;")
        .template("S", "")
        .edge("A -> B;;; c!")
        .location("B", "urgent")
        .template("Timed", "")
        .edge("A -> B;; x >= 2 && x < 5; c?")
        .template("Deaf", "")
        .edge("A -> B;; false; c?");
    let windows =
        successors(&model).unwrap().into_iter().map(|(state, zone)| (state, zone.bound(0, 1), zone.bound(1, 0)));
    let expected = [
        ("S=1 Timed=1".to_owned(), i32::at_most(-2), i32::new(5, true)),
        ("S=1".to_owned(), i32::ZERO, i32::new(2, true)),
        ("S=1".to_owned(), i32::at_most(-5), i32::NONE),
    ];
    assert_eq!(windows.collect::<Vec<_>>(), expected);
}

#[test]
fn a_committed_location_moves_first() {
    let model = Model::new("chan c;")
        .template("C", "")
        .location("A", "committed")
        .edge("A -> B;;; c?")
        .template("P", "")
        .edge("A -> B")
        .edge("A -> C;;; c!");
    assert_eq!(states(&model), ["C=1 P=2"]);
}

#[test]
fn an_urgent_channel_stops_time_only_when_both_ends_are_ready() {
    for (ready, latest) in [("true", i32::ZERO), ("false", i32::NONE)] {
        let model = Model::new("urgent chan c; clock x;")
            .template("P", "")
            .edge("A -> B;;;; x = 0")
            .edge("B -> A;;; c!")
            .template("Q", "")
            .edge(&format!("A -> A;; {ready}; c?"));
        assert_eq!(successors(&model).unwrap()[0].1.bound(1, 0), latest);
    }
}

#[test]
fn invariants_may_be_conditional_quantified_and_old_style() {
    let model = Model::new("clock x[2]; bool on; const N 3;")
        .template("P", "")
        .edge("A -> B; b : bool;;; on = b")
        .location("B", "x[0] <= 9, on imply forall (i : int[0,1]) !(x[i] > N + i)");
    let latest: Vec<i32> = successors(&model).unwrap().iter().map(|(_, zone)| zone.bound(1, 0)).collect();
    assert_eq!(latest, [i32::at_most(9), i32::at_most(3)]);
}

#[test]
fn a_select_is_traced_into_variables_unless_they_may_change_again() {
    let model = Model::new("chan c; int a, b, d, e, f; void put(int p) { b = p - 2; d = p; if (a > 0) d = 0; }")
        .template("S", "")
        .edge("A -> A; i : int[0,9], j : int[0,9];; c!; a = j, put(i), e = i, f = i * 2")
        .template("R", "")
        .edge("A -> A;;; c?; e = 0");
    let expected = [Carried { cell: 0, select: 1, offset: 0 }, Carried { cell: 1, select: 0, offset: -2 }];
    assert_eq!(Carried::by(&model.load(), 0, 0), expected);
}

#[test]
fn clock_bounds_flow_back_until_a_reset() {
    let model = Model::new("clock x; int[0,7] n;")
        .template("P", "")
        .edge("A -> B;;;; x = 0, n = 1")
        .edge("B -> C")
        .edge("C -> A;; x > 2 * n");
    let network = model.load();
    let bounds: Vec<_> =
        network.processes[0].locations.iter().map(|location| location.clock_bounds.first().copied()).collect();
    let bound = Some(ClockBound { clock: 1, lower: Some(14), upper: None, in_difference: false });
    assert_eq!(bounds, [None, bound, bound]);
}
