use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        transport = udp;
        conn {
            recv "ask";
            close;
            recv "ask";
        }
    };
    server.verify();
}
