% Coloring distance geometry: the ends of each edge differ by at least its distance, or by exactly that.

int: n;                                % the vertices are 1..n
int: m;                                % the edges are 1..m
int: max_color;                        % an optimal coloring lies within it, if there is any
array[1..m] of 1..n: u;
array[1..m] of 1..n: v;
array[1..m] of int: d;
array[1..m] of bool: exact;            % whether the edge needs = and not >=
array[1..m] of bool: ascending;        % whether u may be kept below v, as among the copies of a cell
array[1..n] of set of int: palette;    % the colors up to max_color that a vertex may take
int: lower_half;                       % a vertex that may be kept in the lower half of the span, or 0

array[1..n] of var 1..max_color: color;
var 1..max_color: span = max(color);

predicate above(var int: high, var int: low, int: e) =
  if exact[e] then high = low + d[e] else high >= low + d[e] endif;

constraint forall(w in 1..n)(color[w] in palette[w]);
constraint forall(e in 1..m)(
  if ascending[e] then above(color[v[e]], color[u[e]], e)
  else above(color[v[e]], color[u[e]], e) \/ above(color[u[e]], color[v[e]], e) endif
);
constraint if lower_half > 0 then 2 * color[lower_half] <= span + 1 else true endif;
