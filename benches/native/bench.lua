-- lua5.4 bench.lua fib|loop|ack|trees|sort N
local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local function go(i, acc)
  if i == 0 then return acc end
  return go(i - 1, acc + i)
end

local function ack(m, n)
  if m == 0 then return n + 1 end
  if n == 0 then return ack(m - 1, 1) end
  return ack(m - 1, ack(m, n - 1))
end

-- A leaf and the empty list are nil; a node and a list cell are tables of two.
local function make(depth)
  if depth == 0 then return nil end
  return { make(depth - 1), (make(depth - 1)) }
end

local function count(t)
  if not t then return 0 end
  return 1 + count(t[1]) + count(t[2])
end

local function churn(times, depth, acc)
  if times == 0 then return acc end
  return churn(times - 1, depth, acc + count(make(depth)))
end

local function numbers(n, seed, acc)
  if n == 0 then return acc end
  return numbers(n - 1, seed * 48271 % 2147483647, { seed, acc })
end

local function reverse(l, acc)
  if not l then return acc end
  return reverse(l[2], { l[1], acc })
end

local function split(l, a, b)
  if not l then return a, b end
  return split(l[2], { l[1], b }, a)
end

local function merge(before, a, b, acc)
  if not a then return reverse(acc, b) end
  if not b then return reverse(acc, a) end
  if before(a[1], b[1]) then return merge(before, a[2], b, { a[1], acc }) end
  return merge(before, a, b[2], { b[1], acc })
end

local function sort(before, l)
  if not l or not l[2] then return l end
  local a, b = split(l, nil, nil)
  return merge(before, sort(before, a), sort(before, b), nil)
end

local function checksum(l, acc)
  if not l then return acc end
  return checksum(l[2], (acc * 31 + l[1]) % 1000000007)
end

local workloads = {
  fib = fib,
  loop = function(n) return go(n, 0) end,
  ack = function(n) return ack(3, n) end,
  trees = function(n)
    local kept = make(n)
    return churn(200, n - 4, 0) + count(kept)
  end,
  sort = function(n) return checksum(sort(function(x, y) return x <= y end, numbers(n, 1, nil)), 0) end,
}

local workload, n = workloads[arg[1]], math.tointeger(tonumber(arg[2] or ""))
if not (workload and n) then
  io.stderr:write("usage: bench.lua fib|loop|ack|trees|sort N\n")
  os.exit(2)
end
print(workload(n))
