//! Why a layout cannot be written.

use perfuse_core::OutOfRange;

/// Why there is no layout.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// The chip has a quantity that no chip can have.
    #[error(transparent)]
    Chip(#[from] OutOfRange),
    /// The DXF writer refused the drawing.
    #[error("the DXF could not be written: {0}")]
    Dxf(String),
}
