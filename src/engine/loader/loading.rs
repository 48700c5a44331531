//! Reads scripts, plain files and modules, and the files that they name.
//!
//! A plain file is carried out from top to bottom. A module is read in passes, so that neither the order of its
//! statements nor that of its files matters: imports and declarations, then values and rules, then the rest.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disabling::Target;
use super::finding::{Found, failure};
use super::index::{self, FILES};
use super::ledger::{Loaded, Loader, Standing};
use super::namespace::{Draft, Exports, Imports};
use super::passes::{Purpose, finishing, tracking};
use super::reading::{Reading, Scope};
use super::site::Site;
use super::statements::Action;
use crate::engine::machine::state::{Machine, with_stack};
use crate::engine::program::code::{Origin, Unit};
use crate::engine::program::table::SCRIPT_LAYER;
use crate::engine::reports::Report;
use crate::expr::Symbol;
use crate::syntax::split::{self, Kind, Piece};
use crate::syntax::{self, Diagnostic, DiagnosticKind, Source, Span, Statement, Tree};

/// Files that use files take stack, outside any statement's budget.
const DEEPEST_USE: usize = 200;

/// Takes each report with the line of its statement.
pub type Reporter<'a> = &'a mut dyn FnMut(usize, Report) -> ControlFlow<()>;

fn pieces_of(source: &Source) -> Vec<Piece> {
    split::split(&source.text).collect()
}

/// One load: of a script, or of a set of rule files.
pub struct Loading<'a> {
    machine: &'a mut Machine,
    loader: &'a mut Loader,
    /// The files being read, outermost first.
    open: Vec<(PathBuf, String)>,
    /// The modules' files that have been declared, but not linked yet.
    unlinked: Vec<(Reading, Vec<Piece>)>,
    /// The files that modules have named, each module's before those that they name in their turn.
    imported: Vec<PathBuf>,
    /// Those of modules, which are reported when the load is settled.
    errors: Vec<Diagnostic>,
}

impl Drop for Loading<'_> {
    fn drop(&mut self) {
        self.loader.finder.forget();
    }
}

impl<'a> Loading<'a> {
    pub fn new(machine: &'a mut Machine, loader: &'a mut Loader) -> Loading<'a> {
        let (open, unlinked, imported, errors) = Default::default();
        Loading { machine, loader, open, unlinked, imported, errors }
    }

    fn site<'b>(&'b mut self, reading: &'b mut Reading) -> Site<'b> {
        Site { machine: self.machine, commons: &mut self.loader.commons, reading }
    }

    /// Loads files in this order, ahead of all loaded before. A file that another of them includes waits for that.
    pub fn rule_files(
        &mut self,
        files: Vec<Result<Found, Diagnostic>>,
        origin: Origin,
    ) -> Result<(), Diagnostic> {
        self.loader.layer -= 1;
        let (standing, mut errors) = (Standing::Named(self.loader.layer), Vec::new());
        let files: Vec<Found> =
            files.into_iter().filter_map(|file| file.map_err(|e| errors.push(e)).ok()).collect();
        if origin == Origin::Library {
            self.look_ahead(&files);
        }
        let mut included = Vec::new();
        for file in files.iter().filter(|file| file.module_name().is_some()) {
            for path in file.paths_named(&[Kind::Include]) {
                let found = self.loader.finder.locate(&file.source, origin == Origin::Library, &path);
                included.extend(found.map(|found| found.identity));
            }
        }
        for file in &files {
            if file.module_name().is_none() {
                errors.extend(self.settle(None).err());
            }
            match self.open(file, origin, standing) {
                Ok(exports) if origin == Origin::Library && is_copy(file) || exports.module.is_none() => {}
                Ok(exports) => self.loader.script_site(self.machine).import(None, exports),
                Err(error) => errors.push(error),
            }
            if !included.contains(&file.identity) {
                self.loader.place_module(&mut self.machine.program, &file.identity, standing);
            }
        }
        files
            .iter()
            .for_each(|file| self.loader.place_module(&mut self.machine.program, &file.identity, standing));
        errors.extend(self.settle(None).err());
        Diagnostic::together(errors)
    }

    /// A library's files see one another's public functions and plain values, whatever their order.
    fn look_ahead(&mut self, files: &[Found]) {
        let mut lets = Vec::new();
        for file in files {
            let (text, is_module) = (&file.source.text, file.module_name().is_some());
            for piece in split::split(text) {
                let (name, commons) = (|| Symbol::new(piece.subject(text)), &mut self.loader.commons);
                match piece.kind {
                    Kind::Function | Kind::Ruleset if piece.has_attribute(text, "public") => {
                        commons.offered.insert((name(), piece.kind == Kind::Ruleset));
                    }
                    Kind::Let if !is_module && commons.library_values.insert(name()) => {
                        lets.push((file, piece))
                    }
                    _ => {}
                }
            }
        }
        for (file, piece) in lets {
            let (unit, scope) = (self.loader.scripts.unit.clone(), Scope::Plain(Arc::default()));
            let mut reading = Reading::new(file.source.clone(), Origin::Library, unit, scope);
            // The statement is carried out again in its turn, which reports any error.
            if let Ok(Statement::Let { name, value }) =
                syntax::parse(&file.source, &piece, &self.machine.limits)
            {
                self.site(&mut reading).promise_value(name, &value).ok();
            }
        }
    }

    pub fn script(&mut self, source: Arc<Source>, purpose: Purpose, report: Reporter) {
        let identity = self.loader.finder.identify(Path::new(&source.name));
        let script = Found { identity: identity.clone().unwrap_or_default(), source };
        self.loader.last_module = None;
        if script.module_name().is_some() {
            let _ = self.module_as_script(script, purpose, report);
            return;
        }
        self.open.extend(identity.map(|identity| (identity, script.source.name.clone())));
        let mut reading = self.loader.scripts.clone();
        // No second owner is left, so the names are changed in place.
        (reading.source, self.loader.scripts.scope) = (script.source, Scope::Plain(Arc::default()));
        let _ = self.read_plain(&mut reading, purpose, Standing::Named(SCRIPT_LAYER), report);
        reading.close_ruleset();
        self.loader.scripts = reading;
    }

    /// Runs only the expressions or the tests of a file that is loaded already.
    pub fn revisit(&mut self, mut reading: Reading, purpose: Purpose, report: Reporter) {
        let (pieces, origin) = (pieces_of(&reading.source), reading.origin);
        let action = |kind| purpose.action(kind, origin).unwrap_or(tracking(kind));
        let _ = self.walk(&mut reading, &pieces, &action, Standing::Imported, report);
    }

    fn module_as_script(&mut self, mut script: Found, purpose: Purpose, report: Reporter) -> ControlFlow<()> {
        let source = script.source.clone();
        if let Some(reading) = self.loader.reading_of(&source) {
            self.loader.last_module = Some(reading.clone());
            self.revisit(reading, purpose, report);
            return ControlFlow::Continue(());
        }
        if script.identity.as_os_str().is_empty() {
            script.identity = format!("{}#{}", source.name, self.loader.loaded.len()).into();
        }
        let parts = self.loader.finder.parts(&script);
        let exports = self.open_module(parts, Origin::RuleFile);
        self.loader.script_site(self.machine).import(None, exports);
        self.loader.place_module(&mut self.machine.program, &script.identity, Standing::Named(SCRIPT_LAYER));
        let errors = self.settle(Some(&source)).err().map_or(Vec::new(), Diagnostic::apart);
        let (mut reading, pieces) =
            (self.loader.loaded[&script.identity].reading.clone(), pieces_of(&source));
        self.loader.last_module = Some(reading.clone());

        let warnings = std::mem::take(&mut self.loader.commons.warnings);
        let mut found: Vec<(usize, Diagnostic)> = Vec::new();
        for mut diagnostic in warnings.into_iter().chain(errors) {
            let own = diagnostic.labels.iter().find(|label| Arc::ptr_eq(&label.source, &source));
            let span = own.map(|label| label.span).unwrap_or_else(|| pieces[0].range.clone().into());
            if own.is_none() {
                diagnostic = diagnostic.at(&source, span, "loaded with this module");
            }
            found.push((source.line(span.start), diagnostic));
        }
        found.sort_by_key(|(line, _)| *line);
        for (line, diagnostic) in found {
            let is_warning = diagnostic.kind == DiagnosticKind::Warning;
            report(line, if is_warning { Report::Warning(diagnostic) } else { Report::Failure(diagnostic) })?;
        }
        self.walk(&mut reading, &pieces, &finishing(purpose, Origin::RuleFile), Standing::Imported, report)
    }

    fn read_plain(
        &mut self,
        reading: &mut Reading,
        purpose: Purpose,
        standing: Standing,
        report: Reporter,
    ) -> ControlFlow<()> {
        let (pieces, origin) = (pieces_of(&reading.source), reading.origin);
        if origin != Origin::Library {
            self.site(reading).announce(&pieces);
        }
        let action = |kind| purpose.action(kind, origin).unwrap_or(Action::CarryOut);
        self.walk(reading, &pieces, &action, standing, report)
    }

    /// One pass over a file. The files that it names get the `standing`.
    fn walk(
        &mut self,
        reading: &mut Reading,
        pieces: &[Piece],
        action: &dyn Fn(Kind) -> Action,
        standing: Standing,
        report: Reporter,
    ) -> ControlFlow<()> {
        let source = reading.source.clone();
        with_stack(self.machine.limits.depth, || {
            for piece in pieces {
                let outcome = match (piece.kind, action(piece.kind)) {
                    (Kind::Use | Kind::Include | Kind::Disable, Action::CarryOut) => {
                        self.statement_on_files(reading, piece, standing).map(|()| None)
                    }
                    (_, action) => self.site(reading).statement(piece, action),
                };
                let warnings =
                    std::mem::take(&mut self.loader.commons.warnings).into_iter().map(Report::Warning);
                for each in warnings.chain(outcome.unwrap_or_else(|failure| Some(Report::Failure(failure)))) {
                    report(source.line(piece.range.start), each)?;
                }
            }
            match reading.abandon_ruleset().filter(|_| action(Kind::Ruleset) == Action::CarryOut) {
                Some((span, error)) => report(source.line(span.start), Report::Failure(error)),
                None => ControlFlow::Continue(()),
            }
        })
    }

    /// Does work that reports, and goes on after an error, to give all of them at once.
    fn gathering(&mut self, work: impl FnOnce(&mut Self, Reporter) -> ControlFlow<()>) -> Vec<Diagnostic> {
        let (mut errors, mut warnings) = (Vec::new(), std::mem::take(&mut self.loader.commons.warnings));
        let _ = work(self, &mut |_, report| {
            match report {
                Report::Failure(error) => errors.push(error),
                Report::Warning(warning) => warnings.push(warning),
                Report::Answer(_) | Report::Passed => {}
            }
            ControlFlow::Continue(())
        });
        self.loader.commons.warnings = warnings;
        errors
    }

    fn pass(&mut self, start: &Reading, pieces: &[Piece], action: &dyn Fn(Kind) -> Action) {
        let errors = self.gathering(|loading, report| {
            loading.walk(&mut start.clone(), pieces, action, Standing::Imported, report)
        });
        self.errors.extend(errors);
    }

    /// A `disable`, or a plain file's `use` or `include`.
    fn statement_on_files(
        &mut self,
        reading: &mut Reading,
        piece: &Piece,
        standing: Standing,
    ) -> Result<(), Diagnostic> {
        let (path, import) = match self.site(reading).parse(piece)? {
            Statement::Use { path, alias } => (path, Some(alias)),
            Statement::Include(path) => (path, None),
            Statement::Disable(words) => {
                words.iter().for_each(|word| self.disable(reading, word));
                return Ok(());
            }
            _ => return Ok(()),
        };
        let (source, span) = (reading.source.clone(), Span::from(piece.range.clone()));
        let located = |diagnostic| used_at(diagnostic, &source, span);
        let file =
            self.loader.finder.locate(&source, reading.origin == Origin::Library, &path).map_err(located)?;
        let exports = self.open(&file, origin_for(reading.origin, &file), standing);
        if let Some(user) = self.open.last().and_then(|(user, _)| self.loader.loaded.get_mut(user)) {
            user.followers.push(file.identity.clone());
        }
        self.loader.place_module(&mut self.machine.program, &file.identity, standing);
        let settled = self.settle(None);
        let exports = exports.map_err(located)?;
        // The plain files see one another's names anyway.
        if let Some(alias) = import.filter(|alias| alias.is_some() || exports.module.is_some()) {
            self.import(reading, alias, exports, span);
        }
        settled.map_err(located)
    }

    fn import(&mut self, reading: &mut Reading, alias: Option<Symbol>, exports: Arc<Exports>, span: Span) {
        let mut site = self.site(reading);
        let mut late: Vec<Symbol> = exports.names.keys().copied().filter(|_| alias.is_none()).collect();
        late.sort();
        for name in late {
            if let Some((source, call)) = site.commons.unknown_calls.get(&name).cloned()
                && source.name == site.reading.source.name
            {
                let message = format!("`{name}` is called before it is imported, so it is unknown there");
                let early = Diagnostic::syntax(message, &source, call).at(&site.reading.source, span, "");
                site.warn(early.noting("put the `use` line first"));
            }
        }
        site.import(alias, exports);
    }

    fn disable(&mut self, reading: &mut Reading, written: &Tree) {
        let (Some(word), shipped) = (written.name(), self.loader.shipped.clone()) else { return };
        let modules = self.loader.module_names();
        self.machine.begin_statement();
        let mut site = self.site(reading);
        let target = Target::new(&mut site, shipped.as_deref(), word);
        match target.unknown(&site, &modules, written) {
            Some(unknown) => site.warn(unknown),
            None => target.disable(&mut site),
        }
    }

    /// Reads a plain file whole, or a module as far as its declarations, unless that has been done.
    fn open(&mut self, file: &Found, origin: Origin, standing: Standing) -> Result<Arc<Exports>, Diagnostic> {
        if let Some(first) = self.open.iter().position(|(open, _)| *open == file.identity) {
            let circle: Vec<&str> = self.open[first..].iter().map(|(_, name)| name.as_str()).collect();
            let circle =
                failure(format!("files use each other: {} -> {}", circle.join(" -> "), file.source.name));
            return Err(circle.noting(match file.module_name() {
                Some(_) => "move what both need into a third module, or give them the same `module` line",
                None => "rules can call one another without `use`; take one of these lines out",
            }));
        }
        if self.open.len() > DEEPEST_USE {
            let message = format!("files use files more than {DEEPEST_USE} deep");
            return Err(Diagnostic::new(DiagnosticKind::Limit, message));
        }
        if let Some(loaded) = self.loader.loaded.get(&file.identity) {
            return Ok(loaded.exports.clone());
        }
        if file.module_name().is_none() {
            return self.open_plain(file, origin, standing);
        }
        let parts = self.loader.finder.parts(file);
        // An unchanged copy of a shipped module is that module.
        let originals: Option<Vec<usize>> =
            parts.iter().map(|part| index::with_text(&part.source.text)).collect();
        match (&self.loader.shipped, originals) {
            (Some(shipped), Some(files)) => Ok(shipped.module(FILES[files[0]].module).exports.clone()),
            _ => Ok(with_stack(self.machine.limits.depth, || self.open_module(parts, origin))),
        }
    }

    fn open_plain(
        &mut self,
        file: &Found,
        origin: Origin,
        standing: Standing,
    ) -> Result<Arc<Exports>, Diagnostic> {
        // The first release's copies have no `module` lines to say this.
        let is_routine = origin == Origin::Library
            && index::original_of(&file.identity, None).is_some_and(index::File::is_routine);
        let number = self.machine.program.add_unit(self.loader.next_rank(standing));
        let unit = Arc::new(Unit { number, module: None, is_routine });
        let mut reading = Reading::new(file.source.clone(), origin, unit, Scope::Plain(Arc::default()));
        let loaded = Loaded {
            reading: reading.clone(),
            exports: Arc::default(),
            parts: [file.identity.clone()].into(),
            followers: Vec::new(),
            standing: Some(standing),
        };
        self.loader.loaded.insert(file.identity.clone(), loaded);
        self.open.push((file.identity.clone(), file.source.name.clone()));
        let errors = self
            .gathering(|loading, report| loading.read_plain(&mut reading, Purpose::Load, standing, report));
        self.open.pop();
        let exports = Arc::new(self.site(&mut reading).plain_exports());
        let loaded = &mut self.loader.loaded[&file.identity];
        (loaded.reading.scope, loaded.exports) = (reading.scope, exports.clone());
        Diagnostic::together(errors).map(|()| exports)
    }

    /// The files that a module's lines name, each with its line and its file's position.
    fn files_named(
        &mut self,
        parts: &[(Found, Vec<Piece>)],
        origin: Origin,
    ) -> Vec<(usize, Span, Statement, Found)> {
        let mut named = Vec::new();
        for (position, (part, pieces)) in parts.iter().enumerate() {
            for piece in pieces.iter().filter(|piece| matches!(piece.kind, Kind::Use | Kind::Include)) {
                let span = Span::from(piece.range.clone());
                let line = syntax::parse(&part.source, piece, &self.machine.limits).and_then(|line| {
                    let (Statement::Use { path, .. } | Statement::Include(path)) = &line else {
                        unreachable!()
                    };
                    let found = self.loader.finder.locate(&part.source, origin == Origin::Library, path);
                    Ok((
                        position,
                        span,
                        line.clone(),
                        found.map_err(|error| used_at(error, &part.source, span))?,
                    ))
                });
                named.extend(line.map_err(|error| self.errors.push(error)));
            }
        }
        named
    }

    fn open_module(&mut self, parts: Vec<Found>, origin: Origin) -> Arc<Exports> {
        let identities: Arc<[PathBuf]> = parts.iter().map(|part| part.identity.clone()).collect();
        let parts: Vec<(Found, Vec<Piece>)> =
            parts.into_iter().map(|part| (part.clone(), pieces_of(&part.source))).collect();
        let mut followers = vec![Vec::new(); parts.len()];
        let (mut imports, mut included, depth) = (Imports::default(), Vec::new(), self.open.len());
        let named = self.files_named(&parts, origin);
        self.imported.extend(named.iter().map(|(.., file)| file.identity.clone()));
        self.open.extend(parts.iter().map(|(part, _)| (part.identity.clone(), part.source.name.clone())));
        for (position, span, line, file) in named {
            match line {
                Statement::Use { alias, .. } if !identities.contains(&file.identity) => {
                    match self.open(&file, origin_for(origin, &file), Standing::Imported) {
                        Ok(exports) => imports.add(alias, exports),
                        Err(error) => self.errors.push(used_at(error, &parts[position].0.source, span)),
                    }
                }
                _ => {
                    followers[position].push(file.identity.clone());
                    included.push((position, span, file));
                }
            }
        }
        self.open.truncate(depth);

        let name = self.loader.new_module(parts[0].0.module_name().unwrap_or_default());
        let files =
            parts.iter().map(|(part, pieces)| (part.source.clone(), pieces.iter().collect())).collect();
        let draft = Draft { name, files, imports, is_library: origin == Origin::Library };
        let commons = &self.loader.commons;
        let is_public = &mut |name, is_ruleset| commons.is_public(self.machine, origin, name, is_ruleset);
        let module = Arc::new(draft.finish(is_public, &mut self.errors));
        for ((part, pieces), followers) in parts.iter().zip(followers) {
            let number = self.machine.program.add_unit(self.loader.next_rank(Standing::Imported));
            let is_routine = pieces[0].has_attribute(&part.source.text, "routine");
            let unit = Arc::new(Unit { number, module: Some(name), is_routine });
            let reading = Reading::new(part.source.clone(), origin, unit, Scope::Module(module.clone()));
            self.pass(&reading, pieces, &|kind| match kind {
                Kind::Module | Kind::Export | Kind::Symbols | Kind::Assume => Action::CarryOut,
                Kind::Function | Kind::Record | Kind::Ruleset | Kind::End => Action::CarryOut,
                _ => Action::Skip,
            });
            self.unlinked.push((reading.clone(), pieces.clone()));
            let (exports, parts) = (module.exports.clone(), identities.clone());
            self.loader
                .loaded
                .insert(part.identity.clone(), Loaded { reading, exports, parts, followers, standing: None });
        }
        // These come last, so that they may use the module that includes them.
        for (position, span, file) in included {
            if self.open.iter().all(|(open, _)| *open != file.identity)
                && let Err(error) = self.open(&file, origin_for(origin, &file), Standing::Imported)
            {
                self.errors.push(used_at(error, &parts[position].0.source, span));
            }
        }
        module.exports.clone()
    }

    /// Links the modules that have been opened, puts all rules in order, and gives the errors so far.
    /// The last pass over the `script` is left to the caller.
    fn settle(&mut self, script: Option<&Arc<Source>>) -> Result<(), Diagnostic> {
        let (unlinked, imported) = (std::mem::take(&mut self.unlinked), std::mem::take(&mut self.imported));
        self.loader.place_the_rest(&mut self.machine.program, &imported);
        for (reading, pieces) in &unlinked {
            self.pass(reading, pieces, &|kind| {
                if kind == Kind::Let { Action::CarryOut } else { tracking(kind) }
            });
        }
        for (reading, pieces) in &unlinked {
            self.pass(reading, pieces, &|kind| match kind {
                Kind::Vars | Kind::Rule | Kind::Def => Action::CarryOut,
                _ => tracking(kind),
            });
        }
        for (reading, pieces) in &unlinked {
            if script.is_none_or(|script| !Arc::ptr_eq(script, &reading.source)) {
                self.pass(reading, pieces, &finishing(Purpose::Load, reading.origin));
            }
        }
        Diagnostic::together(std::mem::take(&mut self.errors))
    }
}

fn used_at(diagnostic: Diagnostic, user: &Arc<Source>, line: Span) -> Diagnostic {
    let text = if diagnostic.labels.is_empty() { "" } else { "used here" };
    diagnostic.at(user, line, text)
}

fn origin_for(user: Origin, file: &Found) -> Origin {
    if user == Origin::Library || file.source.is_shipped() { Origin::Library } else { Origin::RuleFile }
}

/// Whether a library's module stands in for a shipped one, whose exports a script sees only if it uses them.
fn is_copy(file: &Found) -> bool {
    index::original_of(&file.identity, file.module_name()).is_some()
}
