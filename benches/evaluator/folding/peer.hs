{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Expr = Var Int | Num Int | Add Expr Expr

build :: Int -> Int -> Expr
build depth seed
  | depth > 0 = Add (build (depth - 1) (seed + 1)) (build (depth - 1) (max (seed - 1) 0))
  | seed == 0 = Var 1
  | otherwise = Num seed

append :: Expr -> Expr -> Expr
append (Add first rest) end = Add first (append rest end)
append chain end = Add chain end

reassociate, fold :: Expr -> Expr
reassociate (Add a b) = append (reassociate a) (reassociate b)
reassociate e = e
fold (Add a b) = case (fold a, fold b) of
  (Num m, Num n) -> Num (m + n)
  (Num m, Add (Num n) rest) -> Add (Num (m + n)) rest
  (Num m, Add rest (Num n)) -> Add (Num (m + n)) rest
  (x, y) -> Add x y
fold e = e

evaluate :: Expr -> Int
evaluate (Var index) = 3 * index
evaluate (Num n) = n
evaluate (Add a b) = evaluate a + evaluate b

main :: IO ()
main = do
  [depth] <- map read <$> getArgs
  print (evaluate (fold (reassociate (build depth 1))))
