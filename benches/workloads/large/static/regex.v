Load "../../lib/binary.v".
Load "../../lib/dna.v".

Inductive Re : Set := | void | eps | any | chr (c : Base) | alt (a : Re) (b : Re) | cat (a : Re) (b : Re) | star (a : Re).

Fixpoint reCmp (r : Re) (s : Re) : Order :=
  match r with
  | void => match s with
    | void => same
    | eps => less
    | any => less
    | chr _ => less
    | alt _ _ => less
    | cat _ _ => less
    | star _ => less
    end
  | eps => match s with
    | void => more
    | eps => same
    | any => less
    | chr _ => less
    | alt _ _ => less
    | cat _ _ => less
    | star _ => less
    end
  | any => match s with
    | void => more
    | eps => more
    | any => same
    | chr _ => less
    | alt _ _ => less
    | cat _ _ => less
    | star _ => less
    end
  | chr c => match s with
    | void => more
    | eps => more
    | any => more
    | chr d => baseCmp c d
    | alt _ _ => less
    | cat _ _ => less
    | star _ => less
    end
  | alt a b => match s with
    | alt c d => match reCmp a c with
      | same => reCmp b d
      | less => less
      | more => more
      end
    | cat _ _ => less
    | star _ => less
    | void => more
    | eps => more
    | any => more
    | chr _ => more
    end
  | cat a b => match s with
    | cat c d => match reCmp a c with
      | same => reCmp b d
      | less => less
      | more => more
      end
    | star _ => less
    | void => more
    | eps => more
    | any => more
    | chr _ => more
    | alt _ _ => more
    end
  | star a => match s with
    | star c => reCmp a c
    | void => more
    | eps => more
    | any => more
    | chr _ => more
    | alt _ _ => more
    | cat _ _ => more
    end
  end.

Definition pairUp (r : Re) (s : Re) : Re :=
  match reCmp r s with
  | less => alt r s
  | same => s
  | more => alt s r
  end.

Fixpoint insertAlt (r : Re) (s : Re) : Re :=
  match s with
  | void => r
  | alt a b => match reCmp r a with
    | less => alt r s
    | same => s
    | more => alt a (insertAlt r b)
    end
  | eps => pairUp r s
  | any => pairUp r s
  | chr _ => pairUp r s
  | cat _ _ => pairUp r s
  | star _ => pairUp r s
  end.

Fixpoint mkAlt (r : Re) (s : Re) : Re :=
  match r with
  | void => s
  | alt a b => mkAlt a (mkAlt b s)
  | eps => insertAlt r s
  | any => insertAlt r s
  | chr _ => insertAlt r s
  | cat _ _ => insertAlt r s
  | star _ => insertAlt r s
  end.

Definition mkCat (r : Re) (s : Re) : Re :=
  match r with
  | void => void
  | eps => s
  | any => cat r s
  | chr _ => cat r s
  | alt _ _ => cat r s
  | cat _ _ => cat r s
  | star _ => cat r s
  end.

Fixpoint nullable (r : Re) : bool :=
  match r with
  | eps => true
  | star _ => true
  | alt a b => if nullable a then true else nullable b
  | cat a b => if nullable a then nullable b else false
  | void => false
  | any => false
  | chr _ => false
  end.

Fixpoint derive (c : Base) (r : Re) : Re :=
  match r with
  | void => void
  | eps => void
  | any => eps
  | chr d => match baseCmp c d with
    | same => eps
    | less => void
    | more => void
    end
  | alt a b => mkAlt (derive c a) (derive c b)
  | cat a b => if nullable a then mkAlt (mkCat (derive c a) b) (derive c b) else mkCat (derive c a) b
  | star a => mkCat (derive c a) r
  end.

Fixpoint scan (text : list Base) (r : Re) (hits : Pos) : Pos :=
  match text with
  | nil => hits
  | cons c t => let d := derive c r in
    if nullable d then scan t d (psucc hits) else scan t d hits
  end.

Fixpoint gap (n : nat) (r : Re) : Re :=
  match n with
  | O => r
  | S k => cat any (gap k r)
  end.

Definition motif : Re :=
  cat (star any) (alt (cat (chr bA) (gap 12 (cat (star (alt (chr bC) (chr bG))) (chr bT)))) (cat (alt (chr bG) (chr bT)) (gap 7 (cat (chr bC) (star (cat (chr bA) any)))))).

Definition main : nat :=
  digest (scan (scramble (Nat.mul 700 1000) (b1 (b0 (b1 (b1 (b0 (b0 one)))))) (b1 (b0 one))) motif one).
