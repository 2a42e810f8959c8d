//! The planar model against finite differences, and against the full solver.

use super::PlanarModel;
use crate::chip::{Chip, RingRoom, Section, Tube};
use crate::geometry::{Outline, Vector};
use crate::network::{Network, PortRequest};
use crate::numerics::Random;
use crate::oxygen::Field;
use crate::seed::{Pattern, Seeding, seed_network};
use crate::tiling::{Connectivity, Tiling};

/// Thin, so that its walls are off their centre lines; thick; and open at the top.
fn cases() -> impl Iterator<Item = (Chip, Network)> {
    let slabs =
        [(0.5, 0.0, Pattern::Voronoi), (1.5, 0.0, Pattern::Lanes), (1.0, 5e-4, Pattern::Lanes)];
    slabs.into_iter().map(|(thickness, top, pattern)| {
        let (outline, tube) = (
            Outline::rectangle(24.0, 16.0).unwrap(),
            Tube { diameter: 0.5, section: Section::Round },
        );
        let mut chip =
            Chip::new(outline.clone(), outline.rings(1.0, RingRoom::new(0.5)).unwrap(), tube);
        (chip.tissue.thickness, chip.tissue.top, chip.tissue.demand) =
            (Some(thickness), top, 1.2e-6);
        let seeding = Seeding { pattern, relax: 3, ..Seeding::new(7, 1) };
        let network = seed_network(&chip, &PortRequest::far_apart(&chip, 0.5), seeding).unwrap();
        (chip, network)
    })
}

#[test]
fn its_worst_point_is_near_the_full_solver_s() {
    for (chip, network) in cases() {
        let tiling = Tiling::of(&network).unwrap();
        let mut model = PlanarModel::new(&chip).unwrap();
        model.remesh(0.7);
        let planar = model.solve(&tiling, &Connectivity::of(&tiling).unwrap(), 1.0).unwrap().min;
        let full = Field::solve(&chip, &network).unwrap().min();
        assert!(full < 0.7 && (planar - full).abs() < 0.03, "{planar} for {full}");
    }
}

#[test]
fn its_gradient_matches_finite_differences() {
    const STEP: f64 = 2e-3;
    for (chip, network) in cases() {
        let (tiling, mut random) = (Tiling::of(&network).unwrap(), Random::new(1));
        let connectivity = Connectivity::of(&tiling).unwrap();
        let mut model = PlanarModel::new(&chip).unwrap();
        let gradient = model.solve(&tiling, &connectivity, 40.0).unwrap().gradient;
        // Uphill by random amounts, so that the terms do not cancel.
        let uphill = |(node, by): (&crate::tiling::TilingNode, &Vector)| {
            let is_free = node.degrees_of_freedom() == 2;
            by.map(|part| part.signum() * random.fraction() * f64::from(is_free))
        };
        let moves: Vec<Vector> = tiling.nodes.iter().zip(&gradient).map(uphill).collect();
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            let mut moved = tiling.clone();
            moved.advance(&moves.iter().map(|own| own * step).collect::<Vec<_>>());
            model.solve(&moved, &connectivity, 40.0).unwrap().soft_min
        });
        let found = (ahead - behind) / (2.0 * STEP);
        let expected: f64 = gradient.iter().zip(&moves).map(|(by, step)| by.dot(step)).sum();
        assert!(expected > 0.01 && (found / expected - 1.0).abs() < 0.05, "{expected} for {found}");
    }
}
