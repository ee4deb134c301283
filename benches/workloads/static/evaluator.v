Inductive Term := var (index : nat) | lam (body : Term) | app (function argument : Term).
Inductive Value := closure (body : Term) (scope : list Value).
Inductive Stack :=
| done
| operand (term : Term) (scope : list Value) (below : Stack)
| operator (value : Value) (below : Stack).
Inductive State :=
| descend (term : Term) (scope : list Value) (stack : Stack)
| ascend (value : Value) (stack : Stack).

Fixpoint lookup n scope :=
  match scope with
  | nil => closure (var 0) nil
  | cons h t => match n with 0 => h | S k => lookup k t end
  end.

Definition step state :=
  match state with
  | descend t e k =>
    match t with
    | var n => ascend (lookup n e) k
    | lam b => ascend (closure b e) k
    | app f a => descend f e (operand a e k)
    end
  | ascend v k =>
    match k with
    | done => state
    | operand a e below => descend a e (operator v below)
    | operator f below => match f with closure b e => descend b (cons v e) below end
    end
  end.

Fixpoint steps exponent state := match exponent with 0 => step state | S k => steps k (steps k state) end.
Definition isDone state := match state with ascend _ done => true | _ => false end.
Definition two := lam (lam (app (var 1) (app (var 1) (var 0)))).
Definition id := lam (var 0).
Definition tower := app (app (app (app (app (app two two) two) two) two) id) id.
Definition main := isDone (steps 23 (descend tower nil done)).
