//! A query whose casts cannot fail runs as the static program does, and any other as it is written.

use crate::sandbox::Sandbox;

/// The results of `program`, which both engines agree on, and the steps of its last query.
#[track_caller]
fn run(program: &str) -> (String, u64) {
    let sandbox = Sandbox::with(&[("main.geq", program)]);
    sandbox.geq("diff main.geq --optimise always").exits(0).shows(" 0 differ, 0 undecided");
    let ran = sandbox.geq("run main.geq --optimise always --stats");
    let line = ran.stderr.lines().rfind(|line| line.contains(" steps,")).unwrap();
    let steps = line.split_once(" steps,").unwrap().0.rsplit(' ').next().unwrap();
    (ran.stdout.trim_end().to_owned(), steps.parse().unwrap())
}

/// In `program`, each `«A|B»` is `A` in the typed twin and `B` in the other. They take the same steps.
#[track_caller]
fn is_erased(program: &str, expected: &str) {
    let twin = |side: usize| -> String {
        let parts = program.split(['«', '»']).enumerate();
        parts
            .map(|(at, it)| if at % 2 == 0 { it } else { it.split('|').nth(side).unwrap() })
            .collect()
    };
    let (typed, untyped) = (run(&twin(0)), run(&twin(1)));
    assert_eq!(typed.0, expected);
    assert_eq!(untyped, typed);
}

#[test]
fn an_untyped_definition_serves_several_types() {
    is_erased(
        "def map (A B : «Type|?@2») (f : «A -> B|?») (l : «List A|?») : «List B|?» :=
           match l with | nil => nil | cons h t => cons (f h) (map A B f t) end
         #eval map Bool Nat (fun (b : Bool) => if b then 1 else 0) (map Nat Bool (le 2) [1, 2]) :: List Nat",
        "[0, 1]",
    );
}

#[test]
fn families_indices_and_synonyms_are_inferred() {
    is_erased(
        "data Pointed (M : Type -> Type) : Type@1 where | pointed (pure : (A : Type) -> A -> M A)
         def pure (M : Type -> Type) (d : «Pointed M|?@2») : (A : Type) -> A -> M A :=
           match d with | pointed p => p end
         def lists : «Pointed (fun A => List A)|?@2» := pointed (fun A a => [a] :: List A)
         #eval pure (fun A => List A) lists Nat 1",
        "[1]",
    );
    is_erased(
        "data Vec (n : Nat) : Type where | vnil (e : n == 0) | vcons (k : Nat) (t : Vec k) (e : n == suc k)
         def fill (n : Nat) : «Vec n|Vec ?» := match n as m return Vec m with | zero => vnil refl | suc k => vcons k (fill k) refl end
         #eval match fill 2 :: Vec 2 return Nat with | vnil _ => 0 | vcons k _ _ => k end",
        "1",
    );
    is_erased(
        "def Row : Type := «List Nat|List ?»
         def rest (l : Row) : Row := match l with | nil => nil | cons _ t => t end
         #eval rest (rest [1, 2, 3]) :: List Nat",
        "[3]",
    );
}

#[test]
fn so_is_a_result_that_depends_on_the_scrutinee() {
    is_erased(
        "data Vec (n : Nat) : Type where | vnil (e : n == 0) | vcons (k : Nat) (t : Vec k) (e : n == suc k)
         def fill (n : «Nat|?») : «Vec n|?» := match n with | zero => vnil refl | suc k => vcons k (fill k) refl end
         def size (n : «Nat|?») (v : «Vec n|?») : «Nat|?» :=
           match v with | vnil _ => 0 | vcons k t _ => suc (size k t) end
         #eval size 3 (fill 3) :: Nat",
        "3",
    );
}

#[test]
fn what_no_static_program_has_costs_nothing_until_it_is_needed() {
    let program = |list: &str| {
        format!(
            "def first (l : «List Nat|?») : «Nat ** 0 == 1|?» := match l with | nil => err | cons h _ => (h, ?) end
             def go (n : Nat) (x : «List Nat|?») : «Nat|?» := match n with | zero => (first x).1 | suc k => go k x end
             #eval go 3 {list} :: Nat"
        )
    };
    let untyped = |text: String| {
        text.replace("«List Nat|?»", "?").replace("«Nat ** 0 == 1|?»", "?").replace("«Nat|?»", "?")
    };
    assert_eq!(run(&untyped(program("[7]"))).0, "7");
    assert_eq!(run(&untyped(program("[]"))).0, "err");
    is_erased(&program("[7]"), "7");
}

#[test]
fn a_result_is_injected_where_its_type_asks_for_that() {
    let program =
        "def both (x y : ?) : ? := (x, y)\n#eval both [1] true\n#eval both 1 [] :: Nat ** List ?";
    assert_eq!(run(program).0, "((([(1 :: ?)] :: ?), (true :: ?)) :: ?)\n(1, [])");
}

#[test]
fn a_cast_that_fails_is_kept() {
    let queries = [
        "(fun (x : ?) => (x :: Bool)) 1",
        "(fun (f : ?) => (f 1, f true) :: Nat ** Nat) suc",
        // It is too large.
        "(fun (x : (Nat :: ? :: Type)) => 1) :: ? :: Type",
        "[Nat] :: ? :: List@1 Type :: ? :: Nat",
        "(1 :: ? :: (Nat :: ? :: Type)) :: ? :: Nat",
        // It keeps the germ of the higher type.
        "(not :: ?@2 :: ?@1 :: Bool -> Bool) true",
        "((fun (f : Nat -> Nat) => f 1) :: ?@1 :: ?@2 :: (Nat -> Nat) -> Nat) suc",
        "(fun (A : Type) (x : A) => x :: ?@2 :: A) ? suc 1 :: Nat",
        "refl 0 :: ?@2 :: ?@1 :: 0 == 0",
        "refl 0 :: ? ==[Nat] ? :: 0 == 1",
    ];
    for query in queries {
        assert!(run(&format!("#eval {query}")).0.contains("err"), "{query}");
    }
}

#[test]
fn a_value_of_a_variable_type_may_go_down_a_level_unless_it_can_be_a_function() {
    let through = "def through (M : Type -> Type) (x : «M Nat|?@2») : M Nat := (x :: «M Nat|?@1»)
                   def relay (M : Type -> Type) (x : M Nat) : M Nat := through M x\n";
    is_erased(&format!("{through}#eval relay (fun A => List A) [1]"), "[1]");
    let untyped = through.replace("«M Nat|", "").replace('»', "");
    assert_eq!(run(&format!("{untyped}#eval relay (fun A => A -> A) suc 1")).0, "err");
    let up = "def up (A : Type) (x : A) : A := x :: ?@1 :: ?@2 :: A\n";
    assert_eq!(run(&format!("{up}#eval up (Nat -> Nat) suc 1")).0, "2");
    assert_eq!(run(&format!("{up}#eval up ((Nat -> Nat) -> Nat) (fun f => f 1) suc")).0, "err");
}

#[test]
fn a_long_run_is_erased_without_being_asked() {
    let program = |ty: &str| {
        format!(
            "def go (n : Nat) (l : {ty}) : {ty} := match n with | zero => l | suc k => go k (l :: List Bool) end
             #eval go 200000 [true] :: List Bool"
        )
    };
    let [typed, untyped] = ["List Bool", "?"].map(|ty| {
        let ran = Sandbox::with(&[("main.geq", &program(ty))]).geq("run main.geq --stats");
        ran.exits(0).prints("[true]\n").stderr.split_once(" steps").unwrap().0.to_owned()
    });
    assert_eq!(typed, untyped);
}

#[test]
fn inference_gives_up_on_a_type_that_explodes_or_never_ends() {
    let doublings = (0..30).map(|it| format!("def d{} (x : ?) : ? := d{it} (d{it} x)\n", it + 1));
    let program = format!("def d0 (x : ?) : ? := (x, x)\n{}", String::from_iter(doublings));
    let ignore = "(fun (x : ?) => 1)";
    assert_eq!(run(&format!("{program}#eval {ignore} (d30 1)")).0, "1");
    assert_eq!(run(&format!("#eval {ignore} (fun (x : ?) => x x)")).0, "1");
    let deep = format!("#eval {ignore} {}1{}", "[".repeat(1500), "]".repeat(1500));
    assert_eq!(run(&deep).0, "1");
}
