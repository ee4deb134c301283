Load "../../lib/binary.v".

Inductive Poly : Set := | const (c : Pos) | times (v : Pos) (a : Poly) | horner (v : Pos) (a : Poly) (b : Poly).

Inductive Expr : Set := | eConst (c : Pos) | eVar (v : Pos) | eAdd (a : Expr) (b : Expr) | eMul (a : Expr) (b : Expr) | ePow (a : Expr) (n : nat).

Fixpoint addConst (c : Pos) (q : Poly) : Poly :=
  match q with
  | const d => const (padd c d)
  | times v a => horner v a (const c)
  | horner v a b => horner v a (addConst c b)
  end.

Fixpoint plus (p : Poly) (q : Poly) : Poly :=
  match p with
  | const c => addConst c q
  | times v a => (fix go z_ : Poly := match z_ with
    | const d => horner v a (const d)
    | times w c => match pcmp v w with
      | same => times v (plus a c)
      | less => horner v a (times w c)
      | more => horner w c p
      end
    | horner w c d => match pcmp v w with
      | same => horner v (plus a c) d
      | less => horner v a (horner w c d)
      | more => horner w c (go d)
      end
    end) q
  | horner v a b => (fix go z_ : Poly := match z_ with
    | const d => horner v a (addConst d b)
    | times w c => match pcmp v w with
      | same => horner v (plus a c) b
      | less => horner v a (plus b (times w c))
      | more => horner w c p
      end
    | horner w c d => match pcmp v w with
      | same => horner v (plus a c) (plus b d)
      | less => horner v a (plus b (horner w c d))
      | more => horner w c (go d)
      end
    end) q
  end.

Fixpoint scale (c : Pos) (q : Poly) : Poly :=
  match q with
  | const d => const (pmul c d)
  | times v a => times v (scale c a)
  | horner v a b => horner v (scale c a) (scale c b)
  end.

Fixpoint mulVar (v : Pos) (q : Poly) : Poly :=
  match q with
  | const _ => times v q
  | times w a => match pcmp v w with
    | more => times w (mulVar v a)
    | less => times v q
    | same => times v q
    end
  | horner w a b => match pcmp v w with
    | more => horner w (mulVar v a) (mulVar v b)
    | less => times v q
    | same => times v q
    end
  end.

Fixpoint product (p : Poly) (q : Poly) : Poly :=
  match p with
  | const c => scale c q
  | times v a => mulVar v (product a q)
  | horner v a b => plus (mulVar v (product a q)) (product b q)
  end.

Fixpoint power (p : Poly) (n : nat) : Poly :=
  match n with
  | O => const one
  | S k => product p (power p k)
  end.

Fixpoint norm (e : Expr) : Poly :=
  match e with
  | eConst c => const c
  | eVar v => times v (const one)
  | eAdd a b => plus (norm a) (norm b)
  | eMul a b => product (norm a) (norm b)
  | ePow a n => power (norm a) n
  end.

Fixpoint polyEq (p : Poly) (q : Poly) : bool :=
  match p with
  | const c => match q with
    | const d => peq c d
    | times _ _ => false
    | horner _ _ _ => false
    end
  | times v a => match q with
    | times w c => if peq v w then polyEq a c else false
    | const _ => false
    | horner _ _ _ => false
    end
  | horner v a b => match q with
    | horner w c d => if peq v w then (if polyEq a c then polyEq b d else false) else false
    | const _ => false
    | times _ _ => false
    end
  end.

Fixpoint value (p : Poly) : Pos :=
  match p with
  | const c => c
  | times v a => pmul v (value a)
  | horner v a b => padd (pmul v (value a)) (value b)
  end.

Definition fateman : Expr :=
  ePow (eAdd (eConst one) (eAdd (eVar one) (eAdd (eVar (b0 one)) (eAdd (eVar (b1 one)) (eVar (b0 (b0 one))))))) 10.

Definition check (l : Poly) (r : Poly) : nat :=
  if polyEq l r then digest (value l) else 0.

Definition main : nat :=
  check (norm (eMul fateman (eAdd fateman (eConst one)))) (norm (eAdd fateman (eMul fateman fateman))).
