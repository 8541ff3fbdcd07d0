-- over clocks
n
ym
ds
dd
array(n, m)
array(ds, NULL)
named_struct('at', t, 'clock', n, 'gap', ym)
map(dd IS NULL, dd)
typeof(n)
n = m
n < t
coalesce(n, t)
n - m
