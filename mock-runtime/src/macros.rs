//! The macros' fronts. They pass `$crate` on, so that renaming or re-exporting this crate works.

/// Starts a server that plays a script.
///
/// [guide]: crate::docs::guide
/// [WebSocket]: crate::docs::websocket
///
#[doc = include_str!("../docs/language.md")]
#[macro_export]
macro_rules! mock_server {
    ($($script:tt)*) => {
        $crate::__private::compile_server! { $crate $($script)* }
    };
}

/// Makes a [`Script`](crate::Script): steps that other scripts use with `run (script);`.
///
/// It copies plain variables, and takes any others that it names as a `move` closure would. It may only
/// read them, since any number of connections can run it at once. A fragment that ends the script ends
/// its caller's too, and reports point into the fragment's own file. If it ends in an `(expr)`, it gives that
/// value to `run name @ (script);`.
///
/// ```
/// use mock_runtime::{Script, mock_script, mock_server};
/// # use std::io::Write;
///
/// pub fn login(user: &str) -> Script {
///     mock_script! { recv line ["USER ", (user)]; send line "+OK"; }
/// }
///
/// let server = mock_server! {
///     conn { run (login("tester")); recv line "QUIT"; }
/// };
/// # let mut client = std::net::TcpStream::connect(server.addr()).unwrap();
/// # client.write_all(b"USER tester\r\nQUIT\r\n").unwrap();
/// # server.verify();
/// ```
#[macro_export]
macro_rules! mock_script {
    ($($steps:tt)*) => {
        $crate::__private::compile_script! { $crate $($steps)* }
    };
}
