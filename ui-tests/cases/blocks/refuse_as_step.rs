use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn { refuse; }
        conn { blackhole 1s; }
        conn {}
    };
    server.verify();
}
