{-# LANGUAGE CPP, RankNTypes #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"

-- Records and not classes, as in geq. The newtypes stand for its functions on types, and cost nothing.
data Monad m = Monad (forall a. a -> m a) (forall a b. m a -> (a -> m b) -> m b)

data MonadState t m = MonadState (m t) (t -> m ())

newtype Id a = Id {runId :: a}

newtype OptionT m a = OptionT {runOptionT :: m (Opt a)}

newtype StateT t m a = StateT {runStateT :: t -> m (Two a t)}

data Two a b = Two a b

data Tree = Leaf Pos | Node Tree Tree

ret :: Monad m -> a -> m a
ret d = case d of
  Monad r _ -> r

bind :: Monad m -> m a -> (a -> m b) -> m b
bind d = case d of
  Monad _ b -> b

get :: MonadState t m -> m t
get d = case d of
  MonadState g _ -> g

put :: MonadState t m -> t -> m ()
put d = case d of
  MonadState _ p -> p

idMonad :: Monad Id
idMonad = Monad Id (\m f -> f (runId m))

optionMonad :: Monad m -> Monad (OptionT m)
optionMonad d = Monad (\a -> OptionT (ret d (Some a))) (\m f -> OptionT (bind d (runOptionT m) (\o -> case o of
  None -> ret d None
  Some a -> runOptionT (f a))))

stateBind :: (u -> (Two a t -> v) -> v) -> (t -> u) -> (a -> t -> v) -> t -> v
stateBind inner m f s = inner (m s) (\p -> case p of
  Two a t -> f a t)

stateMonad :: Monad m -> Monad (StateT t m)
stateMonad d = Monad
  (\a -> StateT (\s -> ret d (Two a s)))
  (\m f -> StateT (\s -> stateBind (bind d) (runStateT m) (\a -> runStateT (f a)) s))

stateState :: Monad m -> MonadState t (StateT t m)
stateState d = MonadState (StateT (\s -> ret d (Two s s))) (\s -> StateT (\_ -> ret d (Two () s)))

fresh :: Monad m -> MonadState Pos m -> m Pos
fresh d st = bind d (get st) (\n -> bind d (put st (psucc n)) (\_ -> ret d n))

relabel :: Monad m -> MonadState Pos m -> Tree -> m Tree
relabel d st t = case t of
  Leaf v -> bind d (fresh d st) (\n -> case pcmp v n of
    More -> ret d (Leaf v)
    Less -> ret d (Leaf n)
    Same -> ret d (Leaf n))
  Node l r -> bind d (relabel d st l) (\a -> bind d (relabel d st r) (\b -> ret d (Node b a)))

rounds :: Monad m -> MonadState Pos m -> Nat -> Tree -> m Tree
rounds d st n t = case n of
  Zero -> ret d t
  Suc k -> bind d (relabel d st t) (\u -> rounds d st k u)

full :: Nat -> Pos -> Tree
full n k = case n of
  Zero -> Leaf k
  Suc j -> Node (full j (B0 k)) (full j (B1 k))

total :: Tree -> Pos
total t = case t of
  Leaf v -> v
  Node l r -> padd (B0 (total l)) (total r)

report :: Opt (Two Tree Pos) -> Nat
report r = case r of
  None -> lit 0
  Some p -> case p of
    Two t s -> digest (padd s (total t))

base :: Monad (OptionT Id)
base = optionMonad idMonad

answer :: Nat
answer =
  report (runId (runOptionT (runStateT (rounds (stateMonad base) (stateState base) (lit 1500) (full (lit 10) One)) One)))
