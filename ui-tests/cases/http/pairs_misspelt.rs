use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http "GET /" query "q=a";
            recv http form { user: "a" };
        }
    };
    server.verify();
}
