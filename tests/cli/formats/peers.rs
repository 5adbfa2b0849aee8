//! The real TCT and libFAUDES load what ndsc writes.

use serde_json::Value;

use crate::agreement::peer;
use crate::support::{Run, Sandbox, example, python};

#[test]
fn the_exported_scripts_find_the_closed_loop_of_the_guideway() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    for tool in ["tct", "faudes"] {
        sandbox.ndsc(["export", &example("guideway.nds"), "--to", tool, "-o", tool]).succeeds();
        let run = Run::of(sandbox.command(&python).arg(format!("{tool}/solve.py")));
        run.succeeds().prints("75 states, 174 transitions");
    }
}

#[test]
fn tct_solves_a_plant_that_it_gets_wrong_unless_minimised() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    sandbox.ndsc(["export", &example("lost_commands.nds"), "--to", "tct", "-o", "."]).succeeds();
    let run = Run::of(sandbox.command(&python).arg("solve.py"));
    run.succeeds().prints("448 states, 1138 transitions");
}

#[test]
fn the_peers_load_and_save_awkward_automata_unchanged() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.nds",
        "controllable `a b`, `<&'>`, 7, never_used; uncontrollable unobservable `+C+`, `é#1`, `%`;
         plant M { states inf, 2, `0x1`, `\"`; initial `0x1`; marked inf; alphabet never_used;
           `0x1` -> inf on `a b`, `<&'>`, 7; inf -> 2 on `+C+`, `é#1`; 2 -> `\"` on `%`; }",
    );
    let files = ["M.gen".to_owned(), "M.DES".to_owned()];
    for file in &files {
        sandbox.ndsc(["convert", "m.nds", "-o", file]).succeeds();
    }
    let reports = peer(&python, &sandbox, &["load"], &files);
    let counts =
        |report: &Value| ["states", "transitions", "marked"].map(|key| report[key].clone());
    assert_eq!(counts(&reports[0]), [4, 6, 1]);
    // TCT needs one more state to keep `never_used` in the alphabet.
    assert_eq!(counts(&reports[1]), [5, 7, 1]);
    let text = |file| sandbox.ndsc(["convert", file]).succeeds().stdout;
    assert_eq!(text("M_copy.gen"), text("M.gen"));
    // Saved by pitct and then by ndsc, the file has the same bytes.
    let again = sandbox.ndsc(["convert", "M_copy.DES", "--format", "des"]).succeeds();
    assert_eq!(again.bytes, sandbox.files()["M_copy.DES"]);
}
