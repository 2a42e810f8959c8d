//! Why there is no mask.

use perfuse_core::geometry::Place;
use perfuse_core::{OutOfRange, Point};

use crate::layout::LayoutError;
use crate::notation::decimal;

/// Why there is no mask.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum MaskError {
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    #[error(transparent)]
    Layout(#[from] LayoutError),
    #[error(
        "the pad of the port at {} would join it to another channel or port; move the port, give \
         it a longer lead, or add --set \"parts.pad={} mm\"",
        Place(*at), decimal((100.0 * largest).floor() / 100.0, 2)
    )]
    PadTouches { at: Point, largest: f64 },
    #[error(
        "a mask has its channels in one plane, so it cannot make a stack; export the channels, the \
         chip or the frame, or add --set stack.layers=1 for a mask of one layer"
    )]
    Stacked,
}
