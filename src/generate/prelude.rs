//! What the generator knows of the prelude.

use super::build::Typed;
use super::declaration::{Constructor, DataType};
use super::expr::{Binding, Expr, Form, Name};
use super::level::Level;

pub(super) const NAT: Name = Name::prelude("Nat");
pub(super) const ZERO: Name = Name::prelude("zero");
pub(super) const SUC: Name = Name::prelude("suc");
pub(super) const BOOL: Name = Name::prelude("Bool");
pub(super) const FALSE: Name = Name::prelude("false");
pub(super) const TRUE: Name = Name::prelude("true");
pub(super) const LIST: Name = Name::prelude("List");
pub(super) const NIL: Name = Name::prelude("nil");
pub(super) const CONS: Name = Name::prelude("cons");
pub(super) const SIGMA: Name = Name::prelude("Sigma");
pub(super) const PAIR: Name = Name::prelude("pair");
pub(super) const FLOAT: Name = Name::prelude("Float");

/// The functions that have an infix notation, with it.
pub(super) const OPERATORS: [(&str, &str); 5] =
    [("add", "+"), ("sub", "-"), ("mul", "*"), ("lt", "<"), ("le", "<=")];

pub(super) fn nat() -> Expr {
    Expr::new(Form::Data(NAT, Level::ZERO), [], Level::ZERO.above())
}

pub(super) fn bool() -> Expr {
    Expr::new(Form::Data(BOOL, Level::ZERO), [], Level::ZERO.above())
}

pub(super) fn float() -> Expr {
    Expr::new(Form::Global(FLOAT, Level::ZERO), [], Level::ZERO.above())
}

pub(super) fn suc(number: &Expr) -> Expr {
    Expr::ctor(SUC, &nat(), std::slice::from_ref(number))
}

pub(super) fn numeral(number: u32) -> Expr {
    (0..number).fold(Expr::ctor(ZERO, &nat(), &[]), |smaller, _| suc(&smaller))
}

/// A call of the prelude's function with this `name`.
pub(super) fn operation(name: &'static str, operands: [Expr; 2]) -> Expr {
    let global = Form::Global(Name::prelude(name), Level::ZERO);
    let function = functions().into_iter().find(|function| function.term.form == global);
    function.expect("it is in the prelude").apply(&operands).term
}

fn binding(name: &'static str, ty: &Expr) -> Binding {
    Binding { name: Name::prelude(name), ty: ty.clone() }
}

pub(super) fn data_types() -> Vec<DataType> {
    let ctor = |name, fields: &[Binding]| Constructor { name, fields: fields.to_vec() };
    let declare = |name, level, params: &[Binding], ctors: &[Constructor]| DataType {
        name,
        instance: level,
        params: params.to_vec(),
        level,
        ctors: ctors.to_vec(),
    };
    let universe = Expr::universe(Level::VARIABLE);
    let element = binding("A", &universe);
    let first = binding("x", &element.var());
    let family = Expr::arrow(&first.ty, &universe).expect("a level is below its successor");
    let family = binding("B", &family);
    let second = binding("y", &family.var().of(&family.ty).apply(&[first.var()]).term);

    let mut list = declare(LIST, Level::VARIABLE, std::slice::from_ref(&element), &[]);
    let tail = binding("xs", &list.applied(&[element.var()]));
    list.ctors = vec![ctor(NIL, &[]), ctor(CONS, &[first.clone(), tail])];
    vec![
        declare(Name::prelude("Unit"), Level::ZERO, &[], &[ctor(Name::prelude("unit"), &[])]),
        declare(BOOL, Level::ZERO, &[], &[ctor(FALSE, &[]), ctor(TRUE, &[])]),
        declare(NAT, Level::ZERO, &[], &[ctor(ZERO, &[]), ctor(SUC, &[binding("n", &nat())])]),
        list,
        declare(SIGMA, Level::VARIABLE, &[element, family], &[ctor(PAIR, &[first, second])]),
    ]
}

pub(super) fn functions() -> Vec<Typed> {
    let groups: [(&[&str], &[Expr], Expr); 6] = [
        (&["not"], &[bool()], bool()),
        (&["and", "or"], &[bool(), bool()], bool()),
        (&["add", "sub", "mul"], &[nat(), nat()], nat()),
        (&["lt", "le"], &[nat(), nat()], bool()),
        (&["fadd", "fsub", "fmul", "fdiv"], &[float(), float()], float()),
        (&["flt", "fle"], &[float(), float()], bool()),
    ];
    let mut functions = Vec::new();
    for (names, domains, result) in groups {
        let params: Vec<Binding> = domains.iter().map(|domain| binding("_", domain)).collect();
        let ty = Expr::pi(&params, &result).expect("all of its parts are at level 0");
        let global = |name| Form::Global(Name::prelude(name), Level::ZERO);
        functions.extend(names.iter().map(|name| Expr::new(global(name), [], Level::ZERO).of(&ty)));
    }
    functions
}
