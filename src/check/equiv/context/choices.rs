//! The choices that make up one context.

use fastrand::Rng;

/// The odds against an option that is as likely to matter as the first, and against one that is less so.
pub(super) const LIKELY: u32 = 1;
pub(super) const UNLIKELY: u32 = 3;

/// Past this many choices a context takes only first options, and so comes to an end.
const MOST_RANDOM: usize = 80;

pub(super) struct Choices {
    random: Rng,
    /// In how many of eight choices it leaves the first option.
    boldness: u8,
    left: usize,
}

impl Choices {
    /// The first option every time.
    pub fn plainest() -> Choices {
        Choices { random: Rng::with_seed(0), boldness: 0, left: 0 }
    }

    pub fn random(mut random: Rng) -> Choices {
        Choices { boldness: random.u8(1..=5), random, left: MOST_RANDOM }
    }

    /// `first`, or one of the others that is on offer, by its odds.
    pub fn pick<T: Copy>(&mut self, first: T, others: &[(T, u32, bool)]) -> T {
        let offered = others.iter().filter(|(.., on_offer)| *on_offer);
        let lots: Vec<T> = offered.flat_map(|&(option, odds, _)| (0..UNLIKELY / odds).map(move |_| option)).collect();
        let is_bold = !lots.is_empty() && self.spend() && self.random.u8(0..8) < self.boldness;
        self.random.choice(lots).filter(|_| is_bold).unwrap_or(first)
    }

    /// Whether to do something that may be left out.
    pub fn opt(&mut self, odds: u32, on_offer: bool) -> bool {
        self.pick(false, &[(true, odds, on_offer)]) && self.random.u32(0..odds) == 0
    }

    /// Any of these, each as likely as another.
    pub fn any<'a, T>(&mut self, options: &'a [T]) -> Option<&'a T> {
        if options.len() > 1 && self.spend() { self.random.choice(options) } else { options.first() }
    }

    fn spend(&mut self) -> bool {
        let may = self.left > 0;
        self.left -= usize::from(may);
        may
    }
}
