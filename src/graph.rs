//! Walks over graphs, such as the calls between routines and the flow within one. None of them recurses.

use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

/// The nodes that `starts` lead to, each after its successors, except along a cycle.
pub(crate) fn postorder<N: Copy + Eq + Hash>(
    starts: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(N) -> Vec<N>,
) -> Vec<N> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut path = vec![(None, starts.into_iter().collect::<Vec<N>>().into_iter())];
    while let Some((node, rest)) = path.last_mut() {
        match rest.next() {
            Some(next) if seen.insert(next) => path.push((Some(next), successors(next).into_iter())),
            Some(_) => {}
            None => {
                order.extend(*node);
                path.pop();
            }
        }
    }
    order
}

/// The strongly connected components that `start` leads to, each before those that it leads to. A component
/// begins with a node by which it is entered.
pub(crate) fn components<N: Copy + Eq + Hash>(start: N, mut successors: impl FnMut(N) -> Vec<N>) -> Vec<Vec<N>> {
    let mut predecessors: FxHashMap<N, Vec<N>> = FxHashMap::default();
    let order = postorder([start], |node| {
        let mut next = successors(node);
        next.iter().for_each(|&next| predecessors.entry(next).or_default().push(node));
        // Visiting the last successor first keeps the arms of a test in their written order.
        next.reverse();
        next
    });
    let (mut components, mut placed) = (Vec::new(), FxHashSet::default());
    for node in order.into_iter().rev() {
        if placed.insert(node) {
            let (mut component, mut done) = (vec![node], 0);
            while let Some(member) = component.get(done) {
                let before = predecessors.remove(member).unwrap_or_default();
                component.extend(before.into_iter().filter(|&other| placed.insert(other)));
                done += 1;
            }
            components.push(component);
        }
    }
    components
}

/// Disjoint sets of the numbers from 0.
#[derive(Default)]
pub(crate) struct Partition(Vec<usize>);

impl Partition {
    pub fn discrete(size: usize) -> Partition {
        Partition((0..size).collect())
    }

    pub fn add(&mut self) -> usize {
        self.0.push(self.0.len());
        self.0.len() - 1
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// The set keeps the representative of `first`.
    pub fn unite(&mut self, first: usize, second: usize) {
        let (first, second) = (self.find(first), self.find(second));
        self.0[second] = first;
    }
}
