//! What would let a server go on. Without these hints, few random clients would get far into a script.

use super::receive::Wanted;
use super::{Script, State};
use crate::grammar::tree::{UP, Until, Word};
use crate::model::common::Common;
use crate::model::port::Port;

#[derive(Clone, Copy)]
pub(crate) enum Wish {
    Connect,
    Line { client: usize, word: Word },
    Read { client: usize },
    Close { client: usize },
    Signal(Word),
}

impl Wish {
    pub(in crate::model) fn of_port(port: &Port) -> Vec<Self> {
        let mut wishes: Vec<Self> = Vec::new();
        wishes.extend(port.has_block_left().then_some(Self::Connect));
        wishes.extend(port.lacks_connection().then_some(Self::Connect));
        wishes.extend(matches!(port.barrier(), Some((_, Until::Signal))).then_some(Self::Signal(UP)));
        wishes
    }
}

impl Script<'_> {
    pub(in crate::model) fn wishes(&self, common: &Common) -> Vec<Wish> {
        let client: usize = self.client;
        match self.state {
            State::Send(_) | State::Flush { .. } => vec![Wish::Read { client }],
            State::Wait(name) => vec![Wish::Signal(name)],
            State::Receive(receive) => match receive.wanted() {
                Wanted::Line(word) => vec![Wish::Line { client, word }],
                Wanted::Eof => vec![Wish::Close { client }],
                Wanted::Arm(..) => {
                    let arms = self.open_arms(receive).filter(|(arm, _)| !common.counts.is_used_up(arm));
                    let signal: Option<Wish> = receive.wait_arm().map(|(_, name)| Wish::Signal(name));
                    arms.map(|(_, word)| Wish::Line { client, word }).chain(signal).collect()
                }
            },
            _ => Vec::new(),
        }
    }
}
