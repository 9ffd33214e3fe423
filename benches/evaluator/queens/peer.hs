{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Rows = None | Row Int Rows

isSafe :: Int -> Int -> Rows -> Bool
isSafe _ _ None = True
isSafe column distance (Row other rest) =
  column /= other && column /= other + distance && column /= other - distance && isSafe column (distance + 1) rest

place :: Int -> Rows -> [Rows] -> [Rows]
place column rows found
  | column <= 0 = found
  | isSafe column 1 rows = let next = Row column rows in place (column - 1) rows (next : found)
  | otherwise = place (column - 1) rows found

extend :: Int -> [Rows] -> [Rows] -> [Rows]
extend _ [] found = found
extend n (rows : rest) found = extend n rest (place n rows found)

solve :: Int -> Int -> [Rows]
solve n row = if row <= 0 then [None] else extend n (solve n (row - 1)) []

main :: IO ()
main = do
  [n] <- map read <$> getArgs
  print (length (solve n n))
