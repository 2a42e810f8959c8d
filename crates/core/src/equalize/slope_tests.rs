//! Every slope that the solver uses, against finite differences.

use super::coupling::Coupling;
use super::objective::{Assessment, Objective};
use super::uniform::UniformUptake;
use crate::chip::{Chip, RingRoom, Section, Tube};
use crate::geometry::{Outline, Vector};
use crate::network::PortRequest;
use crate::numerics::Random;
use crate::seed::{Seeding, seed_network};
use crate::tiling::{FaceShape, Shapes, Tiling, Wiring};
use crate::transport::PaperLaw;

const NUDGE: f64 = 1e-6;

/// A well, whose ring has bends, and a random move for each joint that is free to make it.
fn case(seed: u64) -> (Chip, Tiling, Vec<Vector>) {
    let (outline, tube) =
        (Outline::circle(30.0).unwrap(), Tube { diameter: 0.5, section: Section::Round });
    let chip = Chip::new(outline.clone(), outline.rings(1.0, RingRoom::new(0.5)).unwrap(), tube);
    let network =
        seed_network(&chip, &PortRequest::far_apart(&chip, 0.2), Seeding::new(12, seed)).unwrap();
    let (mut tiling, mut random) = (Tiling::of(&network).unwrap(), Random::new(seed));
    let mut draw = |tiling: &Tiling| -> Vec<Vector> {
        let of_joint = |j: usize| {
            let any = Vector::new(random.fraction() - 0.5, random.fraction() - 0.5)
                * f64::from(tiling.joints[j].freedom() > 0);
            tiling.tangent(j).map_or(any, |tangent| tangent * tangent.dot(&any))
        };
        (0..tiling.joints.len()).map(of_joint).collect()
    };
    // Off the bends, where slopes jump.
    tiling.advance(&draw(&tiling).iter().map(|step| step * 0.01).collect::<Vec<_>>());
    let moves = draw(&tiling);
    (chip, tiling, moves)
}

fn nudged(tiling: &Tiling, moves: &[Vector]) -> Tiling {
    let mut nudged = tiling.clone();
    nudged.advance(&moves.iter().map(|step| step * NUDGE).collect::<Vec<_>>());
    nudged
}

/// Each measure of a face, with its slope by vertex.
fn measures(face: &FaceShape) -> Vec<(f64, Vec<(usize, Vector)>)> {
    let mut all = vec![
        (face.area(), face.area_slope(1.0).collect()),
        ((face.area() / face.perimeter()).ln(), face.thickness_slope(1.0).collect()),
    ];
    for i in 0..face.points().len() {
        let ((angle, turning), (gap, parting)) = (face.angle(i, 2.0), face.gap(i, face.next(i)));
        all.push((face.side(i).length(), face.length_slope(i, 1.0).to_vec()));
        all.extend([(angle, turning.to_vec()), (gap, parting.to_vec())]);
    }
    all
}

#[test]
fn the_measures_of_a_face_have_their_true_slopes() {
    for seed in 0..10 {
        let (_, tiling, moves) = case(seed);
        let (wiring, moved) = (Wiring::of(&tiling).unwrap(), nudged(&tiling, &moves));
        for (face, after) in
            Shapes::new(&tiling, &wiring).faces().zip(Shapes::new(&moved, &wiring).faces())
        {
            for ((value, slope), (new_value, _)) in
                measures(&face).into_iter().zip(measures(&after))
            {
                let change = |&(vertex, by): &(usize, Vector)| {
                    Some(by.dot(&moves[face.vertices[vertex].joint?]))
                };
                let (expected, found) =
                    (slope.iter().filter_map(change).sum::<f64>(), (new_value - value) / NUDGE);
                assert!(
                    (expected - found).abs() < 1e-3 * (1.0 + found.abs()),
                    "seed {seed}: {expected} for {found}"
                );
            }
        }
    }
}

#[test]
fn local_slopes_and_the_coupling_give_the_true_change_in_uptake() {
    for seed in 0..10 {
        let (chip, tiling, moves) = case(seed);
        let (law, wiring) =
            (PaperLaw::new(&chip.tube, &chip.perfusion), Wiring::of(&tiling).unwrap());
        let assess = |tiling: &Tiling| {
            UniformUptake { law: &law, tolerance: 0.01 }
                .assess(&Shapes::new(tiling, &wiring), &())
                .unwrap()
        };
        let (Assessment { rows, .. }, after) =
            (assess(&tiling), assess(&nudged(&tiling, &moves)).rows);
        let local = |row: &super::rows::Row| {
            rows.slope(row)
                .iter()
                .map(|(corner, by)| by.dot(&moves[tiling.faces[row.face].corners[*corner].joint]))
                .sum()
        };
        let mut expected: Vec<f64> = rows.all.iter().map(local).collect();
        Coupling::new(&Shapes::new(&tiling, &wiring), &law, 0.0)
            .unwrap()
            .apply(&moves, &mut expected);
        let middle = crate::mean(&expected);
        for ((before, after), expected) in rows.all.iter().zip(&after.all).zip(&expected) {
            let found = (after.residual - before.residual) / NUDGE;
            assert!(
                (expected - middle - found).abs() < 1e-4,
                "seed {seed}: {} for {found}",
                expected - middle
            );
        }
    }
}

#[test]
fn pulling_back_is_the_transpose_of_applying() {
    let (chip, tiling, moves) = case(3);
    let wiring = Wiring::of(&tiling).unwrap();
    let shapes = Shapes::new(&tiling, &wiring);
    let coupling =
        Coupling::new(&shapes, &PaperLaw::new(&chip.tube, &chip.perfusion), 0.1).unwrap();
    let weights: Vec<f64> = (0..tiling.faces.len()).map(|face| (face as f64).sin()).collect();
    let (mut changes, mut slopes) = (vec![0.0; weights.len()], vec![Vector::zeros(); moves.len()]);
    coupling.apply(&moves, &mut changes);
    coupling.pull_back(&weights, &mut slopes);
    let forward: f64 = changes.iter().zip(&weights).map(|(change, weight)| change * weight).sum();
    let backward: f64 = slopes.iter().zip(&moves).map(|(slope, step)| slope.dot(step)).sum();
    assert!(forward.abs() > 1e-4 && (forward - backward).abs() < 1e-12, "{forward} and {backward}");
}
