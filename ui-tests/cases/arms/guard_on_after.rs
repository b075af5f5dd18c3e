use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv { after 1s if true => {} }
        }
    };
    server.verify();
}
