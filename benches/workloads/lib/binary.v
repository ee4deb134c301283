Inductive Pos : Set := | one | b0 (p : Pos) | b1 (p : Pos).

Inductive Bin : Set := | bz | bp (p : Pos).

Inductive Order : Set := | less | same | more.

Inductive Opt (A : Type) : Type := | none | some (a : A).
Arguments none {A}.
Arguments some {A} _.

Fixpoint psucc (x : Pos) : Pos :=
  match x with
  | one => b0 one
  | b0 p => b1 p
  | b1 p => b0 (psucc p)
  end.

Fixpoint paddc (c : bool) (x : Pos) (y : Pos) : Pos :=
  match x with
  | one => match y with
    | one => if c then b1 one else b0 one
    | b0 q => if c then b0 (psucc q) else b1 q
    | b1 q => if c then b1 (psucc q) else b0 (psucc q)
    end
  | b0 p => match y with
    | one => if c then b0 (psucc p) else b1 p
    | b0 q => if c then b1 (paddc false p q) else b0 (paddc false p q)
    | b1 q => if c then b0 (paddc true p q) else b1 (paddc false p q)
    end
  | b1 p => match y with
    | one => if c then b1 (psucc p) else b0 (psucc p)
    | b0 q => if c then b0 (paddc true p q) else b1 (paddc false p q)
    | b1 q => if c then b1 (paddc true p q) else b0 (paddc true p q)
    end
  end.

Definition padd (x : Pos) (y : Pos) : Pos :=
  paddc false x y.

Fixpoint pmul (x : Pos) (y : Pos) : Pos :=
  match x with
  | one => y
  | b0 p => b0 (pmul p y)
  | b1 p => padd y (b0 (pmul p y))
  end.

Fixpoint pcmpk (r : Order) (x : Pos) (y : Pos) : Order :=
  match x with
  | one => match y with
    | one => r
    | b0 _ => less
    | b1 _ => less
    end
  | b0 p => match y with
    | one => more
    | b0 q => pcmpk r p q
    | b1 q => pcmpk less p q
    end
  | b1 p => match y with
    | one => more
    | b0 q => pcmpk more p q
    | b1 q => pcmpk r p q
    end
  end.

Definition pcmp (x : Pos) (y : Pos) : Order :=
  pcmpk same x y.

Fixpoint peq (x : Pos) (y : Pos) : bool :=
  match x with
  | one => match y with
    | one => true
    | b0 _ => false
    | b1 _ => false
    end
  | b0 p => match y with
    | b0 q => peq p q
    | one => false
    | b1 _ => false
    end
  | b1 p => match y with
    | b1 q => peq p q
    | one => false
    | b0 _ => false
    end
  end.

Definition twice (n : Bin) : Bin :=
  match n with
  | bz => bz
  | bp p => bp (b0 p)
  end.

Definition twice1 (n : Bin) : Bin :=
  match n with
  | bz => bp one
  | bp p => bp (b1 p)
  end.

Fixpoint predTwice (x : Pos) : Pos :=
  match x with
  | one => one
  | b0 p => b1 (predTwice p)
  | b1 p => b1 (b0 p)
  end.

Definition ppred (x : Pos) : Bin :=
  match x with
  | one => bz
  | b0 p => bp (predTwice p)
  | b1 p => bp (b0 p)
  end.

Fixpoint psubb (w : bool) (x : Pos) (y : Pos) : Bin :=
  match x with
  | one => bz
  | b0 p => match y with
    | one => if w then twice (ppred p) else bp (predTwice p)
    | b0 q => if w then twice1 (psubb true p q) else twice (psubb false p q)
    | b1 q => if w then twice (psubb true p q) else twice1 (psubb true p q)
    end
  | b1 p => match y with
    | one => if w then bp (predTwice p) else bp (b0 p)
    | b0 q => if w then twice (psubb false p q) else twice1 (psubb false p q)
    | b1 q => if w then twice1 (psubb true p q) else twice (psubb false p q)
    end
  end.

Definition lower (r : Bin) (m : Pos) : Bin :=
  match r with
  | bz => bz
  | bp p => match pcmp p m with
    | less => r
    | same => bz
    | more => psubb false p m
    end
  end.

Fixpoint pmod (a : Pos) (m : Pos) : Bin :=
  match a with
  | one => lower (bp one) m
  | b0 p => lower (twice (pmod p m)) m
  | b1 p => lower (twice1 (pmod p m)) m
  end.

Definition orElse (n : Bin) (d : Pos) : Pos :=
  match n with
  | bz => d
  | bp p => p
  end.

Definition stride (m : Pos) (s : Pos) (k : Pos) : Pos :=
  orElse (lower (bp (padd k s)) m) m.

Fixpoint upFrom (n : nat) (k : Pos) : list Pos :=
  match n with
  | O => nil
  | S j => cons k (upFrom j (psucc k))
  end.

Fixpoint dbl (n : nat) : nat :=
  match n with
  | O => O
  | S k => S (S (dbl k))
  end.

Fixpoint posNat (x : Pos) : nat :=
  match x with
  | one => 1
  | b0 p => dbl (posNat p)
  | b1 p => S (dbl (posNat p))
  end.

Definition digest (x : Pos) : nat :=
  match pmod x (b1 (b0 (b1 (b0 (b1 (b1 (b1 (b1 (b0 (b1 (b1 (b0 (b0 one))))))))))))) with
  | bz => 0
  | bp p => posNat p
  end.
