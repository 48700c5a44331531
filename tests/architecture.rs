//! The engine's parts, and the files of each, use one another in no circle.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const PARTS: [&str; 3] = ["program", "machine", "loader"];

/// A folder's files in the order of its `mod` lines. A `mod.rs` comes after the files that it lists.
fn files_in_order(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_to_string(folder.join("mod.rs")).unwrap();
    let names = listing.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'));
    let mut files: Vec<PathBuf> = names
        .map(|name| folder.join(name))
        .flat_map(|path| if path.is_dir() { files_in_order(&path) } else { vec![path.with_extension("rs")] })
        .collect();
    files.push(folder.join("mod.rs"));
    for entry in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        assert!(entry.is_dir() || files.contains(&entry), "no `mod` line names {}", entry.display());
    }
    files
}

fn engine_files() -> Vec<(PathBuf, String)> {
    let files = PARTS.iter().flat_map(|part| files_in_order(&Path::new("src/engine").join(part)));
    let code = |path: &Path| {
        let text = fs::read_to_string(path).unwrap();
        text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
    };
    files.map(|path| (path.clone(), code(&path))).collect()
}

fn leading_word(text: &str) -> &str {
    &text[..text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len())]
}

/// The file in which a path such as `machine::state::Machine` ends, starting from a module.
fn file_of(mut module: PathBuf, path: &str) -> PathBuf {
    for word in path.split("::").map(leading_word) {
        if word == "super" {
            module.pop();
        } else if !word.is_empty()
            && (module.join(word).is_dir() || module.join(format!("{word}.rs")).exists())
        {
            module.push(word);
        } else {
            break;
        }
    }
    if module.is_dir() { module.join("mod.rs") } else { module.with_extension("rs") }
}

#[test]
fn a_file_names_only_those_before_it() {
    let (files, mut faults, mut paths_seen) = (engine_files(), Vec::new(), 0);
    for (position, (file, code)) in files.iter().enumerate() {
        let module =
            if file.ends_with("mod.rs") { file.parent().unwrap().into() } else { file.with_extension("") };
        for path in code.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter)) {
            let used = match path.strip_prefix("crate::engine::") {
                Some(rest) => file_of("src/engine".into(), rest),
                None if path.starts_with("super::") => file_of(module.clone(), path),
                None => continue,
            };
            paths_seen += 1;
            // The reports are plain data, on the layers below the engine.
            if !used.ends_with("engine/reports.rs")
                && files[..=position].iter().all(|(file, _)| *file != used)
            {
                faults.push(format!("{} uses {path}", file.display()));
            }
        }
    }
    assert!(paths_seen > files.len() && faults.is_empty(), "{faults:#?}");
}

/// A method needs no `use` line, so the files that add methods to one type could still form a circle.
#[test]
fn a_file_calls_only_the_methods_of_those_before_it() {
    let files = engine_files();
    let defined = |code: &str| -> BTreeSet<String> {
        code.split("fn ").skip(1).map(|rest| leading_word(rest).to_owned()).collect()
    };
    let all: BTreeSet<String> = files.iter().flat_map(|(_, code)| defined(code)).collect();
    let (mut earlier, mut faults) = (BTreeSet::new(), BTreeSet::new());
    for (file, code) in &files {
        earlier.extend(defined(code));
        let packed: String = code.split_whitespace().collect();
        for receiver in
            ["self.", "Self::", "machine.", "Machine::", "site.", "compiler.", "loader.", "program."]
        {
            for rest in packed.split(receiver).skip(1) {
                let name = leading_word(rest);
                if rest[name.len()..].starts_with('(') && all.contains(name) && !earlier.contains(name) {
                    faults.insert(format!("{} calls {name}", file.display()));
                }
            }
        }
    }
    assert!(all.contains("execute") && faults.is_empty(), "{faults:#?}");
}
