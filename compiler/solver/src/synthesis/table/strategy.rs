//! The one winning strategy that the preferences and the order of the outputs leave, as a minimal
//! Mealy machine. It must give the outputs that `synthesis::strategy` gives.

use timing_spec_model::collections::{Consume, HashMap, HashSet};
use timing_spec_model::interface::{Kind, Role};

use super::game::{Board, EXCUSED, Game, VIOLATED};
use crate::automata::{
    ACCEPT, Automaton, Bdd, Bdds, Forest, Label, Leaf, Level, Move, NodeId, PairMap, State,
};
use crate::budget::{Budget, Budgeted};
use crate::counters::Flag;
use crate::encoding::Encoder;
use crate::games;
use crate::synthesis::Group;

/// A minimal Mealy machine from inputs to some outputs.
pub(crate) struct Strategy {
    pub automaton: Automaton,
    /// For each label: the value of each output, and then of the flag if there is one.
    pub labels: Vec<Vec<bool>>,
}

impl Strategy {
    /// The game must be won.
    pub(super) fn new(
        group: &Group,
        game: &Game,
        flagged: bool,
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
    ) -> Budgeted<Strategy> {
        debug_assert!(game.is_won());
        let wishes = Wishes::new(group, encoder, budget)?;
        let board = Board::new(encoder);
        let outputs: Vec<Level> =
            group.outputs.iter().map(|&output| board.level(output)).collect_vec();
        let mut player = Player::new(game, &wishes, board.having(Role::Output), flagged);
        let mut roots = Vec::new();
        while let Some(&(known, wished)) = player.states.get(roots.len()) {
            let choice = player.choose(known, wished, &outputs, budget)?;
            let position =
                ([choice, game.arena.root(known), wishes.automaton.root(wished)], NO_OUTPUTS);
            roots.push(player.follow(position, budget)?);
        }

        budget.spend(player.labels.len() * outputs.len() / 4)?;
        let labels = player.labels.iter().map(|&(raised, excused)| {
            let raised: Vec<Level> = player.levels(raised).collect_vec();
            let values = outputs.iter().map(|output| raised.contains(output));
            values.chain(flagged.then_some(excused)).collect_vec()
        });
        let labels = labels.collect_vec();
        let automaton = player.forest.finish(roots).minimize(budget)?;
        Ok(Strategy { automaton, labels })
    }
}

/// The product of the automata of all `prefer` statements, in their order.
struct Wishes {
    automaton: Automaton,
    /// For each label: which of them hold.
    granted: Vec<Vec<bool>>,
}

impl Wishes {
    fn new(group: &Group, encoder: &mut Encoder<'_>, budget: &mut Budget) -> Budgeted<Wishes> {
        let spec = encoder.spec;
        let mut wishes = Wishes { automaton: Automaton::constant(0), granted: vec![Vec::new()] };
        for &statement in group.statements.iter().filter(|&&s| spec.kind(s) == Kind::Prefer) {
            let wish = games::table(encoder, spec.claims[statement].formula, Flag::Holds, budget)?;
            let mut labels = HashSet::default();
            wishes.automaton = wishes.automaton.product(&wish, budget, |earlier, own| {
                Some(Move::Go(labels.number((earlier?.label, own?.label))))
            })?;
            budget.spend(labels.len() * (4 + wishes.granted[0].len() / 8))?;
            let extend = |(earlier, own): (Label, Label)| {
                [&wishes.granted[earlier as usize][..], &[own == ACCEPT]].concat()
            };
            wishes.granted = labels.into_iter().map(extend).collect_vec();
        }
        Ok(wishes)
    }
}

/// The outputs raised so far on a path, as an index into [`Player::raised`].
const NO_OUTPUTS: u32 = 0;

/// A node of the choice, of the arena and of the wishes, and the outputs raised on the way there.
type Position = ([NodeId; 3], u32);

/// Explores the states that the controller reaches.
struct Player<'a, F> {
    game: &'a Game,
    wishes: &'a Wishes,
    is_output: F,
    flagged: bool,
    bdds: Bdds,
    /// What is known so far of the letters that win, that grant a wish, and of `exists`.
    winning: PairMap,
    granting: PairMap,
    possible: PairMap,
    /// A state of the controller is a state of the arena and one of the wishes.
    states: HashSet<(State, State)>,
    /// Linked lists of the outputs that are true: the number of a shorter list, and one more output.
    raised: HashSet<(u32, Level)>,
    /// A label is such a list, and whether an assumption is known to be broken.
    labels: HashSet<(u32, bool)>,
    forest: Forest,
    /// The leaf for inputs under which the outputs of the path are not the chosen ones.
    unchosen: NodeId,
    followed: HashMap<Position, NodeId>,
    merged: PairMap,
}

impl<'a, F: Fn(Level) -> bool> Player<'a, F> {
    fn new(game: &'a Game, wishes: &'a Wishes, is_output: F, flagged: bool) -> Self {
        let (mut states, mut raised, mut forest) =
            (HashSet::default(), HashSet::default(), Forest::default());
        states.number((State::START, State::START));
        raised.number((NO_OUTPUTS, Level::LEAF));
        let unchosen = forest.leaf(State::NONE, 0);
        let (bdds, winning, granting, possible, labels, followed, merged) = Default::default();
        Player {
            game,
            wishes,
            is_output,
            flagged,
            bdds,
            winning,
            granting,
            possible,
            states,
            raised,
            labels,
            forest,
            unchosen,
            followed,
            merged,
        }
    }

    fn levels(&self, raised: u32) -> impl Iterator<Item = Level> {
        let cell = |list: u32| (list != NO_OUTPUTS).then(|| self.raised[list as usize]);
        std::iter::successors(cell(raised), move |&(rest, _)| cell(rest)).map(|(_, level)| level)
    }

    /// The relation that gives every input exactly one value of the outputs. It starts as all
    /// letters that win. Each wish in turn narrows it, and then each output, to false if it can be.
    fn choose(
        &mut self,
        known: State,
        wished: State,
        outputs: &[Level],
        budget: &mut Budget,
    ) -> Budgeted<Bdd> {
        let (Game { arena, ranks }, Wishes { automaton, granted }) = (self.game, self.wishes);
        let wins = |leaf: Leaf| leaf.label != VIOLATED && ranks.wins(leaf.next);
        let mut choice = self.bdds.guard(
            (&arena.nodes, arena.root(known)),
            (&mut self.winning, 0),
            budget,
            wins,
        )?;
        let count = granted[0].len();
        budget.spend(count + outputs.len())?;
        for wish in 0..count {
            let grants = |leaf: Leaf| granted[leaf.label as usize].get(wish) == Some(&true);
            let done = (&mut self.granting, wish as u32);
            let wanted = self.bdds.guard(
                (&automaton.nodes, automaton.root(wished)),
                done,
                budget,
                grants,
            )?;
            choice = self.prefer(choice, wanted, budget)?;
        }
        for &output in outputs {
            let low = self.bdds.literal(output, false);
            choice = self.prefer(choice, low, budget)?;
        }
        Ok(choice)
    }

    /// Narrows the choice to what is `wanted`, for those inputs that leave any of it.
    fn prefer(&mut self, choice: Bdd, wanted: Bdd, budget: &mut Budget) -> Budgeted<Bdd> {
        let best = self.bdds.and(choice, wanted, budget)?;
        let possible = self.bdds.exists(best, &self.is_output, &mut self.possible, budget)?;
        let otherwise = self.bdds.without(choice, possible, budget)?;
        self.bdds.or(best, otherwise, budget)
    }

    /// The diagram over the inputs that gives the chosen outputs and the state that they lead to.
    fn follow(&mut self, position: Position, budget: &mut Budget) -> Budgeted<NodeId> {
        let ([choice, known, wished], raised) = position;
        if choice == Bdds::FALSE {
            return Ok(self.unchosen);
        }
        if let Some(&id) = self.followed.get(&position) {
            return Ok(id);
        }
        budget.grow(2 * self.followed.len())?;
        let nodes = [
            self.bdds.node(choice),
            self.game.arena.nodes[known.index()],
            self.wishes.automaton.nodes[wished.index()],
        ];
        let id = if let (true, Some(known), Some(wished)) =
            (choice == Bdds::TRUE, nodes[1].leaf(), nodes[2].leaf())
        {
            let label = self.labels.number((raised, self.flagged && known.label == EXCUSED));
            self.forest.leaf(State(self.states.number((known.next, wished.next))), label)
        } else {
            let level = nodes[0].level.min(nodes[1].level).min(nodes[2].level);
            let is_output = (self.is_output)(level);
            let (choice, known, wished) = (
                nodes[0].split(choice, level),
                nodes[1].split(known, level),
                nodes[2].split(wished, level),
            );
            let low = self.follow(([choice.0, known.0, wished.0], raised), budget)?;
            let raised = if is_output { self.raised.number((raised, level)) } else { raised };
            let high = self.follow(([choice.1, known.1, wished.1], raised), budget)?;
            if is_output {
                self.merge(low, high, budget)?
            } else {
                self.forest.branch(level, low, high)
            }
        };
        self.followed.insert(position, id);
        Ok(id)
    }

    /// Joins the diagrams for an output being false and being true. For every input, at least one
    /// of the two leads to `unchosen`, and the result is the other.
    fn merge(&mut self, low: NodeId, high: NodeId, budget: &mut Budget) -> Budgeted<NodeId> {
        let unchosen = self.unchosen;
        self.forest.apply((low, high), &mut self.merged, budget, &mut |_, x, y, _| {
            Ok(if x == unchosen { Some(y) } else { (y == unchosen).then_some(x) })
        })
    }
}
