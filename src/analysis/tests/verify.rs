use fastrand::Rng;

use super::*;
use crate::analysis::given;
use crate::analysis::verify::verify;
use crate::automaton::{EventId, Graph, StateId, explore};

type Loop = (Graph, Vec<Option<(State, StateId)>>);

/// The closed loop with every command spelled out. A violation leads to `None`, which is marked.
fn plain_loop(case: &Case, supervisor: &Supervisor) -> Loop {
    let network = case.network;
    let initial = network.watched_initial().ok().map(|state| (state, supervisor.initial()));
    let closed_loop = explore(Some(initial), &case.budget.pass("test"), |pair, successors| {
        let Some((state, at)) = pair else { return Ok(true) };
        let mut steps = watched_steps(network, state);
        let is_send = |step: &(Action, _)| matches!(step.0, Action::Send(_));
        if supervisor.owes(*at) && steps.iter().any(is_send) {
            steps.retain(is_send);
        }
        for (action, next) in steps {
            let next = supervisor.follow(*at, action).map(|at| next.ok().map(|next| (next, at)));
            successors.extend(next.map(|next| (network.alphabet.id(action), next)));
        }
        Ok(network.is_marked(state))
    });
    closed_loop.unwrap()
}

/// The graph's states are numbered breadth first.
fn depth(graph: &Graph, state: usize) -> usize {
    let predecessors = graph.predecessors();
    std::iter::successors(Some(state), |&at| (at > 0).then(|| predecessors.row(at)[0].index()))
        .count()
        - 1
}

fn random_supervisor<'n>(network: &'n Network, rng: &mut Rng) -> Supervisor<'n> {
    let mut transitions = Vec::new();
    for (source, event) in (0..3).flat_map(|source| {
        (0..network.alphabet.seen_actions().len()).map(move |event| (source, event))
    }) {
        if rng.bool() {
            transitions.push((
                StateId::new(source),
                EventId::new(event),
                StateId::new(rng.usize(..3)),
            ));
        }
    }
    let graph = Graph::from_transitions(vec![true; 3], Some(StateId::new(0)), &transitions);
    Supervisor::from_graph(network, Vec::new(), graph)
}

#[test]
fn verdicts_and_shortest_runs_are_those_of_the_plain_closed_loop() {
    let mut endings = [0; 3];
    for_each_case(&ALL_SHAPES, 30, |case| {
        let random = random_supervisor(case.network, &mut Rng::with_seed(case.seed));
        let classical = given::classical(case.problem, case.budget).unwrap();
        let synthesized = given::synthesized(case.problem, Target::Reduced, case.budget).unwrap();
        let others = [random, Supervisor::none(case.network)];
        for supervisor in classical.into_iter().chain(synthesized).chain(others) {
            let (graph, pairs) = plain_loop(case, &supervisor);
            let violation = pairs.iter().position(Option::is_none);
            let blocked = graph.coreachable().iter().position(|finishes| !finishes);
            let found = verify(case.network, &supervisor, case.budget).unwrap();
            for (run, end) in [(&found.violation, violation), (&found.blocking, blocked)] {
                assert_eq!(
                    run.as_ref().map(|run| run.actions.len()),
                    end.map(|end| depth(&graph, end))
                );
            }
            for run in found.violation.iter().chain(&found.blocking).chain(&found.deadlock) {
                assert_true_run(case, run, true);
                let mut simulation = Simulation::new(case.network, &supervisor);
                simulation.replay(&run.actions, &case.budget.pass("test")).unwrap().unwrap();
                endings[run.ending as usize] += 1;
            }
            endings[2] += usize::from(found.is_correct());
        }
    });
    assert!(endings.iter().all(|&count| count > 20), "{endings:?}");
}

#[test]
fn synthesized_supervisors_pass_and_fail_with_one_more_choice() {
    let mut rejected = 0;
    for_each_case(&ALL_SHAPES, 60, |case| {
        let Case { problem, network, budget, .. } = *case;
        let Some(automaton) = problem.target(Target::Supervisor, budget).unwrap() else { return };
        for target in [Target::Supervisor, Target::Reduced] {
            let supervisor = given::synthesized(problem, target, budget).unwrap().unwrap();
            assert!(verify(network, &supervisor, budget).unwrap().is_correct(), "{target:?}");
        }
        let supervisor = Supervisor::from_graph(network, Vec::new(), automaton.graph.clone());
        let compact = given::synthesized(problem, Target::Supervisor, budget).unwrap().unwrap();
        assert_eq!(plain_loop(case, &compact), plain_loop(case, &supervisor));
        let states = |supervisor| verify(network, supervisor, budget).unwrap().states;
        assert_eq!(states(&compact), states(&supervisor));
        let mut refused = Vec::new();
        for (state, at) in plain_loop(case, &supervisor).1.into_iter().flatten() {
            let actions = watched_steps(network, &state).into_iter().map(|step| step.0);
            refused.extend(
                actions
                    .filter(|&action| supervisor.follow(at, action).is_none())
                    .map(|action| (at, action)),
            );
        }
        let (mut rng, graph) = (Rng::with_seed(case.seed), &automaton.graph);
        for (at, action) in rng.choose_multiple(refused, 3) {
            let event =
                network.alphabet.seen_numbers()[network.alphabet.id(action).index()].unwrap();
            let extra = (at, event, StateId::new(rng.usize(..graph.state_count())));
            let transitions: Vec<_> = graph.transitions().chain([extra]).collect();
            let wider = Graph::from_transitions(
                vec![true; graph.state_count()],
                graph.initial(),
                &transitions,
            );
            let wider = Supervisor::from_graph(network, Vec::new(), wider);
            assert!(!verify(network, &wider, budget).unwrap().is_correct(), "{at:?} {action:?}");
            rejected += 1;
        }
    });
    assert!(rejected > 50, "{rejected}");
}

#[test]
fn a_simulation_enables_what_the_plain_closed_loop_can_do() {
    let mut compared = 0;
    for_each_case(&ALL_SHAPES, 30, |case| {
        let (alphabet, mut rng) = (&case.network.alphabet, Rng::with_seed(case.seed));
        let classical = given::classical(case.problem, case.budget).unwrap();
        let supervisor = classical.unwrap_or_else(|| random_supervisor(case.network, &mut rng));
        let (graph, pairs) = plain_loop(case, &supervisor);
        let mut simulation = Simulation::new(case.network, &supervisor);
        let mut states = HashSet::from([StateId::new(0)]);
        for _ in 0..15 {
            let is_violated = states.iter().any(|state| pairs[state.index()].is_none());
            assert_eq!(is_violated, simulation.run().ending == Ending::Violation);
            let edges: Vec<_> = states.iter().flat_map(|&state| graph.edges(state)).collect();
            if is_violated || edges.is_empty() {
                break;
            }
            let expected: HashSet<Action> =
                edges.iter().map(|edge| alphabet.action(edge.event)).collect();
            assert_eq!(HashSet::from_iter(simulation.enabled()), expected);
            let pass = case.budget.pass("test");
            for action in alphabet.actions().filter(|action| !expected.contains(action)) {
                assert!(!simulation.replay(&[action], &pass).unwrap().unwrap_err().why.is_empty());
            }
            simulation.wander(&mut rng, 1, &pass).unwrap();
            let made = alphabet.id(*simulation.run().actions.last().unwrap());
            states =
                edges.iter().filter(|edge| edge.event == made).map(|edge| edge.target).collect();
            compared += 1;
        }
    });
    assert!(compared > 200, "{compared}");
}

#[test]
fn the_classical_supervisor_is_correct_over_ideal_channels() {
    let mut checked = 0;
    for_each_case(&[Shape::CLASSICAL], 60, |case| {
        if case.source.contains("\ncontrollable unobservable")
            || case.source.starts_with("controllable unobservable")
        {
            return;
        }
        let model = compile(&format!("{}control channel {{ }}", case.source), &[]);
        let problem = Problem::new(&model);
        if let Some(supervisor) = given::classical(&problem, case.budget).unwrap() {
            assert!(verify(&problem.network, &supervisor, case.budget).unwrap().is_correct());
            checked += 1;
        }
    });
    assert!(checked > 5, "{checked}");
}
