//! The terms directly inside a command or a term, for those who walk a tree without caring what
//! each node means.

use super::{Binders, Command, CommandKind, Expr, ExprKind, J, Let, Match};

impl<'a> Command<'a> {
    /// What is under all its `#fail`s, if it has any.
    pub fn without_fail(&self) -> &Command<'a> {
        let mut command = self;
        while let CommandKind::Fail(failing) = command.kind {
            command = failing;
        }
        command
    }

    /// Its outermost terms, in the order in which they are written.
    pub fn children(&self) -> Vec<&'a Expr<'a>> {
        match self.without_fail().kind {
            CommandKind::Def(group) => group
                .iter()
                .flat_map(|def| types(def.params).chain(def.ty).chain([def.body]))
                .collect(),
            CommandKind::Data(group) => {
                let parts = group.iter().flat_map(|data| {
                    let fields =
                        data.constructors.iter().flat_map(|it| types(it.fields).chain(it.result));
                    types(data.params).chain(types(data.indices)).chain(fields)
                });
                parts.collect()
            }
            CommandKind::Eval(term) | CommandKind::Check(term) | CommandKind::Size(term) => {
                vec![term]
            }
            CommandKind::Import { .. }
            | CommandKind::Fail(_)
            | CommandKind::Untyped(_)
            | CommandKind::Broken { .. } => Vec::new(),
        }
    }
}

impl<'a> Expr<'a> {
    /// Its direct subterms, in the order in which they are written.
    pub fn children(&self) -> Vec<&'a Expr<'a>> {
        match self.kind {
            ExprKind::Name { .. }
            | ExprKind::Wildcard
            | ExprKind::Universe(_)
            | ExprKind::Unknown(_)
            | ExprKind::Err
            | ExprKind::Numeral(_)
            | ExprKind::Float(_) => Vec::new(),
            // That is how the type of a `let` with a tuple stands.
            ExprKind::Ascription { term, ty } if ty.span < term.span => vec![ty, term],
            ExprKind::Ascription { term: left, ty: right }
            | ExprKind::Compose { left, right }
            | ExprKind::Operator { left, right, .. }
            | ExprKind::Arithmetic { left, right, .. } => vec![left, right],
            ExprKind::Fun { binders, body }
            | ExprKind::Pi { binders, codomain: body }
            | ExprKind::Sigma { binders, second: body } => types(binders).chain([body]).collect(),
            ExprKind::Let(&Let { ty, value, body, .. }) => {
                ty.into_iter().chain([value, body]).collect()
            }
            ExprKind::If { condition, consequent, alternative } => {
                vec![condition, consequent, alternative]
            }
            ExprKind::Equality { ty, left, right } => {
                [left].into_iter().chain(ty).chain([right]).collect()
            }
            ExprKind::Apply { function, arguments } => {
                [function].into_iter().chain(arguments).collect()
            }
            ExprKind::Refl(witness) => witness.into_iter().collect(),
            ExprKind::J(&J { motive, left, right, base, proof, .. }) => {
                vec![motive, left, right, base, proof]
            }
            ExprKind::Project { record: part, .. } | ExprKind::Braced { value: part, .. } => {
                vec![part]
            }
            ExprKind::Tuple(terms) | ExprKind::List(terms) => terms.iter().collect(),
            ExprKind::Match(&Match { scrutinees, motive, branches, .. }) => {
                let bodies = branches.iter().map(|branch| branch.body);
                scrutinees.iter().chain(motive).chain(bodies).collect()
            }
        }
    }
}

fn types<'a>(groups: &'a [Binders<'a>]) -> impl Iterator<Item = &'a Expr<'a>> {
    groups.iter().filter_map(|group| group.ty)
}
