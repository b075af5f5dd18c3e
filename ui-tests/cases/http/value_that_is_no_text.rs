use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send http 200 headers { "retry-after": 5 };
            recv http "GET /find" query { "page": 2 };
            recv http "GET /find" query { "debug": None };
        }
    };
    server.verify();
}
