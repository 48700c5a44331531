//! Embeds the shipped rule files, parsed, and with an index of the names that each defines, so that a run
//! compiles only the rules that it reaches.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

#[allow(dead_code)]
#[path = "src/syntax/split.rs"]
mod split;

#[allow(dead_code)]
#[path = "src/syntax/recording.rs"]
mod recording;

use pest::Parser;
use split::Kind;

/// In the order of their rules.
const FOLDERS: [&str; 2] = ["rules", "stdlib"];

/// A file comes before those that it uses, and a folder's files before its subfolders.
fn visit(path: &Path, files: &mut Vec<(PathBuf, String)>) {
    let Ok(path) = path.canonicalize() else { panic!("{} is missing", path.display()) };
    if path.is_dir() {
        let mut entries: Vec<PathBuf> = path.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        entries.sort_by_key(|entry| (entry.is_dir(), entry.clone()));
        entries.iter().for_each(|entry| visit(entry, files));
    } else if path.extension() == Some("sym".as_ref()) && files.iter().all(|(known, _)| *known != path) {
        let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        files.push((path.clone(), text.clone()));
        for piece in split::split(&text).filter(|piece| piece.kind == Kind::Use) {
            visit(&path.with_file_name(piece.subject(&text)), files);
        }
    }
}

fn main() {
    let root = Path::new(".").canonicalize().unwrap();
    let mut files = Vec::new();
    for folder in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        visit(Path::new(folder), &mut files);
    }

    let mut code = String::from("pub static FILES: &[File] = &[\n");
    let mut recordings = Vec::new();
    let mut index: BTreeMap<(&str, &str), Vec<usize>> = BTreeMap::new();
    for (number, (path, text)) in files.iter().enumerate() {
        let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        writeln!(code, "File {{ path: {name:?}, text: {text:?}, statements: &[").unwrap();
        for piece in split::split(text).filter(|piece| !matches!(piece.kind, Kind::Test | Kind::Use)) {
            let (statement, first) = (&text[piece.range.clone()], recordings.len());
            // A statement that does not parse gets no recording, and its diagnostic when it is reached.
            if let Some(Ok(pairs)) =
                recording::start_of(piece.kind).map(|start| recording::Grammar::parse(start, statement))
            {
                recording::record(pairs, &mut recordings);
            }
            let split::Piece { kind, range, doc, nesting } = piece;
            let piece = format!(
                "Piece {{ kind: Kind::{kind:?}, range: {range:?}, doc: {doc:?}, nesting: {nesting} }}"
            );
            writeln!(code, "({piece}, {first}..{}),", recordings.len()).unwrap();
        }
        code.push_str("] },\n");
        let mut in_ruleset = false;
        for piece in split::split(text) {
            in_ruleset = piece.kind == Kind::Ruleset || in_ruleset && piece.kind != Kind::End;
            let content = match piece.kind {
                Kind::Rule if in_ruleset => continue,
                Kind::Rule | Kind::Def => "Rules",
                Kind::Ruleset => "Ruleset",
                Kind::Function => "Declaration",
                Kind::Let => "Value",
                _ => continue,
            };
            let holders = index.entry((piece.subject(text), content)).or_default();
            holders.extend((holders.last() != Some(&number)).then_some(number));
        }
    }
    code.push_str("];\npub static INDEX: &[Entry] = &[\n");
    for ((name, content), files) in index {
        writeln!(code, "Entry {{ name: {name:?}, content: Content::{content}, files: &{files:?} }},")
            .unwrap();
    }
    code.push_str("];\n");
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    fs::write(folder.join("shipped.rs"), code).unwrap();
    fs::write(folder.join("recordings.bin"), recordings).unwrap();
}
