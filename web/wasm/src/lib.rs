//! The library as the playground's worker calls it: a request in JSON goes in, and a reply in JSON comes out.
//!
//! `web/src/protocol.ts` has the types of both. Each request says all that its reply depends on, so that the page may
//! end the worker at any time and ask a new one.

mod exports;
mod job;
mod practice;
mod server;
