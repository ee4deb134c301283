Inductive Positive : Set := one | even (half : Positive) | odd (half : Positive).
Fixpoint next (a : Positive) : Positive :=
  match a with one => even one | even x => odd x | odd x => even (next x) end.
Fixpoint plus (carry : bool) (a b : Positive) : Positive :=
  match a with
  | one => if carry then next (next b) else next b
  | even x =>
    match b with
    | one => if carry then even (next x) else odd x
    | even y => if carry then odd (plus false x y) else even (plus false x y)
    | odd y => if carry then even (plus true x y) else odd (plus false x y)
    end
  | odd x =>
    match b with
    | one => if carry then odd (next x) else even (next x)
    | even y => if carry then even (plus true x y) else odd (plus false x y)
    | odd y => if carry then odd (plus true x y) else even (plus true x y)
    end
  end.
Fixpoint times (a b : Positive) : Positive :=
  match a with
  | one => b
  | even x => even (times x b)
  | odd x => plus false b (even (times x b))
  end.
Fixpoint product (count : nat) (from so_far : Positive) : Positive :=
  match count with O => so_far | S k => product k (next from) (times from so_far) end.
Fixpoint ones (a : Positive) : nat :=
  match a with one => 1 | even x => ones x | odd x => S (ones x) end.
Definition main := ones (product 1500 one one).
