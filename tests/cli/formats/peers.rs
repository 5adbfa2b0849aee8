//! The real TCT and libFAUDES load what ndsc writes, and solve its exports to its own answer.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;

use crate::support::{Run, Sandbox, example, project, python};

#[path = "../../../src/testing/random.rs"]
pub mod random;

/// Runs `tests/peers/peer.py`, which reports on each path in turn.
pub fn peer(python: &Path, sandbox: &Sandbox, job: &[&str], paths: &[String]) -> Vec<Value> {
    let mut command = sandbox.command(python);
    let run = Run::of(command.arg(project("tests/peers/peer.py")).args(job).args(paths)).succeeds();
    let reports = run.stdout.lines().filter(|line| line.starts_with('{'));
    let reports: Vec<_> = reports.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(reports.len(), paths.len());
    reports
}

/// An automaton from ndsc's JSON. An event without a name is silent.
pub struct Language {
    initial: BTreeSet<usize>,
    marked: Vec<bool>,
    edges: Vec<Vec<(Option<String>, usize)>>,
}

impl Language {
    pub fn of(automaton: &Value, rename: impl Fn(&str) -> Option<String>) -> Language {
        let list = |key: &str| automaton[key].as_array().unwrap().iter();
        let index = |value: &Value| value.as_u64().map(|index| index as usize);
        let names: Vec<_> =
            list("events").map(|event| rename(event["name"].as_str().unwrap())).collect();
        let marked: Vec<_> = list("states").map(|state| state["marked"] == true).collect();
        let mut edges = vec![Vec::new(); marked.len()];
        for transition in list("transitions") {
            let [source, event, target] = [0, 1, 2].map(|place| index(&transition[place]).unwrap());
            edges[source].push((names[event].clone(), target));
        }
        Language { initial: index(&automaton["initial"]).into_iter().collect(), marked, edges }
    }

    /// Whether one of the states is marked, and where each event leads, after silent steps.
    fn expand(&self, states: &BTreeSet<usize>) -> (bool, BTreeMap<&str, BTreeSet<usize>>) {
        let (mut met, mut pending) = (states.clone(), Vec::from_iter(states.iter().copied()));
        let mut next = BTreeMap::<_, BTreeSet<_>>::new();
        while let Some(state) = pending.pop() {
            for (event, target) in &self.edges[state] {
                match event {
                    Some(event) => _ = next.entry(event.as_str()).or_default().insert(*target),
                    None => pending.extend(met.insert(*target).then_some(target)),
                }
            }
        }
        (met.iter().any(|&state| self.marked[state]), next)
    }

    /// Whether the closed and the marked languages are the same.
    pub fn equals(&self, other: &Language) -> bool {
        let mut pending = vec![(self.initial.clone(), other.initial.clone())];
        let mut met = BTreeSet::new();
        while let Some((mine, theirs)) = pending.pop() {
            let (left, right) = (self.expand(&mine), other.expand(&theirs));
            let is_alike = mine.is_empty() == theirs.is_empty() && left.0 == right.0;
            if !is_alike || !left.1.keys().eq(right.1.keys()) {
                return false;
            }
            let pairs = left.1.into_values().zip(right.1.into_values());
            pending.extend(pairs.filter(|pair| met.insert(pair.clone())));
        }
        true
    }
}

/// What a peer found for an exported folder, under the network's names and without choice events.
pub fn solution(sandbox: &Sandbox, folder: &str, report: &Value) -> Language {
    let mut names = BTreeMap::new();
    for (table, written, name) in [("events.tsv", 0, 1), ("names.tsv", 2, 3)] {
        let table = std::fs::read_to_string(sandbox.path(folder).join(table)).unwrap_or_default();
        let rows = table.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>());
        names.extend(rows.map(|row| (row[written].to_owned(), row[name].to_owned())));
    }
    let json =
        sandbox.ndsc(["convert", report["result"].as_str().unwrap(), "--json"]).succeeds().json();
    Language::of(&json["automata"][0], |written| {
        let name = names.get(written).map_or(written, String::as_str);
        (!name.starts_with("choice[")).then(|| name.to_owned())
    })
}

/// Has both peers solve each model, and tells for each whether it has a supervisor.
pub fn assert_peers_agree(python: &Path, sandbox: &Sandbox, models: &[Vec<String>]) -> Vec<bool> {
    let ndsc = |command: &str, model: &[String], rest: &[&str]| {
        sandbox.ndsc(
            [command].into_iter().chain(model.iter().map(String::as_str)).chain(rest.to_vec()),
        )
    };
    let own = |model: &Vec<String>| {
        let run = ndsc("emit", model, &["closed-loop", "--json"]);
        (run.status != Some(1))
            .then(|| Language::of(&run.succeeds().json()["automata"][0], |name| Some(name.into())))
    };
    let answers: Vec<_> = models.iter().map(own).collect();
    for tool in ["tct", "faudes"] {
        let folders: Vec<_> = (0..models.len()).map(|place| format!("{tool}{place}")).collect();
        for (model, folder) in models.iter().zip(&folders) {
            ndsc("export", model, &["--to", tool, "-o", folder]).succeeds();
        }
        let reports = peer(python, sandbox, &["solve", tool], &folders);
        for (place, report) in reports.iter().enumerate() {
            let found = solution(sandbox, &folders[place], report);
            let agrees =
                answers[place].as_ref().map_or(found.initial.is_empty(), |own| own.equals(&found));
            assert!(agrees, "{tool} differs on {:?}: {report}", models[place]);
        }
    }
    answers.iter().map(Option::is_some).collect()
}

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
fn the_peers_agree_on_the_examples_and_on_their_own_traps() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    let events = "controllable a, b; uncontrollable u; controllable unobservable h;";
    let traps = [
        // A deadlock, which a plant that has been trimmed no longer shows.
        (
            "plant P { initial A; marked A; A -> A on b; A -> B on a; B -> A on u; B -> C on u; }",
            true,
        ),
        // Only disabling the unobservable `h` would keep `a`.
        (
            "plant P { initial A; A -> A on b, u; A -> B on a; B -> C on h; } spec S { never P.C; }",
            true,
        ),
        ("plant P { initial A; A -> A on a, b, u, h; } spec S { never P.A; }", false),
        ("plant P { initial A; marked none; A -> A on a, b, u, h; }", false),
        // The only goal looks like a string that the plant marks and the spec does not.
        (
            "plant P { initial A; A -> B on h; B -> A on h; A -> A on a, b, u; }
             spec S { initial X; marked X; X -> Y on h; Y -> X on h; }",
            true,
        ),
        // A rule that depends on the outcome of a non-deterministic step.
        (
            "plant P { initial A; A -> B on u; A -> C on u; B -> A on a, b; C -> A on a, b; }
             spec S { a needs P.B; } observation channel { delay 1; }",
            true,
        ),
        // A channel that is non-deterministic: either of two messages `u` may be the one that is lost.
        (
            "plant P { initial A; marked C; A -> B on u; B -> C on u; C -> D on a; D -> A on b; }
             observation channel { delay 1; lossy u; } control channel { commands single; }",
            true,
        ),
    ];
    let mut models = Vec::new();
    for (place, (text, _)) in traps.iter().enumerate() {
        sandbox.write(&format!("{place}.nds"), format!("{events} {text}"));
        models.push(vec![format!("{place}.nds")]);
    }
    let with = |name: &str, defines: &[&str]| {
        [example(name)]
            .into_iter()
            .chain(defines.iter().map(|define| format!("-D{define}")))
            .collect()
    };
    models.extend([
        with("guideway.nds", &[]),
        with("trains.nds", &["CTL=1"]),
        with("small_factory.nds", &[]),
        with("transfer_line.nds", &[]),
        with("tct/remote.nds", &["CTL=0"]),
    ]);
    let expected: Vec<_> = traps.iter().map(|&(_, exists)| exists).chain([true; 5]).collect();
    assert_eq!(assert_peers_agree(&python, &sandbox, &models), expected);
    for folder in ["tct5", "tct6"] {
        assert!(sandbox.read(&format!("{folder}/events.tsv")).contains("choice[2]"));
    }
}

#[test]
fn the_peers_agree_on_random_models() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    let model = |seed| {
        let shape = if seed % 2 == 0 { random::Shape::TINY } else { random::Shape::CLASSICAL };
        sandbox.write(&format!("{seed}.nds"), random::random_source(seed, shape));
        vec![format!("{seed}.nds")]
    };
    let exists = assert_peers_agree(&python, &sandbox, &(0..30).map(model).collect::<Vec<_>>());
    assert!(exists.contains(&true) && exists.contains(&false));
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
