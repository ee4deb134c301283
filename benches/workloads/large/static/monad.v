Load "../../lib/binary.v".

Inductive Two (A : Type) (B : Type) : Type := | two (a : A) (b : B).
Arguments two {A B} _ _.

Inductive Monad (M : Type -> Type) : Type := | monad (r : forall (A : Type), A -> M A) (b : forall (A : Type) (B : Type), M A -> (A -> M B) -> M B).
Arguments monad {M} & _ _.

Inductive MonadState (T : Type) (M : Type -> Type) : Type := | monadState (g : M T) (p : T -> M unit).
Arguments monadState {T M} & _ _.

Definition ret (M : Type -> Type) (d : Monad M) : forall (A : Type), A -> M A :=
  match d with
  | monad r _ => r
  end.

Definition bind (M : Type -> Type) (d : Monad M) : forall (A : Type) (B : Type), M A -> (A -> M B) -> M B :=
  match d with
  | monad _ b => b
  end.

Definition get (T : Type) (M : Type -> Type) (d : MonadState T M) : M T :=
  match d with
  | monadState g _ => g
  end.

Definition put (T : Type) (M : Type -> Type) (d : MonadState T M) : T -> M unit :=
  match d with
  | monadState _ p => p
  end.

Definition Id (A : Type) : Type :=
  A.

Definition idMonad : Monad Id :=
  monad (fun (A : Type) (a : A) => a) (fun (A : Type) (B : Type) (m : Id A) (f : A -> Id B) => f m).

Definition OptionT (M : Type -> Type) (A : Type) : Type :=
  M (Opt A).

Definition optionMonad (M : Type -> Type) (d : Monad M) : Monad (OptionT M) :=
  monad (fun (A : Type) (a : A) => ret M d (Opt A) (some a)) (fun (A : Type) (B : Type) (m : OptionT M A) (f : A -> OptionT M B) => bind M d (Opt A) (Opt B) m (fun (o : Opt A) => match o with
  | none => ret M d (Opt B) none
  | some a => f a
  end)).

Definition StateT (T : Type) (M : Type -> Type) (A : Type) : Type :=
  T -> M (Two A T).

Definition stateBind (A : Type) (T : Type) (U : Type) (V : Type) (inner : U -> (Two A T -> V) -> V) (m : T -> U) (f : A -> T -> V) (s : T) : V :=
  inner (m s) (fun (p : Two A T) => match p with
  | two a t => f a t
  end).

Definition stateMonad (T : Type) (M : Type -> Type) (d : Monad M) : Monad (StateT T M) :=
  monad (fun (A : Type) (a : A) (s : T) => ret M d (Two A T) (two a s)) (fun (A : Type) (B : Type) (m : StateT T M A) (f : A -> StateT T M B) (s : T) => stateBind A T (M (Two A T)) (M (Two B T)) (bind M d (Two A T) (Two B T)) m f s).

Definition stateState (T : Type) (M : Type -> Type) (d : Monad M) : MonadState T (StateT T M) :=
  monadState (fun (s : T) => ret M d (Two T T) (two s s)) (fun (s : T) (old : T) => ret M d (Two unit T) (two tt s)).

Inductive Tree : Set := | leaf (v : Pos) | node (l : Tree) (r : Tree).

Definition fresh (M : Type -> Type) (d : Monad M) (st : MonadState Pos M) : M Pos :=
  bind M d Pos Pos (get Pos M st) (fun (n : Pos) => bind M d unit Pos (put Pos M st (psucc n)) (fun (u : unit) => ret M d Pos n)).

Fixpoint relabel (M : Type -> Type) (d : Monad M) (st : MonadState Pos M) (t : Tree) : M Tree :=
  match t with
  | leaf v => bind M d Pos Tree (fresh M d st) (fun (n : Pos) => match pcmp v n with
    | more => ret M d Tree (leaf v)
    | less => ret M d Tree (leaf n)
    | same => ret M d Tree (leaf n)
    end)
  | node l r => bind M d Tree Tree (relabel M d st l) (fun (a : Tree) => bind M d Tree Tree (relabel M d st r) (fun (b : Tree) => ret M d Tree (node b a)))
  end.

Fixpoint rounds (M : Type -> Type) (d : Monad M) (st : MonadState Pos M) (n : nat) (t : Tree) : M Tree :=
  match n with
  | O => ret M d Tree t
  | S k => bind M d Tree Tree (relabel M d st t) (fun (u : Tree) => rounds M d st k u)
  end.

Fixpoint full (n : nat) (k : Pos) : Tree :=
  match n with
  | O => leaf k
  | S j => node (full j (b0 k)) (full j (b1 k))
  end.

Fixpoint total (t : Tree) : Pos :=
  match t with
  | leaf v => v
  | node l r => padd (b0 (total l)) (total r)
  end.

Definition base : Monad (OptionT Id) :=
  optionMonad Id idMonad.

Definition report (r : Opt (Two Tree Pos)) : nat :=
  match r with
  | none => 0
  | some p => match p with
    | two t s => digest (padd s (total t))
    end
  end.

Definition main : nat :=
  report (rounds (StateT Pos (OptionT Id)) (stateMonad Pos (OptionT Id) base) (stateState Pos (OptionT Id) base) 1500 (full 10 one) one).
