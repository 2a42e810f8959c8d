//! What equalizing does to faces: the paper's figure 3, and its supplement S3.

use perfuse_core::ensemble::{binned, correlation, growth_forces, regular_shape_parameter};
use perfuse_core::{FaceMeasures, Metrics, Vector, mean};
use perfuse_export::plot::{Axis, Chart, Figure, Map, Scale, Series};
use perfuse_export::text::figure;
use perfuse_fab::Problem;

use super::ensembles::{Results, Sample, unsolved};
use crate::error::Result;

/// Bins along each side of the chip.
const BINS: usize = 10;
/// The most steps of a run that are plotted; all count in the correlation.
const PLOTTED_STEPS: usize = 40;

type FaceMeasure = fn(&FaceMeasures) -> f64;

/// The faces of all `samples`, before and after.
fn stages(samples: &[Sample]) -> [(&'static str, Vec<&FaceMeasures>); 2] {
    [
        ("before", samples.iter().flat_map(|sample| &sample.before.faces).collect()),
        ("after", samples.iter().flat_map(|sample| &sample.solution.metrics.faces).collect()),
    ]
}

pub fn shapes(samples: &[Sample], results: &mut Results) {
    let stages = stages(samples);
    let measures: [(&str, &str, FaceMeasure, &[usize]); 2] = [
        ("area", "area (mm²)", |face| face.area, &[]),
        ("shape parameter", "perimeter / √area", |face| face.shape_parameter, &[3, 4, 6]),
    ];
    let mut page = Figure::new("Area and shape of faces against distance from the inlet", 2);
    for (name, label, of, regular) in measures {
        let y =
            Axis::linear(label).including(stages.iter().flat_map(|s| &s.1).map(|face| of(face)));
        for (stage, faces) in &stages {
            let x = Axis::linear("distance from the inlet (mm)");
            let mut chart = Chart::new(format!("{name}, {stage}"), x, y.clone());
            for (sides, name) in (3..).zip(["up to 3 sides", "4", "5", "6", "7", "8 or more"]) {
                let alike = faces.iter().filter(|face| face.sides.clamp(3, 8) == sides);
                chart.series.push(Series::dots(name, alike.map(|f| (f.inlet_distance, of(f)))));
            }
            chart.levels =
                regular.iter().map(|&n| (regular_shape_parameter(n), n.to_string())).collect();
            page.add_chart(&chart);
        }
    }
    page.add_note("Dashed: the regular polygons with 3, 4 and 6 sides.");
    results.add("shapes.svg", page);
    let causes: [(&str, FaceMeasure); 2] =
        [("distance", |face| face.inlet_distance), ("sides", |face| face.sides as f64)];
    for ((name, _, of, _), (cause, by)) in measures.iter().flat_map(|m| causes.map(|c| (m, c))) {
        let [before, after] = stages.each_ref().map(|(_, faces)| {
            correlation(&faces.iter().map(|face| (by(face), of(face))).collect::<Vec<_>>())
        });
        let what = format!("correlation of {name} with {cause}, before and after");
        results.note(&what, format!("{before:.2}, {after:.2}"));
    }
    for (stage, faces) in &stages {
        let bands = [0.0..50.0, 50.0..85.0, 85.0..120.0, 120.0..150.0].map(|band| {
            let within = faces.iter().filter(|face| band.contains(&face.inlet_distance));
            figure(mean(&within.map(|face| face.shape_parameter).collect::<Vec<_>>()))
        });
        let what = format!("mean shape parameter {stage}: to 50, 85, 120 mm, and beyond");
        results.note(&what, bands.join(", "));
    }
}

pub fn centroids(samples: &[Sample], results: &mut Results) {
    let (chip, stages) = (&samples[0].problem.chip, stages(samples));
    let bounds = chip.rings.bounds();
    let shifts = samples.iter().flat_map(|Sample { before, solution, .. }| {
        solution.outcome.origins.iter().zip(&solution.metrics.faces).map(|(origin, face)| {
            let from = before.faces[origin.0].centroid;
            (from, face.centroid - from)
        })
    });
    let arrows: Vec<_> = binned(bounds, BINS, shifts.clone())
        .into_iter()
        .filter(|(_, shifts)| !shifts.is_empty())
        .map(|(bin, shifts)| {
            (bin.centre(), shifts.iter().sum::<Vector>() / (3 * shifts.len()) as f64)
        })
        .collect();
    let mut page = Figure::new("Even centroids are traded for even supply", 2);
    for (i, (stage, faces)) in stages.iter().enumerate() {
        let supply =
            faces.iter().map(|face| (face.centroid, face.uptake_density / chip.tissue.demand));
        let bins = binned(bounds, BINS, supply);
        let filled =
            bins.iter().filter(|bin| !bin.1.is_empty()).map(|(bin, all)| (*bin, mean(all)));
        let scale = Scale::new("mean uptake density / demand", 0.0, 2.0);
        page.add_map(&Map::of_bins(format!("supply, {stage}"), filled, scale));
        let counts = bins.iter().map(|(bin, all)| (*bin, all.len() as f64 / samples.len() as f64));
        let scale = Scale::new("centroids per bin and network", 0.0, 2.0);
        let mut map = Map::of_bins(format!("centroids, {stage}"), counts, scale);
        map.arrows.extend(arrows.iter().filter(|_| i == 0));
        page.add_map(&map);
    }
    page.add_note("The inlet is at the lower left. Arrows: the mean shift of a bin's centroids, at a third of its length.");
    results.add("centroids.svg", page);
    let onward: Vec<f64> = shifts.map(|(_, shift)| shift.dot(&bounds.size().normalize())).collect();
    let share = onward.iter().filter(|&&shift| shift > 0.0).count() as f64 / onward.len() as f64;
    results.note(
        "mean shift of a centroid toward the outlet",
        format!("{} mm", figure(mean(&onward))),
    );
    results.note("faces that shift toward the outlet", perfuse_export::text::percent(share));
}

pub fn growth(problem: &Problem, results: &mut Results) -> Result<()> {
    let mut states: Vec<(usize, Vec<f64>, Vec<FaceMeasures>)> = Vec::new();
    perfuse_fab::design(problem, &mut |progress| {
        let measured = progress.snapshot().and_then(|(network, _)| {
            let metrics = Metrics::of(&problem.chip, &network).ok()?;
            Some((progress.rearrangements, growth_forces(&network, &metrics), metrics.faces))
        });
        states.extend(measured);
    })
    .map_err(unsolved)?;
    // A collapse changes areas at a stroke, which is no growth.
    let smooth = states.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let steps: Vec<Vec<(f64, f64)>> = smooth
        .map(|pair| {
            let gains = pair[0].2.iter().zip(&pair[1].2).map(|(old, new)| new.area - old.area);
            pair[0].1.iter().copied().zip(gains).collect()
        })
        .collect();
    let (x, y) =
        (Axis::linear("G_f / mean uptake density (mm)"), Axis::linear("growth in a step (mm²)"));
    let mut chart = Chart::new("every face of one network", x, y);
    let early = steps.len().div_ceil(10);
    for (name, part) in [("first tenth of the run", &steps[..early]), ("the rest", &steps[early..])]
    {
        let shown = part.iter().step_by(2 * part.len() / PLOTTED_STEPS + 1);
        chart.series.push(Series::dots(name, shown.flatten().copied()));
    }
    let mut page = Figure::new("Growth of faces against G_f", 1);
    page.add_chart(&chart);
    results.add("growth.svg", page);
    results.note(
        "correlation of growth with G_f, over the run",
        format!("{:.2}", correlation(&steps.concat())),
    );
    Ok(())
}
