Load "../../lib/binary.v".
Load "../../lib/dna.v".

Fixpoint foldLeft (A : Type) (B : Type) (f : B -> A -> B) (acc : B) (xs : list A) : B :=
  match xs with
  | nil => acc
  | cons h t => foldLeft A B f (f acc h) t
  end.

Definition pmin (a : Pos) (b : Pos) : Pos :=
  match pcmp a b with
  | more => b
  | less => a
  | same => a
  end.

Definition cell (x : Base) (y : Base) (diag : Pos) (west : Pos) (north : Pos) : Pos :=
  pmin (match baseCmp x y with
  | same => diag
  | less => psucc diag
  | more => psucc diag
  end) (psucc (pmin west north)).

Fixpoint sweep (A : Type) (B : Type) (f : A -> B -> B -> B -> B) (ys : list A) (diag : B) (west : B) (row : list B) : list B :=
  match ys with
  | nil => nil
  | cons y t => match row with
    | nil => nil
    | cons north rest => let here := f y diag west north in
      cons here (sweep A B f t north here rest)
    end
  end.

Definition nextRow (ys : list Base) (row : list Pos) (x : Base) : list Pos :=
  match row with
  | nil => nil
  | cons d rest => let e := psucc d in
    cons e (sweep Base Pos (cell x) ys d e rest)
  end.

Fixpoint lastOr (d : Pos) (xs : list Pos) : Pos :=
  match xs with
  | nil => d
  | cons h t => lastOr h t
  end.

Definition main : nat :=
  let ys := scramble 2400 (b0 (b1 (b0 (b0 (b1 (b0 (b1 (b1 (b0 (b0 one)))))))))) (b1 (b1 (b0 (b0 (b0 (b1 one)))))) in
  digest (lastOr one (foldLeft Base (list Pos) (nextRow ys) (upFrom (S 2400) one) (scramble 2400 (b1 (b0 (b1 (b1 (b0 (b0 one)))))) (b1 (b0 one))))).
