//! Charts and maps as SVG, the history of a run, and the table of a sweep.
//!
//! A [`Figure`] is a page of [`Chart`]s and [`Map`]s. [`History`] and [`Sweep`] each build figures
//! and a table.
//!
//! ```
//! use perfuse_export::plot::{Axis, Chart, Figure, Series};
//!
//! let mut chart = Chart::new("Supply", Axis::linear("flow (µL/min)"), Axis::linear("efficiency"));
//! chart.series.push(Series::dots("50 faces", [(50.0, 0.55), (100.0, 0.94)]));
//! let mut figure = Figure::new("More flow, more supply", 1);
//! figure.add_chart(&chart);
//! assert!(figure.svg().contains("flow (µL/min)"));
//! ```

mod axis;
mod chart;
mod draw;
mod figure;
mod history;
mod map;
pub(crate) mod palette;
mod sweep;

pub use axis::Axis;
pub use chart::{Chart, Series};
pub use figure::Figure;
pub use history::History;
pub use map::{Map, Scale};
pub use sweep::{Run, Sweep, Varied};
