//! The course of an equalizer's run, as a table and as an animation.

use perfuse_core::equalize::{Outcome, Progress};
use perfuse_core::{Chip, FaceId, Metrics, Network, mean};
use svg::node::element::{Animate, Group};

use super::axis::Axis;
use super::chart::{Chart, Series};
use super::draw;
use super::draw::PANEL;
use super::figure::Figure;
use super::map::{Map, Scale};
use crate::notation::{decimal, figure};

/// The table holds about this many areas at most; a longer run keeps every second step, or every
/// fourth, and so on.
const MOST_AREAS: usize = 500_000;
/// The animation holds about this many corners of faces at most, but two frames at least.
const MOST_CORNERS: usize = 40_000;
const MOST_FRAMES: usize = 80;
/// How long the steps take together, and how long the last then stays, in seconds.
const PLAY_SECONDS: f64 = 6.0;
const HOLD_SECONDS: f64 = 2.0;
/// The longest that one frame shows, so that a short run plays briskly.
const MAX_FRAME_SECONDS: f64 = 0.4;

/// The measures of one step of a run.
struct Snapshot {
    number: usize,
    collapses: usize,
    spread: f64,
    /// By the face's number at the start; none for a face that has gone.
    areas: Vec<Option<f64>>,
    picture: Option<Map>,
}

/// The steps from one starting network.
#[derive(Default)]
struct Attempt {
    steps: Vec<Snapshot>,
    /// A step is kept as a row if its number is a multiple of 2 to this power.
    row_stride_log2: u32,
    /// The same for the frames of the animation.
    frame_stride_log2: u32,
}

/// Records an equalizer's steps, in bounded memory however long it runs.
pub struct History<'a> {
    chip: &'a Chip,
    attempts: Vec<Attempt>,
}

impl<'a> History<'a> {
    /// An empty record of a run on `chip`.
    pub fn new(chip: &'a Chip) -> Self {
        Self { chip, attempts: Vec::new() }
    }

    /// Notes a step. Step 0 begins the run from another starting network.
    pub fn record(&mut self, progress: &Progress) {
        if progress.step == 0 || self.attempts.is_empty() {
            self.attempts.push(Attempt::default());
        }
        if let Some(attempt) = self.attempts.last_mut()
            && progress.step.trailing_zeros() >= attempt.row_stride_log2
            && let Some((network, origins)) = progress.snapshot()
            && let Some(step) = measure(self.chip, &network, &origins)
        {
            attempt.push(Snapshot {
                number: progress.step,
                collapses: progress.rearrangements,
                ..step
            });
            attempt.decimate(network.faces().iter().map(|face| face.nodes.len()).sum());
        }
    }

    /// The CSV table and the animated SVG of the run that led from `start` to `outcome`. Runs from
    /// other starting networks, which were tried and dropped, are left out.
    pub fn finish(self, start: &Network, outcome: &Outcome) -> (String, String) {
        let distance = |attempt: &Attempt| {
            let first =
                attempt.steps.first().filter(|step| step.areas.len() == start.faces().len());
            let gap = |(area, face): (&Option<f64>, &perfuse_core::Loop)| {
                (area.unwrap_or(0.0) - face.area).abs()
            };
            first.map_or(f64::INFINITY, |step| step.areas.iter().zip(start.faces()).map(gap).sum())
        };
        let nearest = self.attempts.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut attempt = nearest.unwrap_or_default();
        if let Some(last) = measure(self.chip, &outcome.network, &outcome.origins) {
            attempt.push(Snapshot {
                number: outcome.steps,
                collapses: outcome.rearrangements,
                ..last
            });
        }
        (table(&attempt.steps), animation(&attempt.steps))
    }
}

fn measure(chip: &Chip, network: &Network, origins: &[FaceId]) -> Option<Snapshot> {
    let metrics = Metrics::of(chip, network).ok()?;
    let mut areas = vec![None; origins.iter().max()?.0 + 1];
    for (origin, face) in origins.iter().zip(&metrics.faces) {
        areas[origin.0] = Some(face.area);
    }
    let densities = metrics.densities();
    let (middle, scale) = (mean(&densities), Scale::new("uptake density / its mean", 0.0, 2.0));
    let picture =
        Map::of_faces("", network, densities.iter().map(|density| density / middle), scale);
    Some(Snapshot { number: 0, collapses: 0, spread: metrics.cv, areas, picture: Some(picture) })
}

impl Attempt {
    /// Adds `step`, in place of any that is not earlier.
    fn push(&mut self, step: Snapshot) {
        self.steps.truncate(self.steps.partition_point(|known| known.number < step.number));
        self.steps.push(step);
    }

    /// Doubles the strides as needed to stay within the limits, and drops the steps between them.
    fn decimate(&mut self, corners: usize) {
        let Some(&Snapshot { number, ref areas, .. }) = self.steps.last() else { return };
        // Never fewer rows than frames, which are kept in them.
        let most_frames = (MOST_CORNERS / corners).clamp(1, MOST_FRAMES);
        let most_rows = (MOST_AREAS / areas.len()).max(most_frames);
        let stride_log2 =
            |most: usize| (number / most).checked_ilog2().map_or(0, |power| power + 1);
        let (rows, frames) = (stride_log2(most_rows), stride_log2(most_frames));
        let is_coarser = rows > self.row_stride_log2 || frames > self.frame_stride_log2;
        self.row_stride_log2 = self.row_stride_log2.max(rows);
        self.frame_stride_log2 = self.frame_stride_log2.max(frames);
        let first = if is_coarser { 0 } else { self.steps.len() - 1 };
        for step in &mut self.steps[first..] {
            step.picture.take_if(|_| step.number.trailing_zeros() < self.frame_stride_log2);
        }
        if is_coarser {
            self.steps.retain(|step| step.number.trailing_zeros() >= self.row_stride_log2);
        }
    }
}

fn table(steps: &[Snapshot]) -> String {
    let faces = steps.iter().map(|step| step.areas.len()).max().unwrap_or(0);
    let mut text = "step,spread,collapses".to_owned();
    text.extend((1..=faces).map(|face| format!(",area_{face}_mm2")));
    for Snapshot { number, collapses, spread, areas, .. } in steps {
        text += &format!("\n{number},{},{collapses}", decimal(*spread, 12));
        let cell = |face: usize| areas.get(face).copied().flatten().map(|area| decimal(area, 6));
        text.extend((0..faces).map(|face| format!(",{}", cell(face).unwrap_or_default())));
    }
    text + "\n"
}

fn animation(steps: &[Snapshot]) -> String {
    let frames: Vec<(&Snapshot, &Map)> =
        steps.iter().filter_map(|step| Some((step, step.picture.as_ref()?))).collect();
    let mut page = Figure::new("The network as it is equalized", 2);
    if let Some(&(_, last)) = frames.last() {
        let animated = last.draw_around(|plot_area| {
            frames.iter().enumerate().fold(Group::new(), |animated, (i, (step, map))| {
                let caption = format!(
                    "step {}: spread {}%, {} collapses",
                    step.number,
                    figure(100.0 * step.spread),
                    step.collapses
                );
                let caption = draw::label(&caption, PANEL.0 / 2.0, 26.0, "middle");
                animated.add(
                    animation_frame(i, frames.len()).add(map.draw_areas(plot_area)).add(caption),
                )
            })
        });
        page.add_drawn_map(last, animated);
    }
    let (x, y) = (Axis::linear("step"), Axis::logarithmic("spread of uptake density (%)"));
    let mut chart = Chart::new("The whole run", x.including([0.0, 5.0]), y);
    let shown = steps.iter().step_by(steps.len() / MOST_FRAMES + 1).chain(steps.last());
    let points = shown.map(|step| (step.number as f64, 100.0 * step.spread));
    chart.series.push(Series::dots("", points).joined());
    page.add_chart(&chart);
    page.svg()
}

/// A group that shows as frame `i` of `count`. A viewer that does not animate shows the last.
fn animation_frame(i: usize, count: usize) -> Group {
    let is_last = i + 1 == count;
    let playing = PLAY_SECONDS.min(MAX_FRAME_SECONDS * count as f64);
    let time = |i: usize| decimal(i as f64 / count as f64 * playing / (playing + HOLD_SECONDS), 5);
    let (values, times) = match i {
        0 if is_last => return Group::new(),
        0 => ("inline;none", format!("0;{}", time(1))),
        _ if is_last => ("none;inline", format!("0;{}", time(i))),
        _ => ("none;inline;none", format!("0;{};{}", time(i), time(i + 1))),
    };
    let switch = Animate::new()
        .set("attributeName", "display")
        .set("calcMode", "discrete")
        .set("values", values)
        .set("keyTimes", times)
        .set("dur", format!("{}s", decimal(playing + HOLD_SECONDS, 1)))
        .set("repeatCount", "indefinite");
    Group::new().set("display", if is_last { "inline" } else { "none" }).add(switch)
}
