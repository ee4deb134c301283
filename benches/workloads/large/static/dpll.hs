{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"

mapList :: (a -> b) -> List a -> List b
mapList f xs = case xs of
  Nil -> Nil
  Cons h t -> Cons (f h) (mapList f t)

append :: List a -> List a -> List a
append xs ys = case xs of
  Nil -> ys
  Cons h t -> Cons h (append t ys)

flatMap :: (a -> List b) -> List a -> List b
flatMap f xs = case xs of
  Nil -> Nil
  Cons h t -> append (f h) (flatMap f t)

data Lit = Yes Pos | No Pos

data Verdict = Sat | Unsat Pos

flip :: Lit -> Lit
flip l = case l of
  Yes v -> No v
  No v -> Yes v

relate :: Lit -> Lit -> Order
relate l m = case l of
  Yes v -> case m of
    Yes w -> if peq v w then Same else More
    No w -> if peq v w then Less else More
  No v -> case m of
    Yes w -> if peq v w then Less else More
    No w -> if peq v w then Same else More

strip :: Lit -> List Lit -> Opt (List Lit)
strip l c = case c of
  Nil -> Some Nil
  Cons m t -> case relate l m of
    Same -> None
    Less -> Some t
    More -> case strip l t of
      None -> None
      Some r -> Some (Cons m r)

assign :: Lit -> List (List Lit) -> Opt (List (List Lit))
assign l f = case f of
  Nil -> Some Nil
  Cons c rest -> case strip l c of
    None -> assign l rest
    Some d -> case d of
      Nil -> None
      Cons _ _ -> case assign l rest of
        None -> None
        Some r -> Some (Cons d r)

findUnit :: List (List Lit) -> Opt Lit
findUnit f = case f of
  Nil -> None
  Cons c rest -> case c of
    Nil -> findUnit rest
    Cons l t -> case t of
      Nil -> Some l
      Cons _ _ -> findUnit rest

dpll :: Nat -> Opt (List (List Lit)) -> Verdict
dpll fuel state = case fuel of
  Zero -> Sat
  Suc k -> case state of
    None -> Unsat One
    Some f -> case findUnit f of
      Some l -> dpll k (assign l f)
      None -> case f of
        Nil -> Sat
        Cons c _ -> case c of
          Nil -> Unsat One
          Cons l _ -> case dpll k (assign l f) of
            Sat -> Sat
            Unsat a -> case dpll k (assign (flip l) f) of
              Sat -> Sat
              Unsat b -> Unsat (padd a b)

slot :: Pos -> Pos -> Pos
slot pigeon hole = padd (pmul (B0 (B0 (B0 (B0 One)))) pigeon) hole

apart :: Pos -> List Pos -> List (List Lit)
apart hole pigeons = case pigeons of
  Nil -> Nil
  Cons p t -> append (mapList (\q -> Cons (No (slot p hole)) (Cons (No (slot q hole)) Nil)) t) (apart hole t)

pigeonhole :: Nat -> Nat -> List (List Lit)
pigeonhole extra n =
  let holes = upFrom n One in
  let pigeons = upFrom (add extra n) One in
  append (mapList (\p -> mapList (\h -> Yes (slot p h)) holes) pigeons) (flatMap (\h -> apart h pigeons) holes)

report :: Verdict -> Nat
report v = case v of
  Sat -> lit 0
  Unsat n -> digest n

answer :: Nat
answer = report (dpll (lit 200) (Some (pigeonhole (lit 12) (lit 7))))
