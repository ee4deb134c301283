{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"

bounded :: Nat -> Double -> Double -> Double -> Double -> Bool
bounded n cr ci zr zi = case n of
  Zero -> ((zr * zr) + (zi * zi)) < 4.0
  Suc k -> let rr = zr * zr in
    let ii = zi * zi in
    if 4.0 < (rr + ii) then False else bounded k cr ci ((rr - ii) + cr) ((2.0 * (zr * zi)) + ci)

across :: Nat -> Double -> Double -> Double -> Pos -> Pos
across n h cr ci count = case n of
  Zero -> count
  Suc k -> if bounded (lit 200) cr ci 0.0 0.0 then across k h (cr + h) ci (psucc count) else across k h (cr + h) ci count

down :: Nat -> Nat -> Double -> Double -> Pos
down n width h ci = case n of
  Zero -> One
  Suc k -> padd (across width h (0.0 - 2.0) ci One) (down k width h (ci + h))

answer :: Nat
answer = digest (down (lit 500) (lit 500) (2.5 / 500.0) (0.0 - 1.25))
