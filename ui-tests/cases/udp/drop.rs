use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        transport = udp;
        conn {
            recv "ask";
            drop;
            recv "ask";
        }
    };
    server.verify();
}
