//! The choices that make up one context, and the order in which all such series are listed.

/// The cost of an option that is as likely to matter as the first, and of one that is less so.
pub(super) const CHEAP: u32 = 1;
pub(super) const COSTLY: u32 = 2;

/// Past this many choices, a random context takes only first options, and so comes to an end.
const MOST_RANDOM: usize = 80;

pub(super) struct Choices {
    /// The first choices. After them the first option is taken, or with `random` any.
    script: Vec<usize>,
    random: Option<fastrand::Rng>,
    made: Vec<Choice>,
}

struct Choice {
    index: usize,
    cost: u32,
    /// The cost of the option after it, if there is one.
    next_cost: Option<u32>,
}

impl Choices {
    pub fn scripted(script: Vec<usize>) -> Choices {
        Choices { script, random: None, made: Vec::new() }
    }

    pub fn random(random: fastrand::Rng) -> Choices {
        Choices { random: Some(random), ..Choices::scripted(Vec::new()) }
    }

    /// `first`, which is free, or one of the others that is on offer, at its cost.
    pub fn pick<T: Copy>(&mut self, first: T, others: &[(T, u32, bool)]) -> T {
        let mut options = vec![(first, 0)];
        options.extend(others.iter().filter(|(.., on_offer)| *on_offer).map(|&(option, cost, _)| (option, cost)));
        options.sort_by_key(|(_, cost)| *cost);
        let draw = |random: &mut fastrand::Rng| match random.u8(0..8) {
            0..3 => 0,
            _ => random.usize(1..options.len()).min(random.usize(1..options.len())),
        };
        options[self.choose(options.len(), |index| options[index].1, draw)].0
    }

    /// Whether to do something that may be left out.
    pub fn opt(&mut self, cost: u32, on_offer: bool) -> bool {
        self.pick(false, &[(true, cost, on_offer)])
    }

    /// Any of these, all free.
    pub fn any<'a, T>(&mut self, options: &'a [T]) -> Option<&'a T> {
        options.get(self.choose(options.len(), |_| 0, |random| random.usize(0..options.len())))
    }

    fn choose(
        &mut self,
        count: usize,
        cost: impl Fn(usize) -> u32,
        draw: impl FnOnce(&mut fastrand::Rng) -> usize,
    ) -> usize {
        if count < 2 {
            return 0;
        }
        let random = self.random.as_mut().filter(|_| self.made.len() < MOST_RANDOM);
        let index = self.script.get(self.made.len()).copied().or_else(|| random.map(draw)).unwrap_or(0).min(count - 1);
        self.made.push(Choice { index, cost: cost(index), next_cost: (index + 1 < count).then(|| cost(index + 1)) });
        index
    }

    /// Counts on like an odometer, to the next series that costs at most `most`. Notes if it passes a costlier one.
    pub fn next_within(mut self, most: u32, passed_costlier: &mut bool) -> Option<Vec<usize>> {
        let mut spent: u32 = self.made.iter().map(|made| made.cost).sum();
        while let Some(last) = self.made.pop() {
            spent -= last.cost;
            match last.next_cost {
                Some(cost) if spent + cost <= most => {
                    return Some(self.made.iter().map(|made| made.index).chain([last.index + 1]).collect());
                }
                Some(_) => *passed_costlier = true,
                None => {}
            }
        }
        None
    }
}
