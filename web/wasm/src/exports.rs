//! The two functions that the module exports. The protocol only passes bytes, so its host is a few lines of script.

use crate::server::Server;
use std::cell::RefCell;
use wasm_minimal_protocol::{initiate_protocol, wasm_func};

initiate_protocol!();

thread_local! {
    static SERVER: RefCell<Server> = {
        std::panic::set_hook(Box::new(|panic| PANIC.set(panic.to_string())));
        RefCell::default()
    };
    static PANIC: RefCell<String> = RefCell::default();
}

#[wasm_func]
fn answer(request: &[u8]) -> Vec<u8> {
    SERVER.with_borrow_mut(|server| server.answer(request)).into_bytes()
}

/// After a trap: the message if it was a panic, and nothing if memory ran out.
#[wasm_func]
fn last_panic() -> Vec<u8> {
    PANIC.take().into_bytes()
}
