use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        protocol = memory;
        conn memory {}
        conn { memory; }
    };
    server.verify();
}
