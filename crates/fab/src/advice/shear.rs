//! What may bring the shear of every channel within its window.

use super::case::Case;
use super::change::Advice;
use crate::rounding::{pump_setting, two_figures};

/// A change exceeds what is needed by each of these factors in turn. Empirical.
const SPARE: [f64; 2] = [1.1, 1.4];

/// Another flow, where one side of the window is missed; and then a wider window.
pub(super) fn candidates(case: Case) -> Vec<Vec<Advice>> {
    let ([least, most], medium) = (case.metrics.wall_shear, case.chip.perfusion);
    let lack = medium.min_shear.map_or(0.0, |limit| limit / least);
    let excess = medium.max_shear.map_or(0.0, |limit| most / limit);
    let flow = |spare: f64| match (lack > 1.0, excess > 1.0) {
        (true, false) if lack * excess < 1.0 => Some(lack * spare),
        (false, true) if lack * excess < 1.0 => Some((excess * spare).recip()),
        _ => None,
    };
    let flows = SPARE.into_iter().filter_map(flow).filter(|factor| factor.is_finite());
    let flows = flows.map(|factor| vec![Advice::Flow(pump_setting(factor * case.inflow()))]);
    let wider = SPARE.map(|spare| {
        let lower = (lack > 1.0).then(|| Advice::MinShear(two_figures(least / spare, f64::floor)));
        let higher = (excess > 1.0).then(|| Advice::MaxShear(two_figures(most * spare, f64::ceil)));
        lower.into_iter().chain(higher).collect()
    });
    flows.chain(wider).collect()
}
