//! One test for each `.sym` file, and for each page of the docs that has examples.

use std::fs;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};
use symrule::{Engine, Files, Report};

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }

    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let entries = folder.read_dir()?.map(|entry| entry.unwrap().path());
        Ok(entries.filter(|path| path.extension().is_some_and(|ending| ending == "sym")).collect())
    }
}

fn files(path: &Path, ending: &str) -> Vec<PathBuf> {
    let mut found: Vec<PathBuf> = match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path(), ending)).collect(),
        Err(_) if path.extension().is_some_and(|own| own == ending) => vec![path.to_owned()],
        Err(_) => Vec::new(),
    };
    found.sort();
    found
}

/// The tests must hold, and a script must also run, with no error or warning.
fn try_text(name: &str, text: &str, is_script: bool) -> Result<(), Failed> {
    let mut complaints = Vec::new();
    let mut note = |_, report| {
        match report {
            Report::Failure(complaint) => complaints.push(complaint.render(false)),
            Report::Warning(complaint) if is_script => complaints.push(complaint.render(false)),
            _ => {}
        }
        ControlFlow::Continue(())
    };
    let mut engine = Engine::new();
    engine.set_files(Arc::new(Disk), Vec::new());
    engine.clone().test(name, text, &mut note);
    if is_script {
        engine.run(name, text, &mut note);
    }
    if complaints.is_empty() { Ok(()) } else { Err(complaints.join("\n\n").into()) }
}

/// The page's `sym` blocks as one script, with the other lines blank so that line numbers agree.
fn examples_in(page: &str) -> String {
    let mut inside = false;
    let lines = page.lines().map(|line| {
        let is_fence = line.starts_with("```");
        inside = if is_fence { line == "```sym" } else { inside };
        if inside && !is_fence { line } else { "" }
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// An edited copy is loaded whole, where the shipped files are read a name at a time.
fn library_loads_whole() -> Result<(), Failed> {
    let mut engine = Engine::bare();
    engine.set_files(Arc::new(Disk), Vec::new());
    for folder in ["stdlib", "rules"] {
        let mut paths = files(Path::new(folder), "sym");
        paths.sort_by_key(|path| path.components().count());
        engine.load_library(&paths).map_err(|error| error.render(false))?;
    }
    let places = |mut engine: Engine| {
        engine.rules().into_iter().map(|rule| rule.source).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(engine.eval("integrate(x*cos(x), x)")?.value.to_string(), "x*sin(x) + cos(x)");
    assert!(places(engine) == places(Engine::new()));
    Ok(())
}

/// `why`, `rules` and `disable` take a shipped rule by its name alone.
fn names_are_not_reused() -> Result<(), Failed> {
    let mut homes = std::collections::HashMap::new();
    let reused = Engine::new().rules().into_iter().filter_map(|rule| {
        let home = homes.entry(rule.name.clone()).or_insert(rule.file.clone());
        (*home != rule.file).then(|| format!("{} is in {home} and {}", rule.name, rule.file))
    });
    assert_eq!(reused.collect::<Vec<_>>(), Vec::<String>::new());
    Ok(())
}

fn main() {
    let mut trials = vec![
        Trial::test("the library loads whole", library_loads_whole),
        Trial::test("names are not reused", names_are_not_reused),
    ];
    let sources = [
        ("rules", "sym"),
        ("stdlib", "sym"),
        ("tests", "sym"),
        ("examples", "sym"),
        ("docs", "md"),
        ("README.md", "md"),
    ];
    for (folder, ending) in sources {
        for path in files(Path::new(folder), ending) {
            let (name, text) = (path.display().to_string(), fs::read_to_string(&path).unwrap());
            let text = if ending == "md" { examples_in(&text) } else { text };
            let is_script = folder == "examples" || ending == "md";
            if text
                .lines()
                .any(|line| is_script && !line.is_empty() || line.trim_start().starts_with("test "))
            {
                trials.push(Trial::test(name.clone(), move || try_text(&name, &text, is_script)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
