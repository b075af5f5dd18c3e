//! A server with a timeline, and the ways in which each is played.

use tokio::runtime::Builder;

use crate::failures::Failures;
use crate::grammar::Shapes;
use crate::grammar::random::Random;
use crate::grammar::spell::Form;
use crate::grammar::tree::Server;
use crate::outcome::Outcome;
use crate::timeline::Action;
use crate::{clients, compiled, pings, player, scripts};

#[derive(Clone, PartialEq)]
pub(crate) struct Case {
    pub(crate) server: Server,
    pub(crate) form: Form,
    pub(crate) timeline: Vec<Action>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Manner {
    Plain,
    ThroughRust,
    /// Each byte is a write of its own, and the server runs between them.
    Split,
    /// The clock is moved by `advance`, in all pauses or in some.
    Frozen,
    /// Each script has standing arms, and the clients send pings, whole or split. Not every case can.
    Pinged,
}

impl Case {
    /// The case of that seed, in each manner.
    pub(crate) fn generate(shapes: &Shapes, seed: u64) -> Vec<(Manner, Self)> {
        let mut random = Random::new(seed);
        let server: Server = scripts::generate(shapes, &mut random);
        let timeline: Vec<Action> = clients::generate(&server, &mut random);
        let plain = Self { server, form: Form::Table, timeline };
        let through_rust = Self { form: random.pick(&[Form::Closure, Form::Async]), ..plain.clone() };
        let split = Self { timeline: split(&plain.timeline), ..plain.clone() };
        let frozen = Self {
            server: plain.server.clone(),
            form: random.pick(&[Form::Table, Form::Closure, Form::Async]),
            timeline: freeze(&plain.timeline, &mut random),
        };
        let pinged: Option<Self> = pings::add(random.pick(&[&plain, &through_rust, &frozen]), &mut random);
        let mut cases = vec![
            (Manner::Plain, plain),
            (Manner::ThroughRust, through_rust),
            (Manner::Split, split),
            (Manner::Frozen, frozen),
        ];
        cases.extend(pinged.map(|case| (Manner::Pinged, case)));
        cases
    }

    /// What the real server does.
    pub(crate) fn play(&self, failures: &Failures) -> Outcome {
        let runtime = Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
        runtime.block_on(async {
            player::play(compiled::start(&self.server, self.form, failures), failures, &self.timeline).await
        })
    }
}

fn split(timeline: &[Action]) -> Vec<Action> {
    let split = |&action: &Action| match action {
        Action::Write { client, text } if text.len() > 1 => {
            let (letter, rest) = text.split_at(1);
            vec![Action::Write { client, text: letter }, Action::Settle, Action::Write { client, text: rest }]
        }
        _ => vec![action],
    };
    timeline.iter().flat_map(split).collect()
}

fn freeze(timeline: &[Action], random: &mut Random) -> Vec<Action> {
    let freezes_all: bool = random.one_in(2);
    let freeze = |&action: &Action| match action {
        Action::Sleep(time) if freezes_all || random.one_in(2) => {
            // Whether the server gets to run before the jump, and after it, makes for different faults.
            let before: Option<Action> = random.one_in(3).then_some(Action::Settle);
            let after: Option<Action> = random.one_in(3).then_some(Action::Settle);
            [before, Some(Action::Advance(time)), after]
        }
        _ => [Some(action), None, None],
    };
    timeline.iter().flat_map(freeze).flatten().collect()
}
