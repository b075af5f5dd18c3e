use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        capacity = 4;
        conn {}
    };
    server.verify();
}
