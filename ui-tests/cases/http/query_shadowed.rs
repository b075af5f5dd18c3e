use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve {
                http ["GET /find", ..];
                http "GET /find" query { "q": "a" };
            }
        }
    };
    server.verify();
}
