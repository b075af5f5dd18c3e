use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            unordered { line "a"; after 1s => {} }
        }
    };
    server.verify();
}
