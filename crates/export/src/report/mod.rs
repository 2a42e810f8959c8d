//! What people read of a design: the report, its maps, its tables and its field.
//!
//! ```
//! use perfuse_core::{Chip, Outline, PortRequest, Section, Seeding, Tube, seed_network};
//! use perfuse_export::record::Record;
//! use perfuse_export::report::{self, Words};
//! use perfuse_fab::{Comparisons, Evaluation};
//!
//! let square = Outline::rectangle(30.0, 30.0)?;
//! let chip = Chip::new(square.clone(), square, Tube { diameter: 1.0, section: Section::Round });
//! let network = seed_network(&chip, &PortRequest::far_apart(&chip, 1.0), Seeding::new(9, 1))?;
//! let design = Record::new(chip.clone(), network.graph().clone());
//!
//! let compared = Comparisons::of(Evaluation::of(&chip, &network, None)?, None, &design.printer)?;
//! let mut words = Words::default();
//! words.verdict.push("Fed <and> happy.".into());
//! assert!(report::html(&design, &compared, &words).contains("Fed &lt;and&gt; happy."));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bench_sheet;
mod blockage;
mod comparison;
mod edges;
mod editor_scene;
mod faces;
mod html;
mod isobands;
mod oxygen_map;
mod page;
mod plan;
mod reading_map;
mod readings;
mod scene;
mod time;
mod violation_map;
mod volume;
mod vtu;

pub use blockage::{blockage_csv, blockage_map};
pub use edges::edges_csv;
#[doc(hidden)]
pub use editor_scene::{EditorScene, oxygen_reading};
pub use faces::faces_csv;
pub use oxygen_map::oxygen_map;
pub use page::{Words, html};
pub use reading_map::reading_map;
pub use time::{time_csv, time_plot};
pub use violation_map::violation_map;
pub use vtu::field_vtu;
