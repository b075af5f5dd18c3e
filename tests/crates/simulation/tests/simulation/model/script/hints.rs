//! What would let a server go on. Without these hints, few random clients would get far into a script.

use super::receive::Wanted;
use super::{Script, State};
use crate::grammar::tree::{UP, Until, Word};
use crate::model::common::Common;
use crate::model::port::Port;

#[derive(Clone, Copy)]
pub(crate) enum Hint {
    Connect,
    Line { client: usize, word: Word },
    Read { client: usize },
    Close { client: usize },
    Signal(Word),
}

impl Hint {
    pub(in crate::model) fn of_port(port: &Port) -> Vec<Self> {
        let mut hints: Vec<Self> = Vec::new();
        hints.extend(port.has_block_left().then_some(Self::Connect));
        hints.extend(port.lacks_connection().then_some(Self::Connect));
        hints.extend(matches!(port.barrier(), Some((_, Until::Signal))).then_some(Self::Signal(UP)));
        hints
    }
}

impl Script<'_> {
    pub(in crate::model) fn hints(&self, common: &Common) -> Vec<Hint> {
        let client: usize = self.client;
        match self.state {
            State::Send(_) | State::Flush { .. } => vec![Hint::Read { client }],
            State::Wait(name) => vec![Hint::Signal(name)],
            State::Receive(receive) => match receive.wanted() {
                Wanted::Line(word) => vec![Hint::Line { client, word }],
                Wanted::Eof => vec![Hint::Close { client }],
                Wanted::Arm(..) => {
                    let arms = self.open_arms(receive).filter(|(arm, _)| !common.counts.is_used_up(arm));
                    let signal: Option<Hint> = receive.wait_arm().map(|(_, name)| Hint::Signal(name));
                    arms.map(|(_, word)| Hint::Line { client, word }).chain(signal).collect()
                }
            },
            _ => Vec::new(),
        }
    }
}
