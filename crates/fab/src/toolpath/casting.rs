//! The gel that is cast under and over the ink.

use perfuse_core::{Chip, Graph, Stack};

/// The pours that put the channels where the oxygen model has them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Casting {
    /// Of the layer that the ink is first printed on, in mm.
    pub base_height: f64,
    /// Of that layer, in mm³.
    pub base_volume: f64,
    /// For each further surface that a stack is printed on: its height over the floor in mm, and
    /// the gel that fills up to it in mm³.
    pub between: Vec<[f64; 2]>,
    /// Of the gel poured over the last ink, in mm³.
    pub pour_volume: f64,
}

impl Casting {
    /// For a vessel whose floor has `area` mm².
    pub fn new(chip: &Chip, graph: &Graph, area: f64) -> Self {
        let (middle, deepest) = (chip.thickness() / 2.0, chip.deepest(graph));
        let planes = chip.stack.as_ref().map_or(&[0.0][..], |stack| &stack.heights);
        let mut surfaces: Vec<f64> =
            planes.iter().map(|plane| (middle + plane - deepest / 2.0).max(0.0)).collect();
        let edges = graph.segments().zip(chip.cross_sections(graph));
        let in_layer: f64 = edges.map(|(edge, section)| edge.length() * section.area()).sum();
        // Each body of ink: its volume, its underside and its height.
        let mut inks: Vec<[f64; 3]> =
            surfaces.iter().map(|&under| [in_layer, under, deepest]).collect();
        if let Some(stack) = &chip.stack {
            inks.push(risers(stack, graph, surfaces[0], deepest));
            let under_leads = middle + stack.lead_height() - stack.lead / 2.0;
            let above = stack.under_leads() + 1;
            surfaces.splice(above..above, graph.leads().next().map(|_| under_leads));
        }
        let gel_under = |height: f64| {
            let covered = |[volume, under, tall]: &[f64; 3]| {
                volume * ((height - under) / tall).clamp(0.0, 1.0)
            };
            area * height - inks.iter().map(covered).sum::<f64>()
        };
        let fill = |from: f64, to: f64| (gel_under(to) - gel_under(from)).max(0.0);
        Self {
            base_height: surfaces[0],
            base_volume: area * surfaces[0],
            between: surfaces.windows(2).map(|pair| [pair[1], fill(pair[0], pair[1])]).collect(),
            pour_volume: fill(surfaces[surfaces.len() - 1], chip.thickness()),
        }
    }
}

/// All the risers as one body of ink, which stands `under` mm up. The channels are `deepest` mm tall.
fn risers(stack: &Stack, graph: &Graph, under: f64, deepest: f64) -> [f64; 3] {
    let tall = stack.ends()[1] - stack.ends()[0] + deepest;
    let area = perfuse_core::CrossSection::round(stack.riser).area();
    [graph.ports().len() as f64 * area * tall, under, tall]
}
