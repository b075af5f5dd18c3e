//! The manual. This module has no code, and exists only in rustdoc.
//!
//! Begin with the [`guide`]. The reference of the script language is the page of [`mock_server!`](crate::mock_server).

// Of two definitions of a link the first counts, so these replace the pages' links to files.
macro_rules! pages {
    ($($name:ident $summary:literal $path:literal)*) => {$(
        #[doc = $summary]
        ///
        /// [guide]: crate::docs::guide
        /// [recipes]: crate::docs::recipes
        /// [reference]: crate::mock_server
        /// [verdicts]: crate::docs::verdicts
        /// [WebSocket]: crate::docs::websocket
        ///
        #[doc = include_str!($path)]
        pub mod $name {}
    )*};
}

pages! {
    guide "From a first test to a pooled client that retries." "../docs/guide.md"
    recipes "Whole tests to copy." "../docs/recipes.md"
    verdicts "Ending a test, the kinds of failure, and when time runs out." "../docs/verdicts.md"
    websocket "The handshake, messages, fragments and closes of WebSocket." "../docs/websocket.md"
}
