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
    migrating "../../docs/migrating.md"
    recipes "../../docs/recipes.md"
    verdicts "../../docs/verdicts.md"
}
