//! A supervisor in the one form that `verify`, `explain` and `simulate` run: a deterministic graph
//! over the seen events.

use std::sync::Arc;

use crate::automaton::{Automaton, Edge, EventId, Graph, StateId, StateLabels};
use crate::budget::{Limited, Pass};
use crate::ir::{CommandId, Commands};
use crate::network::{Action, Alphabet, Network};

pub struct Supervisor<'n> {
    alphabet: &'n Alphabet<'n>,
    /// The seen actions but the commands, which are numbered after them.
    observations: Vec<Action>,
    /// Only its graph and the names of its states are used.
    automaton: Arc<Automaton>,
    /// Whether states `2n` and `2n + 1` are state `n` of an ordinary supervisor, when it owes a
    /// command and when it does not.
    is_ordinary: bool,
}

fn unnamed(states: StateLabels, graph: Graph) -> Arc<Automaton> {
    Arc::new(Automaton { name: String::new(), events: Vec::new(), states, graph })
}

impl<'n> Supervisor<'n> {
    /// One with at least one state, over [`Alphabet::seen_actions`].
    pub fn new(network: &'n Network, automaton: Arc<Automaton>) -> Self {
        let alphabet = &network.alphabet;
        let others = alphabet.actions().take_while(|action| !matches!(action, Action::Send(_)));
        let observations = others.filter(|&action| alphabet.is_seen(action)).collect();
        Supervisor { alphabet, observations, automaton, is_ordinary: false }
    }

    pub fn from_graph(network: &'n Network, states: StateLabels, graph: Graph) -> Self {
        Supervisor::new(network, unnamed(states, graph))
    }

    /// The one that refuses nothing.
    pub fn none(network: &'n Network) -> Self {
        let (events, target) = (0..network.alphabet.seen_actions().len(), StateId::new(0));
        let mut graph = Graph::default();
        let mut loops = events.map(|event| Edge { event: EventId::new(event), target }).collect();
        graph.push_state(true, &mut loops);
        Supervisor::from_graph(network, StateLabels::Numbered, graph)
    }

    /// A deterministic supervisor over the model's observable events, put to work over channels.
    pub fn ordinary(
        network: &'n Network,
        commands: &Commands,
        states: StateLabels,
        own: &Graph,
        pass: &Pass,
    ) -> Limited<Self> {
        let model = network.model;
        let observed: Vec<EventId> =
            model.event_ids().filter(|&event| model.event(event).observable).collect();
        let owing = |state: StateId| StateId::new(2 * state.index());
        let mut transitions = Vec::new();
        for state in own.states() {
            let settled = StateId::new(2 * state.index() + 1);
            for (place, &event) in observed.iter().enumerate() {
                let target = owing(own.step(state, event).unwrap_or(state));
                transitions
                    .extend([owing(state), settled].map(|at| (at, EventId::new(place), target)));
            }
            let allows = |event| !model.event(event).observable || own.step(state, event).is_some();
            for command in largest_commands(commands, allows) {
                transitions.push((
                    owing(state),
                    EventId::new(observed.len() + command.index()),
                    settled,
                ));
            }
            pass.reach(2 * state.index())?;
            pass.hold(transitions.len())?;
        }
        let marked = vec![true; 2 * own.state_count()];
        let graph = Graph::from_transitions(marked, own.initial().map(owing), &transitions);
        Ok(Supervisor { is_ordinary: true, ..Supervisor::from_graph(network, states, graph) })
    }

    pub fn initial(&self) -> StateId {
        self.automaton.graph.initial().expect("a supervisor has a state")
    }

    /// The next state, unless the supervisor refuses the action. What it does not see or does not
    /// expect leaves it in place.
    pub fn follow(&self, at: StateId, action: Action) -> Option<StateId> {
        let event = match (action, self.observations.binary_search(&action)) {
            (Action::Send(command), _) => self.observations.len() + command.index(),
            (_, Ok(place)) => place,
            _ => return Some(at),
        };
        let next = self.automaton.graph.step(at, EventId::new(event));
        next.or_else(|| (!self.alphabet.is_controlled(action)).then_some(at))
    }

    /// The commands that it may send, each with its next state.
    pub fn commands(&self, at: StateId) -> impl Iterator<Item = (CommandId, StateId)> {
        self.automaton.graph.edges(at).iter().filter_map(|edge| {
            let place = edge.event.index().checked_sub(self.observations.len())?;
            Some((CommandId(place as u32), edge.target))
        })
    }

    /// Whether nothing else happens until it has sent a command, if the network can take one.
    pub fn owes(&self, at: StateId) -> bool {
        self.is_ordinary && self.commands(at).next().is_some()
    }

    /// `None` if it has only one state.
    pub fn state_name(&self, at: StateId) -> Option<String> {
        let own = if self.is_ordinary { StateId::new(at.index() / 2) } else { at };
        (self.automaton.graph.state_count() > 1)
            .then(|| self.automaton.state_label(own).to_string())
    }
}

/// The commands that hold only allowed events, and lie in no other such command.
fn largest_commands(commands: &Commands, allows: impl Fn(EventId) -> bool) -> Vec<CommandId> {
    if let Commands::All(events) = commands {
        let allowed: Vec<EventId> = events.iter().copied().filter(|&event| allows(event)).collect();
        return commands.find(&allowed).into_iter().collect();
    }
    let fitting: Vec<CommandId> =
        commands.ids().filter(|&command| commands.events(command).all(&allows)).collect();
    let lies_in = |small, large| {
        small != large && commands.events(small).all(|event| commands.contains(large, event))
    };
    let is_largest = |command: &CommandId| !fitting.iter().any(|&other| lies_in(*command, other));
    fitting.iter().copied().filter(is_largest).collect()
}
