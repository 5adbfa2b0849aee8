//! Puts a small automaton's states on a lattice, as a person would, by threshold accepting: short
//! arrows, few crossings, and the steps from the initial state in one direction.

use fastrand::Rng;

use crate::budget::{Limited, Pass};

/// A state's row, counted along the direction, and its place across it in half steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub across: i32,
    pub along: i32,
}

pub struct Wish {
    /// The last place across, and the last row.
    pub limit: Site,
    /// How much a step costs that does not lead into the next row.
    pub flow: f64,
}

const CROSSING: f64 = 3.0;
const THROUGH: f64 = 3.5;

struct Search<'a> {
    wish: &'a Wish,
    pairs: &'a [(usize, usize)],
    /// Each state's distance from the initial one.
    depths: &'a [usize],
    neighbours: Vec<Vec<usize>>,
    sites: Vec<Site>,
}

/// The best arrangements found, best first; none if the states do not fit. `pairs` holds each pair
/// of joined states once.
pub fn arrange(
    depths: &[usize],
    pairs: &[(usize, usize)],
    wish: &Wish,
    pass: &Pass,
) -> Limited<Vec<Vec<Site>>> {
    let count = depths.len();
    let per_row = wish.limit.across as usize / 2 + 1;
    if per_row * (wish.limit.along as usize + 1) < count {
        return Ok(Vec::new());
    }
    let mut neighbours = vec![Vec::new(); count];
    for &(a, b) in pairs {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut search = Search { wish, pairs, depths, neighbours, sites: Vec::new() };
    let moves = 40 * count * count.clamp(4, 16);
    let work = moves * (1 + pairs.len() / count) * (pairs.len() + count);
    let mut found: Vec<(f64, Vec<Site>)> = Vec::new();
    for seed in 0..(5_000_000 / work).clamp(2, 8) {
        pass.budget().check()?;
        let mut rng = Rng::with_seed(seed as u64);
        search.start(per_row, &mut rng);
        let heat = if seed % 2 == 0 { 5.0 } else { 9.0 };
        for step in 0..moves {
            let left = 1.0 - step as f64 / moves as f64;
            search.attempt(heat * left * left * rng.f64(), &mut rng);
        }
        let energy: f64 =
            (0..count).map(|state| search.pull(state) + search.tangle(state, f64::MAX) / 2.0).sum();
        if found.iter().all(|other| (other.0 - energy).abs() > 1e-6) {
            found.push((energy, search.sites.clone()));
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(found.into_iter().map(|found| found.1).collect())
}

impl Search<'_> {
    /// One row per depth, as far as the limits allow.
    fn start(&mut self, per_row: usize, rng: &mut Rng) {
        let mut order: Vec<(usize, u32, usize)> = self
            .depths
            .iter()
            .enumerate()
            .map(|(state, &depth)| (depth, rng.u32(..), state))
            .collect();
        order.sort_unstable();
        let mut rows: Vec<_> =
            order.chunk_by(|a, b| a.0 == b.0).flat_map(|level| level.chunks(per_row)).collect();
        if rows.len() > self.wish.limit.along as usize + 1 {
            rows = order.chunks(per_row).collect();
        }
        self.sites = vec![Site { across: 0, along: 0 }; order.len()];
        for (along, row) in rows.iter().enumerate() {
            for (place, &(.., state)) in row.iter().enumerate() {
                let across = (per_row - row.len() + 2 * place) as i32;
                self.sites[state] = Site { across, along: along as i32 };
            }
        }
    }

    /// Moves one state, or swaps two, unless that costs more than `threshold`.
    fn attempt(&mut self, threshold: f64, rng: &mut Rng) {
        let state = rng.u32(..self.sites.len() as u32) as usize;
        let neighbours = &self.neighbours[state];
        let pick = rng.u32(..=2 * neighbours.len() as u32) as usize;
        let (home, near) =
            (self.sites[state], self.sites[neighbours.get(pick).copied().unwrap_or(state)]);
        let site =
            Site { across: near.across + rng.i32(-2..=2), along: near.along + rng.i32(-1..=1) };
        let limit = self.wish.limit;
        if site == home
            || site.across < 0
            || site.along < 0
            || site.across > limit.across
            || site.along > limit.along
        {
            return;
        }
        let is_in_way = |&other: &usize| {
            other != state
                && self.sites[other].along == site.along
                && (self.sites[other].across - site.across).abs() < 2
        };
        let other = (0..self.sites.len()).find(is_in_way);
        let there = other.map_or(site, |other| self.sites[other]);
        let both = [state, other.unwrap_or(state)];
        let moved = &both[..1 + usize::from(other.is_some())];
        let before: f64 =
            moved.iter().map(|&state| self.pull(state) + self.tangle(state, f64::MAX)).sum();
        self.sites[both[1]] = home;
        self.sites[state] = there;
        let mut spare =
            before + threshold - moved.iter().map(|&state| self.pull(state)).sum::<f64>();
        for &state in moved {
            spare -= self.tangle(state, spare);
        }
        if spare < 0.0 {
            self.sites[both[1]] = there;
            self.sites[state] = home;
        }
    }

    /// The lengths and directions of a state's arrows.
    fn pull(&self, state: usize) -> f64 {
        let (site, depth) = (self.sites[state], self.depths[state]);
        let mut energy = if depth == 0 { 2.0 * f64::from(site.along) } else { 0.0 };
        if self.neighbours[state].is_empty() {
            energy += 0.5 * f64::from(site.along)
                + 0.2 * f64::from((2 * site.across - self.wish.limit.across).abs());
        }
        for &other in &self.neighbours[state] {
            let (across, along) =
                (self.sites[other].across - site.across, self.sites[other].along - site.along);
            let square = f64::from(across * across) / 4.0 + f64::from(along * along);
            energy += 0.45 * square + 0.6 * square.sqrt();
            if self.depths[other] != depth {
                let forward = if self.depths[other] > depth { 1 } else { -1 };
                if along * forward <= 0 {
                    let is_backwards = along != 0;
                    energy += self.wish.flow
                        * if is_backwards {
                            2.2
                        } else if across * forward < 0 {
                            1.1
                        } else {
                            1.0
                        };
                }
            }
        }
        energy
    }

    /// The crossings of a state's arrows, and arrows through states. Stops counting past `enough`.
    fn tangle(&self, state: usize, enough: f64) -> f64 {
        let (sites, a) = (&self.sites[..], self.sites[state]);
        let mut energy = 0.0;
        for &other in &self.neighbours[state] {
            if energy > enough {
                return energy;
            }
            let b = sites[other];
            for &(first, second) in self.pairs {
                let (c, d) = (sites[first], sites[second]);
                if turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0 {
                    energy += CROSSING;
                }
            }
            if (a.along - b.along).abs() > 1 || (a.across - b.across).abs() > 2 {
                energy += THROUGH * sites.iter().filter(|&&site| grazes(a, b, site)).count() as f64;
            }
        }
        for &(first, second) in self.pairs {
            if grazes(sites[first], sites[second], a) {
                energy += THROUGH;
            }
        }
        energy
    }
}

#[inline(always)]
fn turn(a: Site, b: Site, c: Site) -> i32 {
    (b.across - a.across) * (c.along - a.along) - (b.along - a.along) * (c.across - a.across)
}

/// Whether the line from `a` to `b` passes within a third of a step of `site`, between its ends.
#[inline(always)]
fn grazes(a: Site, b: Site, site: Site) -> bool {
    let (x, y) = (b.across - a.across, 2 * (b.along - a.along));
    let (square, area) = (x * x + y * y, 2 * turn(a, b, site));
    let progress = x * (site.across - a.across) + y * 2 * (site.along - a.along);
    progress > 0 && progress < square && 9 * area * area < 4 * square
}
