//! Changes to a graph by hand: a junction is moved, or a channel is added or removed.

use super::blockage::{Blockage, BlockageError};
use super::channels::Channels;
use super::graph::{EdgeId, Entry, Graph, GraphError, Port};
use super::ports::{LeadBounds, PortRequest};
use crate::chip::Chip;
use crate::geometry::{Place, Point, Segment, SegmentIndex, turn};

/// A bend that turns by more than this is a corner, in radians. The chords of an arc turn by less.
const CORNER: f64 = std::f64::consts::FRAC_PI_6;

/// One change. Places are in mm, and each `reach` is how far a place may be from what it picks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Edit {
    /// Moves the junction or corner at `from`. The bends of its channels follow, the nearer the more.
    Move { from: Point, to: Point, reach: f64 },
    /// Joins two places on the network by a straight channel, with a junction wherever it crosses one.
    Add { ends: [Point; 2], reach: f64 },
    /// Removes a channel from junction to junction.
    Remove { at: Point, reach: f64 },
    /// Closes a channel in a layer, counted from 0, or opens it if it is closed there.
    Block { at: Point, layer: usize, reach: f64 },
}

/// Why an [`Edit`] cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs)]
pub enum EditError {
    #[error(
        "these channels have widths of their own, so they cannot be redrawn here; repair the chip \
         first, which gives them one diameter"
    )]
    OwnWidths,
    #[error("there is no junction at {}; pick one of those that are marked", Place(*.0))]
    NoJunction(Point),
    #[error("there is no channel at {}; pick a place on one", Place(*.0))]
    NoChannel(Point),
    #[error("a channel would leave the gel at {}; keep it inside the outline and its holes", Place(*.0))]
    LeavesGel(Point),
    #[error("those places are joined already; pick two that have gel between them")]
    Joined,
    #[error("without the channel at {}, the network falls apart; add another way round first", Place(*.0))]
    Separates(Point),
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error(transparent)]
    Blockage(#[from] BlockageError),
}

impl Graph {
    /// The runs of edges between its junctions and corners, which are the nodes that can be moved.
    #[doc(hidden)]
    pub fn movable_runs(&self) -> Channels {
        let channels = Channels::of(self);
        let bends = channels.all().iter().flat_map(|channel| channel.nodes.windows(3));
        let corners = bends.filter_map(|nodes| {
            let [before, at, after] = [0, 1, 2].map(|i| self.point(nodes[i]));
            (turn(at - before, after - at).abs() > CORNER).then_some(nodes[1])
        });
        let kept = self.ports.iter().map(|port| port.node).chain(corners);
        Channels::between(self.nodes.len(), &self.edges, kept)
    }

    /// The graph after `edit`, in `chip`. It may break any rule, and a move may make channels cross.
    #[doc(hidden)]
    pub fn edited(&self, chip: &Chip, edit: Edit) -> Result<Self, EditError> {
        let (graph, blockages) = match edit {
            Edit::Block { at, layer, reach } => (self.clone(), self.toggled(at, layer, reach)?),
            _ if self.widths.is_some() => return Err(EditError::OwnWidths),
            Edit::Move { from, to, reach } => self.with_node_moved(chip, from, to, reach)?,
            Edit::Add { ends, reach } => {
                (self.with_channel(chip, ends, reach)?, self.blockages.clone())
            }
            Edit::Remove { at, reach } => self.without_channel(at, reach)?,
        };
        Ok(graph.with_blockages(&blockages, chip.layers())?)
    }

    /// The edges of the channel at `at`.
    fn channel_at(&self, at: Point, reach: f64) -> Result<Vec<EdgeId>, EditError> {
        let (edge, channels) = (self.nearest_edge(at), Channels::of(self));
        let half_width = self.widths().map_or(0.0, |widths| widths[edge.0] / 2.0);
        match self.segment(edge).distance(at) <= reach.max(half_width) {
            true => Ok(channels.all()[channels.of_edge(edge).0].edges.clone()),
            false => Err(EditError::NoChannel(at)),
        }
    }

    /// Its blockages, but for those on `edges` in the layers that `is_meant`.
    fn blockages_off(&self, edges: &[EdgeId], is_meant: impl Fn(usize) -> bool) -> Vec<Blockage> {
        let stays =
            |own: &&Blockage| !(is_meant(own.layer) && edges.contains(&self.nearest_edge(own.at)));
        self.blockages.iter().filter(stays).copied().collect()
    }

    fn toggled(&self, at: Point, layer: usize, reach: f64) -> Result<Vec<Blockage>, EditError> {
        let mut blockages = self.blockages_off(&self.channel_at(at, reach)?, |own| own == layer);
        if blockages.len() == self.blockages.len() {
            blockages.push(Blockage::new(at, layer));
        }
        Ok(blockages)
    }

    fn with_node_moved(
        &self,
        chip: &Chip,
        from: Point,
        to: Point,
        reach: f64,
    ) -> Result<(Self, Vec<Blockage>), EditError> {
        let (runs, distance) = (self.movable_runs(), |node| (self.point(node) - from).norm());
        let near = runs.all().iter().flat_map(|run| run.ends()).filter(|&n| distance(n) <= reach);
        let node = near.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let node = node.ok_or(EditError::NoJunction(from))?;
        let (mut nodes, shift, mut changed) = (self.nodes.clone(), to - self.point(node), vec![]);
        for run in runs.all().iter().filter(|run| run.ends().contains(&node)) {
            let [first, last] = run.ends().map(|end| f64::from(end == node));
            let (length, mut along) = (run.length(self), 0.0);
            for (&edge, &next) in run.edges.iter().zip(&run.nodes[1..run.edges.len()]) {
                along += self.segment(edge).length();
                nodes[next.0] += shift * (first + (last - first) * along / length);
            }
            changed.extend_from_slice(&run.edges);
        }
        nodes[node.0] = to;
        let moved = Self::new(nodes, self.edges.clone(), self.ports.clone())?;
        let borders = LeadBounds::of(chip);
        // A drawn channel may have reached out of the gel all along.
        changed.retain(|&edge| keep_in_gel(&borders, self.segment(edge)).is_ok());
        changed.into_iter().try_for_each(|edge| keep_in_gel(&borders, moved.segment(edge)))?;
        let follow = |(layer, edge)| Blockage::new(moved.segment(edge).at(0.5), layer);
        let blockages = self.closed_edges().into_iter().map(follow).collect();
        Ok((moved, blockages))
    }

    fn with_channel(&self, chip: &Chip, ends: [Point; 2], reach: f64) -> Result<Self, EditError> {
        let junctions: Vec<Point> = {
            let runs = self.movable_runs();
            runs.all().iter().flat_map(|run| run.ends()).map(|node| self.point(node)).collect()
        };
        // As a port is joined: to a junction in reach, or else where it splits the nearest edge.
        let request = |at: Point, flow: f64| {
            self.channel_at(at, reach)?;
            let near = junctions.iter().filter(|&own| (own - at).norm() <= reach);
            let at = *near.min_by_key(|&own| (own - at).norm().to_bits()).unwrap_or(&at);
            Ok::<_, EditError>(PortRequest { entry: Entry::Top, ..PortRequest::new(at, flow) })
        };
        let requests = [request(ends[0], 1.0)?, request(ends[1], -1.0)?];
        let split = self.with_ports(&requests, chip.tube.radius()).or(Err(EditError::Joined))?;
        let added = [0, 1].map(|end| split.ports[end].node);
        let line = Segment::new(split.point(added[0]), split.point(added[1]));
        let channels = SegmentIndex::new(self.segments());
        if [0.25, 0.5, 0.75].iter().all(|&t| channels.distance(line.at(t)) < chip.tube.radius()) {
            return Err(EditError::Joined);
        }
        keep_in_gel(&LeadBounds::of(chip), line)?;
        let edges = split.edges.iter().copied().chain([added]).collect();
        let crossing = Self::new(split.nodes, edges, self.ports.clone())?;
        let (nodes, edges, ports) = crossing.split_where_edges_meet(true);
        Ok(without_unused_nodes(&nodes, edges, ports)?)
    }

    fn without_channel(&self, at: Point, reach: f64) -> Result<(Self, Vec<Blockage>), EditError> {
        let gone = self.channel_at(at, reach)?;
        let edges = self.edges.iter().enumerate().filter(|own| !gone.contains(&EdgeId(own.0)));
        let edges = edges.map(|(_, ends)| ends.map(|node| node.0)).collect();
        let left = without_unused_nodes(&self.nodes, edges, self.ports.clone()).ok();
        let left = left.filter(|own| own.pieces().len() <= self.pieces().len());
        Ok((left.ok_or(EditError::Separates(at))?, self.blockages_off(&gone, |_| true)))
    }
}

/// Fails if a stretch of `line` lies outside the gel.
fn keep_in_gel(borders: &LeadBounds, line: Segment) -> Result<(), EditError> {
    borders.outside(line).map_or(Ok(()), |at| Err(EditError::LeavesGel(at)))
}

fn without_unused_nodes(
    nodes: &[Point],
    edges: Vec<[usize; 2]>,
    mut ports: Vec<Port>,
) -> Result<Graph, GraphError> {
    let (nodes, edges) = super::mend::renumbered(nodes, edges, &mut ports);
    Graph::new(nodes, edges, ports)
}
