use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        backlog = 5;
        conn {}
    };
    server.verify();
}
