type tree = Leaf | Node of tree * tree

let rec build depth salt =
  if depth <= 0 then Node (Leaf, Leaf) else Node (build (depth - 1) salt, build (depth - 1) (salt + 1))

let rec count = function Leaf -> 0 | Node (left, right) -> 1 + count left + count right
let rec many trees depth sum = if trees <= 0 then sum else many (trees - 1) depth (sum + count (build depth trees))

let rec each_depth depth most sum =
  if depth > most then sum else each_depth (depth + 2) most (many (1 lsl (most - depth + 4)) depth sum)

let () =
  let depth = int_of_string Sys.argv.(1) in
  let stretch = count (build (depth + 1) 0) in
  let lasting = build depth 0 in
  let passing = each_depth 4 depth 0 in
  print_int (stretch + passing + count lasting)
