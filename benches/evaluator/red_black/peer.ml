type color = Red | Black
type tree = Leaf | Node of color * tree * int * bool * tree

let balance_left left key value right =
  match left with
  | Node (Red, Node (Red, a, xk, xv, b), yk, yv, c) | Node (Red, a, xk, xv, Node (Red, b, yk, yv, c)) ->
      Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, key, value, right))
  | _ -> Node (Black, left, key, value, right)

let balance_right left key value right =
  match right with
  | Node (Red, Node (Red, b, yk, yv, c), zk, zv, d) | Node (Red, b, yk, yv, Node (Red, c, zk, zv, d)) ->
      Node (Red, Node (Black, left, key, value, b), yk, yv, Node (Black, c, zk, zv, d))
  | _ -> Node (Black, left, key, value, right)

let is_red = function Node (Red, _, _, _, _) -> true | _ -> false

let rec add tree (key : int) value =
  match tree with
  | Leaf -> Node (Red, Leaf, key, value, Leaf)
  | Node (color, left, k, v, right) ->
      if key < k then
        if color = Black && is_red left then balance_left (add left key value) k v right
        else Node (color, add left key value, k, v, right)
      else if key > k then
        if color = Black && is_red right then balance_right left k v (add right key value)
        else Node (color, left, k, v, add right key value)
      else Node (color, left, key, value, right)

let insert tree key value =
  match add tree key value with Node (_, left, k, v, right) -> Node (Black, left, k, v, right) | Leaf -> Leaf

let rec marked = function
  | Leaf -> 0
  | Node (_, left, _, value, right) -> marked left + Bool.to_int value + marked right

let rec fill n every tree kept =
  if n <= 0 then marked tree + List.length kept
  else
    let tree = insert tree n (n mod 10 = 0) in
    fill (n - 1) every tree (if every > 0 && n mod every = 0 then tree :: kept else kept)

let () = print_int (fill (int_of_string Sys.argv.(1)) (int_of_string Sys.argv.(2)) Leaf [])
