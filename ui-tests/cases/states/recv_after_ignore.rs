use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv "ask";
            ignore;
            recv "ask";
        }
    };
    server.verify();
}
