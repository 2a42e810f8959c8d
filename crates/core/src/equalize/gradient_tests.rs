//! Every derivative that the solver uses, against finite differences.

use super::coupling::FlowCoupling;
use super::objective::{ObjectiveFunction, ObjectiveValue};
use super::uniform_uptake::UniformUptake;
use crate::chip::{Chip, RingRoom, Section, Tube};
use crate::geometry::{Outline, Vector};
use crate::network::PortRequest;
use crate::numerics::Random;
use crate::seed::{Seeding, seed_network};
use crate::tiling::{Connectivity, FaceShape, FaceShapes, Tiling};
use crate::transport::PaperLaw;

const DIFFERENCE_STEP: f64 = 1e-6;

/// A well, whose ring has bends, and a random move for each node that is free to make it.
fn case(seed: u64) -> (Chip, Tiling, Vec<Vector>) {
    let (outline, tube) =
        (Outline::circle(30.0).unwrap(), Tube { diameter: 0.5, section: Section::Round });
    let chip = Chip::new(outline.clone(), outline.rings(1.0, RingRoom::new(0.5)).unwrap(), tube);
    let network =
        seed_network(&chip, &PortRequest::far_apart(&chip, 0.2), Seeding::new(12, seed)).unwrap();
    let (mut tiling, mut random) = (Tiling::of(&network).unwrap(), Random::new(seed));
    let mut draw = |tiling: &Tiling| -> Vec<Vector> {
        let of_node = |j: usize| {
            let any = Vector::new(random.fraction() - 0.5, random.fraction() - 0.5)
                * f64::from(tiling.nodes[j].degrees_of_freedom() > 0);
            tiling.tangent(j).map_or(any, |tangent| tangent * tangent.dot(&any))
        };
        (0..tiling.nodes.len()).map(of_node).collect()
    };
    // Off the bends, where gradients jump.
    tiling.advance(&draw(&tiling).iter().map(|step| step * 0.01).collect::<Vec<_>>());
    let moves = draw(&tiling);
    (chip, tiling, moves)
}

fn perturbed(tiling: &Tiling, moves: &[Vector]) -> Tiling {
    let mut perturbed = tiling.clone();
    perturbed.advance(&moves.iter().map(|step| step * DIFFERENCE_STEP).collect::<Vec<_>>());
    perturbed
}

/// Each measure of a face, with its gradient by vertex.
fn measures(face: &FaceShape) -> Vec<(f64, Vec<(usize, Vector)>)> {
    let mut all = vec![
        (face.area(), face.area_gradient(1.0).collect()),
        (
            (face.area() / face.perimeter()).ln(),
            face.log_area_per_perimeter_gradient(1.0).collect(),
        ),
    ];
    for i in 0..face.points().len() {
        let ((angle, turning), (gap, parting)) = (face.angle(i, 2.0), face.gap(i, face.next(i)));
        all.push((face.side(i).length(), face.length_gradient(i, 1.0).to_vec()));
        all.extend([(angle, turning.to_vec()), (gap, parting.to_vec())]);
    }
    all
}

#[test]
fn face_gradients_match_finite_differences() {
    for seed in 0..10 {
        let (_, tiling, moves) = case(seed);
        let (connectivity, moved) =
            (Connectivity::of(&tiling).unwrap(), perturbed(&tiling, &moves));
        for (face, after) in FaceShapes::new(&tiling, &connectivity)
            .faces()
            .zip(FaceShapes::new(&moved, &connectivity).faces())
        {
            for ((value, gradient), (new_value, _)) in
                measures(&face).into_iter().zip(measures(&after))
            {
                let change = |&(vertex, by): &(usize, Vector)| {
                    Some(by.dot(&moves[face.vertices[vertex].node?]))
                };
                let (expected, found) = (
                    gradient.iter().filter_map(change).sum::<f64>(),
                    (new_value - value) / DIFFERENCE_STEP,
                );
                assert!(
                    (expected - found).abs() < 1e-3 * (1.0 + found.abs()),
                    "seed {seed}: {expected} for {found}"
                );
            }
        }
    }
}

#[test]
fn local_gradients_and_the_coupling_give_the_true_change_in_uptake() {
    for seed in 0..10 {
        let (chip, tiling, moves) = case(seed);
        let (law, connectivity) =
            (PaperLaw::new(&chip.tube, &chip.perfusion), Connectivity::of(&tiling).unwrap());
        let evaluate = |tiling: &Tiling| {
            UniformUptake { law: &law, tolerance: 0.01 }
                .evaluate(&FaceShapes::new(tiling, &connectivity), &())
                .unwrap()
        };
        let (ObjectiveValue { rows, .. }, after) =
            (evaluate(&tiling), evaluate(&perturbed(&tiling, &moves)).rows);
        let local = |row: &super::residuals::ResidualRow| {
            rows.gradient(row)
                .iter()
                .map(|(corner, by)| by.dot(&moves[tiling.faces[row.face].corners[*corner].node]))
                .sum()
        };
        let mut expected: Vec<f64> = rows.all.iter().map(local).collect();
        FlowCoupling::new(&FaceShapes::new(&tiling, &connectivity), &law, 0.0)
            .unwrap()
            .apply(&moves, &mut expected);
        let middle = crate::mean(&expected);
        for ((before, after), expected) in rows.all.iter().zip(&after.all).zip(&expected) {
            let found = (after.residual - before.residual) / DIFFERENCE_STEP;
            assert!(
                (expected - middle - found).abs() < 1e-4,
                "seed {seed}: {} for {found}",
                expected - middle
            );
        }
    }
}

#[test]
fn the_coupling_has_its_true_transpose() {
    let (chip, tiling, moves) = case(3);
    let connectivity = Connectivity::of(&tiling).unwrap();
    let shapes = FaceShapes::new(&tiling, &connectivity);
    let coupling =
        FlowCoupling::new(&shapes, &PaperLaw::new(&chip.tube, &chip.perfusion), 0.1).unwrap();
    let weights: Vec<f64> = (0..tiling.faces.len()).map(|face| (face as f64).sin()).collect();
    let (mut changes, mut gradients) =
        (vec![0.0; weights.len()], vec![Vector::zeros(); moves.len()]);
    coupling.apply(&moves, &mut changes);
    coupling.apply_transpose(&weights, &mut gradients);
    let forward: f64 = changes.iter().zip(&weights).map(|(change, weight)| change * weight).sum();
    let backward: f64 =
        gradients.iter().zip(&moves).map(|(gradient, step)| gradient.dot(step)).sum();
    assert!(forward.abs() > 1e-4 && (forward - backward).abs() < 1e-12, "{forward} and {backward}");
}
