//! The parameter sweep: the paper's figure 4, with the values of its supplement S2.

use perfuse_core::ensemble::{Spread, correlation};
use perfuse_core::{Metrics, Named, Pattern, mean};
use perfuse_export::plot::{Axis, Chart, Figure, Series};
use perfuse_export::text::figure;
use rayon::prelude::*;

use super::ensembles::{Benchmark, Results, unsolved};
use crate::error::Result;

/// In mm, mm³/s, kg/m³ and mm/s. The middle value of each is the benchmark.
const RADII: [f64; 3] = [0.25, 0.5, 1.0];
const FLOWS: [f64; 3] = [0.8, 1.6, 3.2];
const CONCENTRATIONS: [f64; 3] = [3.5e-3, 7e-3, 1.4e-2];
const ABSORPTIONS: [f64; 3] = [2e-4, 4e-4, 8e-4];
const FACES: [usize; 3] = [25, 50, 75];
/// The paper's bound on r/L_min.
const MOST_SLENDERNESS: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
struct Setting {
    radius: f64,
    flow: f64,
    concentration: f64,
    absorption: f64,
    faces: usize,
}

const BENCHMARK: Setting = Setting {
    radius: RADII[1],
    flow: FLOWS[1],
    concentration: CONCENTRATIONS[1],
    absorption: ABSORPTIONS[1],
    faces: FACES[1],
};

impl Setting {
    /// The paper's α: r/QC₀, over the benchmark's.
    fn alpha(&self) -> f64 {
        let ratio = |s: &Self| s.radius / (s.flow * s.concentration);
        ratio(self) / ratio(&BENCHMARK)
    }
}

/// The networks of one setting.
struct Ensemble {
    setting: Setting,
    tried: usize,
    /// Of those that were equalized to 3%.
    equalized: Vec<Metrics>,
}

type NetworkMeasure = fn(&Setting, &Metrics) -> f64;
const ASYMMETRY: NetworkMeasure = |_, metrics| metrics.asymmetry;
const EFFICIENCY: NetworkMeasure = |_, metrics| metrics.efficiency;
const SCALED: NetworkMeasure = |setting, metrics| metrics.efficiency * setting.alpha();
const SLENDERNESS: NetworkMeasure = |_, metrics| metrics.slenderness;

impl Ensemble {
    fn spread(&self, of: NetworkMeasure) -> Option<Spread> {
        Spread::of(self.equalized.iter().map(|metrics| of(&self.setting, metrics)))
    }

    fn mean(&self, of: NetworkMeasure) -> Option<f64> {
        self.spread(of).map(|spread| spread.mean)
    }

    fn is_feasible(&self) -> bool {
        self.mean(EFFICIENCY).is_some_and(|efficiency| efficiency > 1.0)
            && self.mean(SLENDERNESS).is_some_and(|ratio| ratio < MOST_SLENDERNESS)
    }
}

/// Every radius, flow and concentration, with each of `absorptions` and `faces`.
fn ensembles(
    benchmark: &Benchmark,
    pattern: Pattern,
    absorptions: &[f64],
    faces: &[usize],
) -> Result<Vec<Ensemble>> {
    let mut settings = Vec::new();
    for (radius, flow) in RADII.into_iter().flat_map(|radius| FLOWS.map(|flow| (radius, flow))) {
        for &absorption in absorptions {
            settings.extend(faces.iter().map(|&faces| Setting {
                radius,
                flow,
                absorption,
                faces,
                ..BENCHMARK
            }));
        }
    }
    let by_concentration = |setting: Setting| {
        let assignments = [
            format!("channel.diameter={} mm", 2.0 * setting.radius),
            format!("tissue.thickness={} mm", 2.0 * setting.radius),
            format!("perfusion.flow={} mm3/s", setting.flow),
            format!("perfusion.wall_absorption={} mm/s", setting.absorption),
            "equalize.tolerance=0.03".to_owned(),
        ];
        let samples = benchmark.varied(
            pattern,
            setting.faces,
            benchmark.networks.div_ceil(5),
            &assignments,
        )?;
        // Uptake is linear in the concentration, so one equalized network serves for all three.
        let ensemble = |concentration: f64| {
            let measured =
                samples.iter().filter(|sample| sample.solution.on_target).map(|sample| {
                    let mut chip = sample.problem.chip.clone();
                    chip.perfusion.concentration = concentration;
                    Metrics::of(&chip, &sample.solution.outcome.network).map_err(unsolved)
                });
            let (setting, equalized) =
                (Setting { concentration, ..setting }, measured.collect::<Result<_>>()?);
            Ok(Ensemble { setting, tried: samples.len(), equalized })
        };
        CONCENTRATIONS.into_iter().map(ensemble).collect::<Result<Vec<Ensemble>>>()
    };
    let all: Result<Vec<_>> = settings.into_par_iter().map(by_concentration).collect();
    Ok(all?.into_iter().flatten().collect())
}

/// A row of three charts: efficiency as it is, scaled, and against r/L_min.
fn add_charts(page: &mut Figure, pattern: Pattern, ensembles: &[Ensemble]) {
    let chart = |title: &str, x: (&str, NetworkMeasure), y: (&str, NetworkMeasure)| {
        let title = format!("{}: {title}", pattern.name());
        let mut chart = Chart::new(title, Axis::logarithmic(x.0), Axis::logarithmic(y.0));
        for radius in RADII {
            let alike = ensembles.iter().filter(|ensemble| ensemble.setting.radius == radius);
            let points =
                alike.filter_map(|ensemble| Some([ensemble.spread(x.1)?, ensemble.spread(y.1)?]));
            chart.series.push(Series::spreads(format!("r = {radius} mm"), points));
        }
        chart
    };
    let asymmetry = ("asymmetry (outlet's faces / inlet's)", ASYMMETRY);
    let efficiency = ("efficiency (mean uptake density / demand)", EFFICIENCY);
    page.add_chart(&chart("as measured", asymmetry, efficiency));
    page.add_chart(&chart(
        "scaled",
        asymmetry,
        ("efficiency × r/QC₀, over the benchmark's", SCALED),
    ));
    let mut region = chart("feasible where shaded", ("r / L_min (mm/mm)", SLENDERNESS), efficiency);
    region.shaded_from = Some((MOST_SLENDERNESS, 1.0));
    page.add_chart(&region);
}

fn note_collapse(results: &mut Results, pattern: Pattern, ensembles: &[Ensemble]) {
    let runs = ensembles
        .iter()
        .filter(|ensemble| ensemble.setting.concentration == BENCHMARK.concentration);
    let (met, tried) =
        runs.clone().fold((0, 0), |sum, t| (sum.0 + t.equalized.len(), sum.1 + t.tried));
    results
        .note(&format!("{}: networks that reach 3%", pattern.name()), format!("{met} of {tried}"));
    let thinned = runs.flat_map(|ensemble| {
        ensemble
            .equalized
            .iter()
            .filter(|metrics| 4 * metrics.faces.len() < 3 * ensemble.setting.faces)
    });
    results.note("of those, networks that lose over a quarter of their faces", thinned.count());
    let [plain, scaled] = [EFFICIENCY, SCALED].map(|of| {
        let logs =
            |ensemble: &Ensemble| Some((ensemble.mean(ASYMMETRY)?.ln(), ensemble.mean(of)?.ln()));
        correlation(&ensembles.iter().filter_map(logs).collect::<Vec<_>>())
    });
    let what = "correlation of log efficiency with log asymmetry; scaled";
    results.note(what, format!("{plain:.2}; {scaled:.2}"));
}

const CAPTION: &str =
    "Mean and one standard deviation over the networks of each setting that reach a spread of 3%.";

pub fn voronoi(benchmark: &Benchmark, results: &mut Results) -> Result<()> {
    let ensembles = ensembles(benchmark, Pattern::Voronoi, &ABSORPTIONS, &FACES)?;
    let mut page =
        Figure::new("Efficiency over radius, flow, concentration, absorption and faces", 3);
    add_charts(&mut page, Pattern::Voronoi, &ensembles);
    page.add_note(CAPTION);
    results.add("scaling.svg", page);
    note_collapse(results, Pattern::Voronoi, &ensembles);

    let mut around_benchmark = |what: &str, of: NetworkMeasure, settings: [Setting; 3]| {
        let value =
            |setting| ensembles.iter().find(|ensemble| ensemble.setting == setting)?.mean(of);
        results.note(what, settings.map(|s| value(s).map_or("none".to_owned(), figure)).join(", "));
    };
    let flows = FLOWS.map(|flow| Setting { flow, ..BENCHMARK });
    let counts = FACES.map(|faces| Setting { faces, ..BENCHMARK });
    let radii = RADII.map(|radius| Setting { radius, ..BENCHMARK });
    let concentrations = CONCENTRATIONS.map(|concentration| Setting { concentration, ..BENCHMARK });
    around_benchmark("efficiency at r = 0.25, 0.5, 1 mm", EFFICIENCY, radii);
    around_benchmark("efficiency at half, once and twice C0", EFFICIENCY, concentrations);
    around_benchmark("efficiency at Q = 0.8, 1.6, 3.2 mm3/s", EFFICIENCY, flows);
    around_benchmark("asymmetry at the same flows", ASYMMETRY, flows);
    around_benchmark("efficiency at N = 25, 50, 75", EFFICIENCY, counts);
    around_benchmark("r/L_min at the same N", SLENDERNESS, counts);
    for radius in RADII {
        let alike: Vec<&Ensemble> =
            ensembles.iter().filter(|ensemble| ensemble.setting.radius == radius).collect();
        let feasible = alike.iter().filter(|ensemble| ensemble.is_feasible()).count();
        let ratios: Vec<f64> =
            alike.iter().filter_map(|ensemble| ensemble.mean(SLENDERNESS)).collect();
        let value = format!("{feasible} of {}; {}", alike.len(), figure(mean(&ratios)));
        results.note(&format!("r = {radius} mm: feasible settings; mean r/L_min"), value);
    }
    Ok(())
}

pub fn other_patterns(benchmark: &Benchmark, results: &mut Results) -> Result<()> {
    let mut page =
        Figure::new("Efficiency over radius, flow and concentration, from other patterns", 3);
    let mut all = Vec::new();
    for (pattern, faces) in [(Pattern::Relaxed, 50), (Pattern::Percolated, 35)] {
        let ensembles = ensembles(benchmark, pattern, &[BENCHMARK.absorption], &[faces])?;
        add_charts(&mut page, pattern, &ensembles);
        all.push((pattern, ensembles));
    }
    page.add_note(CAPTION);
    results.add("patterns-scaling.svg", page);
    all.iter().for_each(|(pattern, ensembles)| note_collapse(results, *pattern, ensembles));
    Ok(())
}
