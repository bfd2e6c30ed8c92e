-- Recording a script's terms. Lua's own call of each function is the reference.
local T = require "harness"
local vp = require "viscopat"

local law = vp.maxwell{}
local exp, log, sqrt, abs, min, max = math.exp, math.log, math.sqrt, math.abs, math.min, math.max

local function model_of(f)
  return vp.model{ law = law, traction = f }
end

local function text_of(f)
  return tostring(model_of(f)):match("traction = (.*)")
end

local function slope(f, x)
  local h = 1e-4
  return (8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / (12 * h)
end

local function expect_recorded(f, label)
  local model = model_of(f)
  for _, at in ipairs{ { 0.31, 1.73 }, { 1.21, 0.47 }, { 2.13, 1.09 } } do
    local n, rho = at[1], at[2]
    local value, d_n, d_rho = model:term("traction", n, rho)
    local size = 1 + abs(value) + abs(d_n) + abs(d_rho)
    T.near(value, f(n, rho), 1e-13 * size, label)
    T.near(d_n, slope(function(x) return f(x, rho) end, n), 1e-7 * size, label)
    T.near(d_rho, slope(function(x) return f(n, x) end, rho), 1e-7 * size, label)
    T.near(model:parameters().traction(n, rho), f(n, rho), 1e-13 * size, label)
  end
end

local function compile(body)
  return assert(load("return function(n, rho) " .. body .. " end", "=term"))()
end

T.test("every operation, with its derivatives", function()
  for _, formula in ipairs{
    "n", "rho", "2.5", "-n", "- -n", "n - 1", "1 - n", "n + 200", "-3 + n", "n - -2", "2/n", "n/3",
    "n - (rho - n)", "n/(rho/n)", "n/(rho*n)", "-n^2", "(-n)^2", "(-n)^3", "n^0", "n^1", "n^-2",
    "n^7", "n^-15", "n^17", "n^2.5", "n^-0.5", "2^n", "n^rho", "(n^rho)^n", "n^(rho^n)", "0.5^-n",
    "math.exp(-n*rho)", "math.log(n + rho)", "math.log(n, 10)", "math.log(3, 2 + n)",
    "math.sqrt(n*rho)", "math.abs(n - rho)", "math.min(n, rho)", "math.max(n, 1, rho)",
    "math.min(2, 3, n*rho)", "math.max(n)", "math.min(n, math.huge)", "math.exp(1)*math.pi*n",
    "n*0", "n - n", "math.sin(n*rho)", "math.cos(n)", "math.tan(n/2)", "math.asin(n/3)",
    "math.acos(rho/2)", "math.atan(n)", "math.atan(n - 1, rho - 1)", "math.atan(1, n)",
    "math.rad(n) + math.deg(rho)",
  } do
    expect_recorded(compile("return " .. formula), formula)
  end
  expect_recorded(compile("return math.tanh(n - rho)"))
end)

T.test("seeded random expressions", function()
  math.randomseed(8)
  local forms = { "(A + B)", "(A - B)", "A*B", "A/(1 + (B)^2)", "-(A)", "math.exp(-(A)^2)",
    "math.log(1 + (A)^2)", "math.sqrt(2 + math.tanh(A))", "(1 + (A)^2)^(math.tanh(B))" }
  local function grow(depth)
    if depth == 0 then return ({ "n", "rho", "0.7", "(-1.3)" })[math.random(4)] end
    return (forms[math.random(#forms)]:gsub("[AB]", function() return grow(depth - 1) end))
  end
  for _ = 1, 150 do
    local formula = grow(math.random(4))
    expect_recorded(compile("return " .. formula), formula)
  end
end)

T.test("the rest of Lua works inside a term", function()
  local function hill(x, p) return p == 1 and x / (1 + x) or x ^ p / (1 + x ^ p) end
  local Pair = {}
  Pair.__index = Pair
  Pair.__add = function(a, b) return setmetatable({ a[1] + b[1], a[2] + b[2] }, Pair) end
  Pair.__call = function(self, scale) return scale * self[1] * self[2] end
  function Pair:sum() return self[1] + self[2] end
  local weights, settings = vp.array{ 0.5, 2 }, setmetatable({}, { __index = { on = true } })
  for i, f in ipairs{
    function(n, rho) return hill(n, 1) + hill(rho, 3) + exp(-n) + sqrt(rho) end,
    function(n) return settings.on and not settings.off and n or 0 end,
    function(n) return n * weights[2] * #weights * law:relaxation(1) * weights:max() end,
    function(n, rho)
      local sum = 0
      for j = 3, 1, -1 do sum = sum * n + j end
      for x = 0, 1, 0.25 do sum = sum + x * rho end
      for _ = 1, 0 do sum = 0 end
      for j, c in ipairs{ n, rho, 2 } do sum = sum + c ^ j end
      return sum
    end,
    function(n, rho)
      local made, j = {}, 0
      repeat
        j = j + 1
        local own = n * j
        table.insert(made, function() own = own + rho; return own end)
      until j >= 3
      while j > 0 do
        if j % 2 == 0 then goto next end
        n = n + made[j]() * made[j]()
        ::next::
        j = j - 1
      end
      return n
    end,
    function(...)
      local all = table.pack(...)
      local n, rho, nothing = table.unpack(all)
      return select("#", ...) * select(2, ...) + (nothing or n) * min(table.unpack{ rho, ... })
    end,
    function(n, rho)
      local pair = setmetatable({ n, 1 }, Pair) + setmetatable({ 2, rho }, Pair)
      return pair:sum() + pair(3)
    end,
    function(n, rho)
      local function power(x, p) return p <= 0 and 1 or x * power(x, p - 1) end
      local t = { ["k" .. 1 .. "x"] = (7 // 2 | 8 ~ 1) << 1 >> 1 & ~4 }
      t.rho, t[1] = rho, ("abc"):len()
      return power(n, t[1]) * t.k1x * t.rho * select(2, pcall(log, rho))
    end,
    -- What holds for every number may be asked.
    function(n, rho)
      assert(n and type(n) == "number" and math.type(n) == "float" and n ~= nil and n ~= "1")
      if not rho then return 0 end
      return tonumber(n) * (rho or 1)
    end,
  } do
    expect_recorded(f, "function " .. i)
  end
  expect_recorded(compile("local t = {" .. ("1.5, "):rep(400) .. "n}\n" .. ("\n"):rep(300)
    .. "return t[401] * t[300] * #t"))
end)

T.test("a term is called once, and later changes do not reach the model", function()
  local calls, K = 0, 2
  local model = model_of(function(n) calls = calls + 1; return K * n end)
  K = 3
  T.equal(model:with{ tau = 1 }:term("traction", 1, 1), 2)
  T.equal(vp.model(model:parameters()):term("traction", 1, 1), 2)
  T.equal(calls, 1)
  T.equal(model:with{ traction = false }:term("traction", 2, 1), 2 / 3)
end)

T.test("the text is short, exact and stable", function()
  local f = function(n, rho) return -n ^ 2 / (0.1 + n) * (1 / 3) - (rho - max(n, 2)) end
  T.equal(text_of(f), "-n^2/(0.1 + n)*0.3333333333333333 - (rho - max(n, 2))")
  T.equal(text_of(model_of(f):parameters().traction), text_of(f))
  local function iterated(n, rho)
    local x = 1
    for _ = 1, 100 do x = (x + (n + rho) / x) / 2 end
    return x
  end
  expect_recorded(iterated)
  T.below(#text_of(iterated), 10000)
end)

T.test("arrays of any length give what single points give", function()
  local model = model_of(function(n, rho) return n ^ 2.5 * rho / (1 + exp(n)) end)
  local n, rho = vp.linspace(-0.01, 2, 1031), vp.linspace(3, 1, 1031)
  local together = { model:term("traction", n, rho) }
  for i = 1, #n do
    for k, alone in ipairs{ model:term("traction", n[i], rho[i]) } do
      T.equal(together[k][i], alone)
    end
  end
end)

T.test("at and just below zero a term takes its limit", function()
  for formula, limit in pairs{
    ["n^2"] = 0, ["n^2.5"] = 0, ["n^1.5*rho"] = 0, ["n*math.sqrt(n)"] = 0, ["n^rho"] = 0,
    ["n^2*math.log(n)"] = 0, ["1/(1 + (2/n)^2)"] = 0, ["math.min(n^2.5, 1)"] = 0,
    ["n^2/(n + n*rho)^0.5"] = 0, ["math.exp(-1/n^2)"] = 0, ["1 + (n*rho)^1.5"] = 1,
  } do
    for _, n in ipairs{ 0, -1e-12, 1e-200 } do
      local results = { model_of(compile("return " .. formula)):term("traction", n, 2) }
      T.below(T.distance(results, { limit, 0, 0 }), 1e-11, formula .. " at " .. n)
    end
  end
  T.near(select(2, model_of(function(n) return 1 / (1 + 2 / n) end):term("traction", 0, 1)), 0.5,
    1e-15)
  T.equal(T.distance({ model_of(function(n) return sqrt(n) end):term("traction", -1e-9, 1) },
    { 1e-15, 0, 0 }) < 1e-20, true)
end)

T.test("an overflow or a corner on the way leaves the derivative finite", function()
  for _, formula in ipairs{ "1/(1 + math.exp(-2000*(n - 1)))", "math.sqrt(math.max(n - 1, 0))",
    "math.max(n - 1, 0)^0.5", "math.abs(n - 0.5)^1.5" } do
    T.equal(T.distance({ model_of(compile("return " .. formula)):term("traction", 0.5, 1) },
      { 0, 0, 0 }), 0, formula)
  end
end)

T.test("a term outside its domain is NaN, and min does not hide that", function()
  for _, formula in ipairs{ "math.sqrt(2 - n)", "math.min(math.log(2 - n), 1)",
    "math.max(1, (2 - n)^0.5)" } do
    local value = model_of(compile("return " .. formula)):term("traction", 3, 1)
    T.equal(value ~= value, true, formula)
  end
end)

local function expect_refused(body, ...)
  local path = T.write("refused_test.lua", "local t, h = ...\nreturn function(n, rho)\n  " .. body
    .. "\nend\n")
  local f = assert(loadfile(path))({ 1, 2 }, function(x) return x end)
  T.raises(function() model_of(f) end, "refused_test.lua:3: vp.model: traction: ", body, ...)
end

T.test("a branch on n or rho is refused at its line", function()
  for _, condition in ipairs{
    "n == 1", "n ~= 0", "1 == n", "n == 0.123", "n == rho", "n ~= n", "h(n) == t[1]", "n < 1",
    "n <= 1", "n > 1", "n >= 1", "0.5 < n", "n <= rho", "2*rho - 1 == 1e300",
    "({n})[1] == 1", "(function() return n end)() == 1", "select(2, pcall(h, n)) == 1",
    "pcall(function() return n > 1 end)",
    "setmetatable({}, {__index = function() return n == 1 end}).x",
    "setmetatable({n}, {__unm = function(v) return v[1] == 1 end}) ~= nil and n == 2",
  } do
    expect_refused(("if %s then return 1 end return n"):format(condition), "cannot branch",
      "math.max", "math.tanh")
  end
  expect_refused("return n == 1 and 0 or n", "cannot branch")
  expect_refused("for _ = 1, n do rho = rho + 1 end return rho", "cannot branch")
  expect_refused("while n > 1 do n = n/2 end return n", "cannot branch")
end)

T.test("what cannot be recorded is refused at its line", function()
  for body, cause in pairs{
    ["return math.floor(n)"] = "math.floor", ["return math.ceil(2*n)"] = "math.ceil on 2*n",
    ["return n % 1"] = "%", ["return n // 1"] = "//", ["return #n"] = "#", ["return n & 1"] = "&",
    ["return tonumber(n .. '')"] = "..", ["return t[n] or 0"] = "looks up n",
    ["t[n] = 1 return n"] = "looks up n", ["return n[1]"] = "indexes n",
    ["return rawequal(n, 1) and 1 or n"] = "rawequal", ["return rawget(t, n) or n"] = "rawget",
    ["return #tostring(n)"] = "tostring", ["return math.tointeger(n) or 0"] = "math.tointeger",
    ["return select(n, 1, 2)"] = "select", ["return getmetatable(n) and 1 or n"] = "getmetatable",
    ["return n*math.random()"] = "vp.noise", ["return n(1 - n)"] = "needs its *",
    ["return coroutine.wrap(function() return n == 1 and 0 or n end)()"] = "coroutine.wrap",
    ["return n*K"] = "`K` is nil", ["return exp(n)"] = "write math.exp",
    ["return r*n"] = "keep the value in a local", ["return n*(0/0)"] = "NaN",
    ["return math.min(n, nil)"] = "nil", ["error('my own')"] = "my own",
    ["while true do end"] = "has not finished",
    ["local function f() return 1 + f() end return f()"] = "nest",
    ["for i = 1, 1000 do n = n + i end return n"] = "more than 500 operations",
  } do
    expect_refused(body, cause)
  end
end)

T.test("a term must return a number", function()
  T.raises(function() model_of(function(n) local _ = n end) end, "is `return` missing?")
  T.raises(function() model_of(function(n) return { n } end) end, "got a table")
  T.raises(function() model_of(function() return 1 / 0 end) end, "finite number")
  T.raises(function() model_of(math.floor) end, "math.floor")
  local kept
  model_of(function(n) kept = n; return n end)
  T.raises(function() model_of(function(n) return n + kept end) end, "another term")
end)

T.test("the largest expressions either compile or say so", function()
  local function chain(power)
    return function(n, rho)
      local x = n * rho
      for _ = 1, 490 do x = x ^ power end
      return x
    end
  end
  T.equal(model_of(chain(1.001)):term("traction", 1, 1), 1)
  T.equal(model_of(chain(-15)):term("traction", 1, 1), 1)
  T.raises(function()
    vp.model{ law = law, traction = chain(-15), proliferation = chain(15), turnover = chain(-13) }
  end, "too large")
end)
