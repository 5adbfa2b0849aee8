//! The plants and specs explored together, on states packed into words.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::lookahead::Lookahead;
use super::product::SINK;
use crate::automaton::{Edge, EventId, Graph, StateId};
use crate::budget::{Limited, Pass};
use crate::ir::{Component, Expr, Model, RuleKind};
use crate::network::{Locations, Network};

/// Where an automaton's state lies in a packed state.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    fn get(self, state: &[u64]) -> usize {
        (state[self.word] >> self.shift & self.mask) as usize
    }

    #[inline]
    fn set(self, state: &mut [u64], value: StateId) {
        let word = &mut state[self.word];
        *word = *word & !(self.mask << self.shift) | (value.index() as u64) << self.shift;
    }
}

/// The fields of the components, and how many words they fill.
fn layout(model: &Model) -> (Vec<Field>, usize) {
    let (mut word, mut used) = (0, 0);
    let place = |component: &Component| {
        let bits = component.graph.state_count().next_power_of_two().ilog2().max(1);
        if used + bits > u64::BITS {
            (word, used) = (word + 1, 0);
        }
        used += bits;
        Field { word, shift: used - bits, mask: (1 << bits) - 1 }
    };
    let fields = model.components().map(place).collect();
    (fields, word + 1)
}

/// One automaton's view of a block of 64 events.
struct Sharer<'m> {
    component: usize,
    /// The events of the block that are not in its alphabet.
    foreign: u64,
    /// By state: the events that it has an edge for, and its edges from the first of those on.
    rows: Vec<(u64, &'m [Edge])>,
}

#[derive(Default)]
struct Block<'m> {
    plants: Vec<Sharer<'m>>,
    specs: Vec<Sharer<'m>>,
    usable: u64,
    forced: u64,
}

/// What a step on one event touches.
#[derive(Default)]
struct Effect<'m> {
    /// Places in the block's plants, and in its specs.
    plants: Vec<usize>,
    specs: Vec<usize>,
    needs: Vec<&'m Expr>,
    /// The `never` rules that mention an automaton which the event moves.
    nevers: Vec<&'m Expr>,
    /// Likewise.
    lookaheads: Vec<&'m Lookahead>,
    /// Whether a plant in its alphabet is non-deterministic.
    branches: bool,
}

fn tables<'m>(model: &'m Model, lookaheads: &'m [Lookahead]) -> (Vec<Block<'m>>, Vec<Effect<'m>>) {
    let mut blocks: Vec<Block> =
        (0..model.events.len().div_ceil(64)).map(|_| Block::default()).collect();
    let mut effects: Vec<Effect> = model.event_ids().map(|_| Effect::default()).collect();
    let bit = |event: EventId| 1u64 << (event.index() % 64);
    for (place, component) in model.components().enumerate() {
        let (graph, is_plant) = (&component.graph, place < model.plants.len());
        let branches = !graph.is_deterministic();
        for events in component.alphabet.chunk_by(|a, b| a.index() / 64 == b.index() / 64) {
            let block = &mut blocks[events[0].index() / 64];
            let sharers = if is_plant { &mut block.plants } else { &mut block.specs };
            for event in events {
                let effect = &mut effects[event.index()];
                if is_plant { &mut effect.plants } else { &mut effect.specs }.push(sharers.len());
                effect.branches |= branches;
            }
            let row = |state| {
                let edges = graph.edges(state);
                let edges = &edges[edges.partition_point(|edge| edge.event < events[0])..];
                let within = edges.iter().take_while(|edge| edge.event <= events[events.len() - 1]);
                (within.fold(0, |bits, edge| bits | bit(edge.event)), edges)
            };
            let foreign = events.iter().fold(!0, |bits, &event| bits & !bit(event));
            sharers.push(Sharer {
                component: place,
                foreign,
                rows: graph.states().map(row).collect(),
            });
        }
    }
    let components: Vec<&Component> = model.components().collect();
    let moving = |mut places: Vec<usize>| {
        places.sort_unstable();
        places.dedup();
        let mut events: Vec<_> =
            places.iter().flat_map(|&place| &components[place].alphabet).collect();
        events.sort_unstable();
        events.dedup();
        events
    };
    for rule in &model.rules {
        if let RuleKind::Needs(events) = &rule.kind {
            events.iter().for_each(|event| effects[event.index()].needs.push(&rule.condition));
        } else {
            let mut mentioned = Vec::new();
            rule.condition.visit_states(&mut |at| mentioned.push(at.component));
            moving(mentioned)
                .iter()
                .for_each(|event| effects[event.index()].nevers.push(&rule.condition));
        }
    }
    for lookahead in lookaheads {
        for event in moving(lookahead.members.iter().map(|&(place, _)| place).collect()) {
            effects[event.index()].lookaheads.push(lookahead);
        }
    }
    (blocks, effects)
}

/// The packed states met so far, each under its number.
struct States {
    width: usize,
    count: usize,
    words: Vec<u64>,
    /// Each with its first word, which is mostly all of it.
    index: HashTable<(u64, StateId)>,
}

impl States {
    /// The state's number, or the sink if it is new and not `is_legal`.
    #[inline]
    fn number(&mut self, state: &[u64], is_legal: impl FnOnce() -> bool) -> StateId {
        let hash = |first: u64, rest: &[u64]| {
            let mix = |word: u64| {
                let wide = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
                wide as u64 ^ (wide >> 64) as u64
            };
            rest.iter().fold(mix(first), |hash, &word| mix(hash ^ word))
        };
        let (words, width) = (&self.words, self.width);
        let rest = |id: StateId| &words[id.index() * width + 1..][..width - 1];
        let is_same = |&(first, id): &(u64, StateId)| {
            first == state[0] && (width == 1 || *rest(id) == state[1..])
        };
        match self
            .index
            .entry(hash(state[0], &state[1..]), is_same, |&(first, id)| hash(first, rest(id)))
        {
            Entry::Occupied(entry) => entry.get().1,
            Entry::Vacant(_) if !is_legal() => SINK,
            Entry::Vacant(entry) => {
                let id = StateId::new(self.count);
                entry.insert((state[0], id));
                self.count += 1;
                self.words.extend_from_slice(state);
                id
            }
        }
    }
}

/// State 0 is the sink that every violation leads to, and state 1 the initial one unless that is a
/// violation. Only `usable` events happen. A state in which a `forced` event, one that nothing can
/// stop, is a violation keeps no edge and no mark.
pub fn explore(
    network: &Network,
    usable: impl Fn(EventId) -> bool,
    forced: impl Fn(EventId) -> bool,
    pass: &Pass,
) -> Limited<Graph> {
    let model = network.model;
    let (mut graph, mut row) = (Graph::default(), Vec::new());
    graph.push_state(false, &mut row);
    let Ok(initial) = network.plant.watched_initial() else { return Ok(graph) };
    let (fields, width) = layout(model);
    let lookaheads = Lookahead::all(model, &forced);
    let (mut blocks, effects) = tables(model, &lookaheads);
    for event in model.event_ids() {
        let block = &mut blocks[event.index() / 64];
        block.usable |= u64::from(usable(event)) << (event.index() % 64);
        block.forced |= u64::from(forced(event)) << (event.index() % 64);
    }
    let pack = |locations: &[StateId], state: &mut [u64]| {
        fields.iter().zip(locations).for_each(|(field, &at)| field.set(state, at));
    };
    let graphs: Vec<&Graph> = model.components().map(|component| &component.graph).collect();

    let mut states = States { width, count: 1, words: vec![0; width], index: HashTable::new() };
    let (mut state, mut next) = (vec![0; width], vec![0; width]);
    pack(&initial, &mut state);
    states.number(&state, || true);
    let mut at = initial.to_vec();
    // By block: the events that the plants can do, and those of them that the spec automata allow.
    let mut offers = vec![(0, 0); blocks.len()];

    while graph.state_count() < states.count {
        state.copy_from_slice(&states.words[graph.state_count() * width..][..width]);
        at.iter_mut().zip(&fields).for_each(|(at, field)| *at = StateId::new(field.get(&state)));
        let mut is_lost = false;
        for (block, offer) in blocks.iter().zip(&mut offers) {
            let narrow = |bits, sharer: &Sharer| {
                bits & (sharer.foreign | sharer.rows[at[sharer.component].index()].0)
            };
            let possible = block.plants.iter().fold(block.usable, narrow);
            *offer = (possible, block.specs.iter().fold(possible, narrow));
            is_lost |= (offer.0 ^ offer.1) & block.forced != 0;
        }
        for (number, (block, &(mut possible, allowed))) in blocks.iter().zip(&offers).enumerate() {
            while possible != 0 && !is_lost {
                let bit = possible & possible.wrapping_neg();
                possible ^= bit;
                let event = EventId::new(number * 64 + bit.ilog2() as usize);
                let effect = &effects[event.index()];
                let first = row.len();
                if allowed & bit == 0
                    || !effect.needs.iter().all(|rule| rule.holds(&|place| at[place]))
                {
                    row.push(Edge { event, target: SINK });
                } else if effect.branches {
                    network.plant.steps_on(&Locations::from_slice(&at), event, |mut after| {
                        let is_legal = network.plant.watch(&at, event, &mut after).is_ok();
                        pack(&after, &mut next);
                        row.push(Edge { event, target: states.number(&next, || is_legal) });
                    });
                } else {
                    // A call of `memcpy` would cost more than the rest of the step.
                    match &mut next[..] {
                        [only] => *only = state[0],
                        next => next.copy_from_slice(&state),
                    }
                    let mut advance = |sharer: &Sharer| {
                        let (offered, edges) = sharer.rows[at[sharer.component].index()];
                        let edge = edges[(offered & (bit - 1)).count_ones() as usize];
                        fields[sharer.component].set(&mut next, edge.target);
                    };
                    effect.plants.iter().for_each(|&place| advance(&block.plants[place]));
                    effect.specs.iter().for_each(|&place| advance(&block.specs[place]));
                    let after = |place: usize| StateId::new(fields[place].get(&next));
                    let is_legal = || {
                        !effect.lookaheads.iter().any(|ahead| ahead.is_lost(&after))
                            && !effect.nevers.iter().any(|rule| rule.holds(&after))
                    };
                    row.push(Edge { event, target: states.number(&next, is_legal) });
                }
                is_lost =
                    block.forced & bit != 0 && row[first..].iter().any(|edge| edge.target == SINK);
            }
        }
        if is_lost {
            row.clear();
        }
        pass.reach(states.count - 1)?;
        pass.hold(graph.transition_count() + row.len())?;
        let is_marked = !is_lost && graphs.iter().zip(&at).all(|(graph, &at)| graph.is_marked(at));
        graph.push_state(is_marked, &mut row);
    }
    Ok(graph)
}
