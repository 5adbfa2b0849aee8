//! Figures and tables for papers.
//!
//! An automaton or the architecture becomes a [`diagram`], which says what is drawn and is all that
//! DOT needs. The [`layout`] turns it into a [`scene`], which says where; sequence charts and sweep
//! grids are scenes from the start. Each module of [`write`] draws any scene in one format.

mod automaton;
mod chart;
mod control;
mod diagram;
mod grid;
mod notation;
mod page;
mod table;
mod text;
mod write;

pub use chart::{Action, Chart, Lane, Step};
pub use control::control_table;
pub use grid::{Axis, Grid, Outcome};
pub use page::{Page, PageFigure};
pub use table::{Cell, Size, Table, TableFormat, macros};

use crate::automaton::Automaton;
use crate::budget::{Budget, LimitReached};
use crate::ir::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Dot,
    Svg,
    Pdf,
    Png,
    Tikz,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Dot => "dot",
            Format::Svg => "svg",
            Format::Pdf => "pdf",
            Format::Png => "png",
            Format::Tikz => "tex",
        }
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Format::Pdf | Format::Png)
    }
}

/// Where the steps from the initial state lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Down,
    Right,
}

/// Turns DOT text into what `dot -Tplain` prints for it, or says why it cannot.
pub type Graphviz = fn(&str, &Budget) -> Result<String, Error>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The greatest width, in points of 1/72 inch.
    pub width: Option<f64>,
    /// Without one, the direction that gives the better figure.
    pub direction: Option<Direction>,
    pub hide_selfloops: bool,
    /// Draw only this many steps from the initial state.
    pub depth: Option<usize>,
    /// Write TikZ as a whole document.
    pub standalone: bool,
    /// Lays out automata in place of ndsc.
    pub graphviz: Option<Graphviz>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "`{name}` is too large to read as a figure: {excess}. Draw `reduced` instead, or the \
         first steps with `--depth N`; `--format dot` has no limit"
    )]
    TooLarge { name: String, excess: String },
    #[error("{0}")]
    Unsupported(String),
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    Limit(#[from] LimitReached),
}

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Automaton(&'a Automaton),
    /// The model's block diagram.
    Architecture,
    Chart(&'a Chart),
    Grid(&'a Grid),
}

pub struct Rendered {
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

/// Whether an automaton is small enough to draw without being asked.
pub fn is_quick(automaton: &Automaton) -> bool {
    automaton.graph.state_count() <= 80 && automaton.graph.transition_count() <= 2000
}

/// A figure that is laid out at most once, however many formats are asked for.
pub struct Figure<'a> {
    subject: Subject<'a>,
    model: &'a Model,
    options: Options,
    budget: &'a Budget,
}

impl<'a> Figure<'a> {
    /// The model supplies the `tex` symbols and the set of commands.
    pub fn new(
        subject: Subject<'a>,
        model: &'a Model,
        options: &Options,
        budget: &'a Budget,
    ) -> Figure<'a> {
        Figure { subject, model, options: *options, budget }
    }

    pub fn render(&self, format: Format) -> Result<Rendered, Error> {
        let pass = self.budget.pass("draw");
        let (Subject::Automaton(automaton), Format::Dot) = (self.subject, format) else {
            return Err(Error::Unsupported("not drawn yet".into()));
        };
        let excerpt = automaton::Excerpt::new(automaton, &self.options, &pass)?;
        let diagram = excerpt.diagram(self.model, automaton::Brevity::Plain, &pass)?;
        let bytes = write::dot(&diagram, &self.options).into_bytes();
        Ok(Rendered { bytes, warnings: Vec::new() })
    }
}
