//! One closed component of a wavefront, moved from event to event. In a collapse event an element
//! shrinks to nothing; in a split event the component meets itself and divides. It ends when it
//! encloses no gel.

use perfuse_core::Point;
use perfuse_core::geometry::in_range;

use super::crease::Crease;
use super::element::{MERGE_DISTANCE, OffsetVertex};
use super::sites::{Sites, SplitEvent};
use super::trajectory::{Trajectory, first_negative};
use crate::solid::error::SolidError;

/// Events whose distances differ by less than this are simultaneous, in mm.
const SIMULTANEOUS: f64 = 1e-12;
/// An arc of more than this has not collapsed, however short it is near the border, in radians.
const LEAST_SWEEP: f64 = 1e-3;

/// A piece of an element that is still part of the wavefront.
#[derive(Clone, Copy)]
struct ActiveElement {
    element: usize,
    /// The trajectory of its start vertex, which began at `since`.
    path: Trajectory,
    since: OffsetVertex,
    /// The distance at which it collapses; infinite if that is beyond the goal.
    until: f64,
}

impl ActiveElement {
    /// Its start vertex at `distance`. The stored one is used if it can be, since a fast trajectory
    /// amplifies rounding.
    fn place(&self, distance: f64) -> Point {
        if distance == self.since.distance { self.since.at } else { self.path.at(distance) }
    }
}

pub struct Component(Vec<ActiveElement>);

impl Component {
    /// The component that lies on `sites`.
    pub fn new(sites: &Sites) -> Self {
        let count = sites.elements.len();
        let active = |element: usize| {
            let since = OffsetVertex { at: sites.start(element), distance: 0.0 };
            let before = sites.elements[(element + count - 1) % count];
            let path = Trajectory::between(before, sites.elements[element], since);
            ActiveElement { element, path, since, until: f64::INFINITY }
        };
        Self((0..count).map(active).collect())
    }

    /// Each of its elements in order, with its start and its end.
    pub fn spans(&self) -> impl Iterator<Item = (usize, Point, Point)> + '_ {
        let ends = self.0.iter().cycle().skip(1);
        self.0
            .iter()
            .zip(ends)
            .map(|(active, next)| (active.element, active.since.at, next.since.at))
    }

    /// Moves on from `distance` to `goal`, adds the creases left behind to `creases`, and returns
    /// the components that remain of it.
    pub fn advance(
        self,
        sites: &Sites,
        distance: f64,
        goal: f64,
        creases: &mut Vec<Crease>,
    ) -> Result<Vec<Component>, SolidError> {
        let mut first =
            Propagation { sites, active: self.0, split_events: Vec::new(), distance, goal };
        for i in 0..first.active.len() {
            first.split_events.extend(sites.arc_split_events(first.active[i].element, goal));
            first.active[i].until = first.collapse_distance(i);
            first.queue_mitre_events(i);
        }
        let (mut moving, mut components) = (vec![first], Vec::new());
        while let Some(mut advance) = moving.pop() {
            match advance.run(creases) {
                Some(split_off) => moving.extend([advance, split_off]),
                None if advance.active.is_empty() => {}
                None => components.push(advance.finish(creases)?),
            }
        }
        Ok(components)
    }
}

/// A component on its way to the distance `goal`. Indices into `active` wrap around.
struct Propagation<'a> {
    sites: &'a Sites,
    active: Vec<ActiveElement>,
    /// The pending split events, the nearest last.
    split_events: Vec<SplitEvent>,
    distance: f64,
    goal: f64,
}

impl Propagation<'_> {
    /// Handles events until none is left, or until the component splits; then returns the part
    /// split off.
    fn run(&mut self, creases: &mut Vec<Crease>) -> Option<Self> {
        loop {
            let places = 0..self.active.len();
            if let Some(i) =
                places.clone().find(|&i| matches!(self.active[i].path, Trajectory::HeadOn { .. }))
            {
                self.close_parallel_gap(i, creases);
                continue;
            }
            let first =
                places.min_by(|&a, &b| self.active[a].until.total_cmp(&self.active[b].until))?;
            let until = self.active[first].until;
            if let Some(event) =
                self.split_events.pop_if(|c| c.vertex.distance < until - SIMULTANEOUS)
            {
                self.distance = event.vertex.distance.max(self.distance);
                if let Some(split_off) = self.split(event, creases) {
                    return Some(split_off);
                }
            } else if until <= self.goal {
                self.distance = until.max(self.distance);
                self.collapse_element(first, self.collapse_point(first), creases);
            } else {
                return None;
            }
        }
    }

    /// Moves every vertex to the goal, and records the creases as open.
    fn finish(mut self, creases: &mut Vec<Crease>) -> Result<Component, SolidError> {
        self.distance = self.goal;
        for i in 0..self.active.len() {
            let (since, to) = (self.active[i].since, self.start_of(i));
            if !in_range(to.at) {
                return Err(SolidError::Merged(since.at));
            }
            creases.push(Crease { is_open: true, ..self.crease(i, to) });
            self.active[i].since = to;
        }
        Ok(Component(self.active))
    }

    fn at(&self, i: usize) -> &ActiveElement {
        &self.active[i % self.active.len()]
    }

    fn before(&self, i: usize) -> usize {
        (i + self.active.len() - 1) % self.active.len()
    }

    /// The elements that meet at the start of the `i`th.
    fn between(&self, i: usize) -> [usize; 2] {
        [self.at(self.before(i)).element, self.at(i).element]
    }

    /// Where the `i`th starts now.
    fn start_of(&self, i: usize) -> OffsetVertex {
        OffsetVertex { at: self.at(i).place(self.distance), distance: self.distance }
    }

    /// The crease that the start of the `i`th has traced up to `to`.
    fn crease(&self, i: usize, to: OffsetVertex) -> Crease {
        let ActiveElement { path, since, .. } = *self.at(i);
        Crease { path, from: since, to, between: self.between(i), is_open: false }
    }

    fn length(&self, i: usize, distance: f64) -> f64 {
        let ends = |distance: f64| [i, i + 1].map(|end| self.at(end).place(distance));
        self.sites.elements[self.at(i).element].length_after(ends(self.distance), ends(distance))
    }

    /// The distance at which the `i`th element shrinks to nothing; infinite if that is beyond the
    /// goal.
    fn collapse_distance(&self, i: usize) -> f64 {
        // Where several elements collapse at once, the last have no length and no usable
        // trajectory.
        if self.length(i, self.distance) < MERGE_DISTANCE.min(LEAST_SWEEP * self.distance) {
            return self.distance;
        }
        if self.length(i, self.goal).abs() < MERGE_DISTANCE {
            return self.goal;
        }
        first_negative(self.distance, self.goal, |d| self.length(i, d)).unwrap_or(f64::INFINITY)
    }

    /// Queues the split events of the start vertex of the `i`th element.
    fn queue_mitre_events(&mut self, i: usize) {
        let (between, path) = (self.between(i), self.at(i).path);
        self.split_events.extend(self.sites.mitre_split_events(
            between,
            path,
            self.start_of(i),
            self.goal,
        ));
        self.split_events.sort_by(|a, b| b.vertex.distance.total_cmp(&a.vertex.distance));
    }

    /// Gives the `i`th element a new start vertex at `since`, and updates the events that depend on
    /// it.
    fn restart(&mut self, i: usize, since: OffsetVertex) {
        let [before, element] = self.between(i).map(|element| self.sites.elements[element]);
        self.active[i] = ActiveElement {
            path: Trajectory::between(before, element, since),
            since,
            ..self.active[i]
        };
        for neighbour in [self.before(i), i] {
            self.active[neighbour].until = self.collapse_distance(neighbour);
        }
        self.queue_mitre_events(i);
    }

    /// Where the ends of the `i`th element meet. The slower end is used, since its error is
    /// smaller.
    fn collapse_point(&self, i: usize) -> OffsetVertex {
        let speed = |i: usize| {
            (self.at(i).path.at(self.distance + MERGE_DISTANCE) - self.start_of(i).at).norm()
        };
        self.start_of(if speed(i) <= speed(i + 1) { i } else { i + 1 })
    }

    /// Removes the `i`th, whose ends meet `here`.
    fn collapse_element(&mut self, i: usize, here: OffsetVertex, creases: &mut Vec<Crease>) {
        creases.extend([self.crease(i, here), self.crease(i + 1, here)]);
        if self.active.len() == 3 {
            // The other two hold no gel between them, so their crease ends here as well.
            creases.push(self.crease(i + 2, here));
            return self.active.clear();
        }
        self.active.remove(i);
        self.restart(i % self.active.len(), here);
    }

    /// Closes the gap between the `i`th and the one before it, as far as the shorter reaches.
    fn close_parallel_gap(&mut self, i: usize, creases: &mut Vec<Crease>) {
        let before = self.before(i);
        if self.length(before, self.distance) < self.length(i, self.distance) {
            self.collapse_element(before, self.start_of(before), creases);
        } else {
            self.collapse_element(i, self.start_of(i + 1), creases);
        }
    }

    /// The piece of `element` that passes through `point` now.
    fn piece_through(&self, element: usize, point: Point) -> Option<usize> {
        let is_ordered = |from, to| self.sites.elements[element].length(from, to) > -MERGE_DISTANCE;
        (0..self.active.len()).find(|&i| {
            self.active[i].element == element
                && is_ordered(self.start_of(i).at, point)
                && is_ordered(point, self.start_of(i + 1).at)
        })
    }

    /// Splits the component at `event`, unless the event is stale, and returns one of the two
    /// parts.
    fn split(&mut self, event: SplitEvent, creases: &mut Vec<Crease>) -> Option<Self> {
        let SplitEvent { vertex: here, between, hit } = event;
        let (count, is_mitre) = (self.active.len(), between[0] != between[1]);
        let (mut hit, moving_element) =
            (self.piece_through(hit, here.at)?, self.piece_through(between[1], here.at)?);
        let last = if is_mitre { self.before(moving_element) } else { moving_element };
        let is_stale = is_mitre
            && (self.between(moving_element) != between
                || (self.start_of(moving_element).at - here.at).norm() > MERGE_DISTANCE);
        if is_stale || hit == (moving_element + 1) % count || hit == self.before(last) {
            return None;
        }
        creases.extend(is_mitre.then(|| self.crease(moving_element, here)));

        // One part runs from the moving element to the one that it hits; the other is the rest.
        self.active.rotate_left(moving_element);
        hit = (hit + count - moving_element) % count;
        let mut active = self.active[hit..].to_vec();
        active.extend((!is_mitre).then_some(self.active[0]));
        self.active.truncate(hit + 1);
        let mut split_off = Self { active, split_events: self.split_events.clone(), ..*self };
        self.restart(0, here);
        split_off.restart(0, here);
        Some(split_off)
    }
}
