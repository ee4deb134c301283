//! The type that a germ stands for.

use super::Compiler;
use crate::code::{Germ, GermType, Head};
use crate::heap::GermId;
use crate::limits::Stop;
use crate::term::{Term, TermId};

/// The id of `germ`, whose type is built the first time.
pub(crate) fn germ(compiler: &mut Compiler, germ: Germ) -> Result<GermId, Stop> {
    if let Some(id) = compiler.code.find_germ(germ) {
        return Ok(id);
    }
    let term = term(compiler, germ)?;
    let ty =
        GermType { head: germ.head, level: germ.level, term, constant: compiler.constant(term) };
    Ok(compiler.code.add_germ(germ, ty))
}

fn term(compiler: &mut Compiler, Germ { head, level }: Germ) -> Result<TermId, Stop> {
    let terms = &mut compiler.program.terms;
    let unknown_type = terms.unknown_type(level);
    Ok(match head {
        Head::Universe(inner) => terms.intern(Term::Universe(inner)),
        Head::Float => terms.intern(Term::FloatType),
        Head::Pi => terms.intern(Term::Pi { domain: unknown_type, codomain: unknown_type }),
        Head::Eq => {
            let unknown = terms.unknown(unknown_type);
            terms.intern(Term::Eq { ty: unknown_type, left: unknown, right: unknown })
        }
        Head::Data(data) => {
            let mut params = Vec::new();
            for ty in compiler.program.signature[data].params.clone() {
                let ty = compiler.terms().instantiate(ty, &params)?;
                params.push(compiler.program.terms.unknown(ty));
            }
            compiler.program.terms.data(data, &params)
        }
    })
}
