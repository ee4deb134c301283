//! Programs of the particular shapes that the property tests need.

use fastrand::Rng;

use super::build::Typed;
use super::declaration::{Command, Definition};
use super::dice::Dice;
use super::expr::{Binding, Expr, Form, Part};
use super::generator::{Dialect, Generator, Size};
use super::level::Level;
use super::prelude::{self, BOOL, NAT};
use super::write::Writer;

const SIZE: Size = 16;

/// A program whose `#eval`s are closed Booleans.
pub(crate) fn closed_bool(seed: u64) -> String {
    evaluating(seed, Dialect::Full, |generator| generator.boolean().map(|term| vec![term]))
}

/// A program whose `#eval`s are closed data, with no function, type or unknown type inside.
pub(crate) fn first_order(seed: u64) -> String {
    evaluating(seed, Dialect::Full, |generator| {
        let ty = generator.first_order_type(SIZE / 3)?;
        Some(vec![generator.term(&ty, SIZE)?])
    })
}

/// A program without `?`, `err` or `&`.
pub(crate) fn static_program(seed: u64) -> String {
    evaluating(seed, Dialect::Static, |generator| Some(vec![generator.query(SIZE)?]))
}

/// The same as [`first_order`], with some of its terms and types passed to `through`.
pub(crate) fn with_detours(seed: u64) -> String {
    let dialect = if seed % 2 == 1 { Dialect::Full } else { Dialect::Static };
    let mut generator = Generator::new(Rng::with_seed(seed), dialect);
    generator.declarations(SIZE);
    let query = generator.insist(SIZE, |generator| {
        let ty = generator.first_order_type(SIZE / 3)?;
        generator.term(&ty, SIZE)
    });
    generator.commands.push(Command::Query("#eval", query));
    let (detours, mut writer) = (generator.rng.fork(), Writer::new(Some(generator.rng)));
    writer.detours = Some(detours);
    writer.commands(&generator.commands)
}

/// Which terms of a static program may be left out.
#[derive(Clone, Copy)]
pub(crate) enum Gaps {
    /// Proofs of equalities.
    Proofs,
    /// Those, and data and functions of the lowest universe. Above it the guarantees have exceptions.
    Values,
}

/// A static program with `?` for some of its terms. So each of those can be filled in.
pub(crate) fn with_gaps(seed: u64, gaps: Gaps) -> String {
    let mut generator = Generator::new(Rng::with_seed(seed), Dialect::Static);
    generator.declarations(SIZE);
    for _ in 0..2 {
        let theorem = generator.insist(SIZE, Generator::theorem);
        generator.define(theorem, false);
    }
    let query = generator.insist(SIZE, |generator| generator.query(SIZE));
    generator.commands.push(Command::Query("#eval", query));
    let (mut rng, mut writer) = (generator.rng.fork(), Writer::new(Some(generator.rng)));
    writer.blanks = Some(Box::new(move |term| match (gaps, &term.form) {
        _ if is_proof(term) => rng.u32(..4) > 0,
        (Gaps::Values, Form::Ctor(_) | Form::Lam) => term.sort == Level::ZERO && rng.u32(..12) == 0,
        _ => false,
    }));
    writer.commands(&generator.commands)
}

fn is_proof(term: &Expr) -> bool {
    let ty = match term.form {
        Form::Refl => return true,
        Form::Let | Form::Lam => return is_proof(&term[1]),
        Form::App => term[2].open(1, &[term[1].clone()]),
        Form::J | Form::Match(_) => term[1].clone(),
        _ => return false,
    };
    ty.weak_head().form == Form::Eq
}

/// A program that evaluates `a`, `b` and `a & b`.
pub(crate) fn pair(seed: u64) -> String {
    evaluating(seed, Dialect::Full, |generator| {
        let ty = generator.any_type(SIZE)?;
        let [left, right] = generator.operands(&ty, SIZE / 3)?;
        let composed = Expr::compose(&ty, &left, &right);
        Some(vec![left, right, composed])
    })
}

/// A static program that evaluates two terms of one type.
pub(crate) fn static_pair(seed: u64) -> String {
    evaluating(seed, Dialect::Static, |generator| {
        let ty = generator.any_type(SIZE)?;
        (0..2).map(|_| generator.term(&ty, SIZE / 3)).collect()
    })
}

/// A closed term and its type, each as an atom, with the declarations that they need.
pub(crate) struct Specimen {
    pub declarations: String,
    pub term: String,
    pub ty: String,
}

/// A term of any type, in the whole language.
pub(crate) fn typed(seed: u64) -> Specimen {
    let mut generator = Generator::new(Rng::with_seed(seed), Dialect::Full);
    generator.declarations(SIZE);
    let Typed { term, ty } = generator.insist(SIZE, |generator| generator.any_term(SIZE));
    let mut writer = Writer::new(Some(generator.rng));
    let declarations = writer.commands(&generator.commands);
    Specimen { declarations, term: writer.atom(&term), ty: writer.atom(&ty) }
}

/// Two Booleans in the paper's language, each as an atom, with the declarations that they need.
pub(crate) struct Twins {
    pub declarations: String,
    pub precise: String,
    /// The same, with `?@i` for one subterm whose type lives in `Type@i`.
    pub imprecise: String,
    /// That again, with a type for each operand at whose level the elaborator would have to guess.
    pub with_levels: String,
}

/// Which subterms may be replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Omission {
    /// A type in the lowest universe, or a term of such a type.
    Small,
    /// Any other.
    Large,
}

impl Omission {
    fn of(term: &Expr) -> Omission {
        let is_type = matches!(term.form, Form::Pi | Form::Data(..) | Form::Eq);
        let level = if is_type { term.level() } else { term.sort };
        if level == Level::ZERO { Omission::Small } else { Omission::Large }
    }
}

pub(crate) fn twins(seed: u64, omission: Omission) -> Twins {
    let mut generator = Generator::new(Rng::with_seed(seed), Dialect::Paper);
    generator.declarations(SIZE);
    let declarations = Writer::new(None).commands(&generator.commands);
    generator.insist(SIZE, |generator| {
        let query = generator.boolean()?;
        let mut writer = Writer::new(None);
        let precise = writer.atom(&query);
        let is_eligible = |&position: &usize| {
            let term = &writer.subterms[position];
            Omission::of(term) == omission && term.form != Form::Unknown
        };
        let positions: Vec<usize> = (0..writer.subterms.len()).filter(is_eligible).collect();
        let omitted = Some(generator.pick(&positions)?);
        let [imprecise, with_levels] = [false, true].map(|spells_levels| {
            let mut writer = Writer::new(None);
            (writer.omitted, writer.spells_levels) = (omitted, spells_levels);
            writer.atom(&query)
        });
        Some(Twins { declarations: declarations.clone(), precise, imprecise, with_levels })
    })
}

/// A program that evaluates one Boolean context around each of two static functions that agree on
/// all arguments, `?` and `err` among them.
pub(crate) fn extensional(seed: u64) -> String {
    let mut generator = Generator::new(Rng::with_seed(seed), Dialect::Static);
    let [original, variant] = generator.insist(SIZE, Generator::equal_functions);
    let [original, variant] = [original, variant].map(|Typed { term, ty }| {
        let definition = generator.defining(Vec::new(), ty, term).expect("it has no parameters");
        generator.define(definition, true)
    });
    generator.dialect = Dialect::Full;
    let context = generator.insist(SIZE, |generator| generator.context(&original));
    let context = generator.define(context, false);
    let queries = [original, variant].map(|function| context.apply(&[function.term]).term);
    generator.commands.extend(queries.map(|query| Command::Query("#eval", query)));
    generator.finish()
}

fn evaluating(
    seed: u64,
    dialect: Dialect,
    queries: impl Fn(&mut Generator) -> Option<Vec<Expr>>,
) -> String {
    let mut generator = Generator::new(Rng::with_seed(seed), dialect);
    generator.declarations(SIZE);
    let queries = generator.insist(SIZE, queries);
    generator.commands.extend(queries.into_iter().map(|query| Command::Query("#eval", query)));
    generator.finish()
}

impl Generator {
    /// A Boolean that has to be computed.
    fn boolean(&mut self) -> Option<Expr> {
        self.term(&prelude::bool(), SIZE).filter(|term| !matches!(term.form, Form::Ctor(_)))
    }

    /// A definition whose result is a proof of an equality.
    fn theorem(&mut self) -> Option<Definition> {
        self.scoped(|this| {
            let param = |_| this.ty(Level::ZERO, SIZE / 4).map(|ty| this.assume(&ty));
            let params = (0..2).map(param).collect::<Option<_>>()?;
            let claim = this.equality_type(&Level::ZERO, SIZE)?;
            let proof = this.term(&claim, SIZE)?;
            this.defining(params, claim, proof)
        })
    }

    /// A function, and the same function between two identities.
    fn equal_functions(&mut self) -> Option<[Typed; 2]> {
        let bases = [prelude::nat(), prelude::bool()];
        let (domain, codomain) = (self.pick(&bases)?, self.pick(&bases)?);
        let ty = Expr::arrow(&domain, &codomain)?;
        let function = self.introduction(&ty, SIZE / 2)?.of(&ty);
        let param = self.fresh(&domain);
        let argument = self.roundabout(&param.var().of(&domain))?;
        let body = self.roundabout(&function.apply(&[argument]))?;
        Some([function, Expr::lam(&param, &body).of(&ty)])
    }

    /// A term that takes a number or a Boolean apart and builds it again.
    fn roundabout(&mut self, value: &Typed) -> Option<Expr> {
        let Typed { term, ty } = value;
        let rec = Binding { name: self.name("r"), ty: Expr::arrow(ty, ty)? };
        let mut parts = vec![ty.into(), self.fresh(ty).over(ty), term.into()];
        let ctors = self.declaration(ty)?.ctors;
        for ctor in &ctors {
            let fields: Vec<Binding> = ctor.fields.iter().map(|_| self.fresh(ty)).collect();
            let is_deep = self.chance(50);
            let copy = |field: &Binding| match is_deep {
                true => rec.var().of(&rec.ty).apply(&[field.var()]).term,
                false => field.var(),
            };
            let body = Expr::ctor(ctor.name, ty, &fields.iter().map(copy).collect::<Vec<_>>());
            let binders = [&rec].into_iter().chain(&fields).map(|binding| binding.name).collect();
            parts.push(Part { binders, body });
        }
        let names = ctors.iter().map(|ctor| ctor.name).collect();
        Some(Expr::new(Form::Match(names), parts, Level::ZERO))
    }

    /// A function to `Bool` that compares its argument with `other`, by `&` or by a witness.
    fn context(&mut self, other: &Typed) -> Option<Definition> {
        let (ty, codomain) = (&other.ty, &other.ty[1]);
        let hole = self.assume(ty);
        let argument = self.term(&ty[0], 2)?;
        let call = |function: &Expr| function.of(ty).apply(std::slice::from_ref(&argument)).term;
        let result = match self.below(4) {
            0 => call(&Expr::compose(ty, &hole.var(), &other.term)),
            1 => call(&hole.var().of(ty).cast(&Expr::unknown_type(Level::ZERO)).cast(ty).term),
            2 => call(&Expr::compose(ty, &hole.var(), &self.term(ty, SIZE / 2)?)),
            _ => self.through_witness(&Expr::equality(ty, &hole.var(), &other.term), call)?,
        };
        let variable = self.fresh(codomain);
        let body = match codomain.form {
            Form::Data(BOOL, _) if self.chance(50) => result,
            Form::Data(NAT | BOOL, _) => {
                self.match_on(&result, &variable, &prelude::bool(), None, SIZE / 2)?
            }
            _ => return None,
        };
        self.defining(vec![hole], prelude::bool(), body)
    }

    /// The Boolean or number that an omitted proof of `equality` makes of `call` of its endpoints.
    fn through_witness(&mut self, equality: &Expr, call: impl Fn(&Expr) -> Expr) -> Option<Expr> {
        // A value cast through `if … then T else T'` survives only if the calls agree.
        let (function, codomain) = (self.fresh(&equality[0]), &equality[0][1]);
        let (variable, universe) = (self.fresh(codomain), codomain.kind());
        let motive = self
            .tamely(|this| this.match_on(&call(&function.var()), &variable, &universe, None, 0))?;
        let [source, target] =
            [1, 2].map(|side| motive.substitute(&[(function.name, equality[side].clone())]));
        let unknown = Expr::unknown_type(Level::ZERO);
        let base = self.term(codomain, 0)?.of(codomain).cast(&unknown).cast(&source).term;
        let moved = Expr::j(equality, function.over(&motive), &base, &Expr::unknown(equality));
        Some(moved.of(&target).cast(&unknown).cast(codomain).term)
    }
}
