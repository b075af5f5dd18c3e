//! Other mock servers, each used as its own docs suggest. The three for HTTP keep pools of servers.

use futures_executor::block_on;
use socket_server_mocker::{Instruction, ServerMocker, TcpMocker};

use super::Client;
use crate::work::{PATH, Work};

/// It takes one read for one message, so it can be given only requests that arrive in one.
pub fn socket_server_mocker(work: &Work, client: Client<'_>) -> bool {
    let server = ServerMocker::new_with_opts(TcpMocker::default()).unwrap();
    let round = || [Instruction::ReceiveMessage, Instruction::SendMessage(work.response.to_vec())];
    let instructions = (0..work.rounds).flat_map(|_| round()).chain([Instruction::StopExchange]);
    server.add_mock_instructions(instructions.collect()).unwrap();
    client(server.socket_address());
    (0..work.rounds).all(|_| server.pop_received_message().is_some_and(|message| message == work.request))
        && server.pop_server_error().is_none()
}

pub fn mockito(work: &Work, client: Client<'_>) -> bool {
    let mut server = mockito::Server::new();
    let mock = server.mock("POST", PATH).match_body(work.request_body.to_vec());
    let mock = mock.with_body(work.response_body).expect(work.rounds).create();
    client(server.socket_address());
    mock.matched()
}

pub fn wiremock(work: &Work, client: Client<'_>) -> bool {
    use wiremock::matchers::{body_bytes, method, path};

    let server = block_on(wiremock::MockServer::start());
    let mock = wiremock::Mock::given(method("POST")).and(path(PATH)).and(body_bytes(work.request_body));
    let response = wiremock::ResponseTemplate::new(200).set_body_bytes(work.response_body);
    let mock = block_on(mock.respond_with(response).mount_as_scoped(&server));
    client(*server.address());
    block_on(mock.received_requests()).len() == work.rounds
}

pub fn httpmock(work: &Work, client: Client<'_>) -> bool {
    let server = httpmock::MockServer::start();
    let mock = server.mock(|when, then| {
        when.method("POST").path(PATH).body(String::from_utf8_lossy(work.request_body));
        then.status(200).body(work.response_body);
    });
    client(*server.address());
    mock.calls() == work.rounds
}
