//! The state of a simulation, as text.

use super::Simulation;
use crate::analysis::chart::lane_names;
use crate::analysis::prose::{Prose, aligned, count};
use crate::analysis::run::location;
use crate::network::{control_label, execution_label, observation_label};

/// The most enabled events that are listed unasked.
pub const MAX_LISTED: usize = 24;

impl Simulation<'_> {
    /// A row for the plants, the specs, each channel and the supervisor.
    pub(super) fn state_rows(&self) -> Vec<(String, String)> {
        let (model, shown) = (self.network.model, self.shown());
        let state = &shown.state;
        let locations = |places: std::ops::Range<usize>| {
            places.map(|place| location(model, state, place)).collect::<Vec<_>>().join(" ")
        };
        let mut plants = locations(0..model.plants.len());
        if shown.violation.is_none() && self.network.is_marked(state) {
            plants += " (marked)";
        }
        if self.now().len() > 1 {
            plants += &format!(
                " (the same events can also lead to {})",
                count(self.now().len() - 1, "other state")
            );
        }
        let mut rows = vec![("plant".to_owned(), plants)];
        if state.locations.len() > model.plants.len() {
            rows.push(("specs".to_owned(), locations(model.plants.len()..state.locations.len())));
        }
        if let Some(channels) = &model.channels {
            let (control, downlink) = (&channels.control, &state.downlink);
            let mut commands = control_label(model, &downlink.queue).to_string();
            for (done, most, verb) in [
                (state.sends, control.send_bound(), "sent"),
                (downlink.losses, control.loss_bound(), "lost"),
            ] {
                commands.extend(most.map(|most| format!(", {verb} {done} of {most}")));
            }
            let queues =
                state.uplink.0.iter().map(|queue| observation_label(model, queue).to_string());
            rows.extend(lane_names(channels).into_iter().zip(queues.chain([commands])));
            let in_force =
                downlink.in_force.map(|command| execution_label(model, Some(command)).to_string());
            rows.push(("in force".to_owned(), in_force.unwrap_or("no command".to_owned())));
        }
        if let Some(name) = self.supervisor.state_name(shown.supervisor) {
            let owes = if self.waits(shown) { ", and owes a command" } else { "" };
            rows.push(("supervisor".to_owned(), format!("in state {name}{owes}")));
        }
        rows
    }

    /// The run so far, the state that it leads to and what can happen there.
    pub fn describe(&self, prose: &mut Prose) {
        let run = self.run();
        prose.run(&run);
        prose.chart(&run);
        prose.gap();
        let enabled = self.enabled();
        let mut next = self.spell(&enabled[..enabled.len().min(MAX_LISTED)]);
        match enabled.len() {
            0 => next += "nothing",
            many if many > MAX_LISTED => next += &format!(" and {} more", many - MAX_LISTED),
            _ => {}
        }
        let mut rows = self.state_rows();
        rows.push(("enabled".to_owned(), next));
        prose.line(aligned(&rows).trim_end());
    }
}
