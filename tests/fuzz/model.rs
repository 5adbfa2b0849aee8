//! Decoding, lexing, parsing, lowering, and the rendering of diagnostics.
#![no_main]

use ndsc::{Automaton, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = Model::compile(bytes, &[]) {
        assert!(error.to_string().contains("error["), "a refusal names no cause");
    }
    let _ = Automaton::read("model.nds", bytes);
});
