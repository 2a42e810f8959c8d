//! The shape of each part.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `channels` | The network itself |
//! | `stack` | The same in layers, with risers |
//! | `plate` | The master and the mold |
//! | `block` | The chip |
//! | `hollow` | The channels inside it |
//! | `frame` | The frame |
//! | `leads` | Leads, lengthened until their ends clear other channels |
//! | `socket` | The bores that hold the needles |
//! | `plan_view` | Polygon operations on the top view of a chip or a frame |

pub mod block;
pub mod channels;
pub mod frame;
mod hollow;
pub mod leads;
pub mod plan_view;
pub mod plate;
pub mod socket;
pub mod stack;
