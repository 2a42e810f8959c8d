//! The changes that may cure each kind of trouble, in the order in which to try them.

use perfuse_core::{Needle, Pattern};

use super::case::{Candidates, Case, Trouble};
use super::change::Advice;
use super::{oxygen, ports, shear};
use crate::design::Method;
use crate::printer::Nozzle;
use crate::rounding::{pump_setting, two_figures};
use crate::rules::Rule;
use crate::stack::{Stacking, restack};

// These are empirical. They only choose what is tried, and in what order.
/// Uniformity comes easily when ν × the walls' area is at most this multiple of the flow.
const EASY_DEPLETION: f64 = 1.5;
/// A larger flow is at least this multiple of the present one.
const LEAST_MORE_FLOW: f64 = 1.5;
/// The factor by which a number of faces exceeds the estimated need.
const SPARE_FACES: f64 = 1.2;
/// The same for the diameter of a riser.
const SPARE_RISER: f64 = 1.1;
/// How many other starts, and then how many moves of a port, are proposed for stagnant channels.
const STARTS_FOR_STAGNATION: usize = 12;
const PORT_MOVES: usize = 3;

impl<'a> Case<'a> {
    /// What may cure `trouble`, with the changes that leave the tissue as it is first.
    pub fn candidates(self, trouble: Trouble) -> Candidates<'a> {
        let mut changes = Vec::new();
        let is_local =
            self.problem.is_some_and(|problem| problem.equalizing.method == Method::Local);
        let is_misshapen = matches!(trouble, Trouble::Broken(rule) if rule.is_of_the_network());
        if is_local
            && (is_misshapen
                || matches!(trouble, Trouble::Uneven | Trouble::TooLong | Trouble::Shear))
        {
            changes.push(Advice::Constrained);
        }
        match trouble {
            Trouble::Starving => return oxygen::candidates(self, false),
            Trouble::BarelyFed => return oxygen::candidates(self, true),
            Trouble::LowSupply => return Box::new(self.more_supply().into_iter()),
            Trouble::Shear => {
                let first = changes.into_iter().map(|change| vec![change]);
                return Box::new(first.chain(shear::candidates(self)));
            }
            Trouble::TooLong => {
                changes.extend(self.other_starts(1));
                changes.extend([1.0, 1.2].map(|more| self.length_times(more)));
            }
            Trouble::UnequalShares => return Box::new(self.wider_risers().into_iter()),
            Trouble::PoorRim => changes.extend(self.smaller_inset()),
            Trouble::ThinRim => {
                changes.extend(self.inset.map(|_| Advice::Inset(self.least_inset())))
            }
            Trouble::Uneven => {
                changes.extend(self.flows_for_uniformity().map(Advice::Flow));
                changes.extend(self.voronoi().into_iter().chain(self.fewer_channels()));
                changes.extend(self.other_starts(2));
            }
            Trouble::Stagnant => {
                // Ports are where a lab's tubing is, so another start comes before moving one.
                changes.extend(self.other_starts(STARTS_FOR_STAGNATION));
                changes.extend(ports::moves_without_stagnation(self).take(PORT_MOVES));
                changes.extend(self.voronoi());
            }
            // No one diameter or nozzle suits channels that keep their own widths.
            Trouble::Broken(_) if self.network.graph().widths().is_some() => {}
            Trouble::Broken(Rule::Nozzle) => changes.extend(self.fitting_nozzle()),
            Trouble::Broken(Rule::Bed) => {}
            Trouble::Broken(_) => {
                // Another start cannot help a crowded network, and takes long to fail.
                let faces = self.metrics.faces.len();
                if self.problem.is_some_and(|problem| faces <= problem.practical_faces()) {
                    changes.extend(self.other_starts(1).chain(self.voronoi()));
                }
                changes.extend(self.fewer_channels());
                changes.extend(self.thinner_channels());
            }
        }
        Box::new(changes.into_iter().map(|change| vec![change]))
    }

    fn voronoi(&self) -> Option<Advice> {
        self.problem
            .filter(|problem| problem.seeding.pattern != Pattern::Voronoi)
            .map(|_| Advice::Voronoi)
    }

    fn fewer_channels(&self) -> Vec<Advice> {
        if self.by_length().is_some() {
            return [0.85, 0.7, 0.5].map(|part| self.length_times(part)).to_vec();
        }
        let faces = self
            .problem
            .map_or(0, |problem| self.metrics.faces.len().min(problem.practical_faces() * 4 / 3));
        [faces * 3 / 4, faces / 2, faces / 4]
            .into_iter()
            .filter(|&n| n > 0)
            .map(Advice::Faces)
            .collect()
    }

    fn length_times(&self, factor: f64) -> Advice {
        Advice::Length(two_figures(factor * self.metrics.length, f64::ceil))
    }

    /// Other random starts. A lattice has none.
    fn other_starts(&self, count: usize) -> impl Iterator<Item = Advice> + use<> {
        let (seeding, is_seed_free) =
            (self.problem.map(|problem| problem.seeding), self.is_seed_free);
        let seeding =
            seeding.filter(|s| !matches!(s.pattern, Pattern::Square | Pattern::Hexagonal));
        seeding.into_iter().flat_map(move |seeding| {
            (1..=count).map(move |more| match is_seed_free {
                true => Advice::Seed(seeding.seed.wrapping_add(more as u64)),
                false => Advice::Relax(seeding.relax + more),
            })
        })
    }

    /// In mm³/s.
    fn flows_for_uniformity(&self) -> [f64; 3] {
        let length = self.metrics.length;
        let absorbing =
            self.chip.cross_section().perimeter() * self.chip.perfusion.wall_absorption * length;
        let least = (absorbing / EASY_DEPLETION).max(LEAST_MORE_FLOW * self.inflow());
        [1.0, 3.0, 10.0].map(|factor| pump_setting(factor * least))
    }

    /// Supply grows with the flow until the medium is no longer depleted, and with the channels'
    /// length, which goes as the square root of the number of faces.
    fn more_supply(&self) -> Vec<Vec<Advice>> {
        let flows = self.flows_for_uniformity().map(Advice::Flow);
        let mut all: Vec<Vec<Advice>> = flows.iter().map(|&flow| vec![flow]).collect();
        if let Some(problem) = self.problem {
            let faces =
                SPARE_FACES * self.metrics.faces.len() as f64 / self.metrics.efficiency.powi(2);
            let more = match problem.length {
                Some(_) => self.length_times(SPARE_FACES.sqrt() / self.metrics.efficiency),
                None => Advice::Faces((faces.ceil() as usize).min(problem.practical_faces())),
            };
            all.extend([vec![flows[0], more], vec![flows[1], more]]);
        }
        all
    }

    /// Risers that share the flow, with another nozzle if the printer's cannot lay them.
    fn wider_risers(&self) -> Vec<Vec<Advice>> {
        let (graph, mut printer) = (self.network.graph(), self.printer.clone());
        let widest = printer.nozzle.take().map_or(f64::INFINITY, |nozzle| nozzle.diameters()[1]);
        let sized = restack(self.chip, graph, &printer, Stacking::of(self.chip));
        let least = sized.ok().and_then(|chip| Some(chip.stack?.riser));
        // The next design will differ a little.
        let wider = |riser| [riser, two_figures(SPARE_RISER * riser, f64::ceil)];
        let with_nozzle = |riser: f64| {
            let nozzle = self.nozzle_for(riser).filter(|_| riser > widest);
            nozzle.into_iter().chain([Advice::Riser(riser)]).collect()
        };
        least.into_iter().flat_map(wider).map(with_nozzle).collect()
    }

    /// The needle that best suits both the channels and a `riser` of this diameter.
    fn nozzle_for(&self, riser: f64) -> Option<Advice> {
        let (nozzle, middle) = (self.printer.nozzle?, (self.chip.tube.diameter * riser).sqrt());
        let with = |needle: &Needle| Nozzle { bore: needle.bore(), ..nozzle };
        let misfit = |needle: &Needle| (with(needle).natural_diameter() / middle).ln().abs();
        Needle::all().min_by(|a, b| misfit(a).total_cmp(&misfit(b))).map(Advice::Nozzle)
    }

    /// The nozzle that suits the channels best, then channels or risers that suit the nozzle.
    fn fitting_nozzle(&self) -> Vec<Advice> {
        let (Some(nozzle), diameter) = (self.printer.nozzle, self.chip.tube.diameter) else {
            return Vec::new();
        };
        let riser = self.chip.stack.as_ref().map_or(diameter, |stack| stack.riser);
        let [least, most] = nozzle.diameters();
        let nearest = match diameter {
            _ if diameter < least => Advice::Diameter(two_figures(least, f64::ceil)),
            _ if diameter <= most && riser > most => Advice::Riser(two_figures(most, f64::floor)),
            _ => Advice::Diameter(two_figures(most, f64::floor)),
        };
        self.nozzle_for(riser).into_iter().chain([nearest]).collect()
    }

    fn thinner_channels(&self) -> impl Iterator<Item = Advice> + use<> {
        let least = self.printer.nozzle.map_or(0.0, |nozzle| nozzle.diameters()[0]);
        let thinner =
            [0.75, 0.5].map(|part| two_figures(part * self.chip.tube.diameter, f64::round));
        thinner.into_iter().filter(move |&diameter| diameter >= least).map(Advice::Diameter)
    }
}
