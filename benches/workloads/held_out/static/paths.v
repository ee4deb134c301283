Load "../../lib/binary.v".

Inductive Colour : Set := | red | black.

Inductive Map (K : Type) (V : Type) : Type := | empty | node (c : Colour) (l : Map K V) (k : K) (v : V) (r : Map K V).
Arguments empty {K V}.
Arguments node {K V}.

Fixpoint lookup (K V : Type) (cmp : K -> K -> Order) (x : K) (t : Map K V) : Opt V :=
  match t with
  | empty => none
  | node _ l k v r => match cmp x k with
    | less => lookup K V cmp x l
    | same => some v
    | more => lookup K V cmp x r
    end
  end.

Definition isRed (K V : Type) (t : Map K V) : bool :=
  match t with
  | empty => false
  | node c _ _ _ _ => match c with | red => true | black => false end
  end.

Definition blacken (K V : Type) (t : Map K V) : Map K V :=
  match t with
  | empty => empty
  | node _ l k v r => node black l k v r
  end.

Definition balanceLeft (K V : Type) (l : Map K V) (k : K) (v : V) (r : Map K V) : Map K V :=
  match l with
  | empty => node black l k v r
  | node c a j u b => match c with
    | black => node black l k v r
    | red => if isRed K V a then node red (blacken K V a) j u (node black b k v r) else match b with
      | empty => node black l k v r
      | node d p i w q => match d with
        | black => node black l k v r
        | red => node red (node black a j u p) i w (node black q k v r)
        end
      end
    end
  end.

Definition balanceRight (K V : Type) (l : Map K V) (k : K) (v : V) (r : Map K V) : Map K V :=
  match r with
  | empty => node black l k v r
  | node c a j u b => match c with
    | black => node black l k v r
    | red => if isRed K V b then node red (node black l k v a) j u (blacken K V b) else match a with
      | empty => node black l k v r
      | node d p i w q => match d with
        | black => node black l k v r
        | red => node red (node black l k v p) i w (node black q j u b)
        end
      end
    end
  end.

Fixpoint place (K V : Type) (cmp : K -> K -> Order) (x : K) (y : V) (t : Map K V) : Map K V :=
  match t with
  | empty => node red empty x y empty
  | node c l k v r => match cmp x k with
    | less => match c with
      | red => node red (place K V cmp x y l) k v r
      | black => balanceLeft K V (place K V cmp x y l) k v r
      end
    | same => node c l x y r
    | more => match c with
      | red => node red l k v (place K V cmp x y r)
      | black => balanceRight K V l k v (place K V cmp x y r)
      end
    end
  end.

Definition insert (K V : Type) (cmp : K -> K -> Order) (x : K) (y : V) (t : Map K V) : Map K V :=
  blacken K V (place K V cmp x y t).

Inductive Heap (A : Type) : Type := | bare | heap (rank : nat) (top : A) (l : Heap A) (r : Heap A).
Arguments bare {A}.
Arguments heap {A}.

Definition rankOf (A : Type) (h : Heap A) : nat :=
  match h with
  | bare => O
  | heap n _ _ _ => n
  end.

Fixpoint atMost (m n : nat) : bool :=
  match m with
  | O => true
  | S j => match n with | O => false | S k => atMost j k end
  end.

Definition join (A : Type) (x : A) (a b : Heap A) : Heap A :=
  if atMost (rankOf A b) (rankOf A a) then heap (S (rankOf A b)) x a b else heap (S (rankOf A a)) x b a.

Fixpoint merge (A : Type) (before : A -> A -> bool) (g h : Heap A) {struct g} : Heap A :=
  match g with
  | bare => h
  | heap _ x a b => (fix go (rest : Heap A) : Heap A := match rest with
    | bare => g
    | heap n y c d => if before x y then join A x a (merge A before b (heap n y c d)) else join A y c (go d)
    end) h
  end.

Inductive Route : Set := | route (cost : Pos) (target : Pos).

Definition shorter (a b : Route) : bool :=
  match a with
  | route x _ => match b with
    | route y _ => match pcmp x y with | less => true | same => true | more => false end
    end
  end.

Fixpoint relax (base : Pos) (edges : list Route) (queue : Heap Route) : Heap Route :=
  match edges with
  | nil => queue
  | cons e rest => match e with
    | route w v => relax base rest (merge Route shorter (heap 1 (route (padd base w) v) bare bare) queue)
    end
  end.

Fixpoint dijkstra (fuel : nat) (graph : Map Pos (list Route)) (queue : Heap Route) (settled : Map Pos Pos) : Map Pos Pos :=
  match fuel with
  | O => empty
  | S k => match queue with
    | bare => settled
    | heap _ nearest l r => match nearest with
      | route d v => let others := merge Route shorter l r in
        match lookup Pos Pos pcmp v settled with
        | some _ => dijkstra k graph others settled
        | none => match lookup Pos (list Route) pcmp v graph with
          | none => empty
          | some edges => dijkstra k graph (relax d edges others) (insert Pos Pos pcmp v d settled)
          end
        end
      end
    end
  end.

Fixpoint ofNat (n : nat) : Pos :=
  match n with
  | O => one
  | S k => psucc (ofNat k)
  end.

Definition wrap (m x : Pos) : Pos :=
  orElse (pmod x m) m.

Definition edgesOf (size v : Pos) : list Route :=
  let a := wrap size (b1 v) in
  let b := wrap size (padd v (b0 v)) in
  let c := wrap size (padd a (b1 (b0 b))) in
  cons (route (ofNat 99) (stride size one v)) (cons (route (wrap (ofNat 60) b) a) (cons (route (wrap (ofNat 82) c) b) (cons (route (wrap (ofNat 96) a) c) nil))).

Fixpoint network (size : Pos) (vertices : list Pos) (graph : Map Pos (list Route)) : Map Pos (list Route) :=
  match vertices with
  | nil => graph
  | cons v rest => network size rest (insert Pos (list Route) pcmp v (edgesOf size v) graph)
  end.

Fixpoint total (t : Map Pos Pos) : Pos :=
  match t with
  | empty => one
  | node _ l _ d r => padd (total l) (padd d (total r))
  end.

Definition main : nat :=
  let n := Nat.mul 14 1000 in
  let graph := network (ofNat n) (upFrom (S n) one) empty in
  digest (total (dijkstra (Nat.mul 5 n) graph (heap 1 (route one one) bare bare) empty)).
