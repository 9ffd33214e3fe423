//! The manual's examples can be pasted, and those in `docs/errors.md` get the errors that it shows.

use crate::front;
use quote::ToTokens;
use sized_rules_search::prove;

#[test]
fn each_example_gets_its_headline() {
    let examples: Vec<_> = include_str!("../../../docs/errors.md").split("```rust,compile_fail\n").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (source, shown) = example.split_once("```\n\n```text\nerror: ").unwrap();
        let errors = stacker::grow(front::STACK_BYTES, || {
            let item = syn::ItemMod { attrs: Vec::new(), ..syn::parse_str(source).unwrap() };
            let (module, errors) = front::lower(Default::default(), item.to_token_stream());
            let failures = prove(&module.unwrap().program).unwrap_err().into_iter().map(|error| error.message);
            errors.iter().map(ToString::to_string).chain(failures).collect::<Vec<_>>()
        });
        assert_eq!(errors[0].lines().next(), shown.lines().next(), "{source}");
    }
}

/// Rustdoc hides a line that starts with `#` and a space. Markdown shows it, and the example then does not paste.
#[test]
fn no_example_has_a_hidden_line() {
    let docs = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs")).unwrap();
    for path in docs.map(|entry| entry.unwrap().path()) {
        let page = std::fs::read_to_string(&path).unwrap();
        let mut lines = page.split("```rust").skip(1).flat_map(|rest| rest.split("```").take(1)).flat_map(str::lines);
        assert_eq!(lines.find(|line| line.trim() == "#" || line.trim().starts_with("# ")), None, "{path:?}");
    }
}
