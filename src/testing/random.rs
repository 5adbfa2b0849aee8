//! Seeded random models, as text, over every option of the language. The tests of the command
//! include this file too, so it uses nothing else of the crate.

use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub plants: usize,
    pub states: usize,
    pub controllable: usize,
    pub uncontrollable: usize,
    /// The largest delay; `None` for the classical problem.
    pub delay: Option<u32>,
}

impl Shape {
    /// Small enough to enumerate supervisors.
    pub const TINY: Shape =
        Shape { plants: 1, states: 3, controllable: 1, uncontrollable: 2, delay: Some(1) };
    /// Mostly small enough to build the whole network.
    pub const NETWORKED: Shape =
        Shape { plants: 2, states: 3, controllable: 2, uncontrollable: 3, delay: Some(2) };
    pub const CLASSICAL: Shape =
        Shape { plants: 3, states: 4, controllable: 4, uncontrollable: 3, delay: None };
}

/// A model that compiles, with one top-level declaration on each line. Its events are `c0`, `u0`…,
/// its automata `P0`, `S0`… and their states `q0`….
pub fn random_source(seed: u64, shape: Shape) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), shape, lines: Vec::new() };
    let events = writer.events();
    let states = writer.plants(&events);
    writer.specs(&events, &states);
    if let Some(delay) = shape.delay {
        writer.observation_channels(&events, delay);
        writer.control_channel(&events, delay);
    }
    writer.lines.join("\n") + "\n"
}

struct Event {
    name: String,
    controllable: bool,
    observable: bool,
}

struct Writer {
    rng: Rng,
    shape: Shape,
    lines: Vec<String>,
}

impl Writer {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// A number from 1 to `most`, more often large than small.
    fn count(&mut self, most: usize) -> usize {
        self.rng.usize(1..=most).max(self.rng.usize(1..=most))
    }

    fn some<T: Clone>(&mut self, items: &[T], percent: u32) -> Vec<T> {
        items.iter().filter(|_| self.chance(percent)).cloned().collect()
    }

    fn one<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn events(&mut self) -> Vec<Event> {
        let mut events = Vec::new();
        for (controllable, most) in
            [(true, self.shape.controllable), (false, self.shape.uncontrollable)]
        {
            for number in 0..self.count(most) {
                let (letter, kind) =
                    if controllable { ('c', "controllable") } else { ('u', "uncontrollable") };
                let observable = self.chance(if controllable { 85 } else { 75 });
                let name = format!("{letter}{number}");
                self.lines.push(format!(
                    "{kind} {}{name};",
                    if observable { "" } else { "unobservable " }
                ));
                events.push(Event { name, controllable, observable });
            }
        }
        events
    }

    /// Returns every state as a rule would name it.
    fn plants(&mut self, events: &[Event]) -> Vec<String> {
        let mut alphabets = vec![Vec::new(); self.count(self.shape.plants)];
        for (place, event) in events.iter().enumerate() {
            let owner = place % alphabets.len();
            for (plant, alphabet) in alphabets.iter_mut().enumerate() {
                if plant == owner || self.chance(10) {
                    alphabet.push(event.name.clone());
                }
            }
        }
        let mut states = Vec::new();
        for (plant, alphabet) in
            alphabets.iter().enumerate().filter(|(_, alphabet)| !alphabet.is_empty())
        {
            let count = self.count(self.shape.states).max(2);
            let mut edges: Vec<(usize, String, usize)> = Vec::new();
            // A path or a ring that mostly starts on a controllable event, as a machine does.
            let first = if self.chance(80) { 0 } else { self.rng.usize(..alphabet.len()) };
            for source in 0..count - usize::from(self.chance(25)) {
                edges.push((
                    source,
                    alphabet[(first + source) % alphabet.len()].clone(),
                    (source + 1) % count,
                ));
            }
            let deterministic = self.chance(75);
            for _ in 0..self.rng.usize(..=alphabet.len()) {
                let edge = (self.rng.usize(..count), self.one(alphabet), self.rng.usize(..count));
                if !deterministic
                    || !edges.iter().any(|other| (other.0, &other.1) == (edge.0, &edge.1))
                {
                    edges.push(edge);
                }
            }
            states.extend(self.automaton(&format!("plant P{plant}"), count, alphabet, &edges));
        }
        states
    }

    fn specs(&mut self, events: &[Event], plant_states: &[String]) {
        let names: Vec<String> = events.iter().map(|event| event.name.clone()).collect();
        let mut states = plant_states.to_vec();
        if self.chance(60) {
            let (mut alphabet, count) = (self.some(&names, 45), self.rng.usize(2..=3));
            alphabet.extend(alphabet.is_empty().then(|| names[0].clone()));
            let mut edges = Vec::new();
            for source in 0..count {
                for name in &alphabet {
                    if self.chance(if name.starts_with('c') { 70 } else { 85 }) {
                        edges.push((source, name.clone(), self.rng.usize(..count)));
                    }
                }
            }
            states.extend(self.automaton("spec S0", count, &alphabet, &edges));
        }
        let later: Vec<String> =
            states.iter().filter(|state| !state.ends_with("q0")).cloned().collect();
        if self.chance(40) {
            let (a, b) = (self.one(&later), self.one(&states));
            let rule = if self.chance(50) {
                format!("{a} and {b}")
            } else {
                format!("count({a}, {b}) > 1")
            };
            self.lines.push(format!("spec S1 {{ never {rule}; }}"));
        }
        if self.chance(30) {
            let (event, a, b) = (self.one(&names), self.one(&states), self.one(&states));
            self.lines.push(format!("spec S2 {{ {event} needs {a} or not {b}; }}"));
        }
    }

    fn automaton(
        &mut self,
        head: &str,
        count: usize,
        alphabet: &[String],
        edges: &[(usize, String, usize)],
    ) -> Vec<String> {
        let states: Vec<String> = (0..count).map(|state| format!("q{state}")).collect();
        let mut marked = self.some(&states, 30);
        marked.push(if self.chance(70) { states[0].clone() } else { self.one(&states) });
        marked.sort();
        marked.dedup();
        let marked = if self.chance(25) { "all".to_owned() } else { marked.join(", ") };
        let edges: String = edges
            .iter()
            .map(|(from, event, to)| format!(" q{from} -> q{to} on {event};"))
            .collect();
        let (all, alphabet) = (states.join(", "), alphabet.join(", "));
        self.lines.push(format!(
            "{head} {{ states {all}; initial q0; marked {marked}; alphabet {alphabet};{edges} }}"
        ));
        let name = head.split_once(' ').map_or(head, |(_, name)| name);
        states.iter().map(|state| format!("{name}.{state}")).collect()
    }

    fn observation_channels(&mut self, events: &[Event], delay: u32) {
        let mut rest: Vec<&str> =
            events.iter().filter(|event| event.observable).map(|event| &*event.name).collect();
        for takes_the_rest in [false, true] {
            let carried = if takes_the_rest { rest.clone() } else { self.some(&rest, 50) };
            if carried.is_empty() || !self.chance(if takes_the_rest { 85 } else { 25 }) {
                continue;
            }
            rest.retain(|event| !carried.contains(event));
            let mut settings = format!(
                "order {}; delay {};",
                self.one(&["fifo", "non_fifo"]),
                self.rng.u32(..=delay)
            );
            if !takes_the_rest {
                settings += &format!(" carries {};", carried.join(", "));
            }
            let lossy = self.some(&carried, 25);
            if !lossy.is_empty() {
                settings += &format!(
                    " lossy {}; lose {};",
                    lossy.join(", "),
                    self.one(&["anytime", "before_deadline"])
                );
            }
            self.lines.push(format!("observation channel {{ {settings} }}"));
        }
    }

    fn control_channel(&mut self, events: &[Event], delay: u32) {
        let controllable: Vec<&str> =
            events.iter().filter(|event| event.controllable).map(|event| &*event.name).collect();
        let spell = |bits: usize| {
            let members =
                controllable.iter().enumerate().filter(|(place, _)| bits >> place & 1 == 1);
            format!("{{{}}}", members.map(|(_, &name)| name).collect::<Vec<_>>().join(", "))
        };
        let order = self.one(&["fifo", "fifo", "non_fifo"]);
        let mut settings = format!("order {order}; execute {};", self.one(&["first", "last"]));
        let unbounded = self.chance(15);
        settings += &if unbounded {
            " delay unbounded;".to_owned()
        } else {
            format!(" delay {};", self.rng.u32(..=delay))
        };
        if unbounded || self.chance(40) {
            settings += &format!(" capacity {};", self.rng.u32(1..=2));
        }
        if self.chance(20) {
            settings += &format!(" burst {};", self.rng.u32(1..=2));
        }
        let mut commands: Vec<String> = (1..1 << controllable.len()).map(spell).collect();
        if self.chance(20) {
            commands = (0..controllable.len()).map(|place| spell(1 << place)).collect();
            settings += " commands single;";
        } else if self.chance(20) {
            self.rng.shuffle(&mut commands);
            commands.truncate(self.count(commands.len()));
            settings += &format!(" commands {};", commands.join(", "));
        }
        if self.chance(35) {
            let lossy = self.some(&commands, 40);
            settings += &if lossy.is_empty() {
                " lossy all;".to_owned()
            } else {
                format!(" lossy {};", lossy.join(", "))
            };
            if self.chance(80) {
                settings += &format!(" max_losses {};", self.one(&[0, 1, 1, 1, 2]));
            }
            if order == "fifo" && self.chance(50) {
                settings += " lose in_order;";
            }
        }
        if self.chance(92) || !self.lines.iter().any(|line| line.starts_with("observation")) {
            self.lines.push(format!("control channel {{ {settings} }}"));
        }
    }
}
