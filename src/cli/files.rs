//! Opens the files that the user named, and keeps outputs from destroying inputs.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::diagnostic::{self, Failure};
use crate::format::{self, Instance};

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the file.
pub fn name(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".into() } else { path.display().to_string() }
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if is_standard_input(path) {
        return Ok(Box::new(io::stdin().lock()));
    }
    match File::open(path) {
        Ok(_) if path.is_dir() => Err(Failure::in_file(path, 0, "is a directory")),
        Ok(file) => Ok(Box::new(file)),
        Err(error) => Err(Failure::in_file(path, 0, format_args!("cannot open: {error}"))),
    }
}

/// Reads an instance and prints its warnings.
pub fn read_instance(path: &Path) -> Result<Instance, Failure> {
    let instance = format::read(open(path)?).map_err(|error| Failure::reading(path, &error))?;
    instance.warnings.iter().for_each(|warning| diagnostic::warn(path, warning));
    Ok(instance)
}

/// Creates the file for `purpose`, unless that would overwrite one of `others` or an instance.
pub fn create(path: &Path, purpose: &str, others: &[&Path]) -> Result<File, Failure> {
    let refuse = |cause: &str| Failure::new(format!("{}: {cause}", path.display()));
    if is_standard_input(path) {
        return Err(refuse(&format!("name a file for {purpose}, such as /dev/stdout")));
    }
    if let Some(target) = identity(path) {
        if let Some(other) = others.iter().find(|other| identity(other) == Some(target)) {
            return Err(refuse(&format!("{purpose} would overwrite {}", name(other))));
        }
        // `kishon *.cnf` names the second instance as the proof.
        if format::is_named_as_an_instance(path) {
            return Err(refuse(&format!("{purpose} would overwrite what seems to be an instance")));
        }
    }
    File::create(path).map_err(|error| refuse(&format!("cannot write {purpose}: {error}")))
}

/// The device and inode of a regular file, which all its names share.
fn identity(path: &Path) -> Option<(u64, u64)> {
    let path = if is_standard_input(path) { Path::new("/dev/stdin") } else { path };
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.dev(), metadata.ino()))
}
