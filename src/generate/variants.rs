//! Types that differ from a given one in a few parts: the other ends of casts, and motives.

use super::build::Typed;
use super::dice::Dice;
use super::expr::{Binding, Expr, Form, assign};
use super::generator::Generator;
use super::prelude::{FLOAT, SUC};

/// What a variant is for, which limits the parts that may change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// Parts become `?`, even those that later parts depend on. The result is consistent.
    Blur,
    /// Parts that are `?` become something. The result is consistent.
    Sharpen,
    /// Parts become anything of their type. The result is only well formed.
    Replace,
}

impl Purpose {
    /// Whether a type may change although later parts use its elements, which are then cast back.
    fn may_change_needed(self, ty: &Expr) -> bool {
        self == Purpose::Blur && has_vague_unknown(ty)
    }
}

/// Whether `?` at `ty` is consistent with every term. At the type `err` it is `err`, and at an
/// equality its witness may be less precise than another that has failed.
pub(super) fn has_vague_unknown(ty: &Expr) -> bool {
    let head = ty.weak_head();
    match head.form {
        Form::Pi => has_vague_unknown(&head[1]),
        Form::Universe(_)
        | Form::Data(..)
        | Form::Global(FLOAT, _)
        | Form::Unknown
        | Form::Var(_) => true,
        _ => false,
    }
}

/// Gives a part's replacement, or `None` to look inside it.
type Change<'a> = dyn FnMut(&mut Generator, &Typed) -> Option<Expr> + 'a;

impl Generator {
    /// A less precise type or index.
    pub fn blur(&mut self, original: &Typed) -> Typed {
        let mut change = |this: &mut Self, part: &Typed| {
            (has_vague_unknown(&part.ty) && this.chance(28)).then(|| Expr::unknown(&part.ty))
        };
        self.vary(original, Purpose::Blur, &mut change).of(&original.ty)
    }

    /// A more precise type.
    pub fn sharpen(&mut self, ty: &Expr) -> Expr {
        self.vary(&ty.of(&ty.kind()), Purpose::Sharpen, &mut |this, part| {
            let is_unknown = part.term.weak_head().form == Form::Unknown;
            (is_unknown && has_vague_unknown(&part.ty) && this.chance(70))
                .then(|| this.index(&part.ty, 2))?
        })
    }

    /// A type of much the same shape, which need not be consistent with `ty`.
    pub fn perturb(&mut self, ty: &Expr) -> Expr {
        self.vary(&ty.of(&ty.kind()), Purpose::Replace, &mut |this, part| {
            this.chance(25).then(|| this.index(&part.ty, 1))?
        })
    }

    /// A part of `ty` that a motive can abstract over, and whose own type is `wanted`.
    pub fn part_of(&mut self, ty: &Expr, wanted: impl Fn(&Expr) -> bool) -> Option<Typed> {
        let (newest_outside, mut parts) = (self.names, Vec::new());
        self.vary(&ty.of(&ty.kind()), Purpose::Replace, &mut |_, part| {
            let mut free = part.term.free.iter().chain(&part.ty.free);
            if free.all(|name| name.number <= newest_outside) && wanted(&part.ty) {
                let is_type = matches!(part.ty.form, Form::Universe(_));
                parts.push((if is_type { 1 } else { 4 }, part.clone()));
            }
            None
        });
        self.draw(&mut parts)
    }

    /// A new variable, and a motive over it that gives `ty` at `value`.
    pub fn abstract_over(&mut self, value: &Typed, ty: &Expr) -> (Binding, Expr) {
        let variable = self.fresh(&value.ty);
        let motive = self.vary(&ty.of(&ty.kind()), Purpose::Replace, &mut |this, part| {
            let is_value =
                part.ty.is_convertible(&value.ty) && part.term.is_convertible(&value.term);
            (is_value && this.chance(85)).then(|| variable.var())
        });
        let motive = if motive.mentions(variable.name) { motive } else { ty.clone() };
        (variable, motive)
    }

    fn vary(&mut self, original: &Typed, purpose: Purpose, change: &mut Change<'_>) -> Expr {
        if let Some(replacement) = change(self, original) {
            return replacement;
        }
        let head = original.term.weak_head();
        let mut part = |this: &mut Self, position: usize, ty: &Expr| {
            head.with(position, this.vary(&head[position].of(ty), purpose, change))
        };
        match head.form {
            Form::Ctor(SUC) => part(self, 1, &head[0]),
            Form::Match(_) if !head.binds(1) => part(self, 2, &head[0]),
            // An opaque function need not keep consistent arguments consistent.
            Form::App if purpose == Purpose::Replace && !head[2].binds(1) => {
                part(self, 1, &head[2][0])
            }
            Form::Pi => {
                let mut domain = head[0].clone();
                if purpose.may_change_needed(&domain) || !head.binds(1) {
                    domain = self.vary(&domain.of(&domain.kind()), purpose, change);
                }
                self.vary_under_binder(&head, &domain, purpose, change)
            }
            Form::Eq => self.vary_equality(&head, purpose, change),
            Form::Data(..) if !head.parts.is_empty() => self.vary_params(&head, purpose, change),
            _ => original.term.clone(),
        }
    }

    /// Varies the type under a `Pi` or a `Lam` whose domain has become `domain`.
    fn vary_under_binder(
        &mut self,
        binder: &Expr,
        domain: &Expr,
        purpose: Purpose,
        change: &mut Change<'_>,
    ) -> Expr {
        let variable = self.fresh(domain);
        let body = binder.open(1, &[variable.var().of(domain).cast(&binder[0]).term]);
        let body = self.vary(&body.of(&body.kind()), purpose, change);
        Expr::new(binder.form.clone(), [domain.into(), variable.over(&body)], binder.sort)
    }

    fn vary_equality(
        &mut self,
        equality: &Expr,
        purpose: Purpose,
        change: &mut Change<'_>,
    ) -> Expr {
        let old = &equality[0];
        let ty = match purpose {
            Purpose::Blur if self.chance(50) => self.vary(&old.of(&old.kind()), purpose, change),
            _ => old.clone(),
        };
        // A cast does not take apart a value of these types, so it stays consistent with itself.
        let is_atomic =
            old.parts.is_empty() && matches!(old.form, Form::Data(..) | Form::Global(FLOAT, _));
        let [left, right] = [1, 2].map(|side| {
            if is_atomic || ty.is_convertible(old) {
                self.vary(&equality[side].of(old), purpose, change).of(old).cast(&ty).term
            } else {
                Expr::unknown(&ty)
            }
        });
        Expr::equality(&ty, &left, &right)
    }

    fn vary_params(&mut self, ty: &Expr, purpose: Purpose, change: &mut Change<'_>) -> Expr {
        let data = self.declaration(ty).expect("every data type has been declared");
        let (old, mut new) = (ty.rest(0), Vec::new());
        for (position, param) in data.params.iter().enumerate() {
            let [old_ty, new_ty] =
                [&old, &new].map(|it| param.ty.substitute(&assign(&data.params, it)));
            let is_needed = data.params[position + 1..].iter().any(|it| it.ty.mentions(param.name));
            let value = old[position].weak_head();
            let is_family = new_ty.form == Form::Pi && matches!(new_ty[1].form, Form::Universe(_));
            new.push(if is_needed && !purpose.may_change_needed(&value) {
                old[position].clone()
            } else if is_family && value.form == Form::Lam {
                self.vary_under_binder(&value, &new_ty[0], purpose, change)
            } else if new_ty.is_convertible(&old_ty) {
                self.vary(&old[position].of(&new_ty), purpose, change)
            } else {
                Expr::unknown(&new_ty)
            });
        }
        data.applied(&new)
    }
}
