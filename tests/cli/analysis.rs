//! `check`, `verify`, `explain`, `compare` and `simulate`.

use serde_json::{Value, json};

use crate::support::{Run, Sandbox, example, ndsc, ndsc_with_input, tool};

/// Runs a command on an example. `flags` are split at spaces, and `more` are taken as they are.
fn on(command: &str, model: &str, flags: &str, more: &[&str]) -> Run {
    let model = example(model);
    ndsc([command, &model].into_iter().chain(flags.split_whitespace()).chain(more.iter().copied()))
}

fn words(events: &Value) -> String {
    let events: Vec<&str> =
        events.as_array().unwrap().iter().map(|event| event.as_str().unwrap()).collect();
    events.join(" ")
}

fn assert_runs_replay(report: &Value, model: &str, flags: &str) {
    for run in report["runs"].as_array().unwrap() {
        let more = ["--supervisor", "none", "--json", "--run", &words(&run["events"])];
        let replayed = on("simulate", model, flags, &more).succeeds().json();
        assert_eq!(replayed["events"], run["events"]);
        assert_eq!(replayed["ends_in"] == "violation", run["ends_in"] == "violation");
    }
}

const LOSSY_TRAINS: &str = "-D CTL=1 -D LOSSES=1";

#[test]
fn check_reports_settings_bounds_and_observability() {
    on("check", "trains.nds", "-D CTL=1", &[])
        .succeeds()
        .prints("burst 1")
        .prints("is eventually observable");
    let report = on("check", "trains.nds", "-D CTL=1 --json", &[]).succeeds().json();
    assert_eq!(
        (&report["diagnostics"], &report["eventually_observable"]),
        (&json!([]), &json!(true))
    );
    // Up to 4 of 3 commands, each with 2 times to leave: 1 + 3·2 + 9·3 + 27·4 + 81·5.
    assert_eq!(report["bounds"]["cc"]["states"], 547);
    assert_eq!(report["bounds"]["network"]["states"], 16 * 25 * 547 * 4 * 2);
    on("check", "trains.nds", "-D N=20 -D CTL=10000", &[])
        .succeeds()
        .prints("is eventually observable");
}

#[test]
fn check_gives_a_witness_of_silence() {
    let model = "controllable go; uncontrollable stop;
        plant P { initial A; marked A; A -> B on go; B -> A on stop; }
        observation channel { delay 1; lossy stop; }";
    ndsc_with_input(["check", "-"], model)
        .succeeds()
        .prints("not eventually observable")
        .prints("    go stop\n");
    let report = ndsc_with_input(["check", "-", "--json"], model).succeeds().json();
    assert_eq!(report["eventually_observable"], false);
    assert_eq!(report["witness"], json!({"events": ["go", "stop"], "then": []}));
}

#[test]
fn check_lists_errors_as_json() {
    let model = "controllable go;\nplant P { initial A; A -> A on og; }";
    ndsc_with_input(["check", "-"], model).exits(2).complains("<stdin>:2:32");
    let report = ndsc_with_input(["check", "-", "--json"], model).exits(2).json();
    let error = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .find(|found| found["severity"] == "error")
        .unwrap();
    assert_eq!((&error["line"], &error["column"]), (&json!(2), &json!(32)));
}

#[test]
fn the_classical_supervisor_gets_its_known_verdicts() {
    for (model, flags, safe, nonblocking) in [
        ("guideway.nds", "", true, true),
        ("trains.nds", "-D N=3 -D OBS=2 -D CTL=1", true, false),
        ("line.nds", "", false, true),
        ("crossing.nds", "", false, false),
        ("line.nds", "-D OBS=0 -D CTL=0", true, true),
    ] {
        let run = on("verify", model, flags, &["--supervisor", "classical", "--json"]);
        let report = run.exits(i32::from(!(safe && nonblocking))).json();
        assert_eq!(
            (&report["safe"], &report["nonblocking"]),
            (&json!(safe), &json!(nonblocking)),
            "{model}"
        );
        assert_runs_replay(&report, model, flags);
    }
}

#[test]
fn verify_reads_supervisors_from_every_kind_of_file() {
    let (sandbox, model) = (Sandbox::new(), example("guideway.nds"));
    for file in ["S.nds", "S.DES", "S.ADS", "S.gen", "S.fsm", "S.json"] {
        sandbox.ndsc(["emit", &model, "reduced", "-o", file]).succeeds();
        sandbox
            .ndsc(["verify", &model, "--supervisor", file])
            .succeeds()
            .prints("safe and nonblocking");
    }
    sandbox.write("odd.nds", "supervisor Odd { initial a; a -> a on fly; }");
    sandbox.ndsc(["verify", &model, "--supervisor", "odd.nds"]).exits(2).complains("fly");
    sandbox
        .ndsc(["verify", &model, "--supervisor", "clasical"])
        .exits(2)
        .complains("did you mean `classical`");
}

#[test]
fn verify_runs_declared_supervisors_and_draws_their_faults() {
    let sandbox = Sandbox::new();
    let supervisors = "supervisor Eager { initial s; s -> s on enter[*]; }
        supervisor Once { initial s; s -> t on {enter[1]}.in; }";
    sandbox.write("m.nds", std::fs::read_to_string(example("guideway.nds")).unwrap() + supervisors);
    let run = sandbox.ndsc(["verify", "m.nds", "--supervisor", "Eager", "--draw", "fault.svg"]);
    run.exits(1).prints("`Eager` is unsafe").prints("NoCollision").prints("plant  Up");
    assert!(sandbox.read("fault.svg").contains("<svg"));
    sandbox
        .ndsc(["verify", "m.nds", "--supervisor", "Once"])
        .exits(1)
        .prints("blocks")
        .prints("Train[2].A");
    on("verify", "trains.nds", LOSSY_TRAINS, &[]).exits(1).complains("there is no supervisor");
}

#[test]
fn lossy_commands_are_explained_on_one_screen_and_mended() {
    let run = on("explain", "trains.nds", LOSSY_TRAINS, &[]).succeeds().prints("execute first");
    let run = run.prints("-D IN_ORDER=1 -D LAST=1");
    assert!(run.stdout.lines().count() <= 24, "{}", run.stdout);
    let report = on("explain", "trains.nds", LOSSY_TRAINS, &["--json"]).succeeds().json();
    assert_eq!(report["verdict"], "none");
    assert_runs_replay(&report, "trains.nds", LOSSY_TRAINS);
    for repair in report["repairs"].as_array().unwrap() {
        let repaired =
            ndsc_with_input(["explain", "-", "--json"], repair["source"].as_str().unwrap());
        assert_eq!(repaired.succeeds().json()["verdict"], "ok");
    }
}

#[test]
fn an_idle_line_is_explained_and_its_repair_written() {
    let sandbox = Sandbox::new();
    let run = sandbox.ndsc(["explain", &example("line.nds"), "-D", "LOSSES=1", "-o", "mended.nds"]);
    run.succeeds().prints("The supervisor is idle").prints("cannot tell that from this run");
    sandbox.ndsc(["explain", "mended.nds"]).succeeds().prints("it is not idle");
}

#[test]
fn why_not_shows_two_runs_that_look_alike() {
    let model = "controllable go; uncontrollable unobservable crack; uncontrollable fix;
        plant P { initial Fine; Fine -> Cracked on crack; Fine -> Fine on go; Cracked -> Cracked on go; }
        plant Q { initial q; q -> q on fix; }
        spec S { go needs P.Fine; }";
    let report =
        ndsc_with_input(["explain", "-", "--after", "fix", "--why-not", "go", "--json"], model)
            .succeeds()
            .json();
    let runs: Vec<_> = report["runs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|run| (words(&run["events"]), &run["ends_in"]))
        .collect();
    assert_eq!(
        runs,
        [
            ("fix go".to_owned(), &json!("nothing")),
            ("crack fix go".to_owned(), &json!("violation"))
        ]
    );
    ndsc_with_input(["explain", "-"], model).succeeds().prints("make `crack` observable");
}

#[test]
fn why_not_takes_the_moment_in_any_terms() {
    let ask =
        |after, event| on("explain", "guideway.nds", "", &["--after", after, "--why-not", event]);
    for after in [
        "enter[1]",
        "{enter[1]}.in enter[1].out",
        "{enter[1]}.in {enter[1]}.out enter[1].in enter[1].out",
    ] {
        ask(after, "enter[2]").succeeds().prints("refuses").prints("violation");
        ask(after, "{ enter[2], enter[1] }").succeeds().prints("refuses").prints("violation");
    }
    ask("enter[1] cross[1] leave[1]", "enter[2]").succeeds().prints("is not refused");
    ask("enter[1]", "enter[1]").succeeds().prints("Train[1].S1 has no transition");
    ask("enter[1] enter[2]", "cross[1]").exits(1).prints("does not get that far");
    ask("", "entr[2]").exits(2).complains("did you mean `enter[2]`");
    ask("", "enter[2].out").exits(2).complains("cannot refuse");
}

#[test]
fn compare_tells_what_a_network_costs() {
    ndsc(["compare", &example("guideway.nds"), &example("trains.nds"), "--target", "supervisor"])
        .succeeds();
    let sides = "--left CTL=1 --left LOSSES=1 --right CTL=0";
    let report = on("compare", "line.nds", sides, &["--json"]).exits(1).json();
    assert_eq!(
        (&report["relation"], &report["only_left"]),
        (&json!("left_in_right"), &Value::Null)
    );
    assert_eq!(words(&report["only_right"]["events"]), "start[1]");
    on("simulate", "line.nds", "-D CTL=0 --run start[1]", &[]).succeeds().prints("Machine[1].Busy");
    on("compare", "trains.nds", LOSSY_TRAINS, &[])
        .exits(1)
        .prints("no supervisor")
        .prints("without channels");
}

#[test]
fn simulate_says_why_a_run_is_impossible() {
    let run = |events| on("simulate", "trains.nds", "", &["--run", events]);
    run("enter[1].in").exits(1).complains("no command is in force");
    run("{enter[1]}.in enter[1].in").exits(1).complains("event 2").complains("is due");
    run("{enter[1]}.in {enter[1]}.out enter[1].in {enter[2]}.in")
        .exits(1)
        .complains("--supervisor none");
    run("{enter[1]}.in enter[1].out").exits(1).complains("--fill");
    run("cross[1].out").exits(2).complains("travels on no channel");
    let report =
        on("simulate", "trains.nds", "--fill --json", &["--run", "{enter[1]}.in enter[1].out"])
            .succeeds()
            .json();
    assert_eq!(words(&report["events"]), "{enter[1]}.in {enter[1]}.out enter[1].in enter[1].out");
}

#[test]
fn a_seed_fixes_a_random_run_which_replays() {
    let random = |seed| {
        on("simulate", "line.nds", "-D N=3 --steps 30 --json", &["--seed", seed]).succeeds().json()
    };
    let report = random("7");
    assert_eq!(report["events"].as_array().unwrap().len(), 30);
    assert_eq!(report, random("7"));
    assert_ne!(report, random("8"));
    assert_eq!(
        report,
        on("simulate", "line.nds", "-D N=3 --json", &["--run", &words(&report["events"])]).json()
    );
}

#[test]
fn a_dialogue_takes_numbers_events_and_undo() {
    let input = "1\n{enter[1]}.out enter[1].in\nleave[1]\nundo 2\n99\nnonsense\nrun\nquit\n";
    let run =
        ndsc_with_input(["simulate", &example("guideway.nds"), "--interactive"], input).succeeds();
    let run = run
        .prints("Train[1].S1 has no transition")
        .prints("The list has")
        .prints("no event `nonsense`");
    assert!(run.stdout.ends_with("step 2> \n{enter[1]}.in\nstep 2> \n"), "{}", run.stdout);
}

#[test]
fn a_dialogue_fills_in_the_messages_of_plant_events() {
    let input = "enter[1]\nenter[2]\ncross[1] leave[1]\n";
    ndsc_with_input(["simulate", &example("guideway.nds"), "--interactive"], input)
        .succeeds()
        .prints("{enter[1]}.in {enter[1]}.out enter[1].in\n")
        .prints("`enter[2].in`, cannot happen: the supervisor does not allow it there")
        .prints("Train[1].B");
}

/// Its supervisor has 7,942 states, and `reduced` has one.
const FREE: &str = "controllable a; controllable unobservable b; uncontrollable u, v;
    plant P { initial 0; marked 1; alphabet b; 0 -> 1 on a; 1 -> 0 on v, a; 0 -> 0 on u; }
    observation channel { delay 2; order non_fifo; lossy v; }
    control channel { delay 1; lossy {a}; }";

#[test]
fn the_closed_loop_is_run_under_the_reduced_supervisor() {
    let flags = ["stats", "-", "behaviour", "--json", "--max-states", "500000"];
    let report = ndsc_with_input(flags, FREE).succeeds().json();
    assert_eq!(report["targets"]["behaviour"], json!({"states": 2, "transitions": 4, "marked": 1}));
}

#[test]
fn why_not_names_what_the_model_itself_rules_out() {
    let model = "controllable a, b, c, e[1..2]; uncontrollable u;
        plant P { initial A; marked A; alphabet c; A -> B on a, b, e[*]; B -> A on u; }
        control channel { commands {a}, {c}; }";
    let why_not = |event| ndsc_with_input(["explain", "-", "--why-not", event], model);
    why_not("b").succeeds().prints("no command contains it");
    why_not("c").succeeds().prints("`P` has it in its alphabet, and on no transition");
    why_not("{a,c}").exits(2).complains("`commands` do not include it");
    why_not("{u}").exits(2).complains("`u` is not controllable");
    why_not("e").exits(2).complains("such as `e[1]`");
}

#[test]
fn a_supervisor_comes_from_the_model_itself_or_from_converted_text() {
    let sandbox = Sandbox::new();
    let model = "controllable 1; uncontrollable 2;
        plant P { initial A; marked A; A -> B on 1; B -> A on 2; }
        supervisor classical { initial X; X -> Y on 1; }";
    sandbox.write("m.nds", model);
    let verify = |file| sandbox.ndsc(["verify", "m.nds", "--supervisor", file]).succeeds();
    verify("m.nds").complains("also the name of a built-in supervisor").prints("3 states");
    sandbox.ndsc(["emit", "m.nds", "supervisor", "-o", "S.ADS"]).succeeds();
    sandbox.ndsc(["convert", "S.ADS", "-o", "S.nds"]).succeeds();
    verify("S.nds").prints("2 states");
}

#[test]
fn a_large_proof_is_spelled_out_along_one_line_only() {
    // The whole proof has over two million states.
    let model = "-D N=4 -D SLOTS=2 -D LOSSES=1";
    let more = ["--no-repairs", "--json", "--max-states", "600000"];
    let report = on("explain", "line.nds", model, &more).succeeds().json();
    assert_eq!(report["verdict"], "idle");
    assert_eq!(report["runs"].as_array().unwrap().last().unwrap()["ends_in"], "violation");
    assert_runs_replay(&report, "line.nds", model);
}

#[test]
fn every_state_that_a_run_may_have_led_to_counts() {
    let model = "controllable c; uncontrollable u, v; control channel { }
        plant P { initial A; marked A; A -> B on c; A -> C on c; B -> A on u; C -> A on v; }";
    let run = "{c}.in {c}.out c.in";
    for event in ["u", "v"] {
        let flags = ["explain", "-", "--after", run, "--why-not", event];
        ndsc_with_input(flags, model).succeeds().prints("It happens in this run");
    }
}

#[test]
fn a_command_that_cannot_bring_an_event_about_does_not_allow_it() {
    let model = "controllable unobservable a; controllable b;
        plant P { initial A; marked A; A -> B on a; B -> C on b; }
        control channel { execute last; commands {b}, {a,b}; }";
    ndsc_with_input(["explain", "-", "--why-not", "b"], model)
        .succeeds()
        .prints("refuses every command that would bring about `b`");
}

#[test]
fn a_terminal_recalls_lines_and_keeps_what_was_typed_ahead() {
    let Some(script) = tool("script") else { return };
    let line = format!("'{}' simulate '{}'", env!("CARGO_BIN_EXE_ndsc"), example("guideway.nds"));
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(script);
    command.env("TERM", "xterm").args(["-qec", &line, "/dev/null"]);
    Run::with_input(&mut command, b"1\n\x1b[A\nquit\n").succeeds().prints("step 3> ");
}
