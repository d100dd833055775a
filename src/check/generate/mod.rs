//! Well-typed, mostly terminating programs, over a pool of four names so that shadowing is common.
//!
//! A [`Recipe`] says what to make, and a [`Sample`] is one program, as source text.
//!
//! ```text
//! let recipe = Recipe::of(Calculus::Data).and(Calculus::Store).printing().size(40).parameters(2);
//!
//! let sample = recipe.sample(7);            // from a seed: the same one every time
//! sample.source();                          // text; with `parameters`, a curried function
//! sample.arguments();                       // text of a value for each parameter
//! sample.program()?;                        // the source, parsed and checked
//! sample.applied()?;                        // the same, applied to the arguments
//! sample.shrink(|smaller| fails(smaller));  // the smallest that still fails
//!
//! proptest!(|(sample in recipe)| { ... });  // a recipe is also a proptest strategy, which shrinks in the same way
//! ```
//!
//! - Every recipe has the core forms. `Core`, `Data`, `Exceptions`, `Store` and `printing()` never rebind, so the strategies
//!   agree on any mixture of them, and they get polymorphic `let`s.
//! - Unless it is `plain()`, a recipe has mutual recursion and equality on data, and its arms have guards, `as` and `|`.
//! - One in three of the programs that rebind has polymorphic functions too, and with `Modules` a module of them.
//! - `Io` adds the library, marks, and (half of the time, unless there are parameters) threads. `Update` and `Modules` add
//!   `@update` lines, of which some are rejected.
//! - `Replace` adds a module with an abstract type, and replacements for it. It includes `Modules`, `Data`, `Exceptions`,
//!   `Store` and `printing()`. Some of its programs take `Update` or `Io` as well, and the rest suit the machine.
//! - Results and parameters hold no function, package or reference, unless the recipe is `higher_order()`.
//! - A program may raise, fail to rebind, deadlock or (rarely) loop, so run it with a step limit. With `Marsh` keep
//!   that to about 200: a term can double with each `marshal`.

mod abstraction;
mod argument;
mod binding;
mod data;
mod expression;
mod maker;
#[cfg(test)]
pub(crate) mod ocaml;
mod polymorphism;
mod program;
mod rebinding;
mod recipe;
mod representation;
mod sample;
mod sketch;
#[cfg(test)]
mod tests;
mod ty;
mod updates;

pub use recipe::Calculus;
pub(crate) use recipe::Recipe;
pub(crate) use sample::Sample;
