//! Changes a starting network so that its shear can be brought within a window. Moving junctions
//! shifts flow only a little: it cannot quicken a bridge between two lanes, nor split a port's flow
//! among more channels. The constants are empirical.

use super::reshape::merge_across;
use crate::tiling::{Connectivity, Links, Tiling, TilingFlow, TopologyEditor};

/// A channel with less than this fraction of the least flow is removed.
const HOPELESSLY_SLOW: f64 = 0.7;
/// Of this many slow channels, one is removed before the flow is solved again.
const SLOW_PER_REMOVAL: usize = 8;
/// The flow in a channel aims to stay inside its window by this factor.
const HEADROOM: f64 = 1.12;

/// The most channel, in mm, that a network like `tiling` can have with `least_flow` in all of it.
/// The sum of flow times length is the whole flow times the mean path, whatever the number of lanes.
pub(super) fn longest_with(tiling: &Tiling, least_flow: f64) -> Option<f64> {
    let connectivity = Connectivity::of(tiling).ok()?;
    let flows = TilingFlow::solve(tiling, &connectivity).ok()?.flows;
    let lengths = connectivity.channel_lengths(tiling);
    let moment: f64 = flows.iter().zip(lengths).map(|(flow, length)| flow.abs() * length).sum();
    Some(moment / (HEADROOM * least_flow))
}

/// Removes the slowest channels, until all have nearly `least_flow` mm³/s or none can go.
pub(super) fn remove_slow_channels(tiling: &mut Tiling, least_flow: f64) {
    while let Some(slow) = slow_links(tiling, HOPELESSLY_SLOW * least_flow) {
        let (mut editor, most) =
            (TopologyEditor::new(tiling), slow.len().div_ceil(SLOW_PER_REMOVAL));
        let removed =
            slow.iter().filter(|&&[a, b]| merge_across(&mut editor, a, b)).take(most).count();
        editor.finish();
        if removed == 0 {
            return;
        }
    }
}

/// A link of each channel with less than `least` flow, the slowest first. A ring cannot go, so a
/// slow stretch of one is listed as the channels that meet it.
fn slow_links(tiling: &Tiling, least: f64) -> Option<Vec<[usize; 2]>> {
    let connectivity = Connectivity::of(tiling).ok()?;
    let flows = TilingFlow::solve(tiling, &connectivity).ok()?.flows;
    let (links, channels) = (&connectivity.links.all, connectivity.channels.all());
    let link = |channel: usize| links[channels[channel].edges[0].0];
    let mut order: Vec<usize> = (0..channels.len()).collect();
    order.sort_by(|&a, &b| flows[a].abs().total_cmp(&flows[b].abs()));
    let removable = |&slow: &usize| {
        let meets = |other: usize| {
            channels[other].ends().iter().any(|end| channels[slow].ends().contains(end))
        };
        let inner = order.iter().copied().filter(|&other| !link(other).0.follows_ring);
        if link(slow).0.follows_ring {
            inner.clone().find(|&other| meets(other))
        } else {
            Some(slow)
        }
    };
    let slow = order.iter().take_while(|&&channel| flows[channel].abs() < least);
    Some(
        slow.filter_map(removable).map(|channel| [link(channel).0.node, link(channel).1]).collect(),
    )
}

/// Draws the nearest junctions onto each port, until it has enough channels to keep each under
/// `most_flow` mm³/s.
pub(super) fn fan_out_from_ports(tiling: &mut Tiling, most_flow: f64) {
    loop {
        let mut links = Links::of(tiling).all;
        links.retain(|link| link.0.follows_ring);
        links.sort_by(|a, b| tiling.side_length(a.0, a.1).total_cmp(&tiling.side_length(b.0, b.1)));
        let mut editor = TopologyEditor::new(tiling);
        let is_changed = links.into_iter().any(|(from, to)| {
            let is_crowded = |node: usize| {
                let flow = editor.tiling.nodes[node].port.map_or(0.0, |port| port.flow.abs());
                HEADROOM * flow > most_flow * editor.degree(node) as f64
            };
            (is_crowded(from.node) || is_crowded(to))
                && editor.attempt(&[from.node, to], false, |e| e.collapse(from, to, 0.5).map(drop))
        });
        editor.finish();
        if !is_changed {
            return;
        }
    }
}
