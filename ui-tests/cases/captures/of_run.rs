use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            id @ run (login());
            run (login()) as id;
            run id = (login());
            let id = run login;
            run id @ login();
            run id (login());
        }
    };
    server.verify();
}
