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
#[path = "src/syntax/glance.rs"]
mod glance;

#[allow(dead_code)]
#[path = "src/syntax/recording.rs"]
mod recording;

use pest::Parser;
use split::{Kind, Piece};

/// In the order of their rules.
const FOLDERS: [&str; 2] = ["rules", "stdlib"];

struct File {
    path: String,
    text: String,
    pieces: Vec<Piece>,
}

impl File {
    fn module(&self) -> &str {
        let heading = self.pieces.first().filter(|first| first.kind == Kind::Module);
        heading.unwrap_or_else(|| panic!("{} has no `module` line", self.path)).subject(&self.text)
    }

    /// Its lines of one kind, each with the file that it names: beside this one, or from the top of a folder.
    fn named<'a>(&'a self, kind: Kind, files: &'a [File]) -> impl Iterator<Item = (&'a Piece, usize)> {
        self.pieces.iter().filter(move |piece| piece.kind == kind).map(|piece| {
            let path = piece.subject(&self.text);
            let folder = Path::new(&self.path).parent().unwrap_or(Path::new(""));
            let places =
                std::iter::once(folder).chain(FOLDERS.map(Path::new)).map(|folder| folder.join(path));
            let mut found =
                places.filter_map(|place| files.iter().position(|file| Path::new(&file.path) == place));
            (piece, found.next().unwrap_or_else(|| panic!("{} names {path}, which is missing", self.path)))
        })
    }
}

/// A folder's files go by name, before its subfolders.
fn gather(path: &Path, files: &mut Vec<File>) {
    if path.is_dir() {
        let mut entries: Vec<PathBuf> = path.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        entries.sort_by_key(|entry| (entry.is_dir(), entry.clone()));
        entries.iter().for_each(|entry| gather(entry, files));
    } else if path.extension() == Some("sym".as_ref()) {
        let text = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        let pieces = split::split(&text).collect();
        files.push(File { path: path.to_string_lossy().replace('\\', "/"), text, pieces });
    }
}

/// A file comes before those that it includes.
fn in_order_of_rules(files: Vec<File>) -> Vec<File> {
    let included_by = |file: usize| files[file].named(Kind::Include, &files).map(|(_, included)| included);
    let included: Vec<usize> = (0..files.len()).flat_map(included_by).collect();
    let mut waiting: Vec<usize> = (0..files.len()).rev().filter(|file| !included.contains(file)).collect();
    let mut order = Vec::new();
    while let Some(file) = waiting.pop() {
        if !order.contains(&file) {
            order.push(file);
            waiting.extend(included_by(file).collect::<Vec<usize>>().into_iter().rev());
        }
    }
    assert_eq!(order.len(), files.len(), "shipped files include each other");
    let mut numbered: Vec<(usize, File)> = files.into_iter().enumerate().collect();
    numbered.sort_by_key(|(number, _)| order.iter().position(|file| file == number));
    numbered.into_iter().map(|(_, file)| file).collect()
}

/// The name after the `as` of a `use` line.
fn alias(line: &str) -> Option<&str> {
    Some(line.rsplit('"').next()?.trim().strip_prefix("as")?.trim())
}

/// `names` are those of all modules, in order.
fn write_modules(code: &mut String, files: &[File], names: &[&str]) {
    let number_of = |file: usize| names.binary_search(&files[file].module()).unwrap();
    let mut waiting = Vec::new();
    code.push_str("pub static MODULES: &[Module] = &[\n");
    for (number, name) in names.iter().enumerate() {
        let parts: Vec<usize> = (0..files.len()).filter(|&file| number_of(file) == number).collect();
        let folder = |part: usize| Path::new(&files[part].path).parent();
        assert!(parts.iter().all(|&part| folder(part) == folder(parts[0])), "two modules are called {name}");
        let lines = parts.iter().flat_map(|&part| {
            files[part]
                .named(Kind::Use, files)
                .map(move |(line, used)| (number_of(used), alias(&files[part].text[line.range.clone()])))
        });
        let mut uses: Vec<(usize, Option<&str>)> = lines.filter(|(used, _)| *used != number).collect();
        uses.sort_unstable();
        uses.dedup();
        writeln!(code, "Module {{ name: {name:?}, files: &{parts:?}, uses: &{uses:?} }},").unwrap();
        waiting.push((number, uses));
    }
    code.push_str("];\n");
    while let Some(ready) = waiting
        .iter()
        .position(|(_, uses)| uses.iter().all(|(used, _)| waiting.iter().all(|(other, _)| other != used)))
    {
        waiting.swap_remove(ready);
    }
    let circle: Vec<&str> = waiting.iter().map(|(number, _)| names[*number]).collect();
    assert!(circle.is_empty(), "some of these modules use each other: {circle:?}");
}

fn write_files(code: &mut String, recordings: &mut Vec<u8>, files: &[File], modules: &[&str]) {
    code.push_str("pub static FILES: &[File] = &[\n");
    for file @ File { path, text, pieces } in files {
        let module = modules.binary_search(&file.module()).unwrap();
        writeln!(code, "File {{ path: {path:?}, text: {text:?}, module: {module}, statements: &[").unwrap();
        for piece in
            pieces.iter().filter(|piece| !matches!(piece.kind, Kind::Test | Kind::Use | Kind::Include))
        {
            let (statement, first) = (&text[piece.range.clone()], recordings.len());
            // A statement that does not parse gets no recording, and its diagnostic when it is reached.
            if let Some(Ok(pairs)) =
                recording::start_of(piece.kind).map(|start| recording::Grammar::parse(start, statement))
            {
                recording::record(pairs, recordings);
            }
            let Piece { kind, range, doc, nesting, .. } = piece;
            let subject = piece.subject(text);
            let subject = if subject.is_empty() { 0..0 } else { glance::place_of(subject, text) };
            let piece = format!(
                "Piece {{ kind: Kind::{kind:?}, range: {range:?}, doc: {doc:?}, nesting: {nesting}, \
                 known_subject: Some({subject:?}) }}"
            );
            writeln!(code, "({piece}, {first}..{}),", recordings.len()).unwrap();
        }
        code.push_str("] },\n");
    }
    code.push_str("];\n");
}

fn write_index(code: &mut String, files: &[File]) {
    let mut index: BTreeMap<(&str, &str), (bool, Vec<usize>)> = BTreeMap::new();
    for (number, File { text, pieces, .. }) in files.iter().enumerate() {
        for (piece, ruleset) in glance::with_rulesets(text, pieces.iter()) {
            let content = match piece.kind {
                Kind::Rule if ruleset.is_some() => continue,
                Kind::Rule | Kind::Def => "Rules",
                Kind::Ruleset => "Ruleset",
                Kind::Function | Kind::Record => "Declaration",
                Kind::Let => "Value",
                _ => continue,
            };
            let (is_public, holders) = index.entry((piece.subject(text), content)).or_default();
            *is_public |=
                matches!(piece.kind, Kind::Function | Kind::Ruleset) && piece.has_attribute(text, "public");
            holders.extend((holders.last() != Some(&number)).then_some(number));
        }
    }
    code.push_str("pub static INDEX: &[Entry] = &[\n");
    for ((name, content), (is_public, files)) in index {
        let fields = format!("content: Content::{content}, is_public: {is_public}, files: &{files:?}");
        writeln!(code, "Entry {{ name: {name:?}, {fields} }},").unwrap();
    }
    code.push_str("];\n");
}

fn main() {
    let mut files = Vec::new();
    for folder in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        gather(Path::new(folder), &mut files);
    }
    let files = in_order_of_rules(files);
    let mut modules: Vec<&str> = files.iter().map(File::module).collect();
    modules.sort_unstable();
    modules.dedup();

    let (mut code, mut recordings) = (String::new(), Vec::new());
    write_modules(&mut code, &files, &modules);
    write_files(&mut code, &mut recordings, &files, &modules);
    write_index(&mut code, &files);
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    fs::write(folder.join("shipped.rs"), code).unwrap();
    fs::write(folder.join("recordings.bin"), recordings).unwrap();
}
