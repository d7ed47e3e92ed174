//! The parts of the language that random networks do not use.

use super::ask;
use crate::automata::testing::Model;

#[test]
fn a_channel_of_higher_priority_blocks_a_lower_one_only_while_it_is_enabled() {
    let model = Model::new("broadcast chan low, high; chan priority low < high; clock x;")
        .template("P", "")
        .edge("Start -> Low; ; ; low!; ")
        .edge("Start -> High; ; x >= 2 && x < 4; high!; ")
        .location("Low", "urgent");
    let queries = ["E<> P.Low && x < 2", "E<> P.Low && x >= 2 && x < 4", "E<> P.Low && x == 4", "E<> P.High"];
    assert_eq!(ask(&model, &queries), ["true", "false", "true", "true"]);
}

#[test]
fn a_process_of_higher_priority_moves_first() {
    let model = Model::new("").template("P", "").edge("A -> B").template("Q", "").edge("A -> B");
    assert_eq!(ask(&model, &["E<> P.B && Q.A"]), ["true"]);
    assert_eq!(ask(&model.system("system P < Q;"), &["E<> P.B && Q.A", "E<> P.B"]), ["false", "true"]);
}

#[test]
fn a_meta_variable_carries_a_value_through_a_handshake() {
    let model = Model::new("chan pass; meta int carried; int got;")
        .template("P", "")
        .edge("A -> B; ; ; pass!; carried = 7")
        .template("Q", "")
        .edge("A -> B; ; ; pass?; got = carried");
    assert_eq!(ask(&model, &["A[] Q.B imply got == 7", "A<> Q.B", "sup: got"]), ["true", "false", "7"]);
}

#[test]
fn reference_parameters_and_partial_instantiation_share_one_variable() {
    let model = Model::new("int total;")
        .template("P(int &sum, const int[1,3] step)", "")
        .edge("A -> B; ; ; ; sum += step")
        .system("Adder(const int[1,3] step) = P(total, step); system Adder;");
    assert_eq!(ask(&model, &["sup: total", "inf{Adder(3).B}: total"]), ["6", "3"]);
}

#[test]
fn scalars_index_arrays_and_processes() {
    let model = Model::new("typedef scalar[3] id_t; bool done[id_t];")
        .template("P(const id_t id)", "")
        .edge("A -> B; ; ; ; done[id] = true");
    assert_eq!(ask(&model, &["A[] deadlock imply forall (i : id_t) done[i]", "E<> deadlock"]), ["true", "true"]);
}

#[test]
fn an_assignment_out_of_range_is_an_error_with_a_trace() {
    let model = Model::new("int[0,2] n; clock x;").template("P", "").edge("A -> A; ; x > 1; ; n++, x = 0");
    assert_eq!(ask(&model, &["A[] n < 3", "E<> n == 1", "n == 0 --> n == 9"])[..2], ["error with a trace", "true"]);
}

#[test]
fn a_clock_that_is_never_reset_is_measured_past_every_constant() {
    let rounds = |guard: &str| {
        Model::new("int[0,50] n; clock x, total;")
            .template("P", "")
            .location("A", "x <= 3")
            .edge(&format!("A -> A; ; x >= 2; ; x = 0, {guard}"))
    };
    assert_eq!(ask(&rounds("n = 0"), &["sup: total"]), ["unbounded"]);
    let counted = rounds("n = (n + 1) <? 50");
    assert_eq!(ask(&counted, &["sup{n < 50}: total", "inf{n == 50}: total"]), ["150", "100"]);
}

#[test]
fn a_path_cannot_idle_where_time_cannot_pass() {
    let model =
        |property: &str| Model::new("clock x;").template("P", "").edge("A -> B").edge("B -> C").location("B", property);
    for (property, holds) in [("", "false"), ("urgent", "true"), ("committed", "true")] {
        assert_eq!(ask(&model(property), &["P.B --> P.C"]), [holds], "{property}");
    }
}
