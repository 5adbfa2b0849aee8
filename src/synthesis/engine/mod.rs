//! The fast engine. It never builds the network, and its cost follows the supervisor.
//!
//! 1. [`product`]: plants and specs are explored together, and the states that even full
//!    observation must avoid become violations. Without channels, [`classical`] goes on from there.
//! 2. [`futures`]: the control channel is replaced by what it can still make the plant do.
//! 3. [`beliefs`]: the subset construction, which creates only safe beliefs, and tries one command
//!    per subset of the events that matter. [`game`] keeps it away from what is already lost.
//! 4. [`nonblocking`]: the fixpoint, over the few pairs at which the plant waits.

mod behaviour;
mod beliefs;
pub mod bits;
mod cache;
mod classical;
mod closure;
mod downlinks;
mod futures;
mod game;
mod hidden;
mod lookahead;
mod nonblocking;
mod packed;
mod places;
mod product;
mod space;
mod tables;
#[cfg(test)]
mod tests;
mod uplinks;

use classical::Classical;
use product::Product;
use space::Space;

use super::closed_loop;
use super::supervisor::{Coding, Supervisor};
use crate::automaton::{EventId, Graph, StateId};
use crate::budget::{Budget, Limited, Pass};
use crate::ir::{Channels, MAX_EVENTS_IN_COMMANDS};
use crate::network::Network;

/// Words in a set of events, for the rare model whose commands mention more than 64.
const WIDE: usize = MAX_EVENTS_IN_COMMANDS / 64;

pub struct Solution {
    pub supervisor: Supervisor,
    /// By plant event: whether it ever happens in the closed loop.
    pub happens: Vec<bool>,
    product: Product,
}

/// `None` if there is no supervisor.
pub fn solve(network: &Network, budget: &Budget) -> Limited<Option<Solution>> {
    let model = network.model;
    let Some(product) = Product::new(network, budget)? else { return Ok(None) };
    let mut happens = vec![false; model.events.len()];
    let (observer, care) = match &model.channels {
        None => (Classical::new(network, &product).observer(&mut happens, budget)?, Vec::new()),
        Some(channels) => {
            let pass = budget.pass("beliefs");
            let beliefs::Observer { graph, care } = if is_wide(channels) {
                beliefs::observer(
                    &mut Space::<WIDE>::new(model, channels, &product, &pass)?,
                    &mut happens,
                    &pass,
                )?
            } else {
                beliefs::observer(
                    &mut Space::<1>::new(model, channels, &product, &pass)?,
                    &mut happens,
                    &pass,
                )?
            };
            (graph, care)
        }
    };
    if observer.initial().is_none() {
        return Ok(None);
    }
    let supervisor = Supervisor { graph: observer, care, coding: Coding::new(model) };
    let supervisor = supervisor.minimized(&budget.pass("minimise"))?;
    // An observable event that happens can also be seen.
    let observable: Vec<EventId> =
        model.event_ids().filter(|&event| model.event(event).observable).collect();
    for (_, seen, _) in supervisor.graph.transitions() {
        observable.get(seen.index()).into_iter().for_each(|event| happens[event.index()] = true);
    }
    Ok(Some(Solution { supervisor, happens, product }))
}

fn is_wide(channels: &Channels) -> bool {
    channels.control.commands.mentioned().len() > 64
}

/// `supervisor` is any one that has the closed loop of the solution's own.
impl Solution {
    /// The target `closed-loop`. Over a network it names each command, so it needs the true network.
    pub fn closed_loop(
        &self,
        supervisor: &Supervisor,
        network: &Network,
        budget: &Budget,
    ) -> Limited<Graph> {
        let pass = budget.pass("closed-loop");
        let product = match network.model.channels {
            None => Classical::new(network, &self.product).closed_loop(&supervisor.graph, &pass)?.0,
            Some(_) => closed_loop::product(network, &supervisor.spelled_out(&pass)?, &pass)?,
        };
        closed_loop::project(product, network.alphabet.len(), &pass)
    }

    /// The target `behaviour`.
    pub fn behaviour(
        &self,
        supervisor: &Supervisor,
        network: &Network,
        budget: &Budget,
    ) -> Limited<Graph> {
        let model = network.model;
        let Some(channels) = &model.channels else {
            return self.closed_loop(supervisor, network, budget);
        };
        let (pass, hidden) = (budget.pass("behaviour"), EventId::new(model.events.len()));
        let product = &self.product;
        let closed_loop = if is_wide(channels) {
            behaviour::closed_loop(
                &mut Space::<WIDE>::new(model, channels, product, &pass)?,
                supervisor,
                hidden,
                &pass,
            )?
        } else {
            behaviour::closed_loop(
                &mut Space::<1>::new(model, channels, product, &pass)?,
                supervisor,
                hidden,
                &pass,
            )?
        };
        closed_loop::project(closed_loop, model.events.len(), &pass)
    }

    /// Without channels: each state of the supervisor with each event that it has to refuse.
    pub fn refusals(&self, network: &Network, pass: &Pass) -> Limited<Vec<(StateId, EventId)>> {
        Classical::new(network, &self.product).refusals(&self.supervisor.graph, pass)
    }
}
