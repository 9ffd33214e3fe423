{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Expr = Num Int | X | Add Expr Expr | Mul Expr Expr | Pow Expr Expr | Ln Expr

add, mul, pow :: Expr -> Expr -> Expr
add (Num m) (Num n) = Num (m + n)
add (Num 0) g = g
add f (Num 0) = f
add (Num m) (Add (Num n) h) = add (Num (m + n)) h
add f g@(Num _) = Add g f
add (Add a b) g = add a (add b g)
add f g = Add f g
mul (Num m) (Num n) = Num (m * n)
mul f@(Num 0) _ = f
mul f (Num 1) = f
mul _ g@(Num 0) = g
mul (Num 1) g = g
mul (Num m) (Mul (Num n) h) = mul (Num (m * n)) h
mul f g@(Num _) = Mul g f
mul (Mul a b) g = mul a (mul b g)
mul f g = Mul f g
pow _ (Num 0) = Num 1
pow f (Num 1) = f
pow f g = Pow f g

derive :: Expr -> Expr
derive e = case e of
  Num _ -> Num 0
  X -> Num 1
  Add f g -> add (derive f) (derive g)
  Mul f g -> add (mul f (derive g)) (mul g (derive f))
  Pow f g -> mul e (add (mul (mul g (derive f)) (pow f (Num (-1)))) (mul (Ln f) (derive g)))
  Ln f -> mul (derive f) (pow f (Num (-1)))

leaves :: Expr -> Int
leaves e = case e of
  Add f g -> leaves f + leaves g
  Mul f g -> leaves f + leaves g
  Pow f g -> leaves f + leaves g
  Ln f -> leaves f
  _ -> 1

again :: Int -> Expr -> Expr
again times e = if times <= 0 then e else again (times - 1) (derive e)

main :: IO ()
main = do
  [times] <- map read <$> getArgs
  print (leaves (again times (Pow X X)))
