//! What has been loaded, and the place of each file in the order of rules.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::finding::Finder;
use super::index;
use super::namespace::Exports;
use super::reading::{Reading, Scope};
use super::shipped::Shipped;
use super::site::{Commons, Site};
use crate::engine::machine::state::Machine;
use crate::engine::program::code::{Origin, Unit};
use crate::engine::program::rules::Rank;
use crate::engine::program::table::{Program, SCRIPTS};
use crate::expr::Symbol;
use crate::syntax::Source;

/// Where a file's rules stand. A file that a script or `--rules` names has that layer. One that modules only
/// import comes after all those, so that no import changes their order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Named(i32),
    Imported,
}

#[derive(Clone)]
pub struct Loaded {
    /// With no declarations, and with the names that it had at its end.
    pub reading: Reading,
    pub exports: Arc<Exports>,
    /// All the files of its module.
    pub parts: Arc<[PathBuf]>,
    /// The files whose rules come next, in order.
    pub followers: Vec<PathBuf>,
    pub standing: Option<Standing>,
}

#[derive(Clone)]
pub struct Loader {
    pub finder: Finder,
    pub shipped: Option<Arc<Shipped>>,
    pub commons: Commons,
    pub loaded: IndexMap<PathBuf, Loaded>,
    /// The names and `vars` of the scripts run so far.
    pub scripts: Reading,
    /// The last script, if it was a module.
    pub last_module: Option<Reading>,
    /// That of the last set of rule files.
    pub layer: i32,
    places_given: usize,
}

impl Loader {
    pub fn new(shipped: Option<Arc<Shipped>>) -> Loader {
        let unit = Arc::new(Unit { number: SCRIPTS, module: None, is_routine: false });
        Loader {
            finder: Finder::default(),
            commons: Commons { has_shipped_rules: shipped.is_some(), ..Commons::default() },
            shipped,
            loaded: IndexMap::new(),
            scripts: Reading::new(Source::new("", ""), Origin::Script, unit, Scope::Plain(Arc::default())),
            last_module: None,
            layer: 0,
            places_given: 0,
        }
    }

    pub fn script_site<'a>(&'a mut self, machine: &'a mut Machine) -> Site<'a> {
        Site { machine, commons: &mut self.commons, reading: &mut self.scripts }
    }

    /// The start of a loaded or shipped file with this text, under the given name.
    pub fn reading_of(&self, source: &Arc<Source>) -> Option<Reading> {
        let loaded = self.loaded.values().rfind(|loaded| loaded.reading.source.text == source.text);
        let shipped = || Some(self.shipped.as_ref()?.reading(index::with_text(&source.text)?));
        let reading = loaded.map(|loaded| loaded.reading.clone()).or_else(shipped)?;
        Some(Reading { source: source.clone(), ..reading })
    }

    pub fn module_names(&self) -> Vec<Symbol> {
        self.loaded.values().filter_map(|loaded| loaded.exports.module).collect()
    }

    /// A module's name, owned by a word that no other module has.
    pub(super) fn new_module(&self, name: &str) -> Symbol {
        let is_free = |word: &String| {
            let owns = |loaded: &Loaded| loaded.exports.module.and_then(Symbol::owner) == Some(word);
            (self.shipped.is_none() || index::module_named(word).is_none()) && !self.loaded.values().any(owns)
        };
        let mut words =
            std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}_{number}")));
        Symbol::owned(&words.find(is_free).unwrap_or_default(), name, false)
    }

    pub(super) fn next_rank(&mut self, standing: Standing) -> Rank {
        self.places_given += 1;
        Rank { layer: if let Standing::Named(layer) = standing { layer } else { 0 }, file: self.places_given }
    }

    /// Gives a file the next place, and then the rest of its module. Files that others of them include wait for that.
    pub(super) fn place_module(&mut self, program: &mut Program, file: &Path, standing: Standing) {
        let Some(parts) = self.loaded.get(file).map(|loaded| loaded.parts.clone()) else { return };
        let included: Vec<PathBuf> =
            parts.iter().flat_map(|part| self.loaded[part].followers.clone()).collect();
        for part in parts.iter().filter(|part| !included.contains(part)).chain(parts.iter()) {
            self.place(program, part, standing);
        }
    }

    fn place(&mut self, program: &mut Program, file: &Path, standing: Standing) {
        let mut waiting = vec![file.to_owned()];
        while let Some(file) = waiting.pop() {
            let rank = self.next_rank(standing);
            let Some(loaded) = self.loaded.get_mut(&file) else { continue };
            if matches!(
                (loaded.standing, standing),
                (None, _) | (Some(Standing::Imported), Standing::Named(_))
            ) {
                loaded.standing = Some(standing);
                program.move_unit(loaded.reading.unit.number, rank);
                waiting.extend(loaded.followers.iter().rev().cloned());
            }
        }
    }

    /// Places the files that have no place yet, or of whose module only some have been named.
    pub(super) fn place_the_rest(&mut self, program: &mut Program, imported: &[PathBuf]) {
        for position in 0..self.loaded.len() {
            let (file, loaded) = self.loaded.get_index(position).expect("no file is taken out");
            if let (Some(standing @ Standing::Named(_)), 2..) = (loaded.standing, loaded.parts.len()) {
                self.place_module(program, &file.clone(), standing);
            }
        }
        imported.iter().for_each(|file| self.place_module(program, file, Standing::Imported));
        program.reorder();
    }
}
