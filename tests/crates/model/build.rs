//! Writes the random scripts as Rust, since only the macros can make a script.

#[path = "tests/model/grammar/mod.rs"]
mod grammar;

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use grammar::shapes::by_shape;
use grammar::tree::{Block, Count};
use grammar::{Corpus, spell};

/// Puts a step first into the first braces.
fn with_first(source: &str, step: &str) -> String {
    source.replacen('{', &format!("{{ {step}"), 1)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=tests/model/grammar");
    let corpus: Corpus = Corpus::generate();
    let mut source = String::from("pub(super) const FRAGMENTS: &[fn(Setup) -> Script] = &[\n");
    for steps in &corpus.fragments {
        let script = |blocks: &[Block], first: &str| {
            format!("mock_script! {}", with_first(&spell::body(&blocks[0].steps), first))
        };
        let script: String = by_shape(&[Block { count: Count::Any, steps: steps.clone() }], script);
        writeln!(source, "|Setup {{ limit, flag, shape, .. }}| {script},")?;
    }
    source.push_str("];\npub(super) const SERVERS: &[fn(Setup) -> Server] = &[\n");
    for (transport, blocks) in &corpus.servers {
        let start = |blocks: &[Block], first: &str| {
            format!("start!({transport:?}, setup, {})", with_first(&spell::blocks(blocks), first))
        };
        writeln!(source, "|setup @ Setup {{ limit, flag, shape, .. }}| {},", by_shape(blocks, start))?;
    }
    source.push_str("];\n");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("scripts.rs"), source)?)
}
