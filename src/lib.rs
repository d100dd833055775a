//! See when a name gets its value.

mod engine;
mod machine;
mod simili;
mod specialize;
mod syntax;
