Require Import PrimFloat.
Load "../../lib/binary.v".

Fixpoint bounded (n : nat) (cr : float) (ci : float) (zr : float) (zi : float) : bool :=
  match n with
  | O => PrimFloat.ltb (PrimFloat.add (PrimFloat.mul zr zr) (PrimFloat.mul zi zi)) 4.0%float
  | S k => let rr := PrimFloat.mul zr zr in
    let ii := PrimFloat.mul zi zi in
    if PrimFloat.ltb 4.0%float (PrimFloat.add rr ii) then false else bounded k cr ci (PrimFloat.add (PrimFloat.sub rr ii) cr) (PrimFloat.add (PrimFloat.mul 2.0%float (PrimFloat.mul zr zi)) ci)
  end.

Fixpoint across (n : nat) (h : float) (cr : float) (ci : float) (count : Pos) : Pos :=
  match n with
  | O => count
  | S k => if bounded 200 cr ci 0.0%float 0.0%float then across k h (PrimFloat.add cr h) ci (psucc count) else across k h (PrimFloat.add cr h) ci count
  end.

Fixpoint down (n : nat) (width : nat) (h : float) (ci : float) : Pos :=
  match n with
  | O => one
  | S k => padd (across width h (PrimFloat.sub 0.0%float 2.0%float) ci one) (down k width h (PrimFloat.add ci h))
  end.

Definition main : nat :=
  digest (down 500 500 (PrimFloat.div 2.5%float 500.0%float) (PrimFloat.sub 0.0%float 1.25%float)).
