//! Estimates the error of the worst point from two nested meshes, and marks where to refine.
//!
//! The second mesh has every element halved in the plane, through the depth and along the stream,
//! and its solution is kept. At order p the two differ by 2ᵖ − 1 times its error (Richardson). So
//! the difference equals the error at first order, and overstates it threefold at second.

use super::balance::MassBalance;
use super::discretization::Discretization;
use super::error::FieldError;
use super::layers::{DepthLevel, level_under};
use super::measure::{LocalMinimum, worst};
use super::mesh::{Edge, RefinedMesh, TriangleMesh};
use super::patches::WallPatch;
use super::settings::Settings;
use super::strain::chamber_error;
use super::verdict::threshold;
use crate::chip::Chip;
use crate::numerics::dot;

/// Refinement stops once the mesh's error is below this fraction of the richest source. Empirical:
/// it trades accuracy for time.
const TOLERANCE: f64 = 0.008;
/// The same for a stack, where a round of refinement costs as much as one for every layer.
const STACK_TOLERANCE: f64 = 0.02;
/// The error that no refinement removes, as a fraction of the fall to the worst point: that of
/// taking tubes for ducts. See "Accuracy" in `docs/oxygen.md`.
const DUCT_ERROR: f64 = 0.005;
/// A duct's flat roof also passes too much to an open surface just over it. This is added in full
/// where a tube touches a surface that supplies all the oxygen. Both allowances are empirical.
const OPEN_DUCT_ERROR: f64 = 0.012;
/// The fraction of the sag below a coarse edge's chord that counts as error. Sag goes as length
/// squared, so a fine edge has 1/4 of it; half of that counts, as the minimum is fitted between
/// points.
const INTERPOLATION_ERROR: f64 = 0.125;
/// The triangles that are refined hold this share of the error (Dörfler marking). Empirical: more
/// takes fewer rounds, on larger meshes.
const MARKED_SHARE: f64 = 0.9;

/// The mesh's error at which refinement stops, as a fraction of the richest source.
pub(super) fn tolerance(chip: &Chip) -> f64 {
    if chip.stack.is_some() { STACK_TOLERANCE } else { TOLERANCE }
}

/// A chip's field on one mesh.
pub(super) struct MeshSolution<'a> {
    pub model: Discretization<'a>,
    pub balance: MassBalance,
    /// The least oxygen in each face, and last outside all faces.
    pub minima: Vec<Option<LocalMinimum>>,
    /// The least oxygen through the depth at each point.
    pub lowest: Vec<f64>,
}

/// A solution, and how far its worst point can be trusted.
pub(super) struct EstimatedSolution<'a> {
    pub solution: MeshSolution<'a>,
    /// As a fraction of the inlet's oxygen.
    pub error: f64,
    /// Whether refinement ended because the error was small, and not at a limit.
    pub is_converged: bool,
}

impl<'a> MeshSolution<'a> {
    /// Solves `model`, starting from the `guess` at each unknown of the gel, if one is given.
    fn new(
        model: Discretization<'a>,
        settings: &Settings,
        guess: &[f64],
    ) -> Result<Self, FieldError> {
        let mut balance = model.balance(settings.flow_factor())?;
        balance.is_rough = settings.is_rough;
        balance.oxygen[..guess.len()].copy_from_slice(guess);
        balance.solve(&model, 1.0)?;
        let (minima, lowest) = (model.minima(&balance.oxygen), model.lowest(&balance.oxygen));
        Ok(Self { model, balance, minima, lowest })
    }

    /// The oxygen at each point, `height` mm above the middle of a stack.
    fn at_height(&self, height: f64) -> Vec<f64> {
        let (levels, gel) = (&self.model.levels, &self.balance.oxygen[..self.model.volumes.len()]);
        let (below, rise) = level_under(levels, height);
        gel.chunks(levels.len())
            .map(|own| own[below] + rise * (own[below + 1] - own[below]))
            .collect()
    }

    pub fn least(&self) -> f64 {
        worst(&self.minima).oxygen
    }

    /// The scale of its errors: the inlet's oxygen, or a richer surface's.
    fn richest(&self) -> f64 {
        self.balance.max_source.max(1.0)
    }

    /// `mesh_error`, plus the allowance for meshing tubes as square ducts.
    fn with_duct_error(&self, mesh_error: f64) -> f64 {
        let Self { model, balance, .. } = self;
        let by_surfaces = (balance.through_surfaces(model) / balance.consumed()).abs().min(1.0);
        let deepest = model.mesh.ducts.kinds.last().map_or(0.0, |kind| kind.section.height);
        let nearness = (deepest / model.chip.slab().thickness()).powi(2);
        let share = DUCT_ERROR + OPEN_DUCT_ERROR * by_surfaces * nearness;
        mesh_error + share * self.fall()
    }

    fn fall(&self) -> f64 {
        (self.richest() - self.least()).max(0.0)
    }

    /// The allowance for taking chambers as mixed: each one's, weighted by the share of the oxygen
    /// that passes its roof and floor.
    fn chamber_error(&self) -> f64 {
        let Self { model, balance, .. } = self;
        let weight = |patch: &WallPatch| {
            let cell = &balance.stream.cells[patch.cell];
            let is_mixed_roof = patch.part[1] == 1 && cell.flow > 0.0;
            f64::from(is_mixed_roof) * chamber_error(model.mesh.ducts.kind(cell.line).section)
        };
        let passed = balance.stream.passed(&model.levels, &balance.oxygen);
        let weighted: f64 = passed.map(|(patch, rate)| weight(patch) * rate.max(0.0)).sum();
        let share = if weighted > 0.0 { weighted / balance.consumed() } else { 0.0 };
        (share * self.fall()).min(self.richest())
    }

    /// Whether `mesh_error` is within the tolerance that the verdict calls for.
    pub fn is_settled(&self, mesh_error: f64, [usual, in_doubt]: [f64; 2]) -> bool {
        let margin = self.least() - threshold(self.model.chip);
        let is_in_doubt = margin.abs() <= self.with_duct_error(mesh_error);
        mesh_error <= self.richest() * if is_in_doubt { in_doubt } else { usual }
    }
}

/// The solutions on a mesh, and on that mesh halved.
pub(super) struct NestedSolutions<'a> {
    coarse: MeshSolution<'a>,
    pub fine: MeshSolution<'a>,
    /// The point of the finer mesh at each point of the coarser.
    corners: Vec<usize>,
    /// The point of the finer mesh in the middle of each edge of the coarser.
    midpoints: Vec<usize>,
}

impl<'a> NestedSolutions<'a> {
    pub fn solve(model: Discretization<'a>, settings: &Settings) -> Result<Self, FieldError> {
        let coarse = MeshSolution::new(model, settings, &[])?;
        let RefinedMesh { mesh, corners, midpoints } = coarse.model.mesh.refined(|_| true);
        let model = coarse.model.refined(mesh, coarse.model.layering.refined())?;
        let spread =
            |values: &[f64]| interpolated(&coarse.model.mesh, &corners, &midpoints, values);
        let by_level: Vec<Vec<f64>> = match model.chip.stack {
            None => vec![spread(&coarse.lowest); model.levels.len()],
            Some(_) => {
                model.levels.iter().map(|level| spread(&coarse.at_height(level.height))).collect()
            }
        };
        let columns =
            (0..model.mesh.points.len()).map(|point| by_level.iter().map(move |own| own[point]));
        let guess: Vec<f64> = columns.flatten().collect();
        Ok(Self { fine: MeshSolution::new(model, settings, &guess)?, coarse, corners, midpoints })
    }

    /// At each point of the finer mesh, the least that any cells near it may truly have.
    fn lower_bounds(&self) -> Vec<f64> {
        let fine = &self.fine.lowest;
        let spread = |values: Vec<f64>| {
            interpolated(&self.coarse.model.mesh, &self.corners, &self.midpoints, &values)
        };
        let at_corners = self.corners.iter().map(|&point| fine[point]);
        let changes = at_corners.clone().zip(&self.coarse.lowest).map(|(a, b)| (a - b).abs());
        let (changes, chords) = (spread(changes.collect()), spread(at_corners.collect()));
        let sag = |point: usize| (chords[point] - fine[point]).max(0.0);
        let bound = |point: usize| match self.fine.model.demand.has_cells(point) {
            true => (fine[point] - changes[point] - INTERPOLATION_ERROR * sag(point)).max(0.0),
            false => f64::INFINITY,
        };
        (0..fine.len()).map(bound).collect()
    }

    /// The mesh's error in the worst point: its change between the meshes, or more if the lower
    /// bound at another point is further below it.
    pub fn error(&self) -> f64 {
        let least = self.fine.least();
        let elsewhere = self.lower_bounds().into_iter().map(|bound| least - bound);
        elsewhere.fold((least - self.coarse.least()).abs(), f64::max)
    }

    pub fn estimated(self) -> EstimatedSolution<'a> {
        let (mesh_error, solution) = (self.error(), self.fine);
        let is_converged = mesh_error <= tolerance(solution.model.chip) * solution.richest();
        let error = solution.with_duct_error(mesh_error) + solution.chamber_error();
        EstimatedSolution { error, is_converged, solution }
    }

    /// The coarser model, refined where the worst point may be and where its `error` comes from.
    pub fn refined(&mut self, error: f64) -> Result<Discretization<'a>, FieldError> {
        let upper = self.fine.least() + error.min(TOLERANCE * self.fine.richest());
        let may_be_worst: Vec<bool> =
            self.lower_bounds().into_iter().map(|bound| bound <= upper).collect();
        let indicators = self.indicators(&may_be_worst)?;
        let mut sorted = indicators.clone();
        sorted.sort_unstable_by(|a, b| b.total_cmp(a));
        let mut left = MARKED_SHARE * sorted.iter().sum::<f64>();
        let completes = |&indicator: &f64| {
            left -= indicator;
            left <= 0.0
        };
        let least = sorted.into_iter().find(completes).unwrap_or(0.0);
        let model = &self.coarse.model;
        let is_marked = |triangle: usize| {
            let middles = model.mesh.sides[triangle].map(|edge| self.midpoints[edge as usize]);
            let mut points =
                model.mesh.corners(triangle).map(|i| self.corners[i]).into_iter().chain(middles);
            indicators[triangle] >= least || points.any(|point| may_be_worst[point])
        };
        model.refined(model.mesh.refined(is_marked).mesh, model.layering.clone())
    }

    /// Each coarse triangle's part in the error, as in the dual-weighted residual method. It is the
    /// hierarchical surplus of the oxygen (a midpoint's value less the mean of its edge's ends)
    /// times that of the adjoint for the points that may be the worst.
    fn indicators(&mut self, may_be_worst: &[bool]) -> Result<Vec<f64>, FieldError> {
        let MeshSolution { model, balance, .. } = &mut self.fine;
        let mut goal = vec![0.0; balance.oxygen.len()];
        for (unknown, &counts) in
            model.lowest_unknowns(&balance.oxygen).into_iter().zip(may_be_worst)
        {
            goal[unknown] = f64::from(counts);
        }
        let adjoint = balance.adjoint(model, &goal)?;
        let (oxygen, stream, count) = (&balance.oxygen, &balance.stream, model.levels.len());

        // Upwinding adds numerical diffusion along a slow channel, which the gel's surplus misses.
        let mut numerical_diffusion = vec![0.0; model.mesh.points.len()];
        for patch in &stream.patches {
            let cell = &stream.cells[patch.cell];
            let change = |values: &[f64]| values[cell.ends[0]] - values[cell.ends[1]];
            let rate = cell.flow * (0.5 - cell.upstream_weight()) * patch.conductance;
            numerical_diffusion[patch.point] +=
                (rate / cell.conductance * change(oxygen) * change(&adjoint)).abs();
        }
        let coarse = &self.coarse.model.mesh;
        let of_edge = |(edge, &middle): (&Edge, &usize)| {
            let [a, b] = edge.ends.map(|end| self.corners[end as usize] * count);
            let areas = model.mesh.areas(middle);
            let of_level = |(l, level): (usize, &DepthLevel)| {
                let surplus = |v: &[f64]| v[middle * count + l] - v[a + l].midpoint(v[b + l]);
                let depth = dot(areas, &level.depth) / areas.iter().sum::<f64>();
                depth * (surplus(oxygen) * surplus(&adjoint)).abs()
            };
            let in_gel: f64 = model.levels.iter().enumerate().map(of_level).sum();
            model.chip.tissue.diffusivity * in_gel + numerical_diffusion[middle]
        };
        let by_edge: Vec<f64> = coarse.edges.iter().zip(&self.midpoints).map(of_edge).collect();
        let sum = |sides: &[u32; 3]| sides.iter().map(|&edge| by_edge[edge as usize]).sum();
        Ok(coarse.sides.iter().map(sum).collect())
    }
}

/// `values` at the points of a `coarse` mesh, at the points of the same mesh halved.
fn interpolated(
    coarse: &TriangleMesh,
    corners: &[usize],
    midpoints: &[usize],
    values: &[f64],
) -> Vec<f64> {
    let mut fine = vec![0.0; corners.len() + midpoints.len()];
    corners.iter().zip(values).for_each(|(&point, &value)| fine[point] = value);
    for (&point, edge) in midpoints.iter().zip(&coarse.edges) {
        let [a, b] = edge.ends.map(|end| values[end as usize]);
        fine[point] = a.midpoint(b);
    }
    fine
}
