//! What to change when a limit is reached.

use super::spell_params;
use crate::automaton::Name;
use crate::diagnostic::{listed, quoted};
use crate::ir::{Channels, Commands, Model, Order};

/// From this many controllable events on, `commands all` costs much more than `commands single`.
const MANY_EVENTS: usize = 3;

/// How to do without the pass, if it is one that synthesis does not need.
pub fn way_around(pass: &str) -> Option<&'static str> {
    matches!(pass, "network" | "legal" | "expand" | "closed-loop" | "transformed problem")
        .then_some("the target `supervisor` does not need this pass, and is usually far smaller")
}

/// The parts of this model that multiply its states, one line each.
pub fn ways_to_shrink(model: &Model) -> Vec<String> {
    let mut ways = Vec::new();
    if !model.params.is_empty() {
        ways.push(format!("lower a parameter with `-D`; they are {}", spell_params(&model.params)));
    }
    if let Some(channels) = &model.channels {
        ways.extend(in_channels(channels));
    }
    let states: Vec<_> = model.components().map(|part| part.states.len()).collect();
    let (count, most) = (states.len(), states.into_iter().max().unwrap_or(0));
    ways.push(match count {
        1 => format!("make the plant smaller; it has {most} states"),
        _ => format!("use fewer or smaller automata; the states of all {count} multiply"),
    });
    ways
}

fn in_channels(Channels { observation, control }: &Channels) -> Vec<String> {
    let mut ways = Vec::new();
    let called = |name: &Option<Name>, kind: &str| {
        name.as_ref().map_or_else(|| format!("the {kind} channel"), quoted)
    };
    let queues = observation.iter().map(|up| (called(&up.name, "observation"), up.delay, up.order));
    let queues: Vec<_> = queues
        .chain(control.delay.map(|delay| (called(&control.name, "control"), delay, control.order)))
        .filter(|(_, delay, _)| *delay > 0)
        .collect();
    if !queues.is_empty() {
        let delays = queues.iter().map(|(name, delay, _)| format!("{name} has `delay {delay}`"));
        ways.push(format!("shorten a delay; {}", listed(delays, "and")));
    }
    let unordered = queues.iter().filter(|(_, _, order)| *order == Order::NonFifo);
    let unordered = listed(unordered.map(|(name, ..)| name.clone()), "and");
    if !unordered.is_empty() {
        ways.push(format!("give {unordered} `order fifo`, if messages cannot overtake"));
    }
    if let Commands::All(events) = &control.commands
        && events.len() >= MANY_EVENTS
    {
        let (all, single) = (control.commands.len(), events.len());
        ways.push(format!("`commands all` gives {all} commands; `commands single` gives {single}"));
    }
    if let Some(losses) = control.loss_bound().filter(|&losses| losses > 0) {
        ways.push(format!("lower `max_losses {losses}`"));
    }
    match control.capacity {
        Some(capacity @ 2..) => ways.push(format!("lower `capacity {capacity}`")),
        Some(_) => {}
        None => ways.push("bound the commands under way with a `capacity`".to_owned()),
    }
    ways
}
