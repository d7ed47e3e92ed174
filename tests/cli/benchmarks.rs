//! That `bench` gives its figures, whatever they are.

use crate::support::Lab;

const NET: &str = r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
<place id="p"/><transition id="t"/><arc id="a" source="p" target="t"/></page></net></pnml>"#;

#[test]
fn shrinking_and_a_file_of_one_s_own_are_measured() {
    let lab = Lab::new();
    lab.write("net.pnml", NET);
    let done = lab.run("bench shrink --seeds 1 --input net.pnml");
    assert!(done.json["shrink"]["steps"]["median"].as_f64() < done.json["shrink"]["original_steps"]["median"].as_f64());
    assert!(done.json["inputs"]["net.pnml"]["wall_time_s"].as_f64() > Some(0.0), "{done:?}");
    assert_eq!(done.json.as_object().unwrap().len(), 2);
}

#[test]
fn a_command_that_goes_wrong_gives_no_figure() {
    let done = Lab::new().run("bench --input gone.xml");
    assert!(done.code == 2 && done.stderr.contains("no such file"), "{done:?}");
}

#[test]
fn the_benchmark_gives_the_figures_that_are_asked_for() {
    let done = Lab::new().run("bench update");
    let figure = |key: &str| done.json["update"]["microseconds"][key].as_u64().unwrap();
    assert!(done.code == 0 && done.json.as_object().unwrap().len() == 1, "{done:?}");
    assert!((1..=figure("max")).contains(&figure("p50")));
}
