use mock_runtime::{Script, mock_script, mock_server};

fn login(user: String) -> Script {
    mock_script! { recv line ["USER ", user]; }
}

fn main() {
    let server = mock_server! { conn { run (login("tester".to_owned())); } };
    server.verify();
}
