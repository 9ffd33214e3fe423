//! Every module in `corpus/` has the verdict that its folder names.

use std::fs;
use std::path::Path;

use proc_macro2::TokenStream;
use quote::ToTokens;
use sized_rules_compiler::front;
use sized_rules_search::prove;

/// The modules in the files of a folder, each with its name and without our attribute.
fn modules(folder: &str) -> Vec<(String, TokenStream)> {
    let mut modules = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus").join(folder)).unwrap() {
        let entry = entry.unwrap();
        for item in syn::parse_file(&fs::read_to_string(entry.path()).unwrap()).unwrap().items {
            let syn::Item::Mod(mut module) = item else { panic!("{entry:?} holds more than modules") };
            module.attrs.retain(|attr| !attr.path().is_ident("sized_rules"));
            let name = format!("{folder}/{}: {}", entry.file_name().display(), module.ident);
            modules.push((name, module.into_token_stream()));
        }
    }
    modules
}

/// Asserts that each module of a folder is well typed, and that `is_right` holds of the headlines of its errors.
fn assert_verdicts(folder: &str, is_right: fn(&[String]) -> bool) {
    stacker::grow(front::STACK_BYTES, || {
        let (modules, mut wrong) = (modules(folder), Vec::new());
        assert!(!modules.is_empty());
        for (name, tokens) in modules {
            let (module, errors) = front::lower(TokenStream::new(), tokens);
            assert!(errors.is_empty(), "{name}: {errors:?}");
            let errors = prove(&module.unwrap().program).err().unwrap_or_default();
            let headlines: Vec<_> = errors.into_iter().map(|error| error.message).collect();
            if !is_right(&headlines) {
                wrong.push(format!("{name}: {}", if headlines.is_empty() { "proved" } else { &headlines[0] }));
            }
        }
        assert!(wrong.is_empty(), "these verdicts have changed (see corpus/README.md):\n{}", wrong.join("\n"));
    });
}

fn shows_a_loop(headlines: &[String]) -> bool {
    headlines.iter().any(|headline| headline.contains("does not terminate"))
}

#[test]
fn what_was_proved_stays_proved() {
    assert_verdicts("proved", <[_]>::is_empty);
}

#[test]
fn a_loop_keeps_its_witness() {
    assert_verdicts("loops", shows_a_loop);
}

#[test]
fn a_wrong_module_stays_refused() {
    assert_verdicts("refused", |headlines| !headlines.is_empty() && !shows_a_loop(headlines));
}

#[test]
fn an_unproved_module_is_not_said_to_loop_and_is_moved_once_proved() {
    assert_verdicts("unproved", |headlines| !headlines.is_empty() && !shows_a_loop(headlines));
}
