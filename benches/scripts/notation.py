"""Families of programs with many implicit arguments, patterns or constructors. They have no queries."""

from __future__ import annotations

from families import Family, each, family

NOTATION: dict[str, Family] = {}


def nested(count: int, before: str, inside: str) -> str:
    return each(count, before + " (") + inside + ")" * count


@family("`id id … id`", 40, NOTATION)
def identities(n: int) -> str:
    return f"import Std\ndef x : Nat := {'id ' * n}0\n"


@family("one call with n implicit arguments", 1_000, NOTATION)
def wide_call(n: int) -> str:
    return f"def f {each(n, '{{A{i}}} ')}{each(n, '(x{i} : A{i}) ')}:= 0\ndef x := f {each(n, '{i} ')}\n"


@family("nested calls of `map`, each with a `fun` that waits", 1_000, NOTATION)
def nested_maps(n: int) -> str:
    return f"import Std\ndef x := {nested(n, 'map (fun x => suc x)', '[1]')}\n"


@family("a chain of `trans` and `sym`", 1_000, NOTATION)
def implicit_equations(n: int) -> str:
    return f"import Std\ndef x (a : Nat) (p : a == a) : a == a := {nested(n, 'trans (sym p)', 'refl')}\n"


@family("a proof of `Le`, whose indices are all inferred", 1_000, NOTATION)
def inferred_indices(n: int) -> str:
    return f"import Std\ndef x : Le {n} {2 * n} := {nested(n, 'leSuc', 'leZero')}\n"


@family("a branch for each of n numerals", 2_000, NOTATION)
def numerals(n: int) -> str:
    return f"def f (n : Nat) : Nat := match n with {each(n, '| {i} => {j} ')}| _ => 0 end\n"


@family("the same, where the goal depends on the number", 100, NOTATION)
def dependent_numerals(n: int) -> str:
    return f"def f (n : Nat) : n == n := match n with {each(n, '| {i} => refl ')}| _ => refl end\n"


@family("a list pattern of n elements", 1_000, NOTATION)
def long_pattern(n: int) -> str:
    return f"def f (xs : List Nat) : Nat := match xs with | [{each(n, 'a{i}, ')}z] => a0 | _ => 0 end\n"


@family("n nested `let`s of pairs, under which the first variable is used", 300, NOTATION)
def nested_patterns(n: int) -> str:
    return f"def f (a0 b0 : Nat) := {each(n, 'let (a{j}, b{j}) := (b{i}, a{i}) in ')}a{n} + a0\n"


@family("n constructors, with two nested patterns for each", 1_000, NOTATION)
def constructors(n: int) -> str:
    branches = each(n, "| c{i} 0 => 0 | c{i} (suc k) => k ")
    return f"data T : Type where {each(n, '| c{i} (x : Nat) ')}\ndef f (t : T) := match t with {branches}end\n"


@family("two scrutinees that are compared, of n constructors", 100, NOTATION)
def diagonal(n: int) -> str:
    branches = each(n, "| c{i}, c{i} => true ") + "| _, _ => false"
    return f"data T : Type where {each(n, '| c{i} ')}\ndef f (t u : T) := match t, u with {branches} end\n"


@family("a family of n constructors, each of which refines the goal", 300, NOTATION)
def indexed_constructors(n: int) -> str:
    return f"""data T : Nat -> Type where {each(n, "| c{i} {{n}} (t : T n) : T (suc n) ")}
def f {{n}} (t : T n) : t == t := match t with {each(n, "| c{i} _ => refl ")}end
"""


@family("a family of n constructors, of which all but one are left out", 1_000, NOTATION)
def omitted_constructors(n: int) -> str:
    return f"""data T : Nat -> Type where {each(n, "| c{i} : T {i} ")}
def f (t : T {n // 2}) := match t with | c{n // 2} => 0 end
"""


@family("n definitions that call each other", 1_000, NOTATION)
def mutual_definitions(n: int) -> str:
    members = each(n, "def f{i} (n : Nat) : Nat := match n with | 0 => 0 | suc k => f{j} k end with\n")
    return f"{members}def f{n} (n : Nat) : Nat := f0 n\n"
