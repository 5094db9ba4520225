//! Points and rectangles in a picture.

pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
pub struct Area {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
}

impl Area {
    /// The smallest area that holds all the `areas`.
    pub fn around(areas: impl IntoIterator<Item = Self>) -> Option<Self> {
        areas.into_iter().reduce(|one, other| {
            let left = one.corner().0.min(other.corner().0);
            let top = one.corner().1.min(other.corner().1);
            let width = one.far_corner().0.max(other.far_corner().0) - left;
            let height = one.far_corner().1.max(other.far_corner().1) - top;
            Self { centre: (left + width / 2.0, top + height / 2.0), width, height }
        })
    }

    pub fn at(centre: Point) -> Self {
        Self { centre, ..Self::default() }
    }

    /// The top left corner.
    pub fn corner(&self) -> Point {
        (self.centre.0 - self.width / 2.0, self.centre.1 - self.height / 2.0)
    }

    /// The bottom right corner.
    pub fn far_corner(&self) -> Point {
        (self.centre.0 + self.width / 2.0, self.centre.1 + self.height / 2.0)
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { width: self.width + 2.0 * margin, height: self.height + 2.0 * margin, ..self }
    }

    pub fn holds(&self, point: Point) -> bool {
        self.overlaps(&Self::at(point))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (other.centre.0 - self.centre.0).abs() <= (self.width + other.width) / 2.0
            && (other.centre.1 - self.centre.1).abs() <= (self.height + other.height) / 2.0
    }

    /// Whether the line through the points passes through the area.
    pub fn is_crossed_by(&self, points: &[Point]) -> bool {
        points.windows(2).any(|ends| {
            let (dx, dy) = (ends[1].0 - ends[0].0, ends[1].1 - ends[0].1);
            let centre = between(ends[0], ends[1], 0.5);
            // The segment misses if a gap shows along x, along y or across the segment itself.
            let across = (centre.0 - self.centre.0) * dy - (centre.1 - self.centre.1) * dx;
            self.overlaps(&Self { centre, width: dx.abs(), height: dy.abs() })
                && across.abs() <= (self.width * dy.abs() + self.height * dx.abs()) / 2.0
        })
    }

    /// Cuts a line where it first enters the area. Bisection finds the crossing point.
    pub fn stop(&self, points: &mut Vec<Point>) {
        let entry = points.iter().position(|point| self.holds(*point));
        let Some(first) = entry.filter(|at| *at > 0) else { return };
        let mut outside = points[first - 1];
        let mut inside = points[first];
        for _ in 0..16 {
            let middle = between(outside, inside, 0.5);
            *if self.holds(middle) { &mut inside } else { &mut outside } = middle;
        }
        points.truncate(first);
        points.push(inside);
    }
}

/// The point that lies this share of the way from `a` to `b`.
pub fn between(a: Point, b: Point, share: f64) -> Point {
    (a.0 + (b.0 - a.0) * share, a.1 + (b.1 - a.1) * share)
}

pub fn distance(a: Point, b: Point) -> f64 {
    (b.0 - a.0).hypot(b.1 - a.1)
}

/// The unit vector that points from `a` to `b`.
pub fn unit(a: Point, b: Point) -> Point {
    let length = distance(a, b).max(0.01);
    ((b.0 - a.0) / length, (b.1 - a.1) / length)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE: Area = Area { centre: (10.0, 0.0), width: 4.0, height: 4.0 };

    #[test]
    fn a_line_stops_at_the_edge_of_an_area() {
        let mut points = vec![(0.0, 0.0), (10.0, 0.0), (11.0, 0.0)];
        SQUARE.stop(&mut points);
        assert_eq!(points.len(), 2);
        assert!((points[1].0 - 8.0).abs() < 0.01);
    }

    #[test]
    fn a_slanted_line_that_passes_a_corner_does_not_cross() {
        assert!(SQUARE.is_crossed_by(&[(0.0, -10.0), (20.0, 10.0)]));
        assert!(!SQUARE.is_crossed_by(&[(0.0, -5.0), (20.0, 15.0)]));
    }
}
