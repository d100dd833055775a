//! The functions of one `letrec`. Each has a binding of its own, and they follow each other in the chain.
//!
//! All their code runs in the environment of the last. An earlier binding knows that one only weakly, since the last
//! holds it; and if nothing holds the last any more, nothing can tell it from a new one.

use super::binding::WeakBinding;
use super::code::{Lambda, LetRec};
use super::{Binding, Content};
use smallvec::SmallVec;
use std::cell::RefCell;
use std::rc::Rc;

/// One function of a `letrec`, in one binding.
pub(crate) struct Member {
    pub code: Rc<LetRec>,
    /// `None` for the last.
    earlier: Option<Box<Earlier>>,
}

struct Earlier {
    index: usize,
    last: RefCell<WeakBinding>,
}

impl Member {
    pub fn new(code: &Rc<LetRec>, index: usize) -> Member {
        let earlier = (index + 1 < code.functions.len()).then(|| Box::new(Earlier { index, last: RefCell::default() }));
        Member { code: code.clone(), earlier }
    }

    #[inline]
    pub fn index(&self) -> usize {
        self.earlier.as_ref().map_or(self.code.functions.len() - 1, |earlier| earlier.index)
    }

    #[inline]
    pub fn function(&self) -> &Rc<Lambda> {
        &self.code.functions[self.index()].function
    }

    #[inline]
    pub(super) fn ends_several(&self) -> bool {
        self.earlier.is_none() && self.code.functions.len() > 1
    }
}

/// The clone is for another binding, which has another last.
impl Clone for Member {
    fn clone(&self) -> Member {
        Member::new(&self.code, self.index())
    }
}

impl Binding {
    #[inline]
    pub fn member(&self) -> Option<&Member> {
        if let Content::Recursive(member) | Content::Unrolled(member) = self.content() { Some(member) } else { None }
    }

    /// The environment of the functions of its `letrec`.
    #[inline]
    pub fn last_member(&self) -> Binding {
        let Some(Member { code, earlier: Some(earlier) }) = self.member() else { return self.clone() };
        let known = earlier.last.borrow().upgrade();
        let content = if self.is_frame() { Content::Recursive } else { Content::Unrolled };
        known.unwrap_or_else(|| self.clone().with_members(code, earlier.index + 1, content))
    }

    /// The environment around its `letrec`.
    pub fn outside_group(&self) -> Option<&Binding> {
        (0..=self.member()?.index()).try_fold(self, |link, _| link.parent())
    }

    /// The bindings of all the functions of its `letrec`, in order; or else just this.
    pub fn group(&self) -> SmallVec<[Binding; 1]> {
        let (count, last) = (self.member().map_or(1, |member| member.code.functions.len()), self.last_member());
        let links = std::iter::successors(Some(&last), |link| link.parent());
        let mut group: SmallVec<[Binding; 1]> = links.take(count).cloned().collect();
        group.reverse();
        group
    }

    /// Extends the chain with the functions from the `first` on.
    #[inline]
    pub fn with_members(self, code: &Rc<LetRec>, first: usize, content: fn(Member) -> Content) -> Binding {
        let functions = code.functions.iter().enumerate().skip(first);
        functions.fold(self, |env, (index, it)| env.extend(it.site.clone(), content(Member::new(code, index))))
    }

    /// Lets the earlier functions of its `letrec` find this last one.
    #[cold]
    pub(super) fn introduce_to_group(&self) {
        let count = self.member().map_or(0, |member| member.code.functions.len());
        for link in std::iter::successors(Some(self), |link| link.parent()).take(count) {
            link.member()
                .and_then(|member| member.earlier.as_ref())
                .inspect(|it| *it.last.borrow_mut() = self.downgrade());
        }
    }
}

impl LetRec {
    /// The function whose parameter has this binding.
    pub(super) fn called(&self, parameter: &Binding) -> usize {
        self.functions.iter().position(|it| Rc::ptr_eq(&it.function.parameter, parameter.site())).unwrap_or(0)
    }

    /// How many binders it has.
    pub fn binders(&self) -> u32 {
        self.functions.len() as u32
    }
}
