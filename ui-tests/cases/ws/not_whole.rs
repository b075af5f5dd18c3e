use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv ws text, ws ping;
            recv line ws text;
        }
    };
    server.verify();
}
