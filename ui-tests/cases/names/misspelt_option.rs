use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        timout = 5s;
        conn {}
    };
    server.verify();
}
