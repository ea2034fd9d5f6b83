//! What the name of a file suggests, for when its content is not at hand or costs too much to read.

use std::path::Path;

const ARCHIVES: [&str; 4] = ["gz", "xz", "lzma", "bz2"];

pub fn is_named_as_an_archive(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ARCHIVES.iter().any(|archive| extension.eq_ignore_ascii_case(archive))
}

pub fn is_named_as_an_instance(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let mut extensions = name.rsplit('.').skip_while(|e| ARCHIVES.contains(e));
    extensions
        .next()
        .is_some_and(|extension| ["cnf", "dimacs", "xml", "minion"].contains(&extension))
}
