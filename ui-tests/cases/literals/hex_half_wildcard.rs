use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv hex "0a 0?";
        }
    };
    server.verify();
}
