use mock_runtime::{mock_script, mock_server};

fn main() {
    let login = mock_script! { recv id @ line; (id) };
    let server = mock_server! {
        conn {
            let _id = run (login);
        }
    };
    server.verify();
}
