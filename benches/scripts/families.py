"""Families of proof-shaped programs. Each takes a size, and states its results in `-- =>` comments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

Program = Callable[[int], str]


@dataclass(frozen=True)
class Family:
    description: str
    size: int
    program: Program


FAMILIES: dict[str, Family] = {}


def family(description: str, size: int, among: dict[str, Family] = FAMILIES) -> Callable[[Program], Program]:
    """Registers a program under its own name, to be run at `size` and at ten times that."""

    def register(program: Program) -> Program:
        among[program.__name__] = Family(description, size, program)
        return program

    return register


def each(count: int, text: str) -> str:
    """`text` for i from 0, with j for i + 1."""
    return "".join(text.format(i=i, j=i + 1) for i in range(count))


EQUALITY = """def sym (A : Type) (a b : A) (e : a == b) : b == a := J (x => x == a) a b refl e
def trans (A : Type) (a b c : A) (e : a == b) (f : b == c) : a == c := J (x => a == x) b c e f
def cong (A B : Type) (f : A -> B) (a b : A) (e : a == b) : f a == f b := J (x => f a == f x) a b refl e
"""

ADD_ZERO = """def add_zero (n : Nat) : n + 0 == n :=
  match n with | zero => refl | suc k => cong Nat Nat suc (k + 0) k (add_zero k) end
"""

# It takes 2^n steps.
SLOW = """def slow (n : Nat) (b : Bool) : Bool :=
  match n with | zero => not b | suc k => if slow k b then slow k true else slow k false end
"""

ISOMORPHISMS = """def Iso (A B : Type) : Type :=
  (to : A -> B) ** (from : B -> A) ** ((a : A) -> from (to a) == a) ** ((b : B) -> to (from b) == b)
def invert (A B : Type) (i : Iso A B) : Iso B A := (i.2.1, i.1, i.2.2.2, i.2.2.1)
def undo (A B C : Type) (f : A -> B) (g : B -> A) (h : B -> C) (k : C -> B)
    (p : (a : A) -> g (f a) == a) (q : (b : B) -> k (h b) == b) (a : A) : g (k (h (f a))) == a :=
  trans A (g (k (h (f a)))) (g (f a)) a (cong B A g (k (h (f a))) (f a) (q (f a))) (p a)
def compose (A B C : Type) (i : Iso A B) (j : Iso B C) : Iso A C :=
  (fun a => j.1 (i.1 a), fun c => i.2.1 (j.2.1 c),
   undo A B C i.1 i.2.1 j.1 j.2.1 i.2.2.1 j.2.2.1, undo C B A j.2.1 j.1 i.2.1 i.1 j.2.2.2 i.2.2.2)
def not_not (b : Bool) : not (not b) == b := match b with | false => refl | true => refl end
def negation : Iso Bool Bool := (not, not, not_not, not_not)
def swap (A B : Type) (p : A ** B) : B ** A := match p with | pair a b => (b, a) end
def swap_swap (A B : Type) (p : A ** B) : swap B A (swap A B p) == p := match p with | pair a b => refl end
def swapping (A B : Type) : Iso (A ** B) (B ** A) := (swap A B, swap B A, swap_swap A B, swap_swap B A)
"""


@family("`id id … id`, whose types double", 1_000)
def named_types(n: int) -> str:
    lets, calls = each(n, "let T{j} := T{i} -> T{i} in "), " ".join(f"(id T{i})" for i in range(n, -1, -1))
    return f"def id (A : Type) (a : A) : A := a\ndef t (A : Type) : A -> A := let T0 := A in {lets}{calls}\n"


@family("inferred pair types that double", 400)
def doubling_pairs(n: int) -> str:
    return "def t (A : Type) (p0 : A) := " + each(n, "let p{j} := (p{i}, p{i}) in ") + f"p{n}\n"


@family("calls of 2^n steps that are equal by their arguments", 60)
def same_call(n: int) -> str:
    return f"""{SLOW}def size : Nat := {n}
def result : Bool := slow {n} true
def _ : slow size true == slow {n} true := refl
def _ : result == slow {n} true := refl
def _ : slow {n} == (fun (b : Bool) => slow {n} b) := refl
"""


@family("definitions that double, each equal to its unfolding", 1_000)
def one_unfolding(n: int) -> str:
    return "def a0 (g : Nat -> Nat) (x : Nat) : Nat := g x\n" + each(
        n,
        "def a{j} (g : Nat -> Nat) (x : Nat) : Nat := a{i} g (a{i} g x)\n"
        "def _ (g : Nat -> Nat) (x : Nat) : a{j} g x == a{i} g (a{i} g x) := refl\n",
    )


@family("calls with dear arguments and a cheap result", 1_000)
def dear_arguments(n: int) -> str:
    return f"{SLOW}def first (a b : Bool) : Bool := a\n" + each(
        n, "def _ : first true (slow (60 + {i}) true) == first true (slow (60 + {j}) false) := refl\n"
    )


@family("nested calls whose innermost arguments differ and do not matter", 1_000)
def nested_calls(n: int) -> str:
    left, right = ("step (" * n + f"ignore {number}" + ")" * n for number in (1, 2))
    return f"""def ignore (n : Nat) : Nat := 0
def step (n : Nat) : Nat := suc n
def _ : {left} == {right} := refl
#fail def _ : {left} == step ({right}) := refl
"""


@family("open calls of a `merge` that is stuck on its second match", 1_000)
def open_merge(n: int) -> str:
    return """def merge (xs ys : List Nat) : List Nat :=
  match xs with
  | nil => ys
  | cons x s =>
    match ys with
    | nil => xs
    | cons y t => if x <= y then cons x (merge s ys) else cons y (merge xs t)
    end
  end
#eval fun (ys : List Nat) => merge [1] ys  -- => fun x0 => merge [1] x0
""" + each(
        n,
        "def _ (ys : List Nat) : merge [{j}] ys == merge [{i} + 1] ys := refl\n"
        "#fail def _ (ys : List Nat) : merge [{i}] ys == merge [{j}] ys := refl\n",
    )


@family("the last field of a structure with n laws", 200)
def last_law(n: int) -> str:
    laws = "((x : A) -> op x e == x) ** " * n
    return f"""def S (A : Type) : Type := (op : A -> A -> A) ** (e : A) ** {laws}Unit
def last (A : Type) (s : S A) : Unit := s{".2" * (n + 2)}
"""


@family("a structure whose every field depends on the one before", 200)
def dependent_fields(n: int) -> str:
    fields = each(n, "(x{j} : Nat) ** (x{j} == suc x{i}) ** ")
    return f"""def S : Type := (x0 : Nat) ** {fields}Unit
def s : S := (0, {each(n, "{j}, refl, ")}unit)
def last (s : S) : Nat := s{".2" * (2 * n - 1)}.1
#eval last s  -- => {n}
"""


@family("a tower of subtypes", 1_000)
def subtypes(n: int) -> str:
    return "def T0 : Type := Nat\ndef v0 (t : T0) : Nat := t\n" + each(
        n, "def T{j} : Type := (t : T{i}) ** v{i} t == 0\ndef v{j} (t : T{j}) : Nat := v{i} t.1\n"
    )


@family("a tower of algebraic structures as pairs, with an instance at each level", 200)
def tower_of_pairs(n: int) -> str:
    base = """def S0 (A : Type) : Type := (op : A -> A -> A) ** (e : A) ** ((x : A) -> op x e == x)
def op0 (A : Type) (s : S0 A) : A -> A -> A := s.1
def e0 (A : Type) (s : S0 A) : A := s.2.1
def law0 (A : Type) (s : S0 A) : (x : A) -> op0 A s x (e0 A s) == x := s.2.2
def nat0 : S0 Nat := (add, 0, add_zero)
"""
    level = """def S{j} (A : Type) : Type :=
  (s : S{i} A) ** (op : A -> A -> A) ** ((x : A) -> op x (e{i} A s) == op{i} A s x (e{i} A s))
def op{j} (A : Type) (s : S{j} A) : A -> A -> A := s.2.1
def e{j} (A : Type) (s : S{j} A) : A := e{i} A s.1
def law{j} (A : Type) (s : S{j} A) (x : A) : op{j} A s x (e{j} A s) == x :=
  trans A (op{j} A s x (e{j} A s)) (op{i} A s.1 x (e{i} A s.1)) x (s.2.2 x) (law{i} A s.1 x)
def nat{j} : S{j} Nat := (nat{i}, add, fun x => refl)
"""
    return f"{EQUALITY}{ADD_ZERO}{base}{each(n, level)}#eval op{n} Nat nat{n} 2 (e{n} Nat nat{n})  -- => 2\n"


@family("the same as records", 200)
def tower_of_records(n: int) -> str:
    base = """data S0 (A : Type) : Type where | make0 (op : A -> A -> A) (e : A) (law : (x : A) -> op x e == x)
def op0 (A : Type) (s : S0 A) : A -> A -> A := match s with | make0 op _ _ => op end
def e0 (A : Type) (s : S0 A) : A := match s with | make0 _ e _ => e end
def law0 (A : Type) (s : S0 A) (x : A) : op0 A s x (e0 A s) == x := match s with | make0 _ _ law => law x end
def nat0 : S0 Nat := make0 add 0 add_zero
"""
    level = """data S{j} (A : Type) : Type where
  | make{j} (s : S{i} A) (op : A -> A -> A) (law : (x : A) -> op x (e{i} A s) == op{i} A s x (e{i} A s))
def op{j} (A : Type) (s : S{j} A) : A -> A -> A := match s with | make{j} _ op _ => op end
def e{j} (A : Type) (s : S{j} A) : A := match s with | make{j} t _ _ => e{i} A t end
def law{j} (A : Type) (s : S{j} A) (x : A) : op{j} A s x (e{j} A s) == x :=
  match s with
  | make{j} t op law => trans A (op x (e{i} A t)) (op{i} A t x (e{i} A t)) x (law x) (law{i} A t x)
  end
def nat{j} : S{j} Nat := make{j} nat{i} add (fun x => refl)
"""
    return f"{EQUALITY}{ADD_ZERO}{base}{each(n, level)}#eval op{n} Nat nat{n} 2 (e{n} Nat nat{n})  -- => 2\n"


@family("a chain of n hypotheses, in one term", 1_000)
def nested_equations(n: int) -> str:
    hypotheses = each(n, "(x{j} : A) (e{i} : x{j} == x{i}) ")
    link = f"trans A (f x{{i}}) (f x{{j}}) (f x{n}) (cong A A f x{{i}} x{{j}} (sym A x{{j}} x{{i}} e{{i}})) ("
    return f"""{EQUALITY}def chain (A : Type) (f : A -> A) (x0 : A) {hypotheses}: f x0 == f x{n} :=
  {each(n, link)}refl{")" * n}
"""


@family("a chain of equations, as lemmas about terms that grow", 1_000)
def chained_lemmas(n: int) -> str:
    lemma = """def t{j} (x : Nat) : Nat := t{i} x + 0
def lemma{j} (x : Nat) : x == t{j} x :=
  trans Nat x (t{i} x) (t{j} x) (lemma{i} x) (sym Nat (t{i} x + 0) (t{i} x) (add_zero (t{i} x)))
"""
    base = "def t0 (x : Nat) : Nat := x\ndef lemma0 (x : Nat) : x == t0 x := refl\n"
    return f"{EQUALITY}{ADD_ZERO}{base}{each(n, lemma)}#eval lemma{n} 3  -- => refl 3\n"


@family("isomorphisms that are composed and inverted, each with its round trip", 200)
def isomorphisms(n: int) -> str:
    level = """def i{j} : Iso Bool Bool := invert Bool Bool (compose Bool Bool Bool i{i} negation)
def _ (b : Bool) : i{j}.2.1 (i{j}.1 b) == b := i{j}.2.2.1 b
def _ (b : Bool) : i{i}.2.1 (not (not (i{i}.1 b))) == b := i{j}.2.2.2 b
"""
    result = "true" if n % 2 else "false"
    return f"{EQUALITY}{ISOMORPHISMS}def i0 := negation\n{each(n, level)}#eval i{n}.1 true  -- => {result}\n"


@family("isomorphisms that are each composed with their own inverse", 60)
def doubling_isomorphisms(n: int) -> str:
    level = """def i{j} (A : Type) : Iso (A ** A) (A ** A) :=
  compose (A ** A) (A ** A) (A ** A) (i{i} A) (invert (A ** A) (A ** A) (i{i} A))
def _ (A : Type) (p : A ** A) : (i{j} A).2.1 ((i{j} A).1 p) == p := (i{j} A).2.2.1 p
"""
    return f"{EQUALITY}{ISOMORPHISMS}def i0 (A : Type) := swapping A A\n{each(n, level)}"


@family("small lemmas that each compute", 2_000)
def small_lemmas(n: int) -> str:
    lemma = "def lemma{i} (x : Nat) : reverse [{i}, x, {i} * 1 + 1] [] == [{j}, x, {i}] := refl\n"
    return """def reverse (xs done : List Nat) : List Nat :=
  match xs with | nil => done | cons x rest => reverse rest (cons x done) end
""" + each(n, lemma)


@family("n `let`s that are all read", 5_000)
def live_lets(n: int) -> str:
    body = each(n, "let x{j} := x0 in ") + each(n, "x{j} + (") + "0" + ")" * n
    return f"def f (x0 : Nat) : Nat := {body}\n#eval f 1  -- => {n}\n"


@family("n parameters that are all read, in a normal form", 10_000)
def live_binders(n: int) -> str:
    names, items = each(n, "x{i} "), each(n, "x{i}, ")
    return f"#eval fun ({names}: Nat) => [{items}x0]  -- => fun {names}=> [{items}x0]\n"


@family("equal neutrals that are built apart, in a graph of n² nodes", 30)
def equal_neutrals(n: int) -> str:
    return f"""def grid (k : Nat -> Nat -> Nat) (f : Nat -> Nat) (n : Nat) : Nat -> Nat :=
  match n with | zero => fun b => b | suc m => let h := grid k f m in fun b => k (h b) (h (f b)) end
#size fun (k : Nat -> Nat -> Nat) (f : Nat -> Nat) => grid k f {n}  -- => {2**n * (n + 4) // 2 - 1}
"""


@family("a stuck composition of n different terms", 150)
def different_neutrals(n: int) -> str:
    return f"""def all (f : Nat -> Nat) (n : Nat) : Nat := match n with | zero => ? | suc k => f k & all f k end
#size fun (f : Nat -> Nat) => all f {n}  -- => {n * (n + 3) // 2}
"""
