//! Which states a transition leaves and enters, in each version of XState.

use super::Reader;
use super::tree::ROOT;
use crate::foreign::value::Object;
use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::model::draft::DraftTransition;
use fsmt_core::source::Word;

impl Reader<'_, '_> {
    /// Gives `transition` its targets, and says how much it exits on the way.
    pub(super) fn aim(
        &self,
        transition: &mut DraftTransition,
        from: usize,
        written: &[Word],
        config: Option<Object<'_>>,
    ) -> Result<(), Diagnostic> {
        let targets: Vec<usize> = written
            .iter()
            .map(|target| self.tree.target(from, target))
            .collect::<Result<_, _>>()?;
        let flag = |key: &str| config?.flag(key);
        if self.is_version_4 && !targets.is_empty() {
            let is_internal = flag("internal")
                .unwrap_or(written.iter().any(|target| target.text.starts_with('.')));
            self.aim_in_version_4(transition, from, &targets, is_internal)
        } else {
            let reenters = !targets.is_empty()
                && (flag("reenter") == Some(true) || flag("internal") == Some(false));
            self.aim_in_version_5(transition, from, &targets, reenters)
        }
    }

    /// Version 4 leaves the regions alone that a target is not in. Unless the transition is internal, it
    /// enters its source again if the target is the source or inside it.
    fn aim_in_version_4(
        &self,
        transition: &mut DraftTransition,
        from: usize,
        targets: &[usize],
        is_internal: bool,
    ) -> Result<(), Diagnostic> {
        let tree = self.tree;
        let may_be_in_active_region = |target: &usize| {
            let mut inner = *target;
            tree.lineage(*target).skip(1).any(|outer| {
                let child = std::mem::replace(&mut inner, outer);
                let stays_in_region = child != from && child != *target && tree.holds(child, from);
                tree.states[outer].kind == "parallel" && !stays_in_region
            })
        };
        let is_inside = |target: &usize| tree.holds(from, *target);
        transition.details.keeps_active = (is_internal && targets.iter().all(is_inside))
            || targets.iter().any(may_be_in_active_region);
        transition.details.is_internal = is_internal && transition.details.keeps_active;
        for &target in targets {
            let is_absent = target == ROOT && !self.has_root;
            transition.to.extend(if is_absent {
                self.initial(ROOT)?
            } else {
                Some(self.name(target))
            });
        }
        Ok(())
    }

    /// Version 5 exits as few states as it can, unless the transition asks to enter its source again.
    fn aim_in_version_5(
        &self,
        transition: &mut DraftTransition,
        from: usize,
        targets: &[usize],
        reenters: bool,
    ) -> Result<(), Diagnostic> {
        let tree = self.tree;
        let is_within = !reenters && targets.iter().all(|target| tree.holds(from, *target));
        let to = &mut transition.to;
        for &target in targets {
            let state = &tree.states[target];
            match (target == from && is_within) || (target == ROOT && !self.has_root) {
                true if state.kind == "parallel" => to.extend(
                    state
                        .children
                        .iter()
                        .filter(|child| tree.states[**child].kind != "history")
                        .map(|child| self.name(*child)),
                ),
                true => to.extend(self.initial(target)?),
                false => to.push(self.name(target)),
            }
        }
        let common = tree.lineage(from).skip(1).find(|outer| {
            targets.iter().all(|target| target != outer && tree.holds(*outer, *target))
        });
        let crosses_regions = common.is_some_and(|common| tree.states[common].kind == "parallel")
            && targets.iter().any(|target| !tree.holds(from, *target));
        transition.details.is_internal = (is_within
            && !targets.iter().any(|target| self.is_top_final(*target)))
            || crosses_regions;
        Ok(())
    }
}
