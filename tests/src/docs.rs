//! Runs the Rust examples of the README and the docs. Those of the language reference run with the macro's own page.

macro_rules! pages {
    ($($name:ident $path:literal)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme "../../README.md"
    architecture "../../docs/architecture.md"
    guide "../../mock-runtime/docs/guide.md"
    recipes "../../mock-runtime/docs/recipes.md"
    verdicts "../../mock-runtime/docs/verdicts.md"
    websocket "../../mock-runtime/docs/websocket.md"
}
