//! Minimisation by partition refinement.

use super::{Edge, Graph, Rows, SliceTable, StateId};
use crate::budget::{Limited, Pass};

/// The minimal graph with the closed and the marked language of a deterministic one. States are
/// numbered breadth first, so two graphs with the same languages give equal results.
pub fn minimize(graph: &Graph, pass: &Pass) -> Limited<Graph> {
    let Some(initial) = graph.initial() else { return Ok(Graph::default()) };
    let blocks = refine(&graph.predecessors(), pass, |state, blocks, signature| {
        signature.push(graph.is_marked(state).into());
        for edge in graph.edges(state) {
            signature.extend([edge.event.index() as u32, blocks[edge.target.index()]]);
        }
    })?;
    let mut numbers = vec![None; graph.state_count()];
    numbers[blocks[initial.index()] as usize] = Some(StateId::new(0));
    let mut representatives = vec![initial];
    let (mut minimal, mut row) = (Graph::default(), Vec::new());
    while let Some(&state) = representatives.get(minimal.state_count()) {
        for edge in graph.edges(state) {
            let target = *numbers[blocks[edge.target.index()] as usize].get_or_insert_with(|| {
                representatives.push(edge.target);
                StateId::new(representatives.len() - 1)
            });
            row.push(Edge { event: edge.event, target });
        }
        minimal.push_state(graph.is_marked(state), &mut row);
    }
    pass.produced(minimal.state_count(), minimal.transition_count());
    Ok(minimal)
}

/// The coarsest partition in which the states of a block have one signature; a block number for
/// each state. `sign` describes a state through the blocks of all its successors, and no others.
///
/// This is Moore's algorithm, except that a round signs only the states with a successor that has
/// just moved. It needs far less memory than Hopcroft's, and long chains stay linear.
pub fn refine(
    predecessors: &Rows<StateId>,
    pass: &Pass,
    mut sign: impl FnMut(StateId, &[u32], &mut Vec<u32>),
) -> Limited<Vec<u32>> {
    let count = predecessors.len();
    pass.reach(count)?;
    let mut blocks = vec![0; count];
    let mut sizes = vec![count as u32];
    // Per block: how many states were signed in this round, and their largest group.
    let mut signed = vec![(0, 0)];
    let mut stale: Vec<StateId> = (0..count).map(StateId::new).collect();
    let mut is_stale = vec![false; count];
    let (mut signature, mut group_of, mut groups) = (Vec::new(), Vec::new(), Vec::new());
    while !stale.is_empty() {
        let mut signatures = SliceTable::default();
        stale.retain(|state| sizes[blocks[state.index()] as usize] > 1);
        for &state in &stale {
            let block = blocks[state.index()];
            signature.clear();
            signature.push(block);
            sign(state, &blocks, &mut signature);
            let (group, is_new) = signatures.insert(&signature);
            if is_new {
                groups.push((block, 0));
            }
            groups[group].1 += 1;
            group_of.push(group as u32);
            pass.tick()?;
        }
        for (group, &(block, size)) in groups.iter().enumerate() {
            let (total, largest) = &mut signed[block as usize];
            if *total == 0 || size > groups[*largest].1 {
                *largest = group;
            }
            *total += size;
        }
        // The unsigned states keep their block's number; if there are none, its largest group does.
        for (group, (block, size)) in groups.iter_mut().enumerate() {
            let old = *block as usize;
            let keeps_number = signed[old] == (sizes[old], group);
            signed[old].0 -= if keeps_number { 0 } else { *size };
            if !keeps_number {
                sizes[old] -= *size;
                *block = sizes.len() as u32;
                sizes.push(*size);
                signed.push((0, 0));
            }
        }
        let mut next = Vec::new();
        for (state, group) in stale.iter().zip(group_of.drain(..)) {
            let block = groups[group as usize].0;
            if std::mem::replace(&mut blocks[state.index()], block) != block {
                let sources = predecessors.row(state.index()).iter();
                next.extend(
                    sources
                        .filter(|source| !std::mem::replace(&mut is_stale[source.index()], true)),
                );
            }
        }
        groups.drain(..).for_each(|(block, _)| signed[block as usize] = (0, 0));
        next.iter().for_each(|state: &StateId| is_stale[state.index()] = false);
        stale = next;
    }
    Ok(blocks)
}
