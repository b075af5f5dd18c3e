use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send http json { "a": 1 };
            send http status 200;
            send response 200;
            send 404;
        }
    };
    server.verify();
}
