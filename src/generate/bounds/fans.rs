//! Terms to compose, with a lower bound that is made without composing them.

use bumpalo::Bump;

use super::{SIZE, after_declarations};
use crate::generate::dice::Dice;
use crate::generate::expr::Expr;
use crate::generate::generator::Generator;
use crate::generate::level::Level;
use crate::syntax::{self, ExprKind};

/// A term, and three others of its type that are less precise at different places. Each is
/// ascribed that type.
pub(crate) struct Fan {
    pub declarations: String,
    /// Where the others clash, it has `err`.
    pub lower: String,
    pub uppers: [String; 3],
}

/// The lower term and the three upper ones, and their type.
type Spread = ([String; 4], String);

pub(crate) fn fan(seed: u64) -> Fan {
    let (declarations, (terms, ty)) = after_declarations(seed, |generator| {
        let build = match generator.below(20) {
            0..2 => Generator::large_types,
            2..6 => Generator::small_types,
            6..11 => Generator::any_values,
            _ => Generator::shaped_values,
        };
        generator.insist(SIZE, build)
    });
    let [lower, uppers @ ..] = terms.map(|term| format!("({term}) :: {ty}"));
    Fan { declarations, lower, uppers }
}

impl Generator {
    /// Most are blurred, which keeps the level of each part. An edit may lower it.
    fn large_types(&mut self) -> Option<Spread> {
        let ty = self.roomy_type().filter(|ty| ty.level() > Level::ZERO)?;
        let universe = self.written(&ty.kind());
        if self.chance(10) {
            let text = self.written(&ty);
            return Some((self.spread(&text)?, universe));
        }
        let [a, b, c] = [(); 3].map(|()| self.blur(&ty.of(&ty.kind())).term);
        let unknown = Expr::unknown(&ty.kind());
        let pairs = [(&a, &b), (&a, &ty), (&b, &ty), (&a, &unknown), (&b, &unknown)];
        let are_apart = pairs.iter().all(|(x, y)| !x.is_convertible(y));
        are_apart.then(|| ([ty, a, b, c].map(|it| self.written(&it)), universe))
    }

    fn small_types(&mut self) -> Option<Spread> {
        let text = match self.chance(50) {
            true => self.ty(Level::ZERO, SIZE).map(|ty| self.written(&ty))?,
            false => Some(self.roomy_shape().0).filter(|it| it.level() == 0)?.to_string(),
        };
        Some((self.spread(&text)?, "Type".to_owned()))
    }

    fn any_values(&mut self) -> Option<Spread> {
        let ty = self.roomy_type()?;
        let text = self.introduction(&ty, SIZE).map(|value| self.written(&value))?;
        Some((self.spread(&text)?, self.written(&ty)))
    }

    /// Some are cast to a less precise type, so that they are injections or hold some.
    fn shaped_values(&mut self) -> Option<Spread> {
        let (shape, scope) = self.roomy_shape();
        let text = self.value(&shape, &scope);
        let terms = self.spread(&text)?;
        let ty = match self.below(10) {
            0 => "?@2".to_owned(),
            1 => shape.unknown().to_string(),
            2..4 => self.blurred(&shape, 35).to_string(),
            _ => return Some((terms, shape.to_string())),
        };
        Some((terms.map(|term| format!("{term} :: {shape}")), ty))
    }

    /// Four copies of `term`, with edits at two or more places that do not overlap.
    fn spread(&mut self, term: &str) -> Option<[String; 4]> {
        let (query, arena) = (format!("#eval {term}"), Bump::new());
        let mut untried = Vec::new();
        let mut pending = shown_parts(syntax::parse_program(&query, &arena).items[0].children()[0]);
        while let Some(part) = pending.pop() {
            let parts = shown_parts(part);
            untried.push((if parts.is_empty() { 4 } else { 1 }, part));
            pending.extend(parts);
        }
        let mut edits = Vec::new();
        for turn in 0..2 + self.below(4) {
            let Some(part) = self.draw(&mut untried) else { break };
            let place = part.span.range();
            let apart =
                |other: std::ops::Range<_>| other.end <= place.start || place.end <= other.start;
            untried.retain(|(_, other)| apart(other.span.range()));
            edits.push((place.clone(), self.edits(part.kind, &query[place], turn)));
        }
        edits.sort_by_key(|(place, _)| place.start);
        let edited = |copy: usize| {
            let mut text = query.clone();
            for (place, texts) in edits.iter().rev() {
                text.replace_range(place.clone(), &texts[copy]);
            }
            text.split_off("#eval ".len())
        };
        (edits.len() > 1).then(|| [0, 1, 2, 3].map(edited))
    }

    /// What stands for `part` in each copy. The upper ones take turns, so that none is below another.
    fn edits(&mut self, kind: ExprKind, part: &str, turn: usize) -> [String; 4] {
        let mut texts = [(); 4].map(|()| part.to_owned());
        let number =
            if let ExprKind::Numeral(digits) = kind { digits.parse().unwrap_or(1) } else { 0 };
        let is_deep = number > 0 && self.chance(40);
        texts[1 + turn % 3] = match rival(kind).filter(|_| self.chance(25)) {
            Some(rival) => {
                // A number and its successor clash only after all that they share.
                texts[0] = (0..number.min(8)).fold("err".to_owned(), |it, _| format!("(suc {it})"));
                rival
            }
            None => if is_deep { "(suc ?)" } else { "?" }.to_owned(),
        };
        if turn > 1 && self.chance(40) {
            texts[1 + self.below(3)] = "?".to_owned();
        }
        texts
    }
}

/// The direct parts that are likely to show in the value of `term`, unless they say nothing.
fn shown_parts<'a>(term: &'a syntax::Expr<'a>) -> Vec<&'a syntax::Expr<'a>> {
    let mut parts = match term.kind {
        ExprKind::Ascription { term, .. } | ExprKind::Fun { body: term, .. } => vec![term],
        ExprKind::Let(binding) => vec![binding.body],
        ExprKind::Apply { arguments, .. } => arguments.iter().collect(),
        ExprKind::Equality { left, right, .. } => vec![left, right],
        ExprKind::If { consequent, alternative, .. } => vec![consequent, alternative],
        ExprKind::Match(matching) => matching.branches.iter().map(|it| it.body).collect(),
        ExprKind::Pi { .. } | ExprKind::Sigma { .. } | ExprKind::Tuple(_) | ExprKind::List(_) => {
            term.children()
        }
        _ => Vec::new(),
    };
    parts.retain(|part| {
        !matches!(part.kind, ExprKind::Braced { .. } | ExprKind::Unknown(_) | ExprKind::Err)
    });
    parts
}

/// A term that clashes with one of this `kind`, and can mostly stand in its place.
fn rival(kind: ExprKind) -> Option<String> {
    Some(match kind {
        ExprKind::Numeral(digits) => format!("(suc {digits})"),
        ExprKind::Float(number) => format!("({:?})", -number),
        ExprKind::Name { name: "true", .. } => "false".to_owned(),
        ExprKind::Name { name: "false", .. } => "true".to_owned(),
        ExprKind::Name { name: "Nat" | "Bool", .. } => "Unit".to_owned(),
        ExprKind::List([_, ..]) => "[]".to_owned(),
        // At the unknown type, this has another germ.
        ExprKind::Ascription { .. } => "(unit :: ?)".to_owned(),
        _ => return None,
    })
}
