//! Tells what kind of file a drawing is.

use super::dxf::pairs::BINARY_SENTINEL;
use super::error::DrawingError;
use crate::notation::decode;

/// How much of the start of a file is examined to tell its kind.
const HEAD_BYTES: usize = 4096;

/// A format that drawings are read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// AutoCAD's exchange format, R12 or later, text or binary.
    Dxf,
    /// Scalable Vector Graphics.
    Svg,
}

/// How the files that are often mistaken for a drawing begin.
const SIGNATURES: [(&[u8], &str); 10] = [
    (b"AC10", "a DWG"),
    (b"%PDF", "a PDF or an Illustrator file"),
    (b"%!PS", "PostScript"),
    (b"\x1f\x8b", "compressed, as an SVGZ is"),
    (b"PK\x03\x04", "a ZIP archive"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"ISO-10303", "a STEP model"),
    (b"AutoCAD DXB", "a DXB plot"),
    (b"version https://git-lfs", "a Git LFS pointer"),
];

impl Format {
    /// The format of a file name's extension, in any letter case and with or without its dot.
    pub fn of_extension(extension: &str) -> Option<Format> {
        match &*extension.trim_start_matches('.').to_ascii_lowercase() {
            "dxf" => Some(Format::Dxf),
            "svg" => Some(Format::Svg),
            _ => None,
        }
    }

    /// Refuses bytes that are plainly something else.
    pub(super) fn check_content(self, bytes: &[u8]) -> Result<(), DrawingError> {
        let refuse = |why: &str| Err(DrawingError::WrongFormat(why.to_owned()));
        if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
            return refuse(&format!("the file is {kind}; save the drawing as DXF or plain SVG"));
        }
        let head = decode(&bytes[..bytes.len().min(HEAD_BYTES)]).trim_start().to_ascii_lowercase();
        let is_dxf = bytes.starts_with(BINARY_SENTINEL)
            || (head.starts_with(|c: char| c.is_ascii_digit()) && head.contains("section"));
        match self {
            _ if head.is_empty() && bytes.len() < HEAD_BYTES => refuse("the file is empty"),
            _ if head.starts_with("<!doctype html") || head.starts_with("<html") => {
                refuse("the file is a web page; download the drawing itself")
            }
            Format::Dxf if head.starts_with('<') => {
                refuse("the file is named as a DXF but holds XML; if it is an SVG, name it .svg")
            }
            Format::Svg if is_dxf => {
                refuse("the file is named as an SVG but is a DXF; name it .dxf")
            }
            _ => Ok(()),
        }
    }
}
