//! Whether a static query is *total*: all that it can reach passes the [checks](crate::total) of
//! termination and positivity. Each of its proofs then comes to `refl`, so none has to run.

use rustc_hash::FxHashSet;

use super::survey::{Declaration, Survey, mention, nodes, roots};
use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{Program, TermId};
use crate::total::{Subject, Totality};

pub(super) struct TotalQueries {
    totality: Totality,
    /// The declarations that are total, with all that they lead to.
    total: FxHashSet<Declaration>,
}

impl Default for TotalQueries {
    fn default() -> Self {
        TotalQueries { totality: Totality::hasty(), total: FxHashSet::default() }
    }
}

impl TotalQueries {
    /// Whether `query` is known to be total. It has been explored, and can reach no cast.
    pub(super) fn has(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        survey: &mut Survey,
        query: TermId,
    ) -> Result<bool, Stop> {
        for cycle in survey.take_cast_free() {
            let (mut definitions, mut data_types) = (Vec::new(), Vec::new());
            for &member in &cycle {
                match member {
                    Declaration::Definition(def) => definitions.push(def),
                    Declaration::Data(data) => data_types.push(data),
                }
            }
            let subject = match (&definitions[..], &data_types[..]) {
                (group, []) => Subject::Definitions(group),
                ([], group) => Subject::Data(group),
                _ => continue,
            };
            let terms = cycle.iter().flat_map(|&it| roots(program, it)).collect();
            self.total.extend(&cycle);
            if !self.passes(program, gauge, terms, subject)? {
                cycle.iter().for_each(|member| _ = self.total.remove(member));
            }
        }
        self.passes(program, gauge, vec![query], Subject::Terms(&[query]))
    }

    /// Whether `subject`, which has these `terms`, is total and mentions only what is.
    fn passes(
        &mut self,
        program: &mut Program,
        gauge: &mut Gauge,
        terms: Vec<TermId>,
        subject: Subject,
    ) -> Result<bool, Stop> {
        let nodes = nodes(program, gauge, terms)?;
        let Program { terms, signature } = program;
        Ok(nodes.iter().filter_map(|&it| mention(terms[it])).all(|it| self.total.contains(&it))
            && self.totality.check(&mut terms.metered(gauge, 0), signature, subject)?.is_none())
    }
}
