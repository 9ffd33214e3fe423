{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Color = Red | Black deriving Eq
data Tree = Leaf | Node Color Tree Int Bool Tree

balanceLeft, balanceRight :: Tree -> Int -> Bool -> Tree -> Tree
balanceLeft (Node Red (Node Red a xk xv b) yk yv c) k v d = Node Red (Node Black a xk xv b) yk yv (Node Black c k v d)
balanceLeft (Node Red a xk xv (Node Red b yk yv c)) k v d = Node Red (Node Black a xk xv b) yk yv (Node Black c k v d)
balanceLeft left k v right = Node Black left k v right
balanceRight a k v (Node Red (Node Red b yk yv c) zk zv d) = Node Red (Node Black a k v b) yk yv (Node Black c zk zv d)
balanceRight a k v (Node Red b yk yv (Node Red c zk zv d)) = Node Red (Node Black a k v b) yk yv (Node Black c zk zv d)
balanceRight left k v right = Node Black left k v right

isRed :: Tree -> Bool
isRed (Node Red _ _ _ _) = True
isRed _ = False

add, insert :: Tree -> Int -> Bool -> Tree
add Leaf key value = Node Red Leaf key value Leaf
add (Node color left k v right) key value
  | key < k, color == Black && isRed left = balanceLeft (add left key value) k v right
  | key < k = Node color (add left key value) k v right
  | key > k, color == Black && isRed right = balanceRight left k v (add right key value)
  | key > k = Node color left k v (add right key value)
  | otherwise = Node color left key value right
insert tree key value = case add tree key value of
  Node _ left k v right -> Node Black left k v right
  Leaf -> Leaf

marked :: Tree -> Int
marked Leaf = 0
marked (Node _ left _ value right) = marked left + fromEnum value + marked right

fill :: Int -> Int -> Tree -> [Tree] -> Int
fill n every tree kept
  | n <= 0 = marked tree + length kept
  | otherwise =
      let next = insert tree n (n `rem` 10 == 0)
       in fill (n - 1) every next (if every > 0 && n `rem` every == 0 then next : kept else kept)

main :: IO ()
main = do
  [keys, every] <- map read <$> getArgs
  print (fill keys every Leaf [])
