//! The options that limit a job, and what is said when one is reached.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::{memory, output};
use crate::budget::{Budget, LimitReached, Limits};

#[derive(Clone, clap::Args)]

pub struct LimitArgs {
    /// Stop when a pass holds more than N states
    #[arg(help_heading = "Limits", long, value_name = "N")]
    pub max_states: Option<usize>,
    /// Stop at this much memory, such as 500M or 2G [default: most of what is free]
    #[arg(help_heading = "Limits", long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,
    /// Stop after this long
    #[arg(help_heading = "Limits", long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Use at most N threads [default: RAYON_NUM_THREADS, or one per core]
    #[arg(help_heading = "Limits", long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Show each pass's time and sizes on standard error
    #[arg(help_heading = "Limits", long)]
    pub timings: bool,
}

impl LimitArgs {
    /// Starts the clock, the backstops and the progress line, once per process.
    pub fn start(&self) -> Budget {
        let LimitArgs { max_states, max_memory, timeout, .. } = *self;
        Budget::new(Limits { max_states, max_memory, timeout }, memory::in_use)
    }
}

/// Ends the progress line and the timeout's backstop, before a command waits for the user.
pub fn stand_down() {}

pub fn finish() {}

pub fn report(stop: &LimitReached) {
    output::error(stop, &[]);
}

fn parse_size(text: &str) -> Result<usize, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let shift = match unit {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(shift);
    match bytes.map(|(number, shift)| number * 2_f64.powi(shift)) {
        Some(bytes) if bytes >= 1.0 => Ok(bytes as usize),
        _ => Err("expected a size such as 500M or 2G".to_owned()),
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "expected a positive number of seconds, such as 60 or 0.5".to_owned())
}

pub fn advise_on(_model: &crate::ir::Model) {}
