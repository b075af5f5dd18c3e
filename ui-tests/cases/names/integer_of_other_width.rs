use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv u48be 1;
            recv u16ne;
        }
    };
    server.verify();
}
