-- Include binary.hs first.

data Base = BA | BC | BG | BT

baseOf :: Pos -> Base
baseOf k = case k of
  One -> BA
  B0 p -> case p of
    B0 _ -> BA
    One -> BC
    B1 _ -> BC
  B1 p -> case p of
    B0 _ -> BG
    One -> BT
    B1 _ -> BT

scramble :: Nat -> Pos -> Pos -> List Base
scramble n s k = case n of
  Zero -> Nil
  Suc j -> Cons (baseOf k) (scramble j (stride (B1 (B0 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 One))))))))))) (B1 (B0 (B1 (B1 (B0 (B0 (B0 (B0 (B0 (B1 One)))))))))) s) (stride (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 One)))))))))))) s k))

baseCmp :: Base -> Base -> Order
baseCmp a b = case a of
  BA -> case b of
    BA -> Same
    BC -> Less
    BG -> Less
    BT -> Less
  BC -> case b of
    BA -> More
    BC -> Same
    BG -> Less
    BT -> Less
  BG -> case b of
    BT -> Less
    BG -> Same
    BA -> More
    BC -> More
  BT -> case b of
    BT -> Same
    BA -> More
    BC -> More
    BG -> More
