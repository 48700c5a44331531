//! Finding and reading files.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::Failed;

/// No script is longer, and a device such as `/dev/zero` never ends.
const LARGEST_FILE: u64 = 256 << 20;

pub struct Disk;

impl symrule::Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        read_all(fs::File::open(path)?)
    }

    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        // Reading a pipe or a device could wait for ever.
        Ok(entries(folder)?.into_iter().filter(|entry| entry.is_file()).collect())
    }
}

fn read_all(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(io::Error::other(format!("it is larger than the limit of {} MB", LARGEST_FILE >> 20)));
    }
    Ok(bytes)
}

/// A file's name and text. `-` is standard input.
pub fn read(path: &Path) -> Result<(String, String), String> {
    let (name, bytes) = match path.to_str() {
        Some("-") => ("<stdin>".to_owned(), read_all(io::stdin().lock())),
        _ => (path.display().to_string(), symrule::Files::read(&Disk, path)),
    };
    let bytes = bytes.map_err(|error| format!("cannot read {name}: {error}"))?;
    let text = symrule::read_text(&name, &bytes).map_err(|error| error.to_string())?;
    Ok((name, text))
}

/// Writes a file so that it holds either all of the new text or what it held before.
pub fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(text.as_bytes())?;
    if let Ok(earlier) = path.metadata() {
        draft.as_file().set_permissions(earlier.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Ours under the folder that one of these variables names, or else under the usual one at home.
fn user_folder(variables: [&str; 2], usual: &str) -> Option<PathBuf> {
    let named =
        variables.into_iter().filter_map(env::var_os).find(|value| !value.is_empty()).map(PathBuf::from);
    Some(named.or_else(|| Some(env::home_dir()?.join(usual)))?.join("symrule"))
}

pub fn config_folder() -> Option<PathBuf> {
    user_folder(["XDG_CONFIG_HOME", "APPDATA"], ".config")
}

pub fn cache_folder() -> Option<PathBuf> {
    user_folder(["XDG_CACHE_HOME", "LOCALAPPDATA"], ".cache")
}

/// Where personal tables are: the entries of `SYMRULE_PATH`, then the configuration folder.
pub fn search_path() -> Vec<PathBuf> {
    let listed = env::var_os("SYMRULE_PATH").unwrap_or_default();
    env::split_paths(&listed).chain(config_folder()).filter(|path| path.exists()).collect()
}

/// The file itself, or the `.sym` files of a folder: by name, and before those of its subfolders.
pub fn rule_files(path: &Path) -> Result<Vec<PathBuf>, Failed> {
    let mut found = Vec::new();
    gather(path, &mut found, &mut HashSet::new())
        .map_err(|error| Failed::Input(format!("cannot read {}: {error}", path.display())))?;
    Ok(found)
}

pub fn all_rule_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failed> {
    Ok(paths.iter().map(|path| rule_files(path)).collect::<Result<Vec<_>, Failed>>()?.concat())
}

/// The `.sym` files of a folder by name, and then its subfolders.
fn entries(path: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries: Vec<PathBuf> =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    entries.retain(|entry| {
        let hidden = entry.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !hidden
            && (entry.is_dir() || entry.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sym")))
    });
    entries.sort_by_cached_key(|entry| (entry.is_dir(), entry.clone()));
    Ok(entries)
}

fn gather(path: &Path, found: &mut Vec<PathBuf>, visited: &mut HashSet<PathBuf>) -> io::Result<()> {
    if path == Path::new("-") || !path.metadata()?.is_dir() {
        found.push(path.to_owned());
    } else if visited.insert(path.canonicalize()?) {
        entries(path)?.iter().try_for_each(|entry| gather(entry, found, visited))?;
    }
    Ok(())
}
