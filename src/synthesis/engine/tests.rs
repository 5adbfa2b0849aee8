//! The engine against the plain definition.

use super::solve;
use crate::automaton::{Graph, StateId, explore};
use crate::budget::Budget;
use crate::network::Network;
use crate::synthesis::reduce::reduce_within;
use crate::synthesis::{closed_loop, plain};
use crate::testing::{Shape, compile, random_source, seeds};

/// Whether the model has a supervisor; `None` if it is too large for the plain definition.
fn check(source: &str, most_states: usize) -> Option<bool> {
    let (model, budget) = (compile(source, &[]), Budget::unlimited());
    let network = Network::new(&model);
    let expected = budget
        .attempt(most_states, |budget| plain::supervisor(&network, &budget.pass("plain")))
        .unwrap()?;
    let Some(solution) = solve(&network, &budget).unwrap() else {
        assert_eq!(expected.state_count(), 0, "no supervisor was found for\n{source}");
        return Some(false);
    };
    let pass = budget.pass("test");
    assert!(
        solution.supervisor.spelled_out(&pass).unwrap() == expected,
        "another supervisor for\n{source}"
    );
    assert_eq!(solution.supervisor.transition_count(), expected.transition_count(), "{source}");

    let product = closed_loop::product(&network, &expected, &pass).unwrap();
    let happens = |event| product.transitions().any(|(_, other, _)| other == event);
    assert_eq!(solution.happens, model.event_ids().map(happens).collect::<Vec<_>>(), "{source}");
    let behaviour = |budget: &Budget| {
        closed_loop::project(product.clone(), model.events.len(), &budget.pass("plain"))
    };
    if let Some(behaviour) = budget.attempt(most_states, behaviour).unwrap() {
        assert!(
            solution.behaviour(&network, &budget).unwrap() == behaviour,
            "another behaviour for\n{source}"
        );
    }
    for effort in [40, usize::MAX] {
        let reduced = reduce_within(&network, &solution, effort, &pass).unwrap();
        assert!(effort < usize::MAX || !reduced.is_cut_short);
        let reduced = reduced.supervisor.spelled_out(&pass).unwrap();
        assert!(reduced.state_count() <= expected.state_count());
        assert!(
            controls_alike(&network, &reduced, &expected),
            "another closed loop after reduction for\n{source}"
        );
    }
    Some(true)
}

/// Whether `other` allows just what `supervisor` does, wherever the network can get under the latter.
fn controls_alike(network: &Network, other: &Graph, supervisor: &Graph) -> bool {
    let (seen, budget, mut is_alike) = (network.alphabet.seen_numbers(), Budget::unlimited(), true);
    let start = (network.watched_initial().unwrap(), StateId::new(0), StateId::new(0));
    explore(Some(start), &budget.pass("test"), |(state, here, there), successors| {
        network.steps(state, |action, next| {
            let event = network.alphabet.id(action);
            let follow = |graph: &Graph, at| {
                seen[event.index()].map_or(Some(at), |seen| graph.step(at, seen))
            };
            match (follow(supervisor, *here), follow(other, *there)) {
                (Some(here), Some(there)) => successors
                    .push((event, (network.watch(state, action, next).unwrap(), here, there))),
                (here, there) => is_alike &= here.is_none() && there.is_none(),
            }
        });
        Ok(true)
    })
    .unwrap();
    is_alike
}

fn check_random(shape: Shape, count: u64, most_states: usize) {
    let outcomes: Vec<_> =
        seeds(count).map(|seed| check(&random_source(seed, shape), most_states)).collect();
    let share = |outcome| {
        outcomes.iter().filter(|&&other| other == Some(outcome)).count() * 100 / outcomes.len()
    };
    assert!(
        share(true) >= 15 && share(false) >= 5,
        "{}% solved and {}% unsolvable",
        share(true),
        share(false)
    );
}

#[test]
fn agrees_without_channels() {
    check_random(Shape::CLASSICAL, 600, 20_000);
}

#[test]
fn agrees_on_tiny_networks() {
    check_random(Shape::TINY, 600, 20_000);
}

#[test]
fn agrees_on_networks() {
    check_random(Shape::NETWORKED, 300, 20_000);
}

#[test]
fn agrees_with_many_commands() {
    check_random(
        Shape { controllable: 3, uncontrollable: 2, delay: Some(1), ..Shape::NETWORKED },
        200,
        20_000,
    );
}

#[test]
fn agrees_beyond_64_events_and_64_bits_of_state() {
    let plant = "controllable c[0..69]; uncontrollable u;
        plant Ring { initial n[0]; marked n[0]; for i in 0..69 { n[i] -> n[i + 1] on c[i]; } n[70] -> n[0] on u; }
        spec Once[i in 0..69] { initial A; A -> B on c[i]; B -> A on u; }";
    assert_eq!(check(plant, 1_000), Some(true));
    let network = "control channel { commands {c[0..63]}, {c[64..69]}, {c[68]}; }";
    assert_eq!(check(&format!("{plant} {network}"), 1_000_000), Some(true));
}

#[test]
fn agrees_with_delays_beyond_its_tables() {
    for delay in [5, 65] {
        let source = format!(
            "controllable a, b; uncontrollable u;
            plant P {{ initial A; marked D; A -> B on a; B -> C on u; C -> D on b; A -> E on b; }}
            control channel {{ delay {delay}; }}"
        );
        assert_eq!(check(&source, 1_000_000), Some(true));
    }
}
