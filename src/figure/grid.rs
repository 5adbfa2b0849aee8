//! A sweep over two parameters, as a grid of verdicts.

#[derive(Clone, Debug)]
pub struct Grid {
    pub columns: Axis,
    pub rows: Axis,
    /// Row by row.
    pub cells: Vec<Outcome>,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    pub values: Vec<i64>,
}

/// What solving one point gave, with the size of its supervisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Ok {
        states: usize,
        transitions: usize,
    },
    Idle {
        states: usize,
        transitions: usize,
    },
    None,
    Limit,
    Error,
    /// The point belongs to another shard.
    Skipped,
}
