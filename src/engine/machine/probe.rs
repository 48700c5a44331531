//! Catches rules in the act, and sets the scene for firing them again. The checker is built on this.

use super::halt::Halt;
use super::harvest::{Case, Harvest};
use super::state::Machine;
use crate::expr::Expr;

impl Machine {
    /// The cases on which rules fire during the work.
    pub fn harvest(&mut self, work: impl FnOnce(&mut Machine)) -> Harvest {
        let outer = self.watch.set_harvest(Some(Harvest::default()));
        work(self);
        self.watch.set_harvest(outer).unwrap_or_default()
    }

    /// Does the work as a statement of its own, in the setting of the case. `None` if the case's conditions contradict.
    pub fn probe<T>(
        &mut self,
        case: &Case,
        steps: u64,
        work: impl FnOnce(&mut Machine) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        self.begin_statement();
        self.budget.restrict(steps);
        self.entered.clone_from(&case.entered);
        let result = self.supposing(&case.conditions, work);
        self.entered.clear();
        result
    }

    /// Does the work under those of the conditions that are understood. `None` if they contradict.
    pub fn supposing<T>(
        &mut self,
        conditions: &[Expr],
        work: impl FnOnce(&mut Machine) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let mut result = None;
        self.assuming(&Expr::list(conditions.iter().cloned()), false, |machine| {
            result = Some(work(machine)?);
            Ok(Expr::TRUE)
        })?;
        Ok(result)
    }
}
