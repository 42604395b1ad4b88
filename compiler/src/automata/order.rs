//! The order of the variables in decision diagrams.

use super::forest::Level;
use crate::lower::{Terms, Var, Variable};

/// A place for each variable. One that is made later comes after all the others.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    levels: Vec<Level>,
    vars: Vec<Var>,
}

impl Order {
    /// Keeps together the variables that small subterms join. In declared order,
    /// `req[0] && ack[0] || req[1] && ack[1] || …` would take exponentially many nodes.
    pub fn new(terms: &Terms) -> Order {
        let count = terms.variables().len();
        let memories: Vec<Vec<Var>> = (terms.variables().iter().zip(0..))
            .filter_map(|(variable, var)| match variable {
                Variable::Prev(of) => Some([terms.prop_vars(*of), &[Var(var)]].concat()),
                _ => None,
            })
            .collect();
        let all = memories.iter().map(Vec::as_slice).chain(terms.supports());
        let mut supports: Vec<&[Var]> = all.filter(|vars| vars.len() > 1).collect();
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

        let vars: Vec<Var> = clusters.concat();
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
