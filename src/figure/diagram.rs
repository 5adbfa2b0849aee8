//! What a figure of nodes and arrows shows, before anything has a place.

use super::text::Text;

pub struct Diagram {
    pub title: String,
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
    /// One entry for each abbreviation.
    pub legend: Vec<Text>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Letters and digits, so that it needs no escaping.
    pub id: String,
    pub lines: Vec<Text>,
    /// The name as the model spells it.
    pub spelling: String,
    /// A part of the architecture, not a state.
    pub block: bool,
    pub initial: bool,
    pub marked: bool,
    /// The state has transitions that are not drawn.
    pub cut: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub lines: Vec<Text>,
    /// The events as the model spells them.
    pub spelling: String,
    pub ticked: bool,
    pub dashed: bool,
}

impl Diagram {
    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        let nodes = self.nodes.iter().flat_map(|node| &node.lines);
        nodes.chain(self.arrows.iter().flat_map(|arrow| &arrow.lines)).chain(&self.legend)
    }
}

impl Arrow {
    pub fn is_loop(&self) -> bool {
        self.from == self.to
    }
}
