//! The curves that edges follow, and the surfaces that faces lie on.

use nalgebra::Vector3;

use super::spline::Spline;
use crate::solid::meshing::surface::Point3;

pub type Direction = Vector3<f64>;

/// An origin and two perpendicular directions. A surface's seam lies toward `seam`.
#[derive(Clone, Copy)]
pub struct Axes {
    pub origin: Point3,
    pub axis: Direction,
    pub seam: Direction,
}

#[derive(Clone)]
pub enum Curve {
    /// `centre + major·cos t + minor·sin t`, run toward larger t.
    Ellipse {
        centre: Point3,
        major: Direction,
        minor: Direction,
    },
    Spline(Spline),
}

#[derive(Clone, Copy)]
pub enum FaceSurface {
    Plane {
        origin: Point3,
        normal: Direction,
    },
    Cylinder {
        axes: Axes,
        radius: f64,
    },
    /// It widens along its axis.
    Cone {
        axes: Axes,
        radius: f64,
        half_angle: f64,
    },
    Sphere {
        axes: Axes,
        radius: f64,
    },
}

impl Curve {
    /// The level circle around `centre`, run anticlockwise from above.
    pub fn circle(centre: Point3, radius: f64) -> Self {
        Self::Ellipse { centre, major: Direction::x() * radius, minor: Direction::y() * radius }
    }

    pub fn moved(mut self, by: Direction) -> Self {
        match &mut self {
            Self::Ellipse { centre, .. } => *centre += by,
            Self::Spline(spline) => spline.poles.iter_mut().for_each(|pole| *pole += by),
        }
        self
    }
}

impl FaceSurface {
    pub fn moved(mut self, by: Direction) -> Self {
        match &mut self {
            Self::Plane { origin, .. } => *origin += by,
            Self::Cylinder { axes, .. } | Self::Cone { axes, .. } | Self::Sphere { axes, .. } => {
                axes.origin += by;
            }
        }
        self
    }
}
