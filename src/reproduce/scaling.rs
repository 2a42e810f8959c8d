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
struct Trial {
    setting: Setting,
    tried: usize,
    /// Of those that were equalized to 3%.
    equalized: Vec<Metrics>,
}

type Measure = fn(&Setting, &Metrics) -> f64;
const ASYMMETRY: Measure = |_, metrics| metrics.asymmetry;
const EFFICIENCY: Measure = |_, metrics| metrics.efficiency;
const SCALED: Measure = |setting, metrics| metrics.efficiency * setting.alpha();
const SLENDERNESS: Measure = |_, metrics| metrics.slenderness;

impl Trial {
    fn spread(&self, of: Measure) -> Option<Spread> {
        Spread::of(self.equalized.iter().map(|metrics| of(&self.setting, metrics)))
    }

    fn mean(&self, of: Measure) -> Option<f64> {
        self.spread(of).map(|spread| spread.mean)
    }

    fn is_feasible(&self) -> bool {
        self.mean(EFFICIENCY).is_some_and(|efficiency| efficiency > 1.0)
            && self.mean(SLENDERNESS).is_some_and(|ratio| ratio < MOST_SLENDERNESS)
    }
}

/// Every radius, flow and concentration, with each of `absorptions` and `faces`.
fn trials(
    benchmark: &Benchmark,
    pattern: Pattern,
    absorptions: &[f64],
    faces: &[usize],
) -> Result<Vec<Trial>> {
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
        let trial = |concentration: f64| {
            let measured =
                samples.iter().filter(|sample| sample.solution.on_target).map(|sample| {
                    let mut chip = sample.problem.chip.clone();
                    chip.perfusion.concentration = concentration;
                    Metrics::of(&chip, &sample.solution.outcome.network).map_err(unsolved)
                });
            let (setting, equalized) =
                (Setting { concentration, ..setting }, measured.collect::<Result<_>>()?);
            Ok(Trial { setting, tried: samples.len(), equalized })
        };
        CONCENTRATIONS.into_iter().map(trial).collect::<Result<Vec<Trial>>>()
    };
    let all: Result<Vec<_>> = settings.into_par_iter().map(by_concentration).collect();
    Ok(all?.into_iter().flatten().collect())
}

/// A row of three charts: efficiency as it is, scaled, and against r/L_min.
fn add_charts(page: &mut Figure, pattern: Pattern, trials: &[Trial]) {
    let chart = |title: &str, x: (&str, Measure), y: (&str, Measure)| {
        let title = format!("{}: {title}", pattern.name());
        let mut chart = Chart::new(title, Axis::logarithmic(x.0), Axis::logarithmic(y.0));
        for radius in RADII {
            let alike = trials.iter().filter(|trial| trial.setting.radius == radius);
            let points = alike.filter_map(|trial| Some([trial.spread(x.1)?, trial.spread(y.1)?]));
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

fn note_collapse(results: &mut Results, pattern: Pattern, trials: &[Trial]) {
    let runs = trials.iter().filter(|trial| trial.setting.concentration == BENCHMARK.concentration);
    let (met, tried) =
        runs.clone().fold((0, 0), |sum, t| (sum.0 + t.equalized.len(), sum.1 + t.tried));
    results
        .note(&format!("{}: networks that reach 3%", pattern.name()), format!("{met} of {tried}"));
    let thinned = runs.flat_map(|trial| {
        trial.equalized.iter().filter(|metrics| 4 * metrics.faces.len() < 3 * trial.setting.faces)
    });
    results.note("of those, networks that lose over a quarter of their faces", thinned.count());
    let [plain, scaled] = [EFFICIENCY, SCALED].map(|of| {
        let logs = |trial: &Trial| Some((trial.mean(ASYMMETRY)?.ln(), trial.mean(of)?.ln()));
        correlation(&trials.iter().filter_map(logs).collect::<Vec<_>>())
    });
    let what = "correlation of log efficiency with log asymmetry; scaled";
    results.note(what, format!("{plain:.2}; {scaled:.2}"));
}

const CAPTION: &str =
    "Mean and one standard deviation over the networks of each setting that reach a spread of 3%.";

pub fn voronoi(benchmark: &Benchmark, results: &mut Results) -> Result<()> {
    let trials = trials(benchmark, Pattern::Voronoi, &ABSORPTIONS, &FACES)?;
    let mut page =
        Figure::new("Efficiency over radius, flow, concentration, absorption and faces", 3);
    add_charts(&mut page, Pattern::Voronoi, &trials);
    page.add_note(CAPTION);
    results.add("scaling.svg", page);
    note_collapse(results, Pattern::Voronoi, &trials);

    let mut around_benchmark = |what: &str, of: Measure, settings: [Setting; 3]| {
        let value = |setting| trials.iter().find(|trial| trial.setting == setting)?.mean(of);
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
        let alike: Vec<&Trial> =
            trials.iter().filter(|trial| trial.setting.radius == radius).collect();
        let feasible = alike.iter().filter(|trial| trial.is_feasible()).count();
        let ratios: Vec<f64> = alike.iter().filter_map(|trial| trial.mean(SLENDERNESS)).collect();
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
        let trials = trials(benchmark, pattern, &[BENCHMARK.absorption], &[faces])?;
        add_charts(&mut page, pattern, &trials);
        all.push((pattern, trials));
    }
    page.add_note(CAPTION);
    results.add("patterns-scaling.svg", page);
    all.iter().for_each(|(pattern, trials)| note_collapse(results, *pattern, trials));
    Ok(())
}
