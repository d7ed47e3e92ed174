use crate::support::Lab;

const SCENARIO: &str = "scenarios/single-train.toml";

#[test]
fn every_built_in_file_is_sound() {
    let lab = Lab::new();
    let written = lab.run("init .");
    let files: Vec<&str> =
        written.json["files"].as_array().unwrap().iter().map(|file| file.as_str().unwrap()).collect();
    let checked = lab.run(&format!("check {}", files.join(" ")));
    assert_eq!((checked.code, checked.json["files"].as_array().unwrap().len()), (0, files.len()), "{}", checked.stderr);
}

#[test]
fn a_mistake_in_any_file_is_named_with_its_line_and_cause() {
    let mistakes = [
        ("models/single-train.xml", "speed_t speed;", "sped_t speed;", "`sped_t` is not declared"),
        ("models/single-train.xml", "bool moving;", "double moving;", "`double`"),
        ("models/single-train.xml", "kind=\"guard\"", "kind=\"gaurd\"", "`gaurd`"),
        ("models/single-train.xml", "y &lt;= MOST_PAUSE", "y <= MOST_PAUSE", "malformed XML"),
        (SCENARIO, "Depart = {", "Deport = {", "no channel `Deport`"),
        (SCENARIO, "\"depart\"", "\"leave\"", "no command `leave`"),
        (SCENARIO, "told_speed =", "told_sped =", "no integer variable"),
        (SCENARIO, "TOP_SPEED", "TOPSPEED", "no global integer constant"),
        (SCENARIO, "\"can-gain\"", "\"gain\"", "no fact `gain`"),
        (SCENARIO, "weight = 93", "weigth = 93", "unknown key `weigth`"),
        (SCENARIO, "\"2000s\"", "2000", "a duration with its unit"),
        (SCENARIO, "R6 =", "R7 =", "no comment in the model"),
        (SCENARIO, "lines/metro.toml", "lines/gone.toml", "cannot be read"),
        (SCENARIO, "scenario/1", "scenario/2", "up to version 1"),
        ("lines/metro.toml", "from-m = 2950", "from-m = 250", "positions must rise"),
        ("lines/metro.toml", "kmh = 60", "kmh = nan", "a speed limit"),
        ("lines/metro.toml", "at-m = 5000", "at-m = 9000", "station's position"),
        ("trains/metro.toml", "mass-t = 291.6", "mass-t = -1", "the mass"),
        ("trains/metro.toml", "kmh = 45", "kmh = 5", "speeds must rise"),
        ("rigs/loopback-udp.toml", "\"udp\"", "\"tcp\"", "unknown variant `tcp`"),
        ("rigs/loopback-udp.toml", "127.0.0.1:0", "127.0.0.1", "an IP address and a port"),
        ("rigs/loopback-udp.toml", "\"2ms\"", "\"0ms\"", "latency varies"),
        ("rigs/loopback-udp.toml", "latency =", "baud = 9600\nlatency =", "another kind of link"),
        ("rigs/loopback-udp.toml", "reference = true", "command = ['a', '{}${devic}', '{run_dir}']", "`{run_dir}`"),
        ("profiles/vobc.toml", "Status.Traction", "Status.Power", "no signal `Power`"),
        ("profiles/vobc.dbc", "0|16@1+", "0|99@1+", "cannot be 99 bits"),
    ];
    for (file, old, new, cause) in mistakes {
        let lab = Lab::with_files();
        let line = lab.edit(file, old, new);
        let run = lab.run(&format!("run {SCENARIO} --rig rigs/loopback-udp.toml"));
        assert!(
            run.code == 2 && run.stderr.contains(&format!("{file}:{line}:")) && run.stderr.contains(cause),
            "{file}:{line}: {run:?}"
        );
        assert_eq!(run.json["error"]["line"], line);
        assert_eq!(lab.run(&format!("check {file}")).code, 2, "{new}");
        assert!(!lab.path("runs").exists());
    }
}

#[test]
fn a_model_that_goes_wrong_only_when_it_runs_is_bad_input_too() {
    let lab = Lab::with_files();
    let line = lab.edit("models/single-train.xml", "(checks - 1) &gt;? 0", "checks - 1");
    let run = lab.run(&format!("run {SCENARIO}"));
    assert_eq!((run.code, run.text("verdict")), (2, "inconclusive"));
    assert!(
        run.text("reason").contains(&format!("single-train.xml:{line}:"))
            && run.text("reason").contains("-1 is out of range")
    );
}

#[test]
fn a_signal_too_small_for_the_line_is_refused_before_the_run() {
    let lab = Lab::with_files();
    lab.edit("profiles/vobc.dbc", "Odometer : 16|32", "Odometer : 16|16");
    let run = lab.run(&format!("run {SCENARIO}"));
    assert!(run.code == 2 && run.stderr.contains("cannot hold 5200.0"), "{run:?}");
}

#[test]
fn a_reported_value_in_an_unknown_unit_needs_a_scale() {
    let lab = Lab::with_files();
    let dbc = lab.read("profiles/vobc.dbc");
    let (before, report) = dbc.split_at(dbc.find(" Report:").unwrap());
    lab.write("profiles/vobc.dbc", &format!("{before}{}", report.replacen("\"m/s\"", "\"kn\"", 1)));
    let run = lab.run(&format!("run {SCENARIO}"));
    assert!(run.code == 2 && run.stderr.contains("unit \"kn\" is not known"), "{run:?}");
}

#[test]
fn bad_arguments_exit_2_with_a_hint() {
    let lab = Lab::new();
    let cases = [
        ("run single-trian", "did you mean `single-train`?"),
        ("run single-train --rig udp", "loopback-udp"),
        ("run single-train --duration 10", "like 200ms"),
        ("run single-train --duration 0s", "longer than 0s"),
        ("run single-train --mutant lazy", "no-brake"),
        ("replay .", "not a run's folder"),
        ("check nothing.xml", "cannot be read"),
        ("device vobc --rig loopback-udp", "--link"),
    ];
    for (arguments, hint) in cases {
        let run = lab.run(arguments);
        assert!(run.code == 2 && run.stderr.contains(hint), "{arguments}: {run:?}");
    }
}
