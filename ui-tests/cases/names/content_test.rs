use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http "POST /" body contains "text";
            recv line user;
        }
    };
    server.verify();
}
