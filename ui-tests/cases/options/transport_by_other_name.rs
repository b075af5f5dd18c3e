use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        transport = uds;
    };
    server.verify();
}
