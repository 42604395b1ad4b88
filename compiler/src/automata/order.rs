//! The order of the variables in decision diagrams.

use super::forest::Level;
use crate::lower::{Terms, Var, Variable};

/// A subterm of more variables says little of which belong together.
const SMALL_SUPPORT: usize = 6;
/// A hub has at least so many neighbours.
const SPOKES: usize = 12;

/// A place for each variable. One that is made later comes after all the others.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    levels: Vec<Level>,
    vars: Vec<Var>,
}

impl Order {
    /// Keeps together the variables that small subterms join. In declared order,
    /// `req[0] && ack[0] || req[1] && ack[1] || …` would take exponentially many nodes. Hubs come first.
    pub fn new(terms: &Terms) -> Order {
        let count = terms.variables().len();
        let memories: Vec<Vec<Var>> =
            (0..count as u32).map(|var| [terms.sources(Var(var)), &[Var(var)]].concat()).collect();
        let all = memories.iter().map(Vec::as_slice).chain(terms.supports());
        let all: Vec<&[Var]> = all.filter(|vars| vars.len() > 1).collect();
        let is_hub = hubs(terms, &all);
        let spokes =
            |vars: &&[Var]| vars.iter().copied().filter(|var| !is_hub[var.0 as usize]).collect();
        let mut supports: Vec<Vec<Var>> = all.iter().map(spokes).collect();
        supports.sort_by_key(|vars| vars.len());

        let mut clusters: Vec<Vec<Var>> = (0..count as u32).map(|var| vec![Var(var)]).collect();
        let mut cluster_of: Vec<usize> = (0..count).collect();
        for pair in supports.iter().flat_map(|vars| vars.windows(2)) {
            let mut pair = [pair[0], pair[1]];
            if cluster_of[pair[0].0 as usize] == cluster_of[pair[1].0 as usize] {
                continue;
            }
            pair.sort_by_key(|var| std::cmp::Reverse(clusters[cluster_of[var.0 as usize]].len()));
            let [host, guest] = pair.map(|var| cluster_of[var.0 as usize]);
            let moved = std::mem::take(&mut clusters[guest]);
            moved.iter().for_each(|var| cluster_of[var.0 as usize] = host);
            // A lone variable goes beside its partner. A cluster must not be put inside another.
            let beside =
                clusters[host].iter().rposition(|&var| var == pair[0]).filter(|_| moved.len() == 1);
            let position = beside.map_or(clusters[host].len(), |partner| partner + 1);
            clusters[host].splice(position..position, moved);
        }

        let mut vars: Vec<Var> = clusters.concat();
        vars.sort_by_key(|var| !is_hub[var.0 as usize]);
        let mut levels = vec![0; count];
        vars.iter().zip(0..).for_each(|(var, level)| levels[var.0 as usize] = level);
        Order { levels, vars }
    }

    pub fn level(&self, var: Var) -> Level {
        self.levels.get(var.0 as usize).copied().unwrap_or(var.0)
    }

    pub fn var(&self, level: Level) -> Var {
        self.vars.get(level as usize).copied().unwrap_or(Var(level))
    }
}

/// For each variable, whether it is one of a few that are joined with many others, as a common
/// reset is. Its neighbours belong with their own channels, and not with it.
fn hubs(terms: &Terms, supports: &[&[Var]]) -> Vec<bool> {
    let small = supports.iter().filter(|vars| vars.len() <= SMALL_SUPPORT);
    let mut pairs: Vec<(Var, Var)> = small
        .flat_map(|vars| vars.iter().flat_map(|&a| vars.iter().map(move |&b| (a, b))))
        .collect();
    pairs.sort_unstable();
    pairs.dedup();
    let mut neighbours = vec![0; terms.variables().len()];
    pairs.iter().for_each(|(var, _)| neighbours[var.0 as usize] += 1);
    let mut sorted = neighbours.clone();
    sorted.sort_unstable();
    let is_hub = |(variable, &own): (&Variable, &usize)| {
        let peers = sorted.len() - sorted.partition_point(|&other| other < own / 2);
        own > SPOKES && peers <= own / 2 && !matches!(variable, Variable::Nominal(_))
    };
    terms.variables().iter().zip(&neighbours).map(is_hub).collect()
}
