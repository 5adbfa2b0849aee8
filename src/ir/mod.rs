//! The resolved model: no loops, no parameters, every default filled in. Passes read this and never
//! the syntax tree.

mod channel;
mod commands;
mod predicate;
mod settings;

use std::collections::BTreeMap;

pub use channel::{Channels, ControlChannel, Execute, LossyCommands, ObservationChannel, Order};
pub use commands::{CommandId, Commands, MAX_EVENTS_IN_ALL_COMMANDS, MAX_EVENTS_IN_COMMANDS};
pub use predicate::{Expr, Operator, StateRef};
pub use settings::Setting;

use crate::automaton::{Automaton, Event, EventId, Graph, Label, Name, StateId, StateLabels};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    /// The value in force of each parameter, in order of declaration.
    pub params: Vec<(String, i64)>,
    /// The events that some plant has, in order of declaration. Every [`EventId`] below is a place
    /// in this list.
    pub events: Vec<PlantEvent>,
    pub plants: Vec<Component>,
    /// The spec automata, all deterministic. A spec that holds only rules has none.
    pub specs: Vec<Component>,
    pub rules: Vec<Rule>,
    /// `None` for the classical problem.
    pub channels: Option<Channels>,
    pub supervisors: Vec<DeclaredSupervisor>,
    /// The TCT numbers that `labels` fixes, by the network's event.
    pub labels: BTreeMap<Label, u32>,
    pub tex: Symbols,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlantEvent {
    pub name: Name,
    pub controllable: bool,
    pub observable: bool,
}

/// A plant or a spec automaton. Its graph has an initial state, and may have unreachable ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    pub name: Name,
    /// Sorted; includes the events on the transitions.
    pub alphabet: Vec<EventId>,
    pub states: Vec<Name>,
    pub graph: Graph,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The spec that holds the rule.
    pub spec: Name,
    /// The rule as the model spells it, on one line and with its loops' values, for explanations.
    pub text: String,
    pub kind: RuleKind,
    pub condition: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RuleKind {
    /// No state may meet the condition.
    Never,
    /// These events may happen only in states that meet the condition.
    Needs(Vec<EventId>),
}

/// A `supervisor` block: deterministic, over `{a}.in` and `e.out` or else over plant events. Each
/// label equals that of the event in the network, or in the plant.
#[derive(Clone, Debug, PartialEq)]
pub struct DeclaredSupervisor {
    pub name: Name,
    /// Indexed by the graph's own [`EventId`]s.
    pub events: Vec<Event>,
    pub states: Vec<Name>,
    pub graph: Graph,
}

/// The model's `tex` block. A key without indices also stands for the whole family of that name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Symbols {
    /// For events, automata and channels.
    pub names: BTreeMap<Name, String>,
    /// By automaton and state.
    pub states: BTreeMap<(Name, Name), String>,
}

impl Model {
    pub fn event(&self, event: EventId) -> &PlantEvent {
        &self.events[event.index()]
    }

    pub fn event_ids(&self) -> impl Iterator<Item = EventId> + Clone + use<> {
        (0..self.events.len()).map(EventId::new)
    }

    /// The plants, then the spec automata: the order in which a [`StateRef`] counts them.
    pub fn components(&self) -> impl Iterator<Item = &Component> + Clone {
        self.plants.iter().chain(&self.specs)
    }

    /// The same plants and specs with the channels taken out.
    pub fn classical(&self) -> Model {
        Model { channels: None, labels: BTreeMap::new(), ..self.clone() }
    }

    /// A command as output spells it, without a suffix.
    pub fn command_label(&self, commands: &Commands, command: CommandId) -> Label {
        Label::Command(
            commands.events(command).map(|event| self.event(event).name.clone()).collect(),
        )
    }
}

impl PlantEvent {
    pub fn to_event(&self) -> Event {
        let PlantEvent { controllable, observable, .. } = *self;
        Event { label: Label::Name(self.name.clone()), controllable, observable }
    }
}

impl Component {
    pub fn initial(&self) -> StateId {
        self.graph.initial().expect("lowering refuses an automaton with no state")
    }

    pub fn has_event(&self, event: EventId) -> bool {
        self.alphabet.binary_search(&event).is_ok()
    }

    pub fn state_label(&self, state: StateId) -> Label {
        Label::State { owner: self.name.clone(), state: self.states[state.index()].clone() }
    }

    /// The component on its own, over its own alphabet.
    pub fn to_automaton(&self, model: &Model) -> Automaton {
        let place = |event| EventId::new(self.alphabet.partition_point(|&other| other < event));
        Automaton {
            name: self.name.to_string(),
            events: self.alphabet.iter().map(|&event| model.event(event).to_event()).collect(),
            states: StateLabels::Listed(
                self.graph.states().map(|state| self.state_label(state)).collect(),
            ),
            graph: self.graph.map_events(place),
        }
    }
}

impl DeclaredSupervisor {
    pub fn to_automaton(&self) -> Automaton {
        let label = |state: &Name| Label::State { owner: self.name.clone(), state: state.clone() };
        Automaton {
            name: self.name.to_string(),
            events: self.events.clone(),
            states: StateLabels::Listed(self.states.iter().map(label).collect()),
            graph: self.graph.clone(),
        }
    }
}
