//! Networks before and after: the paper's figures 1 and 2, and its supplement S4.

use perfuse_core::ensemble::correlation;
use perfuse_core::{Metrics, Named, Network, Pattern};
use perfuse_export::plot::{Figure, Map, Scale};

use super::ensembles::{Benchmark, Results, Sample, converged, spread};
use crate::error::Result;
use perfuse_export::text::percent;

fn map(sample: &Sample, name: &str, network: &Network, metrics: &Metrics) -> Map {
    let title = format!("{name}: spread {}", percent(metrics.cv));
    let supply = metrics.densities().into_iter().map(|d| d / sample.problem.chip.tissue.demand);
    Map::of_faces(title, network, supply, Scale::new("uptake density / demand", 0.0, 2.0))
}

/// Each of `samples` above what it became.
fn before_and_after(title: &str, samples: &[&Sample]) -> Figure {
    let mut figure = Figure::new(title, samples.len());
    for sample in samples {
        let name = sample.problem.seeding.pattern.name();
        figure.add_map(&map(sample, name, &sample.solution.start, &sample.before));
    }
    for sample in samples {
        let (network, metrics) = (&sample.solution.outcome.network, &sample.solution.metrics);
        figure.add_map(&map(sample, "equalized", network, metrics));
    }
    figure
}

pub fn gradient(benchmark: &Benchmark, voronoi: &[Sample], results: &mut Results) -> Result<()> {
    let square = benchmark.ensemble(Pattern::Square, 64, 1)?;
    let mut figure = Figure::new("Uniform networks feed the inlet's side best", 2);
    for (name, sample) in [("square, 64 faces", &square[0]), ("voronoi, 50 faces", &voronoi[0])] {
        figure.add_map(&map(sample, name, &sample.solution.start, &sample.before));
    }
    results.add("gradient.svg", figure);
    for (name, samples) in [("square", &square[..]), ("voronoi", voronoi)] {
        let faces = samples.iter().flat_map(|sample| &sample.before.faces);
        let pairs: Vec<_> = faces.map(|face| (face.inlet_distance, face.uptake_density)).collect();
        let what = format!("{name}: correlation of uptake density with distance");
        results.note(&what, format!("{:.2}", correlation(&pairs)));
    }
    Ok(())
}

pub fn equalized(voronoi: &[Sample], results: &mut Results) {
    let shown: Vec<&Sample> = voronoi.iter().take(3).collect();
    results.add("networks.svg", before_and_after("Voronoi networks under the local rule", &shown));
    results.note("networks that reach a spread of 1%", converged(voronoi));
    results.note("steps", spread(voronoi.iter().map(|s| s.solution.outcome.steps as f64)));
    results.note(
        "collapses",
        spread(voronoi.iter().map(|s| s.solution.outcome.rearrangements as f64)),
    );
    let mut change = |what: &str, of: fn(&Metrics) -> f64| {
        let before = spread(voronoi.iter().map(|sample| of(&sample.before)));
        let after = spread(voronoi.iter().map(|sample| of(&sample.solution.metrics)));
        results.note(&format!("{what}, before and after"), format!("{before}, {after}"));
    };
    change("spread in %", |metrics| 100.0 * metrics.cv);
    change("faces", |metrics| metrics.faces.len() as f64);
    change("asymmetry", |metrics| metrics.asymmetry);
    change("efficiency", |metrics| metrics.efficiency);
    change("r/L_min", |metrics| metrics.slenderness);
}

pub fn patterns(benchmark: &Benchmark, results: &mut Results) -> Result<()> {
    let ensembles = [
        benchmark.ensemble(Pattern::Square, 64, 1)?,
        benchmark.ensemble(Pattern::Hexagonal, 50, 1)?,
        benchmark.ensemble(Pattern::Relaxed, 50, benchmark.networks)?,
        benchmark.ensemble(Pattern::Percolated, 35, benchmark.networks)?,
    ];
    let shown = ensembles.each_ref().map(|samples| &samples[0]);
    results.add("patterns.svg", before_and_after("The other starting patterns", &shown));
    for samples in &ensembles {
        let name = samples[0].problem.seeding.pattern.name();
        let collapses = samples.iter().map(|sample| sample.solution.outcome.rearrangements as f64);
        let asymmetry = samples.iter().map(|sample| sample.solution.metrics.asymmetry);
        results.note(&format!("{name}: networks that reach 1%"), converged(samples));
        results.note(&format!("{name}: collapses"), spread(collapses));
        results.note(&format!("{name}: asymmetry"), spread(asymmetry));
    }
    Ok(())
}
