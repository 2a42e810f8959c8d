//! The medium in the channels and leads, as finite volumes.
//!
//! Its unknowns follow the gel's: what leaves each node of each layer, each riser's tee and each
//! lead's tip, then each cell.
//!
//! Medium is mixed across its duct, unless that is flat and still. Oxygen then only diffuses through
//! it, as in a pool, which has a cell under each point of the mesh.

use std::collections::HashMap;
use std::ops::Range;

use super::discretization::{Discretization, line_flows};
use super::layers::DepthLevel;
use super::linear::Assembly;
use super::lines::Line;
use super::mesh::{TriangleMesh, area, area_gradients};
use super::patches::{PatchPosition, WallPatch, assign_cells, patches};
use super::risers::Contact;
use super::tube::is_flat;
use super::upwind::upstream_weight;
use crate::numerics::mean;
use crate::transport::{PipeKind, riser_nodes};

/// A short length of one centre line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    /// Counted from 0. The risers and leads of a stack count as one more layer, whose lines are
    /// their pipes.
    pub layer: usize,
    pub line: usize,
    /// The unknowns for what enters it and what leaves it.
    pub ends: [usize; 2],
    /// The node that it empties into, if it is the last of its line.
    pub mouth: Option<usize>,
    /// In mm³/s, and not negative.
    pub flow: f64,
    /// Of all its wall, in mm³/s.
    pub conductance: f64,
    /// Of its medium, in mm³.
    pub volume: f64,
}

impl Cell {
    /// See [`upstream_weight`].
    pub fn upstream_weight(&self) -> f64 {
        upstream_weight(self.flow, self.conductance)
    }

    /// The derivatives of that weight by the flow and by the conductance.
    pub fn upstream_weight_derivatives(&self) -> [f64; 2] {
        let factor = self.conductance / (2.0 * self.flow).hypot(self.conductance).powi(3);
        if self.flow > 0.0 { [factor * self.conductance, -factor * self.flow] } else { [0.0; 2] }
    }

    /// Its mean concentration, given all the unknowns.
    pub fn mean(&self, oxygen: &[f64]) -> f64 {
        let [entering, leaving] = self.ends.map(|end| oxygen[end]);
        leaving + self.upstream_weight() * (entering - leaving)
    }
}

pub(super) struct Stream {
    pub cells: Vec<Cell>,
    /// For each layer: two for each of the mesh's walls, then three for each of its roofs.
    pub patches: Vec<WallPatch>,
    /// The [paths](Self::paths) through the walls of risers and of a stack's leads.
    immersed: Vec<(usize, usize, f64)>,
    /// The unknown at each port's mouth, and the flow that enters there.
    pub ports: Vec<(usize, f64)>,
    /// Each triangle over a pool, its centre line, and the unknowns under its corners.
    pools: Vec<(usize, usize, [usize; 3])>,
    /// The levels that are nearest each layer.
    levels: Vec<Range<usize>>,
    /// The unknowns that are no cells.
    nodes: Range<usize>,
    /// Of one layer.
    node_count: usize,
    /// One past its last unknown.
    pub end: usize,
}

impl Stream {
    /// The mean concentration of the cells of each of `count` lines of one `layer`, from its start,
    /// given all the unknowns. The cells of still medium are in no order, so they give one mean, or
    /// none if other lines have them all.
    pub fn along_lines(&self, layer: usize, count: usize, oxygen: &[f64]) -> Vec<Vec<f64>> {
        let mut lines = vec![Vec::new(); count];
        let runs = self.cells.chunk_by(|a, b| (a.layer, a.line) == (b.layer, b.line));
        for cells in runs.filter(|cells| cells[0].layer == layer) {
            let means: Vec<f64> = cells.iter().map(|cell| cell.mean(oxygen)).collect();
            let is_pool = cells[0].ends[0] == cells[0].ends[1];
            lines[cells[0].line] = if is_pool { vec![mean(&means)] } else { means };
        }
        lines
    }

    /// Gives its medium the oxygen that an `earlier` stream on the same mesh had in its place. That
    /// may have other cells, as its flows differ.
    pub fn take_over(&self, oxygen: &mut [f64], earlier: &Self, earlier_oxygen: &[f64]) {
        oxygen[..self.nodes.start].copy_from_slice(&earlier_oxygen[..self.nodes.start]);
        let of_layers = self.patches.iter().zip(&earlier.patches).map(|(a, b)| (a.cell, b.cell));
        let of_risers = self.immersed.iter().zip(&earlier.immersed).map(|(a, b)| (a.0, b.0));
        for (own, other) in of_layers.chain(of_risers) {
            oxygen[self.cells[own].ends[1]] = earlier.cells[other].mean(earlier_oxygen);
        }
    }

    /// The stream of `model`, with every flow multiplied by `flow_factor`.
    pub fn new(model: &Discretization, flow_factor: f64) -> Self {
        let (graph, first, layers) =
            (model.network.graph(), model.volumes.len(), model.chip.layers());
        let (stack, node_count) = (model.chip.stack.as_ref(), graph.nodes().len());
        let mut tips = first + layers * node_count + stack.map_or(0, |_| graph.ports().len())..;
        let mut ports = Vec::new();
        for (i, port) in graph.ports().iter().enumerate() {
            let entry = stack.map_or(port.node, |stack| riser_nodes(stack, graph, i).1);
            let mouth = port.lead_to.and_then(|_| tips.next()).unwrap_or(first + entry.0);
            ports.push((mouth, model.pipework.port_flows[i] * flow_factor));
        }
        let levels = &model.levels;
        let under = |layer: usize| levels.partition_point(|level| level.layer < layer);
        let mut stream = Self {
            cells: Vec::new(),
            patches: Vec::new(),
            immersed: Vec::new(),
            ports,
            pools: Vec::new(),
            levels: (0..layers).map(|layer| under(layer)..under(layer + 1)).collect(),
            nodes: first..tips.start,
            node_count,
            end: tips.start,
        };
        let (patches, mut places) = patches(model);
        for layer in 0..layers {
            stream.add_layer(model, layer, flow_factor, patches.clone(), &mut places);
        }
        stream.add_risers(model, flow_factor);
        stream
    }

    /// Adds the cells of one layer, and its `patches`, which are at `places` along their lines.
    fn add_layer(
        &mut self,
        model: &Discretization,
        layer: usize,
        flow_factor: f64,
        mut patches: Vec<WallPatch>,
        places: &mut [Vec<PatchPosition>],
    ) {
        let (mesh, first) = (&model.mesh, self.nodes.start + layer * self.node_count);
        let flows = line_flows(model.network.graph(), &mesh.ducts, &model.pipework, layer);
        let is_pool = |line: usize| {
            flows[line] * flow_factor == 0.0 && is_flat(mesh.ducts.kind(line).section)
        };
        let mut under_points = HashMap::new();
        for (line, (Line { ends, .. }, &flow)) in mesh.ducts.lines.iter().zip(&flows).enumerate() {
            if !is_pool(line) {
                let count = assign_cells(&mut places[line], self.cells.len(), &mut patches);
                self.add_cells(
                    [layer, line],
                    ends.map(|end| first + end),
                    count,
                    flow * flow_factor,
                );
                continue;
            }
            for place in &places[line] {
                let patch = &mut patches[place.patch];
                patch.cell = *under_points.entry(patch.point).or_insert_with(|| {
                    let ends = [self.end; 2];
                    self.cells.push(Cell {
                        layer,
                        line,
                        ends,
                        mouth: None,
                        flow: 0.0,
                        conductance: 0.0,
                        volume: 0.0,
                    });
                    self.end += 1;
                    self.cells.len() - 1
                });
            }
        }
        let levels = &model.levels[self.levels[layer].clone()];
        for &WallPatch { cell, part: [height, face], conductance, volume, .. } in &patches {
            let share: f64 = levels.iter().map(|level| level.wall[height][face]).sum();
            self.cells[cell].conductance += conductance * share;
            self.cells[cell].volume += volume;
        }
        self.patches.append(&mut patches);
        for &(triangle, line) in mesh.roofs.iter().filter(|&&(_, line)| is_pool(line)) {
            let under = mesh.corners(triangle).map(|point| self.nodes.end + under_points[&point]);
            self.pools.push((triangle, line, under));
        }
    }

    /// Adds a cell for each ring of samples on a stack's risers and leads.
    fn add_risers(&mut self, model: &Discretization, flow_factor: f64) {
        let (Some(stack), graph) = (&model.chip.stack, model.network.graph()) else { return };
        let pipes = model.risers.pipes.iter().zip(&model.riser_contacts);
        for (line, (pipe, (rings, contacts))) in pipes.enumerate() {
            let (PipeKind::Riser(port) | PipeKind::Lead(port)) = pipe.kind else { continue };
            let nodes = riser_nodes(stack, graph, port).0;
            let unknown = |height: f64| {
                self.nodes.start + nodes[nodes.partition_point(|node| node.1 < height)].0.0
            };
            let mut ends = pipe.heights.map(unknown);
            if pipe.kind == PipeKind::Lead(port) {
                ends[1] = self.ports[port].0;
            }
            let first = self.cells.len();
            self.add_cells([self.levels.len(), line], ends, *rings, pipe.flow * flow_factor);
            let volume = pipe.section.area() * pipe.length() / *rings as f64;
            self.cells[first..].iter_mut().for_each(|cell| cell.volume = volume);
            for &Contact { ring, gel, conductance } in contacts {
                self.cells[first + ring].conductance += conductance;
                self.immersed.push((first + ring, gel, conductance));
            }
        }
    }

    /// Adds `count` cells in a row between the unknowns `ends`, with `flow` from the first of those.
    fn add_cells(&mut self, [layer, line]: [usize; 2], ends: [usize; 2], count: usize, flow: f64) {
        let start = self.end;
        // Along the line: the unknown of its first node, those of its cells, its last node's.
        let unknown = |k: usize| match k {
            0 => ends[0],
            _ if k > count => ends[1],
            _ => start + k - 1,
        };
        self.cells.extend((1..=count).map(|k| {
            let (before, after) = if flow < 0.0 { (k + 1, k - 1) } else { (k - 1, k + 1) };
            Cell {
                layer,
                line,
                ends: [unknown(before), unknown(k)],
                mouth: (after == 0 || after > count).then(|| unknown(after)),
                flow: flow.abs(),
                conductance: 0.0,
                volume: 0.0,
            }
        }));
        self.end += count;
    }

    /// Each path from a cell of a layer to an unknown of the gel: its patch, that unknown, and its
    /// share of the patch's conductance.
    pub fn contacts<'a>(
        &'a self,
        levels: &'a [DepthLevel],
    ) -> impl Iterator<Item = (usize, usize, f64)> + 'a {
        self.patches.iter().enumerate().flat_map(move |(i, patch)| {
            let own = self.levels[self.cells[patch.cell].layer].clone();
            let gel = own.map(move |l| {
                (patch.point * levels.len() + l, levels[l].wall[patch.part[0]][patch.part[1]])
            });
            gel.filter(|&(_, share)| share > 0.0).map(move |(gel, share)| (i, gel, share))
        })
    }

    /// Each path from any cell to an unknown of the gel: the two, and its conductance in mm³/s.
    fn paths<'a>(
        &'a self,
        levels: &'a [DepthLevel],
    ) -> impl Iterator<Item = (usize, usize, f64)> + 'a {
        let of_layers = self.contacts(levels).map(|(patch, gel, share)| {
            (self.patches[patch].cell, gel, self.patches[patch].conductance * share)
        });
        of_layers.chain(self.immersed.iter().copied())
    }

    /// Adds the balance of each cell and node, and what the gel takes through the walls.
    pub fn assemble(&self, levels: &[DepthLevel], assembly: &mut Assembly, supply: &mut [f64]) {
        for cell in &self.cells {
            let ([entering, leaving], weight) = (cell.ends, cell.upstream_weight());
            assembly.add_sink(leaving, cell.flow + (1.0 - weight) * cell.conductance);
            assembly.add(leaving, entering, weight * cell.conductance - cell.flow, 0.0);
            if let Some(node) = cell.mouth {
                assembly.add_sink(node, cell.flow);
                assembly.add(node, leaving, -cell.flow, 0.0);
            }
        }
        for &(mouth, flow) in self.ports.iter().filter(|(_, flow)| *flow > 0.0) {
            assembly.add_sink(mouth, flow);
            supply[mouth] += flow;
        }
        for (cell, gel, rate) in self.paths(levels) {
            let cell = &self.cells[cell];
            let ([entering, leaving], weight) = (cell.ends, cell.upstream_weight());
            assembly.add_sink(gel, rate);
            assembly.add(gel, entering, -weight * rate, 0.0);
            assembly.add(gel, leaving, (weight - 1.0) * rate, -rate);
        }
    }

    /// Adds the diffusion in the pools, by linear elements. `diffusivity` is the medium's, in mm²/s.
    pub fn assemble_pools(&self, mesh: &TriangleMesh, diffusivity: f64, assembly: &mut Assembly) {
        for &(triangle, line, unknowns) in &self.pools {
            let (shape, depth) = (mesh.shape(triangle), mesh.ducts.kind(line).section.height);
            let gradients = area_gradients(shape);
            for [i, j] in [[0, 1], [1, 2], [2, 0]] {
                let weight = -gradients[i].dot(&gradients[j]) / area(shape);
                assembly.exchange(unknowns[i], unknowns[j], diffusivity * depth * weight);
            }
        }
    }

    /// What the gel takes through the walls, in mm³/s of the inlet's medium.
    pub fn supplied(&self, levels: &[DepthLevel], oxygen: &[f64]) -> f64 {
        let passed = |(cell, gel, rate): (usize, usize, f64)| {
            rate * (self.cells[cell].mean(oxygen) - oxygen[gel])
        };
        self.paths(levels).map(passed).sum()
    }

    /// The same for each contact of a layer, with its patch.
    pub fn passed<'a>(
        &'a self,
        levels: &'a [DepthLevel],
        oxygen: &'a [f64],
    ) -> impl Iterator<Item = (&'a WallPatch, f64)> + 'a {
        self.contacts(levels).map(|(patch, gel, share)| {
            let patch = &self.patches[patch];
            (patch, patch.conductance * share * (self.cells[patch.cell].mean(oxygen) - oxygen[gel]))
        })
    }

    /// The oxygen in all that leaves by the outlets, mixed; zero if nothing does.
    pub fn outlet(&self, oxygen: &[f64]) -> f64 {
        let outlets = self.ports.iter().filter(|(_, flow)| *flow < 0.0);
        let total: f64 = outlets.clone().map(|(_, flow)| flow).sum();
        outlets.fold(0.0, |sum, &(mouth, flow)| sum + oxygen[mouth] * flow / total)
    }
}
