use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        udp { recv decimal; }
    };
    server.verify();
}
