{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"
#include "../../lib/dna.hs"

foldLeft :: (b -> a -> b) -> b -> List a -> b
foldLeft f acc xs = case xs of
  Nil -> acc
  Cons h t -> foldLeft f (f acc h) t

pmin :: Pos -> Pos -> Pos
pmin a b = case pcmp a b of
  More -> b
  Less -> a
  Same -> a

cell :: Base -> Base -> Pos -> Pos -> Pos -> Pos
cell x y diag west north = pmin (case baseCmp x y of
  Same -> diag
  Less -> psucc diag
  More -> psucc diag) (psucc (pmin west north))

sweep :: (a -> b -> b -> b -> b) -> List a -> b -> b -> List b -> List b
sweep f ys diag west row = case ys of
  Nil -> Nil
  Cons y t -> case row of
    Nil -> Nil
    Cons north rest -> let here = f y diag west north in
      Cons here (sweep f t north here rest)

nextRow :: List Base -> List Pos -> Base -> List Pos
nextRow ys row x = case row of
  Nil -> Nil
  Cons d rest -> let e = psucc d in
    Cons e (sweep (cell x) ys d e rest)

lastOr :: Pos -> List Pos -> Pos
lastOr d xs = case xs of
  Nil -> d
  Cons h t -> lastOr h t

answer :: Nat
answer =
  let ys = scramble (lit 2400) (B0 (B1 (B0 (B0 (B1 (B0 (B1 (B1 (B0 (B0 One)))))))))) (B1 (B1 (B0 (B0 (B0 (B1 One)))))) in
  digest (lastOr One (foldLeft (nextRow ys) (upFrom (Suc (lit 2400)) One) (scramble (lit 2400) (B1 (B0 (B1 (B1 (B0 (B0 One)))))) (B1 (B0 One)))))
