//! The pipeline from tokens to Rust.

use proc_macro2::TokenStream;

use crate::emit::Runtime;
use crate::error::Errors;
use crate::machine::{Machine, Names};
use crate::tree::Block;
use crate::{check, emit, parse};

pub(crate) fn server(input: TokenStream) -> TokenStream {
    let (runtime, input) = Runtime::split_off(input);
    let mut errors = Errors::default();
    let server = parse::server(input.clone(), &mut errors);
    let names = Names::of(server.blocks.iter().map(Block::steps));
    let machines: Vec<Machine<'_>> =
        server.blocks.iter().map(|block| Machine::lower(block.steps(), false, &names)).collect();
    check::server(&server, &machines, &mut errors);
    if errors.is_empty() {
        check::warnings::server(&server, &mut errors);
        errors.with_warnings(emit::server(&runtime, &server, &machines))
    } else {
        emit::failed_server(&runtime, server.transport, &input, &errors)
    }
}

pub(crate) fn script(input: TokenStream) -> TokenStream {
    let (runtime, input) = Runtime::split_off(input);
    let mut errors = Errors::default();
    let steps = parse::script(input.clone(), &mut errors);
    let names = Names::of([&steps[..]]);
    let machine = Machine::lower(&steps, true, &names);
    check::machine(&machine, None, &mut errors);
    if errors.is_empty() {
        check::warnings::script(&steps, &mut errors);
        errors.with_warnings(emit::script(&runtime, &machine))
    } else {
        emit::failed_script(&runtime, &input, &errors)
    }
}
