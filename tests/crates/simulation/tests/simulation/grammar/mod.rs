//! The shapes of scripts. Only the macros can make a script, so the build script compiles each shape once, with
//! variables for its durations, counts, words and fragments. A case gives those their values.

mod basic;
mod nested;
pub(crate) mod random;
pub(crate) mod spell;
pub(crate) mod tree;

use random::Random;
use tree::{Server, Step};

const NESTED_FRAGMENTS: usize = 20;
const NESTED_SERVERS: usize = 48;

/// All that is compiled. The values in these trees mean nothing, and each `run` is empty.
pub(crate) struct Shapes {
    pub(crate) basic_fragments: Vec<Vec<Step>>,
    pub(crate) nested_fragments: Vec<Vec<Step>>,
    /// It is put only where pings need it.
    standing_fragment: Vec<Step>,
    pub(crate) basic_servers: Vec<Server>,
    pub(crate) nested_servers: Vec<Server>,
}

impl Shapes {
    pub(crate) fn generate() -> Self {
        let mut random = Random::new(0);
        Self {
            basic_fragments: basic::fragments(),
            nested_fragments: (0..NESTED_FRAGMENTS).map(|_| nested::fragment(&mut random)).collect(),
            standing_fragment: vec![Step::Always(0)],
            basic_servers: basic::servers(),
            nested_servers: (0..NESTED_SERVERS).map(|_| nested::server(&mut random)).collect(),
        }
    }

    pub(crate) fn fragments(&self) -> impl Iterator<Item = &Vec<Step>> {
        self.basic_fragments.iter().chain(&self.nested_fragments).chain([&self.standing_fragment])
    }

    pub(crate) fn servers(&self) -> impl Iterator<Item = &Server> {
        self.basic_servers.iter().chain(&self.nested_servers)
    }
}
