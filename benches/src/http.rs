//! Keep-alive requests, which each server parses and matches on the path and one header.

use std::path::PathBuf;
use std::time::Instant;

use mock_runtime::mock_server;

use crate::contenders::{Client, Contender, baselines};
use crate::work::{PATH, TOKEN, Work};
use crate::{client, stats};

const REQUESTS: usize = 1000;
const SAMPLES: usize = 41;

/// The first is the floor, which compares bytes and parses nothing.
const ALL: &[(&str, Contender)] = &[
    ("std thread", baselines::thread),
    ("mock-runtime", ours),
    #[cfg(feature = "peers")]
    ("mockito", peers::mockito),
    #[cfg(feature = "peers")]
    ("wiremock", peers::wiremock),
    #[cfg(feature = "peers")]
    ("httpmock", peers::httpmock),
];

fn ours(work: &Work, client: Client<'_>) -> bool {
    let server = mock_server! {
        conn * any {
            serve {
                http ["GET ", (PATH)] headers { "authorization": (TOKEN) } times (work.rounds) => {
                    send http 200 body (work.response_body);
                }
            }
        }
    };
    client(server.addr());
    server.try_verify().is_ok()
}

#[cfg(feature = "peers")]
mod peers {
    use futures_executor::block_on;

    use super::{Client, PATH, TOKEN, Work};

    pub fn mockito(work: &Work, client: Client<'_>) -> bool {
        let mut server = mockito::Server::new();
        let mock = server.mock("GET", PATH).match_header("authorization", TOKEN);
        let mock = mock.with_body(work.response_body).expect(work.rounds).create();
        client(server.socket_address());
        mock.matched()
    }

    pub fn wiremock(work: &Work, client: Client<'_>) -> bool {
        use wiremock::matchers::{header, method, path};

        let server = block_on(wiremock::MockServer::start());
        let mock = wiremock::Mock::given(method("GET")).and(path(PATH)).and(header("authorization", TOKEN));
        let response = wiremock::ResponseTemplate::new(200).set_body_bytes(work.response_body);
        let _mock = block_on(mock.respond_with(response).expect(work.rounds as u64).mount_as_scoped(&server));
        client(*server.address());
        // Dropping the mock checks the count.
        true
    }

    pub fn httpmock(work: &Work, client: Client<'_>) -> bool {
        let server = httpmock::MockServer::start();
        let mock = server.mock(|when, then| {
            when.method("GET").path(PATH).header("authorization", TOKEN);
            then.status(200).body(work.response_body);
        });
        client(*server.address());
        mock.calls() == work.rounds
    }
}

/// Prints a line of samples for each contender, timed on one core from the connect to the teardown.
pub fn measure() {
    assert!(core_affinity::set_for_current(core_affinity::get_core_ids().unwrap()[0]));
    let work: Work = Work::authorized(REQUESTS);
    stats::print_columns(&stats::in_turns(ALL.len(), SAMPLES, |index| {
        let mut start: Instant = Instant::now();
        let passed: bool = ALL[index].1(&work, &mut |address| {
            start = Instant::now();
            client::converse(address, &work);
        });
        assert!(passed, "a wrong verdict");
        start.elapsed().as_secs_f64()
    }));
}

pub fn print_table(programs: &[PathBuf; 2]) {
    let names: Vec<&str> = ALL.iter().map(|(name, _)| *name).collect();
    stats::print_ratios("1,000 requests, times the floor", &names, programs, "--http");
}
