//! Draws the arrows and labels between states that have their places. Each arrow in turn takes the
//! way and the label's spot that cost least beside all the others, until none improves.

use super::route::Path;
use super::{Guide, Measured, Placement};
use crate::budget::{Limited, Pass};
use crate::figure::diagram::Arrow;
use crate::figure::geometry::{Point, Rect, Segment, Shape, point};
use crate::figure::scene::{Link, Route, Scene, Spot, TICK, Tag};

/// A label on a label or on a state.
const OVERLAP: f64 = 2000.0;
/// An arrow through a state, or on top of its twin.
const THROUGH: f64 = 150.0;
/// An arrow through a label.
const STRUCK: f64 = 40.0;
const CROSSING: f64 = 5.0;
/// A label so near to another arrow or label that it might belong there.
const CROWDED: f64 = 3.0;

pub struct Dressed {
    pub scene: Scene,
    /// What is wrong with the drawing, apart from its size.
    pub cost: f64,
    pub has_overlap: bool,
}

struct Drawn {
    path: Path,
    bounds: Rect,
    label: Option<Tag>,
}

struct Dresser<'a> {
    measured: &'a Measured<'a>,
    placement: &'a Placement,
    shapes: Vec<Shape>,
    boxes: Vec<Rect>,
    /// What the figure would fill anyway.
    hull: Rect,
    /// The diagram's arrows, then the one into the initial state.
    arrows: Vec<&'a Arrow>,
    drawn: Vec<Option<Drawn>>,
}

pub fn dress(measured: &Measured, placement: &Placement, pass: &Pass) -> Limited<Dressed> {
    let diagram = measured.diagram;
    let place = |(shape, &centre): (&Shape, _)| Shape { centre, ..*shape };
    let shapes: Vec<Shape> = measured.shapes.iter().zip(&placement.centres).map(place).collect();
    let boxes: Vec<Rect> = shapes.iter().map(Shape::bounds).collect();
    let initial = diagram.nodes.iter().position(|node| node.initial);
    let entry = initial.map(|node| Arrow { from: node, to: node, ..Arrow::default() });
    let arrows: Vec<&Arrow> = diagram.arrows.iter().chain(&entry).collect();
    let drawn = arrows.iter().map(|_| None).collect();
    let hull = Rect::enclosing(boxes.iter().copied());
    let mut dresser = Dresser { measured, placement, shapes, boxes, hull, arrows, drawn };

    // Loops can go anywhere, so they choose after the arrows that cannot.
    let mut order: Vec<usize> = (0..dresser.arrows.len()).collect();
    order.sort_by_key(|&arrow| dresser.arrows[arrow].is_loop());
    let ways: Vec<_> = (0..order.len()).map(|arrow| dresser.ways(arrow)).collect();
    for &arrow in order
        .iter()
        .filter(|&&arrow| arrow < diagram.arrows.len() && !diagram.arrows[arrow].is_loop())
    {
        let safest =
            if placement.guides.is_empty() { ways[arrow].first() } else { ways[arrow].last() };
        dresser.drawn[arrow] =
            safest.map(|(_, path)| Drawn { path: path.clone(), bounds: bounds(path), label: None });
    }
    let mut costs = vec![f64::MAX; order.len()];
    for round in 0..4 {
        let mut changed = false;
        for &arrow in &order {
            pass.budget().check()?;
            // The first round keeps to the guides, which have room for every label.
            let keeps = round == 0 && placement.guides.get(arrow).is_some_and(Option::is_some);
            let choices = &ways[arrow][if keeps { ways[arrow].len() - 1 } else { 0 }..];
            let cost = dresser.choose(arrow, choices);
            changed |= (std::mem::replace(&mut costs[arrow], cost) - cost).abs() > 0.5;
        }
        if !changed {
            break;
        }
    }
    Ok(dresser.finish(costs.iter().sum()))
}

fn bounds(path: &Path) -> Rect {
    Rect::enclosing(path.segments.iter().map(|segment| segment.bounds))
}

impl Dresser<'_> {
    /// The paths that an arrow may take, each with its own cost, cheapest first but for a guide's
    /// own path, which is last.
    fn ways(&self, place: usize) -> Vec<(f64, Path)> {
        let arrow = self.arrows[place];
        let (from, to) = (&self.shapes[arrow.from], &self.shapes[arrow.to]);
        if place == self.measured.diagram.arrows.len() {
            let sides =
                [(0.0, 180.0), (0.6, 90.0), (3.0, 270.0), (3.0, 0.0), (4.0, 135.0), (4.0, 45.0)];
            return sides.map(|(cost, angle)| (cost, Path::entry(from, angle))).into();
        }
        if arrow.is_loop() {
            let straight = [(0.0, 90.0), (0.2, 270.0), (0.3, 0.0), (0.3, 180.0)];
            let slanted = [45.0, 135.0, 315.0, 225.0].map(|angle| (1.2, angle));
            let odd =
                [20.0, 160.0, 340.0, 200.0, 70.0, 110.0, 290.0, 250.0].map(|angle| (2.5, angle));
            let angles = straight.into_iter().chain(slanted).chain(odd);
            return angles.map(|(cost, angle)| (cost, Path::self_loop(from, angle))).collect();
        }
        let guide = self.placement.guides.get(place).and_then(Option::as_ref);
        if let Some(Guide::Spline(curves)) = guide {
            return vec![(0.0, Path::spline(from, to, curves.clone()))];
        }
        let twins = self.arrows.iter().filter(|other| are_twins(arrow, other)).count();
        let mut ways = vec![(if twins == 2 { 4.0 } else { 0.0 }, Path::bend(from, to, 0.0))];
        let is_long = ways[0].1.length > 150.0;
        for angle in if is_long { [10.0, 18.0, 28.0, 42.0] } else { [16.0, 28.0, 42.0, 60.0] } {
            let cost = angle / 9.0;
            ways.extend([
                (cost, Path::bend(from, to, angle)),
                (cost + 0.1, Path::bend(from, to, -angle)),
            ]);
        }
        let winding = |corners, tolerance, radius| {
            let path = Path::rounded(from, to, corners, tolerance, radius);
            (3.0 + 0.5 * path.curves.len() as f64 + 20.0 / radius, path)
        };
        if let Some(Guide::Corners(corners)) = guide {
            ways.extend([
                winding(corners, 20.0, 120.0),
                winding(corners, 8.0, 60.0),
                winding(corners, 3.0, 24.0),
            ]);
        }
        ways.iter_mut().for_each(|(cost, path)| *cost += path.length / 60.0);
        ways.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(Guide::Corners(corners)) = guide {
            let (cost, path) = winding(corners, 0.5, 8.0);
            ways.push((cost + path.length / 60.0, path));
        }
        ways
    }

    fn choose(&mut self, arrow: usize, ways: &[(f64, Path)]) -> f64 {
        self.drawn[arrow] = None;
        let mut best = (f64::MAX, 0, None);
        for (way, (own, path)) in ways.iter().enumerate() {
            let cost = own + self.path_cost(arrow, path, best.0 - own);
            if cost < best.0 {
                let (label_cost, label) = self.best_label(arrow, path, best.0 - cost);
                if cost + label_cost < best.0 {
                    best = (cost + label_cost, way, label);
                }
            }
        }
        let path = ways[best.1].1.clone();
        self.drawn[arrow] = Some(Drawn { bounds: bounds(&path), path, label: best.2 });
        best.0
    }

    /// Stops counting at `enough`.
    fn path_cost(&self, place: usize, path: &Path, enough: f64) -> f64 {
        if enough <= 0.0 {
            return 0.0;
        }
        let (arrow, own) = (self.arrows[place], bounds(path));
        let reach = own.grown(6.0);
        let mut cost = self.overhang(&own);
        for (node, (shape, frame)) in self.shapes.iter().zip(&self.boxes).enumerate() {
            if frame.overlaps(&reach) {
                let is_near = |margin| {
                    path.segments.iter().any(|segment| shape.is_near_segment(segment, margin))
                };
                if node == arrow.from || node == arrow.to {
                    cost += if is_near(-1.5) { THROUGH } else { 0.0 };
                } else if is_near(6.0) {
                    cost += if is_near(0.5) {
                        THROUGH
                    } else if is_near(3.0) {
                        STRUCK / 2.0
                    } else {
                        CROWDED
                    };
                }
            }
        }
        for (other, drawn) in self.drawn.iter().enumerate() {
            let Some(drawn) = drawn else { continue };
            if cost >= enough {
                break;
            }
            if let Some(tag) = drawn.label.as_ref().filter(|tag| tag.rect.overlaps(&reach)) {
                cost += strike_cost(&tag.rect, &path.segments);
            }
            if drawn.bounds.overlaps(&reach) {
                let other = self.arrows[other];
                let is_short = arrow.is_loop() || other.is_loop();
                cost += meeting_cost(path, &reach, &drawn.path) * if is_short { 2.5 } else { 1.0 };
                let middle = |path: &Path| path.curves[path.curves.len() / 2].at(0.5);
                if are_twins(arrow, other) && (middle(path) - middle(&drawn.path)).length() < 3.0 {
                    cost += THROUGH;
                }
            }
        }
        cost
    }

    fn best_label(&self, arrow: usize, path: &Path, enough: f64) -> (f64, Option<Tag>) {
        let Some(&size) = self.measured.labels.get(arrow) else { return (0.0, None) };
        let mut best = (enough, None);
        for (own, spot, side) in self.label_spots(arrow, path) {
            if own < best.0 {
                let tag = Tag::new(&path.curves, spot, side, size);
                let cost = own + self.label_cost(&tag.rect, path, best.0 - own);
                if cost < best.0 {
                    best = (cost, Some(tag));
                }
            }
        }
        if best.1.is_some() { best } else { (f64::MAX, None) }
    }

    fn label_spots(&self, arrow: usize, path: &Path) -> Vec<(f64, Spot, Point)> {
        let snap = |value: f64, least: f64| if value.abs() < least { 0.0 } else { value.signum() };
        if let Route::Loop(angle) = path.route {
            let (out, tip) = (Point::heading(angle), Spot { curve: 0, t: 0.5 });
            let side = point(snap(out.x, 0.4), snap(out.y, 0.4));
            let others = [
                point(-1.0, side.y),
                point(1.0, side.y),
                point(side.x, -1.0),
                point(side.x, 1.0),
                point(side.x, 0.0),
                point(0.0, side.y),
            ];
            let others = others.into_iter().filter(|other| other.x * out.x + other.y * out.y > 0.3);
            let mut spots = vec![(0.0, tip, side)];
            spots.extend(others.map(|other| (1.0, tip, other)));
            let flanks =
                [0.32, 0.68].map(|t| (Spot { curve: 0, t }, path.curves[0].direction(t).left()));
            spots.extend(
                flanks.map(|(spot, out)| (1.5, spot, point(snap(out.x, 0.4), snap(out.y, 0.4)))),
            );
            return spots;
        }
        let steps = (path.length / 22.0).clamp(4.0, 10.0) as i32;
        let shares = (0..=2 * steps)
            .map(|step| f64::from((step + 1) / 2 * if step % 2 == 0 { 1 } else { -1 }));
        let mut distances: Vec<f64> =
            shares.map(|share| path.length * (0.5 + 0.36 * share / f64::from(steps))).collect();
        distances.extend(
            self.placement.labels.get(arrow).copied().flatten().map(|hint| path.nearest(hint)),
        );
        let mut spots = Vec::new();
        for distance in distances {
            let spot = path.spot(distance);
            let left = path.curves[spot.curve].direction(spot.t).left();
            let off_centre = 9.0 * (distance / path.length.max(1.0) - 0.5).powi(2)
                + (distance - path.length / 2.0).abs() / 200.0;
            for out in [left, left * -1.0] {
                let size = self.measured.labels[arrow];
                // A label is centred on its spot only where the arrow runs along its whole side.
                let side = point(
                    snap(out.x * size.x, 3.0 * out.y.abs()),
                    snap(out.y * size.y, 3.0 * out.x.abs()),
                );
                let is_inside = matches!(path.route, Route::Bend(angle) if angle != 0.0 && (angle > 0.0) != (out == left));
                let taste =
                    if is_inside { 1.0 } else { 0.0 } + if out.x < out.y { 0.05 } else { 0.0 };
                if side != Point::default() {
                    spots.push((off_centre + taste, spot, side));
                }
            }
        }
        spots
    }

    fn label_cost(&self, rect: &Rect, own: &Path, enough: f64) -> f64 {
        let (reach, inner) = (rect.grown(4.0), rect.grown(0.5));
        let mut cost = self.overhang(rect);
        for (shape, frame) in self.shapes.iter().zip(&self.boxes) {
            if frame.overlaps(&reach) && shape.is_near_rect(rect, 2.5) {
                cost += if shape.is_near_rect(rect, 0.8) { OVERLAP } else { CROWDED / 2.0 };
            }
        }
        if own.segments.iter().any(|segment| inner.is_cut_by(segment)) {
            cost += STRUCK;
        }
        for drawn in self.drawn.iter().flatten() {
            if cost >= enough {
                break;
            }
            if let Some(tag) = drawn.label.as_ref().filter(|tag| tag.rect.overlaps(&reach)) {
                cost += if tag.rect.overlaps(&rect.grown(1.2)) { OVERLAP } else { CROWDED };
            }
            if drawn.bounds.overlaps(&reach) {
                cost += strike_cost(rect, &drawn.path.segments);
            }
        }
        cost
    }

    /// Whatever sticks out makes the figure larger.
    fn overhang(&self, rect: &Rect) -> f64 {
        let (before, after) = (self.hull.min - rect.min, rect.max - self.hull.max);
        let across =
            before.x.max(after.x).max(0.0) * if self.measured.is_narrow { 0.06 } else { 0.015 };
        across + before.y.max(after.y).max(0.0) * 0.015
    }

    /// Near the start of the arrow, where it stands clear.
    fn tick(&self, place: usize, path: &Path) -> Spot {
        if let Route::Loop(_) = path.route {
            return Spot { curve: 0, t: 0.2 };
        }
        let clutter = |distance: f64| {
            let spot = path.spot(distance);
            let at = path.curves[spot.curve].at(spot.t);
            let (mut cost, around) = (distance / 100.0, Rect::around(at, point(8.0, 8.0)));
            for (other, drawn) in self.drawn.iter().flatten().enumerate() {
                let label = drawn.label.map_or(f64::MAX, |tag| tag.rect.distance_to(at));
                cost += 2.0 * (TICK + 1.0 - label).max(0.0);
                if other != place && drawn.bounds.overlaps(&around) {
                    let gaps = drawn
                        .path
                        .segments
                        .iter()
                        .map(|line| at.distance_to_segment(line.start, line.end));
                    cost += (2.0 * TICK + 1.0 - gaps.fold(f64::MAX, f64::min)).max(0.0);
                }
            }
            cost
        };
        let first = (path.length * 0.25).min(10.0);
        let distances = (0..14).map(|step| first + 3.0 * f64::from(step));
        let distances =
            distances.filter(|&distance| distance < path.length - 8.0).chain([first * 0.6]);
        let best = distances.map(|distance| {
            (clutter(distance) + if distance < first { 0.5 } else { 0.0 }, distance)
        });
        path.spot(best.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(first, |best| best.1))
    }

    fn finish(self, cost: f64) -> Dressed {
        let link = |(place, drawn): (usize, &Drawn)| Link {
            arrow: self.arrows[place].clone(),
            route: drawn.path.route,
            curves: drawn.path.curves.clone(),
            label: drawn.label,
            tick: self.arrows[place].ticked.then(|| self.tick(place, &drawn.path)),
        };
        let links: Vec<Link> = self.drawn.iter().flatten().enumerate().map(link).collect();
        let labels: Vec<Rect> = links.iter().filter_map(|link| Some(link.label?.rect)).collect();
        let has_overlap = labels.iter().enumerate().any(|(place, rect)| {
            labels[..place].iter().any(|other| other.overlaps(&rect.grown(0.5)))
                || self.shapes.iter().any(|shape| shape.is_near_rect(rect, 0.5))
        });
        let diagram = self.measured.diagram;
        let nodes = diagram.nodes.iter().cloned().zip(self.shapes).collect();
        let scene = Scene { title: diagram.title.clone(), nodes, links, marks: Vec::new() };
        Dressed { scene, cost, has_overlap }
    }
}

fn are_twins(a: &Arrow, b: &Arrow) -> bool {
    (a.from, a.to) == (b.from, b.to) || (a.from, a.to) == (b.to, b.from)
}

fn strike_cost(label: &Rect, segments: &[Segment]) -> f64 {
    let (inner, outer) = (label.grown(0.8), label.grown(3.5));
    let near = segments.iter().filter(|segment| outer.is_cut_by(segment));
    near.map(|segment| if inner.is_cut_by(segment) { STRUCK } else { CROWDED }).fold(0.0, f64::max)
}

/// Crossings, shallow ones above all, or else how close two paths come.
fn meeting_cost(path: &Path, reach: &Rect, other: &Path) -> f64 {
    const APART: f64 = 5.0;
    let (mut crossings, mut gap) = (0.0, APART);
    for theirs in &other.segments {
        if !theirs.bounds.overlaps(reach) {
            continue;
        }
        let around = theirs.bounds.grown(APART);
        for ours in &path.segments {
            if ours.bounds.overlaps(&around) {
                match ours.crossing(theirs) {
                    Some(sine) => crossings += CROSSING * (1.0 + 4.0 * (0.5 - sine).max(0.0)),
                    None => gap = gap.min(ours.gap(theirs)),
                }
            }
        }
    }
    if crossings > 0.0 { crossings } else { 2.0 * CROSSING * (1.0 - gap / APART).powi(2) }
}
