{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"

data Colour = Red | Black

data Map k v = Empty | Node Colour (Map k v) k v (Map k v)

lookup :: (k -> k -> Order) -> k -> Map k v -> Opt v
lookup cmp x t = case t of
  Empty -> None
  Node _ l k v r -> case cmp x k of
    Less -> lookup cmp x l
    Same -> Some v
    More -> lookup cmp x r

isRed :: Map k v -> Bool
isRed t = case t of
  Empty -> False
  Node c _ _ _ _ -> case c of
    Red -> True
    Black -> False

blacken :: Map k v -> Map k v
blacken t = case t of
  Empty -> Empty
  Node _ l k v r -> Node Black l k v r

balanceLeft :: Map k v -> k -> v -> Map k v -> Map k v
balanceLeft l k v r = case l of
  Empty -> Node Black l k v r
  Node c a j u b -> case c of
    Black -> Node Black l k v r
    Red -> if isRed a then Node Red (blacken a) j u (Node Black b k v r) else case b of
        Empty -> Node Black l k v r
        Node d p i w q -> case d of
          Black -> Node Black l k v r
          Red -> Node Red (Node Black a j u p) i w (Node Black q k v r)

balanceRight :: Map k v -> k -> v -> Map k v -> Map k v
balanceRight l k v r = case r of
  Empty -> Node Black l k v r
  Node c a j u b -> case c of
    Black -> Node Black l k v r
    Red -> if isRed b then Node Red (Node Black l k v a) j u (blacken b) else case a of
        Empty -> Node Black l k v r
        Node d p i w q -> case d of
          Black -> Node Black l k v r
          Red -> Node Red (Node Black l k v p) i w (Node Black q j u b)

place :: (k -> k -> Order) -> k -> v -> Map k v -> Map k v
place cmp x y t = case t of
  Empty -> Node Red Empty x y Empty
  Node c l k v r -> case cmp x k of
    Less -> case c of
      Red -> Node Red (place cmp x y l) k v r
      Black -> balanceLeft (place cmp x y l) k v r
    Same -> Node c l x y r
    More -> case c of
      Red -> Node Red l k v (place cmp x y r)
      Black -> balanceRight l k v (place cmp x y r)

insert :: (k -> k -> Order) -> k -> v -> Map k v -> Map k v
insert cmp x y t = blacken (place cmp x y t)

data Heap a = Bare | Heap Nat a (Heap a) (Heap a)

rankOf :: Heap a -> Nat
rankOf h = case h of
  Bare -> Zero
  Heap n _ _ _ -> n

atMost :: Nat -> Nat -> Bool
atMost m n = case m of
  Zero -> True
  Suc j -> case n of
    Zero -> False
    Suc k -> atMost j k

join :: a -> Heap a -> Heap a -> Heap a
join x a b =
  if atMost (rankOf b) (rankOf a) then Heap (Suc (rankOf b)) x a b else Heap (Suc (rankOf a)) x b a

merge :: (a -> a -> Bool) -> Heap a -> Heap a -> Heap a
merge before g h = case g of
  Bare -> h
  Heap _ x a b -> go h where
    go rest = case rest of
      Bare -> g
      Heap n y c d -> if before x y then join x a (merge before b (Heap n y c d)) else join y c (go d)

data Route = Route Pos Pos

shorter :: Route -> Route -> Bool
shorter a b = case a of
  Route x _ -> case b of
    Route y _ -> case pcmp x y of
      Less -> True
      Same -> True
      More -> False

relax :: Pos -> List Route -> Heap Route -> Heap Route
relax base edges queue = case edges of
  Nil -> queue
  Cons e rest -> case e of
    Route w v -> relax base rest (merge shorter (Heap (lit 1) (Route (padd base w) v) Bare Bare) queue)

dijkstra :: Nat -> Map Pos (List Route) -> Heap Route -> Map Pos Pos -> Map Pos Pos
dijkstra fuel graph queue settled = case fuel of
  Zero -> Empty
  Suc k -> case queue of
    Bare -> settled
    Heap _ nearest l r -> case nearest of
      Route d v -> let others = merge shorter l r in
        case lookup pcmp v settled of
        Some _ -> dijkstra k graph others settled
        None -> case lookup pcmp v graph of
          None -> Empty
          Some edges -> dijkstra k graph (relax d edges others) (insert pcmp v d settled)

ofNat :: Nat -> Pos
ofNat n = case n of
  Zero -> One
  Suc k -> psucc (ofNat k)

wrap :: Pos -> Pos -> Pos
wrap m x = orElse (pmod x m) m

edgesOf :: Pos -> Pos -> List Route
edgesOf size v =
  let a = wrap size (B1 v) in
  let b = wrap size (padd v (B0 v)) in
  let c = wrap size (padd a (B1 (B0 b))) in
  Cons (Route (ofNat (lit 99)) (stride size One v)) (Cons (Route (wrap (ofNat (lit 60)) b) a) (Cons (Route (wrap (ofNat (lit 82)) c) b) (Cons (Route (wrap (ofNat (lit 96)) a) c) Nil)))

network :: Pos -> List Pos -> Map Pos (List Route) -> Map Pos (List Route)
network size vertices graph = case vertices of
  Nil -> graph
  Cons v rest -> network size rest (insert pcmp v (edgesOf size v) graph)

total :: Map Pos Pos -> Pos
total t = case t of
  Empty -> One
  Node _ l _ d r -> padd (total l) (padd d (total r))

answer :: Nat
answer =
  let n = mul (lit 14) (lit 1000) in
  let graph = network (ofNat n) (upFrom (Suc n) One) Empty in
  digest (total (dijkstra (mul (lit 5) n) graph (Heap (lit 1) (Route One One) Bare Bare) Empty))
