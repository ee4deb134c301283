//! Values with other values in the place of some of their parts, under binders too.

use geq_machine::{Index, Stop, Term, TermId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::extent::{dependencies, least_context};
use super::store::Atom;
use super::{Context, Family, Value, expose, instantiate, quote};

pub(super) trait Rewrite {
    /// Whether `value`, which may be a closure, can change.
    fn affects(&mut self, cx: &mut Context, value: Value) -> Result<bool, Stop>;

    fn rewrite(&mut self, cx: &mut Context, value: Value) -> Result<Value, Stop>;

    /// `value`, which is no atom, with its parts rewritten. What they come to must be in scope.
    fn parts(&mut self, cx: &mut Context, value: Value) -> Result<Value, Stop> {
        let (node, old) = (cx.values.node(value), cx.values.parts(value));
        let mut parts: SmallVec<[TermId; 6]> = old.iter().map(|(part, _)| part.0).collect();
        for (position, (part, binders)) in old.into_iter().enumerate() {
            if cx.values.constant(Family(part)).is_some() {
                parts[position] = cx.nested(|cx| self.rewrite(cx, part))?.0;
            } else if self.affects(cx, part)? {
                // Its variable gets the new type, which is among the earlier parts.
                let binder = Value(cx.values.nodes.with_children(node, &parts));
                parts[position] = cx.nested(|cx| self.closure(cx, binder, (part, binders)))?.0;
            }
        }
        Ok(Value(cx.values.nodes.with_children(node, &parts)))
    }

    fn closure(
        &mut self,
        cx: &mut Context,
        owner: Value,
        (closure, binders): (Value, u32),
    ) -> Result<Value, Stop> {
        let variables = cx.values.fresh(owner, binders);
        let (value, body) = cx.under(&variables, |cx| {
            let opened = instantiate(cx, Family(closure), &variables)?;
            let value = self.rewrite(cx, opened)?;
            quote(cx, value, 0).map(|body| (value, body))
        })?;
        let may_be_constant =
            !matches!(cx.values.node(owner), Term::Let { .. } | Term::Branch { .. });
        if may_be_constant && !cx.may_mention(body, Index(0))? {
            return Ok(value);
        }
        let binder = cx.values.binder_of(Family(closure)).unwrap_or(TermId::ERASED);
        Ok(cx.values.intern_atom(Atom::Closure { body, env: cx.scope(), binder }))
    }
}

/// Values for some variables of the context. An image is substituted in too, so none may lead back to
/// its own variable. A `let` that mentions one of them, and has no image, stands for its value.
pub(crate) struct Substitution<F> {
    image: F,
    /// No variable with fewer others outside it has an image.
    least_level: u32,
    is_repeated: bool,
    affected: FxHashMap<Value, bool>,
    done: FxHashMap<Value, Value>,
}

impl<F: Fn(Value) -> Option<Value>> Substitution<F> {
    pub fn new(least_level: usize, image: F) -> Self {
        let (affected, done) = Default::default();
        Substitution { image, least_level: least_level as u32, is_repeated: true, affected, done }
    }

    /// The same, but it leaves the images as they are.
    pub fn once(self) -> Self {
        Substitution { is_repeated: false, ..self }
    }

    /// Whether `value` mentions a variable that has an image.
    pub fn mentions(&mut self, cx: &mut Context, value: Value) -> Result<bool, Stop> {
        self.affects(cx, value)
    }

    pub fn apply(&mut self, cx: &mut Context, value: Value) -> Result<Value, Stop> {
        self.rewrite(cx, value)
    }
}

impl<F: Fn(Value) -> Option<Value>> Rewrite for Substitution<F> {
    fn affects(&mut self, cx: &mut Context, value: Value) -> Result<bool, Stop> {
        let atom = cx.values.atom(value);
        match atom {
            Some(Atom::Let { .. }) if (self.image)(value).is_some() => return Ok(true),
            Some(Atom::Variable { .. } | Atom::Fresh { .. }) => {
                return Ok((self.image)(value).is_some());
            }
            _ if least_context(cx, value)?.is_some_and(|it| it <= self.least_level) => {
                return Ok(false);
            }
            _ => {}
        }
        if let Some(&known) = self.affected.get(&value) {
            return Ok(known);
        }
        let mut found = false;
        for part in dependencies(cx, value)? {
            found = found || cx.nested(|cx| self.affects(cx, part))?;
        }
        self.affected.insert(value, found);
        Ok(found)
    }

    fn rewrite(&mut self, cx: &mut Context, value: Value) -> Result<Value, Stop> {
        if !self.affects(cx, value)? {
            return Ok(value);
        }
        if let Some(&known) = self.done.get(&value) {
            return Ok(known);
        }
        let exposed = expose(cx, value)?;
        let result = match ((self.image)(exposed), cx.values.atom(exposed)) {
            (Some(image), _) if !self.is_repeated => image,
            (Some(next), _) | (None, Some(Atom::Let { value: next, .. })) => {
                cx.nested(|cx| self.rewrite(cx, next))?
            }
            (None, Some(_)) => exposed,
            (None, None) => self.parts(cx, exposed)?,
        };
        self.done.insert(value, result);
        Ok(result)
    }
}

/// The variables of the context that these `values` mention, with those that their types and
/// definitions do. It leaves out those with fewer than `least_level` others outside them.
pub(crate) fn variables_of(
    cx: &mut Context,
    values: &[Value],
    least_level: usize,
) -> Result<Vec<Value>, Stop> {
    let (mut pending, mut seen, mut found) = (values.to_vec(), FxHashMap::default(), Vec::new());
    while let Some(value) = pending.pop() {
        cx.spend(1)?;
        if seen.insert(value, ()).is_some()
            || least_context(cx, value)?.is_some_and(|it| it as usize <= least_level)
        {
            continue;
        }
        let is_variable = cx.values.level(value).is_some();
        found.extend(is_variable.then_some(value));
        for part in dependencies(cx, value)? {
            pending.push(if is_variable { super::resolve(cx, part)? } else { part });
        }
    }
    Ok(found)
}
