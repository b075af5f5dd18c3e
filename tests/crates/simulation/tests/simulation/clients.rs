//! Makes a random timeline. Most of its actions are what the server is waiting for, at a random time.

use crate::grammar::random::Random;
use crate::grammar::tree::{CAPACITY, Server, Time, UP, Word};
use crate::model::{Hint, Preview};
use crate::timeline::{Action, CLIENTS};
use crate::values::{LETTERS, PAUSES, SIGNALS, line};

/// Longer than a server stands still.
const LONG_PATIENCE: Time = 3000;

pub(crate) fn generate(server: &Server, random: &mut Random) -> Vec<Action> {
    let turns: usize = random.among(2..=18);
    // A third of the timelines leave the verdict to their end.
    let verdict_turn: usize = random.below(turns + turns / 2);
    let mistake_odds: usize = random.pick(&[3, 6, 20]);
    let pause_odds: usize = random.pick(&[1, 2, 4, 8]);
    let mut author = Author {
        random,
        timeline: Vec::new(),
        clients: Vec::new(),
        has_asked: false,
        mistake_odds,
        pause_odds,
    };
    let mut preview = Preview::new(server);
    for turn in 0..turns {
        let Some(hints) = preview.hints_after(&author.timeline) else { break };
        if turn == verdict_turn {
            author.ask();
        } else {
            author.act(&hints);
        }
        author.pause();
    }
    author.timeline
}

#[derive(Default)]
struct Client {
    written: usize,
    /// Whether it has written only the letter of a message.
    is_in_message: bool,
}

struct Author<'a> {
    random: &'a mut Random,
    timeline: Vec<Action>,
    clients: Vec<Client>,
    has_asked: bool,
    /// One in this many actions ignores what the server waits for.
    mistake_odds: usize,
    /// Time may pass after one in this many actions.
    pause_odds: usize,
}

impl Author<'_> {
    fn ask(&mut self) {
        self.has_asked = true;
        self.timeline.push(Action::Verdict);
    }

    fn act(&mut self, hints: &[Hint]) {
        if !self.random.one_in(self.mistake_odds) {
            if !hints.is_empty() {
                let hint: Hint = self.random.pick(hints);
                // The pause comes after the choice, so the answer may be one that the server no longer waits for.
                if self.random.one_in(2 * self.pause_odds) {
                    self.timeline.push(Action::Sleep(self.random.pick(PAUSES)));
                }
                return if self.random.one_in(10) { self.keep_following(hint) } else { self.follow(hint) };
            }
            if self.random.one_in(2) {
                return self.timeline.push(Action::Sleep(self.random.pick(PAUSES)));
            }
        }
        let client: usize = self.random.below(self.clients.len().max(1));
        let action: Action = match self.random.below(24) {
            0..=3 if !self.has_asked => {
                Action::Wait { name: self.random.pick(SIGNALS), patience: self.patience() }
            }
            4 if !self.has_asked => Action::StopWaiting,
            5..=6 if !self.has_asked => Action::Signal(self.random.pick(&[SIGNALS, &[UP]].concat())),
            7 => return self.follow(Hint::Connect),
            _ if self.clients.is_empty() => return,
            8..=9 => {
                let word: Word = self.random.pick(LETTERS);
                return self.write(client, word);
            }
            10..=12 => Action::Close { client },
            13 => Action::Shutdown { client },
            14..=19 => Action::Read { client, patience: self.patience() },
            _ => Action::Sleep(self.random.pick(PAUSES)),
        };
        self.timeline.push(action);
    }

    /// A client that goes on and on is what makes a loop or a range of connections overdue.
    fn keep_following(&mut self, hint: Hint) {
        let pause: Time = self.random.pick(PAUSES);
        for _ in 0..self.random.among(2..=5) {
            self.follow(hint);
            self.timeline.push(Action::Sleep(pause));
        }
    }

    fn follow(&mut self, hint: Hint) {
        let action: Action = match hint {
            Hint::Connect if self.clients.len() == CLIENTS => return,
            Hint::Connect => {
                self.clients.push(Client::default());
                Action::Connect { client: self.clients.len() - 1, patience: self.patience() }
            }
            Hint::Line { client, word } => {
                // Several at once make a backlog.
                for _ in 0..self.random.pick(&[1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 4]) {
                    self.write(client, word);
                }
                return;
            }
            Hint::Read { client } => Action::Read { client, patience: self.patience() },
            Hint::Close { client } => {
                self.random.pick(&[Action::Close { client }, Action::Shutdown { client }])
            }
            Hint::Signal(name) => Action::Signal(name),
        };
        self.timeline.push(action);
    }

    /// Writes a message, the start of one, or the rest of the one that it has begun.
    fn write(&mut self, client: usize, word: Word) {
        let state: &mut Client = &mut self.clients[client];
        let text: &str = match state.is_in_message {
            true => "\n",
            false if self.random.one_in(6) => word,
            false => line(word),
        };
        if state.written + text.len() <= CAPACITY {
            state.written += text.len();
            state.is_in_message = !text.ends_with('\n');
            self.timeline.push(Action::Write { client, text });
        }
    }

    fn pause(&mut self) {
        let options: usize = if self.random.one_in(self.pause_odds) { 10 } else { 5 };
        match self.random.below(options) {
            0..=2 => {}
            3..=4 => self.timeline.push(Action::Settle),
            5..=7 => self.timeline.push(Action::Sleep(self.random.pick(&PAUSES[..8]))),
            _ => self.timeline.push(Action::Sleep(self.random.pick(PAUSES))),
        }
    }

    fn patience(&mut self) -> Time {
        let short: Time = self.random.pick(PAUSES);
        self.random.pick(&[0, 0, short, LONG_PATIENCE])
    }
}
