//! The chip: a block with the network hollow inside it, and a socket at each port.

use geo_types::MultiPolygon;
use perfuse_core::Point;

use super::hollow::Hollow;
use super::plan_view::{PlanContours, disc, outline_clearing, polygon, unite};
use super::socket::{Sockets, TopSocket};
use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::extrusion::{CellLayers, LayeredExtrusion};
use crate::solid::meshing::mesh::Mesh;
use crate::solid::meshing::surface::{Point3, Surface, at_height, loft};
use crate::solid::meshing::verify::verified_mesh;

/// The height at which a top socket starts to taper, in half heights over the highest centre lines.
const TAPER_START: f64 = 1.1;
/// A lead's end clears other channels by this many radii of the widest needle or channel: just over
/// the 1.04 at which a bore's corners lie.
const LEAD_CLEARANCE: f64 = 1.05;
/// The block is this much wider than a boss on it, chosen so that the two share no edge.
const BOSS_BASE_SCALE: f64 = 1.1;
/// A top socket may fall short of its depth by this fraction before it gets a boss.
const MAX_SOCKET_SHORTFALL: f64 = 0.1;

/// The chip's sizes, before it is meshed.
pub struct Block<'a> {
    job: Job<'a>,
    pub sockets: Sockets,
    pub plan: PlanContours,
    /// The block's faces are this far above and below z = 0.
    pub half_height: f64,
    /// The height of the top sockets' mouths: on the block's face, or on bosses.
    pub top_mouth_height: f64,
}

impl<'a> Block<'a> {
    pub fn new(job: Job<'a>) -> Result<Self, SolidError> {
        let (tooling, ports) = (job.tooling, job.network.graph().ports());
        if ports.is_empty() {
            return Err(SolidError::NoPorts);
        }
        let widest =
            ports.iter().map(|port| job.needle_radius(port)).fold(job.side_port_radius(), f64::max);
        let mut sockets = Sockets::new(job, LEAD_CLEARANCE * widest)?;
        let boss_bases =
            sockets.tops.iter().map(|top| polygon(&top_boss(job, top, BOSS_BASE_SCALE)));
        let body = unite(outline_clearing(job, tooling.wall)?, boss_bases);
        for socket in &mut sockets.sides {
            socket.deepen_until_outside(&body, socket.radius + tooling.wall)?;
        }
        sockets.check_apart()?;
        for socket in &sockets.sides {
            let plan = socket.plan([socket.lead_radius(), socket.radius]);
            if !sockets.is_off_channels(job, socket, &plan) {
                return Err(SolidError::NoRoom(socket.start));
            }
        }
        let plan = PlanContours::new(&unite(body, sockets.bosses(job)), job.resolution());

        let [underside, top] = job.span();
        let half_height = sockets.half_height(job).max(top.max(-underside) + tooling.wall);
        let needed = taper_start(job) + sockets.taper + tooling.socket;
        let has_bosses = !sockets.tops.is_empty()
            && needed > half_height + MAX_SOCKET_SHORTFALL * tooling.socket;
        let top_mouth_height = if has_bosses { needed } else { half_height };
        Ok(Self { job, sockets, plan, half_height, top_mouth_height })
    }

    pub fn mesh(self) -> Result<Mesh, SolidError> {
        let (job, mut bores) = (self.job, Surface::default());
        let Hollow { surface: hollow, ends, rims, genus } = Hollow::new(job, &self.sockets)?;
        let (mut mouths, mut top_mouths) = (Vec::new(), Vec::new());
        for (socket, end) in self.sockets.sides.iter().zip(&ends) {
            let (bore, mouth) = socket.bore(end, job.chord_error());
            bores.add(&bore);
            mouths.push(mouth);
        }
        for (top, rim) in self.sockets.tops.iter().zip(&rims) {
            let mouth = disc(top.node, top.radius, job.chord_error());
            bores.add(&self.top_bore(top.node, rim, &mouth));
            top_mouths.push(mouth);
        }

        // Each loop of channels, each window and each port but the first is a through-hole.
        let genus = genus + self.plan.holes.len() + mouths.len() + top_mouths.len() - 1;
        let mut surface = hollow.reversed();
        surface.add(&bores);
        surface.add(&self.outside(mouths, top_mouths)?);
        verified_mesh(surface, genus)
    }

    /// The wall of a top socket: upright from the `rim` of its opening, then tapered out to
    /// `mouth`.
    fn top_bore(&self, node: Point, rim: &[Point3], mouth: &[Point]) -> Surface {
        let taper_start = taper_start(self.job);
        let at = |ring: &[Point], z: f64| ring.iter().map(|&p| at_height(p, z)).collect::<Vec<_>>();
        let narrow: Vec<Point> = rim.iter().map(Point3::xy).collect();
        let rings = [
            rim,
            &at(&narrow, taper_start),
            &at(mouth, taper_start + self.sockets.taper),
            &at(mouth, self.top_mouth_height),
        ];
        loft(&rings, |position| (position.y - node.y).atan2(position.x - node.x))
    }

    /// The outer surface of the block and its bosses, left open at the sockets' mouths.
    fn outside(
        self,
        mouths: Vec<Vec<Point3>>,
        top_mouths: Vec<Vec<Point>>,
    ) -> Result<Surface, SolidError> {
        let (job, half) = (self.job, self.half_height);
        let raised = self.sockets.tops.iter().filter(|_| self.top_mouth_height > half);
        let bosses =
            unite(MultiPolygon::empty(), raised.map(|top| polygon(&top_boss(job, top, 1.0))));
        // Only outer contours are kept, so that a ring of bosses encloses no pit.
        let bosses = PlanContours::new(&bosses, job.resolution()).outers;
        let extrusion = LayeredExtrusion {
            shapes: [self.plan.contours(), bosses, top_mouths],
            heights: [-half, -half, half, self.top_mouth_height],
            mouths,
            resolution: job.resolution(),
        };
        extrusion.surface(|[block, boss, open]| CellLayers {
            solid: [false, block, block && boss],
            open,
        })
    }
}

/// The height at which a top socket starts to taper.
fn taper_start(job: Job) -> f64 {
    job.span()[1] - job.half_height() + TAPER_START * job.half_height()
}

/// The plan of the boss around a top socket, enlarged by `scale`.
fn top_boss(job: Job, top: &TopSocket, scale: f64) -> Vec<Point> {
    let radius = top.radius.max(top.channel_radius) + job.tooling.wall;
    disc(top.node, scale * radius, job.chord_error())
}
