//! The designer's questions: is the model sound, does a supervisor survive the network, why is
//! there none, and what does the network cost?

pub mod chart;
pub mod check;
mod closed_loop;
pub mod compare;
pub mod events;
pub mod explain;
pub mod given;
pub mod prose;
pub mod repair;
pub mod run;
pub mod simulate;
mod space;
pub mod summary;
pub mod supervisor;
#[cfg(test)]
mod tests;
pub mod verify;
