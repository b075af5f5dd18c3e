//! Seeded property tests.

mod encodings;
mod floats;
mod fragments;
mod hostile;
mod loops;
mod splits;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x6d6f_636b), failure_persistence: None, ..Config::default() }
}

/// Cuts `input` into pieces of these sizes, over and over.
fn pieces<'a>(mut input: &'a [u8], sizes: &'a [usize]) -> impl Iterator<Item = &'a [u8]> {
    sizes.iter().cycle().map_while(move |&size| {
        input.split_off(..size.min(input.len())).filter(|piece: &&[u8]| !piece.is_empty())
    })
}

fn sizes() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(1..9_usize, 1..6)
}

/// Bytes that mean something to one format or another, and now and then any.
fn telling_byte() -> impl Strategy<Value = u8> {
    prop_oneof![4 => select(&b"\0\x01\x02\x03\x80\xff\r\n 0129:,;[]{}\"\\-.ea"[..]), 1 => any::<u8>()]
}
