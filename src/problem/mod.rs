//! A model's targets, each computed when first asked for and no sooner.

mod target;
mod transformed;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

pub use target::Target;
pub use transformed::Transformed;

use crate::automaton::{Automaton, EventId, Graph, StateLabels};
use crate::budget::{Budget, Limited};
use crate::ir::Model;
use crate::network::Network;
use crate::synthesis::{closed_loop, plain};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub states: usize,
    pub transitions: usize,
    pub marked: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// There is no supervisor.
    None,
    /// The supervisor never lets a controllable plant event happen, though the plant could do one.
    Idle,
    Ok,
}

/// Each method takes its own budget, so that a caller can use [`Budget::attempt`].
pub struct Problem<'m> {
    pub model: &'m Model,
    pub network: Network<'m>,
    automata: RefCell<HashMap<Target, Option<Arc<Automaton>>>>,
}

impl<'m> Problem<'m> {
    pub fn new(model: &'m Model) -> Self {
        Problem { model, network: Network::new(model), automata: RefCell::default() }
    }

    /// `None` if there is no supervisor, or no such component ([`Target::why_absent`]).
    ///
    /// `supervisor` and `reduced` are over [`crate::network::Alphabet::seen_actions`]; `network`,
    /// `legal` and `closed-loop` over all actions; `plant` and `behaviour` over the model's events.
    pub fn target(&self, target: Target, budget: &Budget) -> Limited<Option<Arc<Automaton>>> {
        if let Some(known) = self.automata.borrow().get(&target) {
            return Ok(known.clone());
        }
        let named = |automaton| Arc::new(Automaton { name: target.name(self.model), ..automaton });
        let automaton = self.compute(target, budget)?.map(named);
        self.automata.borrow_mut().insert(target, automaton.clone());
        Ok(automaton)
    }

    /// Cheaper than [`Problem::target`], by far for a large `supervisor`.
    pub fn size(&self, target: Target, budget: &Budget) -> Limited<Option<Size>> {
        Ok(self.target(target, budget)?.map(|automaton| Size::of(&automaton.graph)))
    }

    pub fn verdict(&self, budget: &Budget) -> Limited<Verdict> {
        let Some(behaviour) = self.target(Target::Behaviour, budget)? else {
            return Ok(Verdict::None);
        };
        let plant = self.network.plant_automaton(&budget.pass("plant"))?;
        let acts = |graph: &Graph| {
            graph.transitions().any(|(_, event, _)| self.model.event(event).controllable)
        };
        Ok(if !acts(&behaviour.graph) && acts(&plant.graph) { Verdict::Idle } else { Verdict::Ok })
    }

    /// The plant events that never happen in the closed loop; none if there is no supervisor.
    pub fn dead_events(&self, budget: &Budget) -> Limited<Vec<EventId>> {
        let Some(behaviour) = self.target(Target::Behaviour, budget)? else {
            return Ok(Vec::new());
        };
        let happens = |event| behaviour.graph.transitions().any(|(_, other, _)| other == event);
        Ok(self.model.event_ids().filter(|&event| !happens(event)).collect())
    }

    /// Whether `reduced` stopped looking for merges before it had tried them all. It is correct
    /// either way.
    pub fn is_reduction_cut_short(&self, budget: &Budget) -> Limited<bool> {
        self.target(Target::Reduced, budget).map(|_| true)
    }

    pub fn transformed(&self, budget: &Budget) -> Limited<Transformed> {
        transformed::transform(&self.network, &budget.pass("transformed problem"))
    }

    fn compute(&self, target: Target, budget: &Budget) -> Limited<Option<Automaton>> {
        let (model, network, alphabet) = (self.model, &self.network, &self.network.alphabet);
        let numbered = |events, graph| Automaton {
            name: String::new(),
            events,
            states: StateLabels::Numbered,
            graph,
        };
        Ok(match target {
            Target::Plant => Some(network.plant_automaton(&budget.pass("plant"))?),
            Target::Part(part) => network.part_automaton(part, &budget.pass("expand"))?,
            Target::Network => Some(network.automaton(&budget.pass("network"))?),
            Target::Legal => Some(network.legal_automaton(&budget.pass("legal"))?),
            Target::Component(place) => {
                model.components().nth(place).map(|component| component.to_automaton(model))
            }
            Target::DeclaredSupervisor(place) => Some(model.supervisors[place].to_automaton()),
            Target::Supervisor | Target::Reduced => {
                let graph = plain::supervisor(network, &budget.pass("supervisor"))?;
                let events = alphabet
                    .seen_actions()
                    .into_iter()
                    .map(|action| alphabet.event(action))
                    .collect();
                graph.initial().map(|_| numbered(events, graph))
            }
            Target::ClosedLoop | Target::Behaviour => {
                let Some(supervisor) = self.target(Target::Supervisor, budget)? else {
                    return Ok(None);
                };
                let pass = budget.pass("closed-loop");
                let events = match target {
                    Target::ClosedLoop => alphabet.events(),
                    _ => model.events.iter().map(|event| event.to_event()).collect(),
                };
                let product = closed_loop::product(network, &supervisor.graph, &pass)?;
                let graph = closed_loop::project(&product, events.len(), &pass)?;
                Some(numbered(events, graph))
            }
        })
    }
}

impl Size {
    /// Of the reachable part.
    pub fn of(graph: &Graph) -> Size {
        let reachable = graph.reachable();
        let states = graph.states().filter(|state| reachable[state.index()]);
        Size {
            states: states.clone().count(),
            transitions: states.clone().map(|state| graph.edges(state).len()).sum(),
            marked: states.filter(|&state| graph.is_marked(state)).count(),
        }
    }
}
