use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send http 200 (reply);
            send http 302 ["Location: /new"];
            send http 302 { "location": "/new" };
            send http 200 headers { "a": "b" } format!("{}", 1);
            send http 200 header { "a": "b" } body "c";
            send http 200 body "id=" (id);
            send http 200 .body("a");
            send http 404 NotFound;
        }
    };
    server.verify();
}
