//! A solved field, and the figures that describe it.

use super::adapt;
use super::balance::MassBalance;
use super::discretization::Discretization;
use super::error::FieldError;
use super::estimate::{EstimatedSolution, MeshSolution};
use super::gel::{Columns, GelMesh};
use super::lines::by_centre_line;
use super::measure::{LocalMinimum, worst};
use super::settings::Settings;
use super::verdict::{Verdict, threshold};
use crate::chip::Chip;
use crate::geometry::{Point, barycentric};
use crate::monitor::Monitor;
use crate::network::Network;
use crate::numerics::mean;

/// The steady oxygen in a chip's gel, as fractions of the inlet's concentration.
///
/// Gel with no cells counts in no minimum, mean or share.
///
/// Its rates are in mm³/s: times the inlet's concentration, they are masses per time.
#[derive(Clone, Debug)]
pub struct Field {
    worst: LocalMinimum,
    mean: f64,
    hypoxic_fraction: f64,
    threshold: f64,
    error: f64,
    face_minima: Vec<Option<f64>>,
    by_channels: f64,
    by_surfaces: f64,
    consumed: f64,
    outlet: f64,
    in_medium: Vec<f64>,
    points: Vec<Point>,
    triangles: Vec<[u32; 3]>,
    lowest: Vec<f64>,
    columns: Columns,
    is_stack: bool,
    /// The fraction of each triangle that has cells, if the chip has regions.
    with_cells: Vec<f64>,
    accuracy_warnings: Vec<String>,
}

impl Field {
    /// Solves for the field of `network` in `chip`.
    pub fn solve(chip: &Chip, network: &Network) -> Result<Self, FieldError> {
        Self::solve_with(chip, network, &Settings::default())
    }

    /// The same on a finer or coarser mesh, or with the pump off.
    pub fn solve_with(
        chip: &Chip,
        network: &Network,
        settings: &Settings,
    ) -> Result<Self, FieldError> {
        Self::solve_monitored(chip, network, *settings, &())
    }

    /// As [`solve_with`](Self::solve_with), but `monitor` can cancel it.
    pub fn solve_monitored(
        chip: &Chip,
        network: &Network,
        settings: Settings,
        monitor: &dyn Monitor,
    ) -> Result<Self, FieldError> {
        let estimated = adapt::solve(chip, network, &settings, monitor)?;
        let accuracy_warnings = accuracy_warnings(&estimated);
        let EstimatedSolution {
            solution: MeshSolution { model, balance, minima, lowest },
            error,
            ..
        } = estimated;
        let (oxygen, threshold) = (&balance.oxygen, threshold(chip));
        let (worst, (mean, hypoxic)) = (worst(&minima), model.mean_and_hypoxic(&balance));
        Ok(Self {
            worst,
            mean: mean.max(worst.oxygen),
            hypoxic_fraction: if worst.oxygen < threshold { hypoxic } else { 0.0 },
            threshold,
            error,
            face_minima: minima[..minima.len() - 1]
                .iter()
                .map(|minimum_near| minimum_near.map(|d| d.oxygen))
                .collect(),
            by_channels: balance.stream.supplied(&model.levels, oxygen),
            by_surfaces: balance.through_surfaces(&model),
            consumed: balance.consumed(),
            outlet: balance.stream.outlet(oxygen),
            in_medium: in_medium(&model, &balance),
            lowest,
            columns: Columns::of(&model, oxygen),
            is_stack: chip.stack.is_some(),
            with_cells: model.demand.with_cells,
            accuracy_warnings,
            points: model.mesh.points,
            triangles: model.mesh.triangles,
        })
    }

    /// The least oxygen anywhere in the gel.
    pub fn min(&self) -> f64 {
        self.worst.oxygen
    }

    /// The estimated error of [`min`](Self::min), either way. It is the error of solving the model,
    /// and says nothing of how well the model or its inputs describe a chip. But it does allow for
    /// chambers, which are too wide to be the mixed streams that the model takes them for.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Where the least oxygen is, seen from above.
    pub fn worst_point(&self) -> Point {
        self.worst.at
    }

    /// How far that is above the middle of the gel, in mm. Where a flat chip's top and bottom match,
    /// the point as far below is as bad.
    pub fn worst_height(&self) -> f64 {
        self.worst.height
    }

    /// The mean over the gel's volume.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The level below which gel is hypoxic.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The part of the gel's volume that is below that level.
    pub fn hypoxic_fraction(&self) -> f64 {
        self.hypoxic_fraction
    }

    /// Whether the cells are fed, and how surely.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.min(), self.error, self.threshold)
    }

    /// Whether no gel is hypoxic, with more than the [`error`](Self::error) to spare.
    pub fn is_fed(&self) -> bool {
        self.verdict().is_fed()
    }

    /// The least oxygen in each of [`Network::faces`]; none for a face that holds no cells.
    pub fn face_minima(&self) -> &[Option<f64>] {
        &self.face_minima
    }

    /// What the gel takes from the channels and leads.
    pub fn supplied_by_channels(&self) -> f64 {
        self.by_channels
    }

    /// What it takes through its top and bottom. Negative if it loses oxygen there.
    pub fn supplied_by_surfaces(&self) -> f64 {
        self.by_surfaces
    }

    /// What its cells consume.
    pub fn consumed(&self) -> f64 {
        self.consumed
    }

    /// The oxygen left in the medium from all outlets together; zero with the pump off.
    pub fn outlet(&self) -> f64 {
        self.outlet
    }

    /// The mean oxygen of the medium in each [centre line](crate::Graph::centre_lines). It is NaN
    /// in a still one that lies wholly within others. A stack has the edges of each layer from the
    /// lowest, then each riser's spans from its foot, then the leads.
    pub fn in_medium(&self) -> &[f64] {
        &self.in_medium
    }

    /// The mesh's points, for drawing a map.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Anticlockwise triangles of those points, which cover the gel as seen from above.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The least oxygen through the depth at each point.
    pub fn lowest(&self) -> &[f64] {
        &self.lowest
    }

    /// The same at any place, interpolated. There is none where there is no gel.
    #[doc(hidden)]
    pub fn lowest_at(&self, at: Point) -> Option<f64> {
        self.triangles.iter().find_map(|corners| {
            let weights = barycentric(corners.map(|own| self.points[own as usize]), at)?;
            Some(corners.iter().zip(weights).map(|(&own, w)| w * self.lowest[own as usize]).sum())
        })
    }

    /// The heights above the middle of a stack at which its oxygen is known, in mm, and the oxygen
    /// at all of them for each point in turn. A flat chip has neither.
    #[doc(hidden)]
    pub fn columns(&self) -> (&[f64], &[f32]) {
        let Columns { layering, oxygen, .. } = &self.columns;
        if self.is_stack { (layering.heights(), oxygen) } else { (&[], &[]) }
    }

    /// Those of the [`triangles`](Self::triangles) that have cells.
    pub fn triangles_with_cells(&self) -> impl Iterator<Item = [u32; 3]> + '_ {
        let has_cells = |i: usize| self.with_cells.get(i).is_none_or(|&part| part > 0.0);
        self.triangles.iter().enumerate().filter(move |own| has_cells(own.0)).map(|own| *own.1)
    }

    /// Whether some gel has no cells, and so counts in neither the mean nor the hypoxic fraction.
    pub fn has_empty_gel(&self) -> bool {
        self.with_cells.contains(&0.0)
    }

    /// The whole gel in three dimensions, with its oxygen.
    pub fn gel_mesh(&self) -> GelMesh {
        self.columns.tetrahedra(&self.points, &self.triangles)
    }

    /// A sentence for each thing that makes this field less accurate than usual.
    pub fn accuracy_warnings(&self) -> Vec<String> {
        self.accuracy_warnings.clone()
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `accuracy_warnings`")]
    pub fn strains(&self) -> Vec<String> {
        self.accuracy_warnings()
    }
}

fn in_medium(model: &Discretization, MassBalance { stream, oxygen, .. }: &MassBalance) -> Vec<f64> {
    let (network, lines, layers) = (model.network, &model.mesh.ducts.lines, model.chip.layers());
    let of_layer =
        |layer| by_centre_line(network, lines, &stream.along_lines(layer, lines.len(), oxygen));
    if model.chip.stack.is_none() {
        return of_layer(0);
    }
    let edges =
        (0..layers).flat_map(|own| of_layer(own).into_iter().take(network.graph().edges().len()));
    let risers = stream.along_lines(layers, model.risers.pipes.len(), oxygen);
    edges.chain(risers.iter().map(|cells| mean(cells))).collect()
}

fn accuracy_warnings(
    EstimatedSolution { solution, error, is_converged }: &EstimatedSolution,
) -> Vec<String> {
    let (resolution, mut accuracy_warnings) = (&solution.model.resolution, Vec::new());
    if !is_converged {
        accuracy_warnings.push(format!(
            "The oxygen mesh is at its limit of size, so the worst point is known only to within \
             {:.1}% of the inlet's oxygen.",
            100.0 * error
        ));
    } else if resolution.is_coarsened() {
        accuracy_warnings.push(
            "The oxygen mesh is at its limit of size, so the mean oxygen and the share of hypoxic \
             gel are rougher than usual."
                .to_owned(),
        );
    }
    let thickest = solution.model.layering.thickest();
    if resolution.is_too_deep(thickest) {
        accuracy_warnings.push(format!(
            "The slab is far thicker than oxygen reaches, and its layers of {thickest:.3} mm \
             place the edge of the hypoxic gel only roughly."
        ));
    }
    accuracy_warnings
}
