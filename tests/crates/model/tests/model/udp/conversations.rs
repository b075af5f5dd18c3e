//! Several peers at once follow random scripts, and one of them may go wrong.

use std::net::UdpSocket;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use mock_runtime::FailureKind::{self, MissingConnection, Timeout, UnexpectedConnection};
use mock_runtime::{Failure, MockServer, Script, Udp, mock_server};
use mock_tests::{BRIEF, PATIENCE};

use super::scripts::suit_datagrams;
use super::{assert_seen, own_host, peer_of, play_all};
use crate::actions::{Action, Bytes, Fault, Mistake};
use crate::coverage::Seen;
use crate::grammar::random::Random;
use crate::grammar::{Corpus, spell};
use crate::model::{Conversation, Delivery, converse};
use crate::plan::interleave;
use crate::server::fragment;

const FAULTS: [Fault; 6] = [
    Fault::WrongByte,
    Fault::ShortDatagram,
    Fault::ExtraBytes,
    Fault::Silence,
    Fault::ExtraConnection,
    Fault::MissingConnection,
];

#[derive(Debug)]
struct Plan {
    /// The script of each connection, by index into the corpus.
    scripts: Vec<usize>,
    flag: bool,
    fault: Option<Fault>,
    /// What the peers do before the verdict is asked for, and while the test waits.
    before: Vec<(usize, Action)>,
    during: Vec<(usize, Action)>,
    expected: Option<(FailureKind, usize)>,
    seen: Seen,
}

/// Gives up if the scripts that it picks leave no room for the fault.
fn plan(corpus: &Corpus, fault: Option<Fault>, random: &mut Random) -> Option<Plan> {
    let mut suitable: Vec<usize> =
        (0..corpus.fragments.len()).filter(|&index| suit_datagrams(&corpus.fragments[index])).collect();
    // No script is there twice, since its copies would share their signals.
    let scripts: Vec<usize> =
        (0..random.among(1..=4)).map(|_| suitable.swap_remove(random.below(suitable.len()))).collect();
    let flag: bool = random.one_in(2);
    let follow = |&index: &usize| converse(&corpus.fragments[index], flag, Delivery::Datagrams, random);
    let mut talks: Vec<Conversation> = scripts.iter().map(follow).collect();
    let seen: Seen = talks.iter().flat_map(|talk| talk.seen.iter().copied()).collect();
    // The mistake comes last, so that no block is left which a stray datagram could begin.
    let mut last: Vec<(usize, Action)> = Vec::new();
    let expected: Option<(FailureKind, usize)> = match fault {
        None => None,
        Some(Fault::MissingConnection) => talks.pop().map(|_| (MissingConnection, talks.len())),
        Some(Fault::ExtraConnection) => {
            last.push((talks.len(), Action::Connect));
            Some((UnexpectedConnection, talks.len()))
        }
        Some(fault) => {
            let index: usize = random.below(talks.len());
            let talk: &mut Conversation = &mut talks[index];
            talk.mistakes.retain(|mistake| mistake.fault == fault);
            let mistake: Mistake = (!talk.mistakes.is_empty()).then(|| random.pick(&talk.mistakes))?;
            talk.before.truncate(mistake.after);
            talk.during.clear();
            last.extend(mistake.instead.into_iter().map(|action| (index, action)));
            Some((mistake.verdict, index))
        }
    };
    let mut before = interleave(talks.iter().map(|talk| talk.before.clone()).collect(), random);
    before.extend(last);
    let mut during = interleave(talks.into_iter().map(|talk| talk.during).collect(), random);
    during.retain(|(_, action)| *action != Action::Connect);
    Some(Plan { scripts, flag, fault, before, during, expected, seen })
}

struct Peers {
    sockets: Vec<UdpSocket>,
    /// No close tells a peer that it need not wait for a reply.
    has_failed: Arc<AtomicBool>,
}

impl Peers {
    fn act(&self, index: usize, action: &Action) -> Result<(), String> {
        let socket: &UdpSocket = &self.sockets[index];
        match action {
            Action::Connect => drop(socket.send(b"open")),
            Action::Write(Bytes(datagram)) => drop(socket.send(datagram)),
            Action::Read(expected) => match self.receive(socket) {
                Some(received) if received == *expected => {}
                None if self.has_failed.load(SeqCst) => {}
                other => return Err(format!("{index} read {other:?}, not {expected:?}")),
            },
            Action::Pause => thread::sleep(Duration::from_millis(1)),
            _ => unreachable!("no peer can do {action:?}"),
        }
        Ok(())
    }

    fn receive(&self, socket: &UdpSocket) -> Option<Bytes> {
        let began = Instant::now();
        let mut buffer = [0; 1024];
        socket.set_read_timeout(Some(BRIEF)).unwrap();
        while !self.has_failed.load(SeqCst) && began.elapsed() < PATIENCE {
            if let Ok(size) = socket.recv(&mut buffer) {
                return Some(Bytes(buffer[..size].to_vec()));
            }
        }
        None
    }
}

fn start(plan: &Plan, seed: u64, has_failed: Arc<AtomicBool>) -> MockServer<Udp> {
    // Only the timeout that has to fire is short, so no load can cause a failure of another kind.
    let brief_for = |fault: Fault| if plan.fault == Some(fault) { BRIEF } else { PATIENCE };
    let limit: Duration = brief_for(Fault::Silence);
    let scripts: Vec<Script> = plan.scripts.iter().map(|&index| fragment(index, limit, plan.flag)).collect();
    mock_server! {
        transport = udp;
        host = own_host(0, seed);
        timeout = brief_for(Fault::MissingConnection);
        on_error = move |_| has_failed.store(true, SeqCst);
        conn * (plan.scripts.len()) { timeout = (limit); recv "open"; run (scripts[conn.index()]); }
    }
}

fn play(plan: &Plan, seed: u64) -> Result<(), String> {
    let has_failed: Arc<AtomicBool> = Arc::default();
    let server: MockServer<Udp> = start(plan, seed, has_failed.clone());
    let peers =
        Peers { sockets: (0..=plan.scripts.len()).map(|_| peer_of(server.addr())).collect(), has_failed };
    for (index, action) in &plan.before {
        match action {
            Action::Raise(name) => server.signal(name),
            // A wait would start the short timeout of a connection that is yet to come.
            Action::Await(_) if plan.fault.is_some() => {}
            Action::Await(name) => server.try_wait(name).map_err(|failure| failure.to_string())?,
            action => peers.act(*index, action)?,
        }
    }
    let failure: Option<Failure> = thread::scope(|scope| {
        let verdict = scope.spawn(|| server.try_verify().err());
        plan.during.iter().try_for_each(|(index, action)| peers.act(*index, action))?;
        Ok::<_, String>(verdict.join().unwrap())
    })?;
    match (&failure, plan.expected) {
        (None, None) => Ok(()),
        // Under load, a short timeout may fire on any connection.
        (Some(failure), Some((Timeout, _))) if failure.kind() == Timeout => Ok(()),
        (Some(failure), Some((kind, index)))
            if (failure.kind(), failure.connection()) == (kind, Some(index)) =>
        {
            Ok(())
        }
        _ => Err(failure.map_or("a pass".to_owned(), |failure| failure.to_string())),
    }
}

#[test]
fn every_verdict_on_udp_is_the_models() {
    let corpus: Corpus = Corpus::generate();
    let seen = play_all(|seed| {
        let mut random = Random::new(seed);
        let fault: Option<Fault> = random.one_in(2).then(|| random.pick(&FAULTS));
        let plan: Plan =
            std::iter::repeat_with(|| plan(&corpus, fault, &mut random)).flatten().next().unwrap();
        if let Err(actual) = play(&plan, seed) {
            let scripts = plan.scripts.iter().map(|&index| spell::body(&corpus.fragments[index]));
            panic!("seed {seed}: {actual}\n{}\n{plan:?}", scripts.collect::<Vec<String>>().join("\n"));
        }
        match plan.fault.zip(plan.expected) {
            Some((fault, (kind, _))) => vec![format!("{fault:?}: {kind:?}")],
            None => plan.seen.iter().map(ToString::to_string).collect(),
        }
    });
    let names: &[&[&str]] = &[
        &["recv", "send", "sleep", "quiet", "signal", "wait", "running off the end", "ignore"],
        &["recv { }", "unordered", "serve", "serve with break", "after arm", "wait arm"],
        &["for", "if", "else", "loop", "within", "within with else", "run", "serve that the verdict ends"],
        &["line", "netstring", "prefixed", "json", "regex", "parse", "http request", "echo", "false guard"],
        &["WrongByte: Mismatch", "ShortDatagram: Mismatch", "Silence: Timeout"],
        &["ExtraBytes: Mismatch", "ExtraBytes: UnexpectedData"],
        &["ExtraConnection: UnexpectedConnection", "MissingConnection: MissingConnection"],
    ];
    assert_seen(seen, &names.concat());
}
