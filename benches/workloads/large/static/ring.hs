{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"

data Poly = Const Pos | Times Pos Poly | Horner Pos Poly Poly

data Expr = EConst Pos | EVar Pos | EAdd Expr Expr | EMul Expr Expr | EPow Expr Nat

addConst :: Pos -> Poly -> Poly
addConst c q = case q of
  Const d -> Const (padd c d)
  Times v a -> Horner v a (Const c)
  Horner v a b -> Horner v a (addConst c b)

plus :: Poly -> Poly -> Poly
plus p q = case p of
  Const c -> addConst c q
  Times v a -> go q where
    go rest = case rest of
      Const d -> Horner v a (Const d)
      Times w c -> case pcmp v w of
        Same -> Times v (plus a c)
        Less -> Horner v a (Times w c)
        More -> Horner w c p
      Horner w c d -> case pcmp v w of
        Same -> Horner v (plus a c) d
        Less -> Horner v a (Horner w c d)
        More -> Horner w c (go d)
  Horner v a b -> go q where
    go rest = case rest of
      Const d -> Horner v a (addConst d b)
      Times w c -> case pcmp v w of
        Same -> Horner v (plus a c) b
        Less -> Horner v a (plus b (Times w c))
        More -> Horner w c p
      Horner w c d -> case pcmp v w of
        Same -> Horner v (plus a c) (plus b d)
        Less -> Horner v a (plus b (Horner w c d))
        More -> Horner w c (go d)

scale :: Pos -> Poly -> Poly
scale c q = case q of
  Const d -> Const (pmul c d)
  Times v a -> Times v (scale c a)
  Horner v a b -> Horner v (scale c a) (scale c b)

mulVar :: Pos -> Poly -> Poly
mulVar v q = case q of
  Const _ -> Times v q
  Times w a -> case pcmp v w of
    More -> Times w (mulVar v a)
    Less -> Times v q
    Same -> Times v q
  Horner w a b -> case pcmp v w of
    More -> Horner w (mulVar v a) (mulVar v b)
    Less -> Times v q
    Same -> Times v q

product :: Poly -> Poly -> Poly
product p q = case p of
  Const c -> scale c q
  Times v a -> mulVar v (product a q)
  Horner v a b -> plus (mulVar v (product a q)) (product b q)

power :: Poly -> Nat -> Poly
power p n = case n of
  Zero -> Const One
  Suc k -> product p (power p k)

norm :: Expr -> Poly
norm e = case e of
  EConst c -> Const c
  EVar v -> Times v (Const One)
  EAdd a b -> plus (norm a) (norm b)
  EMul a b -> product (norm a) (norm b)
  EPow a n -> power (norm a) n

polyEq :: Poly -> Poly -> Bool
polyEq p q = case p of
  Const c -> case q of
    Const d -> peq c d
    Times _ _ -> False
    Horner _ _ _ -> False
  Times v a -> case q of
    Times w c -> if peq v w then polyEq a c else False
    Const _ -> False
    Horner _ _ _ -> False
  Horner v a b -> case q of
    Horner w c d -> if peq v w then if polyEq a c then polyEq b d else False else False
    Const _ -> False
    Times _ _ -> False

value :: Poly -> Pos
value p = case p of
  Const c -> c
  Times v a -> pmul v (value a)
  Horner v a b -> padd (pmul v (value a)) (value b)

fateman :: Expr
fateman =
  EPow (EAdd (EConst One) (EAdd (EVar One) (EAdd (EVar (B0 One)) (EAdd (EVar (B1 One)) (EVar (B0 (B0 One))))))) (lit 10)

check :: Poly -> Poly -> Nat
check l r = if polyEq l r then digest (value l) else lit 0

answer :: Nat
answer =
  check (norm (EMul fateman (EAdd fateman (EConst One)))) (norm (EAdd fateman (EMul fateman fateman)))
