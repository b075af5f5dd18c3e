//! Random scripts. The build script compiles them, and the test generates the same trees for the model.

mod patterns;
pub(crate) mod random;
mod scripts;
#[allow(dead_code, reason = "only the build script uses it")]
pub(crate) mod shapes;
pub(crate) mod spell;
pub(crate) mod tree;

use random::Random;
use scripts::Author;
use tree::{Block, Step, Transport};

const FRAGMENTS: usize = 180;
const SERVERS: usize = 45;

/// All that is compiled.
pub(crate) struct Corpus {
    /// Each is a `mock_script!`, which any block on any transport can run.
    pub(crate) fragments: Vec<Vec<Step>>,
    /// Each is a `mock_server!` with its steps written in place.
    pub(crate) servers: Vec<(Transport, Vec<Block>)>,
}

impl Corpus {
    pub(crate) fn generate() -> Self {
        let mut author = Author::new(Random::new(0));
        let fragments = (0..FRAGMENTS).map(|_| author.script()).collect();
        let transports = Transport::ALL.into_iter().cycle().take(SERVERS);
        Self { fragments, servers: transports.map(|transport| (transport, author.blocks())).collect() }
    }
}
