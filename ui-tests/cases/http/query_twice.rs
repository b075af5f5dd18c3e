use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http "GET /find?q=a" query { "page": "2" };
        }
    };
    server.verify();
}
