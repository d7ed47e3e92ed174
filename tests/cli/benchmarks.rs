//! That `bench` gives its figures, whatever they are.

use crate::support::Lab;

#[test]
fn shrinking_and_a_file_of_one_s_own_are_measured() {
    let lab = Lab::with_files();
    let done = lab.run("bench shrink --seeds 1 --input models/satzb.xml");
    assert!(done.json["shrink"]["steps"]["median"].as_f64() < done.json["shrink"]["original_steps"]["median"].as_f64());
    assert!(done.json["inputs"]["models/satzb.xml"]["wall_time_s"].as_f64() > Some(0.0), "{done:?}");
    assert_eq!(done.json.as_object().unwrap().len(), 2);
}

#[test]
fn a_command_that_goes_wrong_gives_no_figure() {
    let done = Lab::new().run("bench --input gone.xml");
    assert!(done.code != 0 && done.stderr.contains("cannot be read"), "{done:?}");
}
