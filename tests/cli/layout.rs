//! What `kishon check` may rest on. docs/proofs.md lists it as trusted.

use std::collections::BTreeSet;
use std::path::Path;

use walkdir::WalkDir;

/// What the code in a folder of `src/` names from the root of the crate, its own module aside.
fn imports_of(module: &str) -> BTreeSet<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    let mut imports = BTreeSet::new();
    for entry in WalkDir::new(folder).into_iter().map(Result::unwrap) {
        if entry.file_type().is_file() {
            let code = std::fs::read_to_string(entry.path()).unwrap();
            // A braced list gives the empty name, which no module is allowed.
            let name = |path: &str| path.chars().take_while(char::is_ascii_alphabetic).collect();
            imports.extend(code.split("crate::").skip(1).map(name));
        }
    }
    imports.remove(module);
    imports
}

#[test]
fn the_checker_shares_no_code_with_the_engine() {
    assert_eq!(Vec::from_iter(imports_of("check")), ["format", "model", "set"]);
    // A model holds the definitions of custom types, and a proof that rests on one is refused.
    assert_eq!(Vec::from_iter(imports_of("model")), ["custom", "set"]);
}
