use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv encode (slip) "a";
        }
    };
    server.verify();
}
