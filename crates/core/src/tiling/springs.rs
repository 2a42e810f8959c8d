//! Evens out a tiling by letting its links act as springs.

use super::connectivity::Links;
use super::topology::Tiling;
use crate::geometry::Vector;

impl Tiling {
    /// The length of all links together in mm, and their number.
    pub fn total_length(&self) -> (f64, f64) {
        let links = Links::of(self).all;
        (links.iter().map(|&(from, to)| self.side_length(from, to)).sum(), links.len() as f64)
    }

    /// Takes `steps` in which both ends of each link move inward by `contraction(length)`, in mm.
    pub fn relax_springs(&mut self, steps: usize, contraction: impl Fn(f64) -> f64) {
        let links = Links::of(self).all;
        for _ in 0..steps {
            let mut moves = vec![Vector::zeros(); self.nodes.len()];
            for &(from, to) in &links {
                let contraction = contraction(self.side_length(from, to));
                let [start, end] = self.link_directions(from, to);
                moves[from.node] += start * contraction;
                moves[to] -= end * contraction;
            }
            self.advance(&moves);
        }
    }
}
