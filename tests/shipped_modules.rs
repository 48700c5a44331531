//! The shipped files keep to the rules of modules that a user's keep to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use symrule::{DefinitionKind, Engine, outline, shipped_files, statement_ranges};

type Names = BTreeSet<String>;

#[derive(Default)]
struct Module {
    files: Vec<&'static str>,
    /// With no comments, and with its strings empty.
    statements: Vec<String>,
    defined: Names,
    exported: Names,
    /// The files that it uses, each with its alias.
    used: Vec<(&'static str, Option<String>)>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

fn code_of(statement: &str) -> String {
    let outside_strings = statement.split('"').step_by(2).collect::<Vec<_>>().join("\"\"");
    outside_strings.lines().map(|line| line.split('#').next().unwrap()).collect::<Vec<_>>().join("\n")
}

fn file_named(user: &str, path: &str) -> &'static str {
    let folders = [Path::new(user).parent().unwrap(), Path::new("rules"), Path::new("stdlib")];
    let is_there = |folder: &Path| shipped_files().find(|(file, _)| Path::new(file) == folder.join(path));
    folders.into_iter().find_map(is_there).unwrap().0
}

/// The names that every file sees.
fn public_names() -> Names {
    let rulesets = shipped_files().flat_map(|(file, text)| outline(file, text)).filter(|definition| {
        definition.kind == DefinitionKind::Ruleset && words(&definition.source).any(|word| word == "public")
    });
    Engine::new().function_names().into_iter().chain(rulesets.map(|ruleset| ruleset.name)).collect()
}

/// Read from the text, so as not to rest on the loader that is being tested.
fn modules() -> BTreeMap<String, Module> {
    let (mut modules, public) = (BTreeMap::<String, Module>::new(), public_names());
    let rules = Engine::new().rules();
    for (file, text) in shipped_files() {
        let definitions = outline(file, text);
        assert_eq!(definitions[0].kind, DefinitionKind::Module, "{file}");
        let module = modules.entry(definitions[0].name.clone()).or_default();
        module.files.push(file);
        let is_name =
            |kind| !matches!(kind, DefinitionKind::Module | DefinitionKind::Variable | DefinitionKind::Rule);
        let declared = definitions.into_iter().filter(|each| is_name(each.kind)).map(|each| each.name);
        let heads = rules.iter().filter(|rule| rule.file == file).map(|rule| rule.owner.clone());
        module.defined.extend(declared.chain(heads).filter(|name| !public.contains(name)));
        for statement in statement_ranges(text).into_iter().map(|range| &text[range]) {
            let code = code_of(statement);
            match words(&code).collect::<Vec<_>>()[..] {
                ["export", ref names @ ..] => {
                    module.exported.extend(names.iter().map(|name| name.to_string()))
                }
                ["use", ref rest @ ..] => {
                    let used = file_named(file, statement.split('"').nth(1).unwrap());
                    module.used.push((used, rest.last().map(|alias| alias.to_string())));
                }
                _ => {}
            }
            module.statements.push(code);
        }
    }
    modules
}

fn module_of<'a>(modules: &'a BTreeMap<String, Module>, file: &str) -> &'a Module {
    modules.values().find(|module| module.files.contains(&file)).unwrap()
}

#[test]
fn no_private_name_reaches_a_user() {
    let private: Names = modules().into_values().flat_map(|module| module.defined).collect();
    assert!(["curvature", "bulk", "x_large"].iter().all(|name| private.contains(*name)));
    let mut engine = Engine::new();
    // Every shipped rule is read first, so that none can stay out of the way by being unread.
    engine.rules();
    let trials = [
        "NAME(t)",
        "[NAME(0), NAME([1, 2]), NAME(t^2, t), NAME(1, 2, 3), NAME(t, t, 0, 1), NAME(1, 2, 3, 4, 5)]",
        "[solved(NAME(t)), is_known(NAME), symbol(NAME)]",
        "diff(NAME(t), t)",
        "integrate(NAME(t), t)",
        "integrate(NAME'(t)*cos(NAME(t)), t)",
        "diff(NAME^3, NAME)",
        "integrate(NAME*exp(t), t)",
        "limit(NAME*t/(t + 1), t, inf)",
        "series(exp(NAME), NAME, 0, 2)",
        "sum(NAME, k, 1, n)",
    ];
    let mut answer = |trial: &str, name: &str| match engine.eval(&trial.replace("NAME", name)) {
        Ok(answer) => answer.value,
        Err(error) => panic!("{}", error.render(false)),
    };
    for trial in trials {
        let expected = answer(trial, "unheard_of").to_string();
        for name in &private {
            // Where a name stands in a sum or a product depends on its spelling.
            let sorted =
                |text: &str| text.split([' ', '*', '(', ')', '/']).map(String::from).collect::<BTreeSet<_>>();
            let found = answer(trial, name).to_string();
            assert_eq!(sorted(&found), sorted(&expected.replace("unheard_of", name)), "{trial} for {name}");
        }
    }
}

/// The words that a statement may bind: its parameters, and those on the left of its clauses.
fn locals(statement: &str) -> Names {
    let heading = statement.strip_prefix("def ").and_then(|rest| rest.split(')').next());
    let binders = ["where ", "try ", "fn(", "?"].into_iter().flat_map(|opening| {
        statement.split(opening).skip(1).map(move |rest| match opening {
            "?" => words(rest).next().unwrap(),
            _ => rest.split('=').next().unwrap().split(" in ").next().unwrap(),
        })
    });
    let is_called = |word: &&str| statement.contains(&format!("{word}("));
    heading
        .into_iter()
        .chain(binders)
        .flat_map(words)
        .filter(|word| !is_called(word))
        .map(String::from)
        .collect()
}

#[test]
fn a_module_imports_all_that_it_uses_and_no_more() {
    let (modules, mut faults) = (modules(), BTreeSet::new());
    let private: Names = modules.values().flat_map(|module| module.defined.clone()).collect();
    for (name, module) in &modules {
        let written: BTreeSet<&str> =
            module.statements.iter().flat_map(|statement| words(statement)).collect();
        let mut seen = module.defined.clone();
        for (file, alias) in module.used.iter().filter(|(file, _)| !module.files.contains(file)) {
            let exported = &module_of(&modules, file).exported;
            if !exported.iter().any(|export| written.contains(export.as_str())) {
                faults.insert(format!("{name} needs nothing from {file}"));
            }
            seen.extend(alias.clone().map_or(exported.clone(), |alias| Names::from([alias])));
        }
        let declarations = module.statements.iter().filter(|statement| statement.starts_with("vars "));
        seen.extend(declarations.flat_map(|line| words(line.split(':').next().unwrap())).map(String::from));
        for statement in &module.statements {
            let body = match words(statement).next() {
                Some("module" | "record" | "function") => continue,
                Some("rule" | "fallback") => statement.split_once(':').unwrap().1,
                _ => statement,
            };
            let locals = locals(statement);
            for word in words(body).filter(|word| private.contains(*word)) {
                if !seen.contains(word) && !locals.contains(word) && !body.contains(&format!(".{word}")) {
                    faults.insert(format!("{name} does not import {word}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_standard_library_uses_none_of_the_calculus() {
    for module in modules().values().filter(|module| module.files[0].starts_with("stdlib/")) {
        assert!(module.used.iter().all(|(file, _)| file.starts_with("stdlib/")), "{:?}", module.files);
    }
}

#[test]
fn every_export_is_used() {
    let modules = modules();
    let mut spare = Vec::new();
    // The program's `tutor` command is that module's user.
    for module in modules.values().filter(|module| module.files != ["rules/tutor.sym"]) {
        let users =
            modules.values().filter(|user| user.used.iter().any(|(file, _)| module.files.contains(file)));
        let written: BTreeSet<&str> =
            users.flat_map(|user| &user.statements).flat_map(|each| words(each)).collect();
        let unused = module.exported.iter().filter(|name| !written.contains(name.as_str()));
        spare.extend(unused.map(|name| format!("{name} in {}", module.files[0])));
    }
    assert!(spare.is_empty(), "{spare:#?}");
}
