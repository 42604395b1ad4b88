//! The order of the variables in decision diagrams.

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::qddc::{Terms, Var, Variable};

use super::forest::Level;

/// A subterm of more variables says little of which belong together.
const SMALL_SUPPORT: usize = 6;
/// A hub is a variable that many others are joined with, as a common reset is. Those are its spokes.
const FEWEST_SPOKES: usize = 5;

/// A place for each variable. One that is made later comes after all the others.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    levels: Vec<Level>,
    vars: Vec<Var>,
}

impl Order {
    /// Keeps together the variables that small subterms join. In declared order,
    /// `req[0] && ack[0] || req[1] && ack[1] || …` would take exponentially many nodes.
    ///
    /// Each variable starts as a cluster of its own, and each subterm, the smallest first, merges
    /// the clusters of its variables. Hubs join no cluster, and come before all others.
    pub fn new(terms: &Terms) -> Order {
        let count = terms.variables().len();
        let memories: Vec<Vec<Var>> = (0..count as u32)
            .map(|var| [terms.sources(Var(var)), &[Var(var)]].concat())
            .collect_vec();
        let all = memories.iter().map(Vec::as_slice).chain(terms.supports());
        let all: Vec<&[Var]> = all.filter(|vars| vars.len() > 1).collect_vec();
        let neighbours = neighbours(count, &all);
        let is_hub = hubs(terms, &neighbours);
        let spokes =
            |vars: &&[Var]| vars.iter().copied().filter(|var| !is_hub[var.index()]).collect_vec();
        let mut supports: Vec<Vec<Var>> = all.iter().map(spokes).collect_vec();
        // A rule that is repeated for every pair of channels, such as `!(ack[i] && ack[j])`, would
        // cluster the `ack`s and part each from its `req`. Its variables have many neighbours in
        // common, and such a subterm waits until those of one more variable have had their turn.
        let is_in_clique = |vars: &[Var]| {
            let &[a, b, ..] = vars else { return false };
            let mut both = [&neighbours[a.index()], &neighbours[b.index()]];
            both.arrange_by_key(|own| own.len());
            let mut shared = both[0].iter().filter(|var| both[1].binary_search(var).is_ok());
            shared.nth(vars.len() + 1).is_some()
        };
        supports.arrange_by_key(|vars| {
            2 * vars.len() + 3 * usize::from(vars.len() <= SMALL_SUPPORT && is_in_clique(vars))
        });

        let mut clusters: Vec<Vec<Var>> = (0..count as u32).map(|var| vec![Var(var)]).collect_vec();
        let mut cluster_of: Vec<usize> = (0..count).collect_vec();
        for pair in supports.iter().flat_map(|vars| vars.windows(2)) {
            let mut pair = [pair[0], pair[1]];
            if cluster_of[pair[0].0 as usize] == cluster_of[pair[1].0 as usize] {
                continue;
            }
            pair.arrange_by_key(|var| std::cmp::Reverse(clusters[cluster_of[var.index()]].len()));
            let [host, guest] = pair.map(|var| cluster_of[var.index()]);
            let moved = std::mem::take(&mut clusters[guest]);
            for var in &moved {
                cluster_of[var.index()] = host;
            }
            // A lone variable goes beside its partner. A cluster must not be put inside another.
            let beside =
                clusters[host].iter().rposition(|&var| var == pair[0]).filter(|_| moved.len() == 1);
            let position = beside.map_or(clusters[host].len(), |partner| partner + 1);
            clusters[host].splice(position..position, moved);
        }

        let mut vars: Vec<Var> = clusters.concat();
        vars.arrange_by_key(|var| !is_hub[var.index()]);
        let mut levels = vec![Level(0); count];
        for (var, level) in vars.iter().zip(0..) {
            levels[var.index()] = Level(level);
        }
        Order { levels, vars }
    }

    pub fn level(&self, var: Var) -> Level {
        self.levels.get(var.index()).copied().unwrap_or(Level(var.0))
    }

    pub fn var(&self, level: Level) -> Var {
        self.vars.get(level.index()).copied().unwrap_or(Var(level.0))
    }
}

/// For each variable, those that share a small subterm with it, itself included, in order.
fn neighbours(count: usize, supports: &[&[Var]]) -> Vec<Vec<Var>> {
    let mut neighbours = vec![Vec::new(); count];
    for vars in supports.iter().filter(|vars| vars.len() <= SMALL_SUPPORT) {
        for var in *vars {
            neighbours[var.index()].extend_from_slice(vars);
        }
    }
    for own in &mut neighbours {
        own.sort_unstable();
        own.dedup();
    }
    neighbours
}

/// For each variable, whether it is a hub. A neighbour counts as a spoke if it has at most two thirds
/// as many neighbours itself. A hub has many spokes, and few variables have even half as many.
fn hubs(terms: &Terms, neighbours: &[Vec<Var>]) -> Vec<bool> {
    let spokes = |own: &Vec<Var>| {
        own.iter().filter(|var| 3 * neighbours[var.index()].len() <= 2 * own.len()).tally()
    };
    let spokes: Vec<usize> = neighbours.iter().map(spokes).collect_vec();
    let mut sorted = spokes.clone();
    sorted.sort_unstable();
    let is_hub = |(variable, &own): (&Variable, &usize)| {
        let peers = sorted.len() - sorted.partition_point(|&other| 2 * other < own);
        own >= FEWEST_SPOKES && peers <= own && !matches!(variable, Variable::Nominal(_))
    };
    terms.variables().iter().zip(&spokes).map(is_hub).collect_vec()
}

#[cfg(test)]
mod tests {

    use super::*;

    /// The level of each signal of a spec, in the order of their declarations.
    fn levels(items: &str) -> Vec<u32> {
        let spec = crate::testing::spec(items);
        let order = Order::new(&spec.terms);
        let vars = (0..spec.interface.signals.len() as u32).map(Var);
        assert!(vars.clone().all(|var| order.var(order.level(var)) == var));
        vars.map(|var| order.level(var).0).collect()
    }

    #[test]
    fn variables_that_a_small_subterm_joins_are_neighbours() {
        let levels = levels("input a, b, c, x, y, z; require r: [[a && x || b && y || c && z]];");
        assert!((0..3).all(|pair| levels[pair].abs_diff(levels[pair + 3]) == 1), "{levels:?}");
    }

    #[test]
    fn a_reset_of_many_channels_comes_first() {
        let channel = |n| format!("input a{n}, b{n}; require r{n}: [[a{n} && b{n} => reset]];");
        let levels = levels(&(String::from_iter((0..6).map(channel)) + "input reset;"));
        assert_eq!(levels[12], 0);
        assert!(levels[..12].chunks(2).all(|pair| pair[0].abs_diff(pair[1]) == 1), "{levels:?}");
    }
}
