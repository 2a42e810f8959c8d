//! The path of a nozzle that writes a network in sacrificial ink, and the machine that moves it.
//!
//! ```
//! use perfuse_core::{Graph, NodeId, Outline};
//! use perfuse_fab::toolpath::strokes;
//!
//! // A square with one diagonal has two odd nodes, so one stroke writes it.
//! let corners = Outline::rectangle(10.0, 10.0)?.outer().to_vec();
//! let edges = [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]].map(|ends| ends.map(NodeId));
//! let strokes = strokes(&Graph::new(corners, edges.to_vec(), Vec::new())?);
//! assert_eq!((strokes.len(), strokes[0].points.len()), (1, 6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod casting;
mod dialect;
mod dispenser;
mod dispenser_check;
mod strokes;

#[doc(hidden)]
pub use casting::Casting;
pub use dialect::Dialect;
pub use dispenser::{Dispenser, Extrusion, Head, Origin, Pause, PlateZero, Pneumatic, Syringe};
pub use dispenser_check::DispenserError;
#[doc(hidden)]
pub use strokes::layer_strokes;
pub use strokes::{Stroke, strokes};
