-- vp.tissue: recording, copies, printing, descriptions and bad input.
local T = require "harness"
local codec = require "viscopat.sweep.codec"
local description = require "viscopat.model.description"
local terms = require "viscopat.terms"
local vp = require "viscopat"

local function with_source(f, parameters)
  return vp.tissue{ parameters = parameters, fields = { cells = { source = f } } }
end

-- A term's text as Lua reads it. `if` evaluates both branches, which does no harm here.
local function run_text(text, values)
  local env = setmetatable({ choose = function(c, a, b) return c and a or b end },
    { __index = function(_, key) return values[key] or math[key] end })
  return assert(load("return " .. tostring(text):gsub("if%(", "choose("), "=text", "t", env))()
end

T.test("every branch on place, time and parameters is recorded", function()
  for i, f in ipairs{
    function(s) return s.x < 0.5 and 1 or 1000 end,
    function(s) if s.t >= 1 then return s.cells elseif s.t < 1 then return -s.cells end end,
    function(s, p) return (1 < s.t and s.t <= p.k or s.x == s.y) and s.cells ^ 2 or p.k end,
    function(s, p)
      return not (math.sin(s.t) > s.y or s.x < 0.2) and p.k ~= 2 and s.x or s.mean.cells
    end,
    function(s)
      local sum = s.laplacian.cells
      for step = 0, 1 do
        if s.t > step then sum = 2 * sum + step end
      end
      return sum
    end,
  } do
    local text = description.of(with_source(f, { k = 1 })).fields.cells.source
    for case = 0, 255 do
      local function pick(n) return (case >> 2 * n & 3) / 2 + n // 3 end
      local p = { k = pick(3) }
      local s = { x = pick(0), y = pick(1), t = pick(2), cells = 0.3, p = p,
        mean = { cells = 7 }, laplacian = { cells = -4 } }
      T.equal(run_text(text, s), f(s, p), ("function %d, case %d"):format(i, case))
    end
  end
end)

T.test("a modulus of parameters alone is the constant law, through with too", function()
  local varying = vp.model{ law = vp.maxwell{
    E = function(_, p) return p.tau < 0.25 and 10 * p.tau or math.sqrt(p.s - 1) end } }
  for tau, E in pairs{ [0.2] = 2, [0.3] = 3 } do
    local constant = vp.model{ law = vp.maxwell{ E = E }, tau = tau }
    T.near(varying:with{ tau = tau }:growth_rate(20), constant:growth_rate(20), 1e-13)
  end
  T.equal(vp.spring(function() return 4 end):creep(1), 0.25)
  T.raises(function() varying:with{ tau = 1, s = 0 } end, "spring's modulus", "sqrt(p.s - 1)")
end)

T.test("an edge's term is text in t and the place along it", function()
  T.equal(terms.edge(-0.1, nil, "load"), "-0.1")
  T.equal(terms.edge(function(t) return t > 2 and 0 or t end, nil, "load"), "if(t > 2, 0, t)")
  T.equal(terms.edge(function(t, along) return t * math.cos(along) end, "y", "load"), "t*cos(y)")
  T.raises(function() terms.edge("1", nil, "load") end, "load must be a number or a function(t)")
  T.raises(function() terms.edge(0 / 0, nil, "load") end, "finite")
  T.raises(function() terms.edge(function(t, x) return t * x end, nil, "load") end, "load: ", "nil")
end)

local function everything()
  return vp.tissue{
    law = vp.series(vp.spring(function(s, p) return p.E * s.b end, { nu = 0.1 }), vp.dashpot(2)),
    parameters = { E = 2, a = 3 }, nu = 0.3,
    fields = {
      a = { diffusion = -1, long_range_diffusion = function(s) return 1 + s.b end, uniform = 2,
        taxis = { b = function(_, p) return p.E end }, long_range_taxis = { a = 0.5 },
        source = function(s, p) return p.a - s.a * s.stress end },
      b = { carried = false, signed = true },
    },
    active_stress = function(s) return s.mean.a end, tether = 4,
    drag = function(s) return 1 + s.x * (1 - s.x) * math.exp(-s.dilation) end,
    force = { 0, function(s) return s.t end },
  }
end

T.test("a tissue prints as its equations", function()
  T.equal(tostring(everything()), [[
tissue
  da/dt + div(grad(a) + (1 + b) grad(laplacian.a) + E a grad(b) - 0.5 a grad(laplacian.a) ]] .. [[
+ a du/dt) = p.a - a*stress
  db/dt = 0
  div(sigma + sigma_a I) + force = 4 u + [drag] du/dt
    where sigma_a = mean.a
    where force = (0, t)
    where [drag] = 1 + x*(1 - x)*exp(-dilation)
  law: series(spring E = E*b with nu = 0.1, dashpot eta = 2); nu = 0.3
  uniform: a = 2, b = 1 (signed)
  parameters: E = 2, a = 3]])
end)

T.test("with changes what it is given, and records nothing again", function()
  local calls = 0
  local first = with_source(function(s, p) calls = calls + 1; return p.k * s.cells end, { k = 1 })
  local second = first:with{ k = 2 }:with{ parameters = { j = 5 },
    fields = { cells = { taxis = { b = 1 } }, b = { source = function(_, p) return p.j end } } }
  local third = second:with{ fields = { cells = { taxis = { cells = 2 } } } }
  T.equal(calls, 1)
  T.equal(first:parameters().k, 1)
  T.contains(tostring(second), "db/dt = j", "div(cells grad(b)) = k*cells", "j = 5, k = 2")
  T.contains(tostring(third), "div(cells grad(b) + 2 cells grad(cells)) = k*cells")
  first:parameters().k = 9
  T.contains(tostring(first), "dcells/dt = k*cells", "k = 1")
  T.raises(function() second:with{ kk = 1 } end, "unknown key `kk`", "did you mean `k`")
  T.raises(function() second:with{ parameters = { kk = 1 } } end, "no term reads", "mean `k`")
  T.raises(function() first:with{ k = "1" } end, "k must be a finite number")
  T.raises(function() return first.k end, "parameters().k")
  T.raises(function() first:term("traction", 1, 1) end, "print(tissue)")
end)

local function long(n, rho)
  for _ = 1, 12 do n = (n + rho / n) / 2 end
  return n
end

T.test("a model written as a tissue has the model's growth rates", function()
  local base = vp.model{ law = vp.sls{}, rho0 = 1.3, nu = 0.1, lambda = 0.2, beta = 0.01 }
  for _, model in ipairs{ base,
    base:with{ traction = long, turnover = function(n, rho) return 0.1 * n * (2 - rho) end } } do
    local k, changes = { 1, 9, 40 }, { tau = 0.05, nu = 0.3, rho0 = 0.8 }
    T.below(T.distance(model:tissue():with(changes):growth_rate(k, { dim = 2 }),
      model:with(changes):growth_rate(k, { dim = 2 })), 1e-11)
  end
end)

T.test("a description gives the model back", function()
  local model = vp.model{ law = vp.parallel(vp.law{ a0 = 1, b1 = 2 }, vp.sls{}), tau = 1 / 3,
    traction = long }
  for _, original in ipairs{ everything(), model, model:tissue(), everything():with{ E = 7 } } do
    local bytes = codec.encode(description.of(original))
    local again = description.model(codec.decode(bytes), "test")
    T.equal(tostring(again), tostring(original))
    T.equal(codec.encode(description.of(again)), bytes)
  end
  T.equal(description.model(description.of(model), "test"):parameters().traction(2, 3), long(2, 3))
  local function bytes(field)
    return codec.encode(description.of(vp.tissue{ fields = { c = field } }))
  end
  T.equal(bytes{ diffusion = 2, uniform = 1, carried = true, signed = false, taxis = { c = 0 } },
    bytes{ diffusion = function() return 2.0 end })
  assert(bytes{ uniform = 0 } ~= bytes{} and bytes{ carried = false } ~= bytes{})
end)

T.test("a damaged description is an error, and none of it is run", function()
  local function damaged(change, ...)
    local data = description.of(vp.model{ law = vp.maxwell{} })
    change(data)
    T.raises(function() description.model(data, "old.h5") end, ...)
  end
  damaged(function(data) data.traction = "(function() while true do end end)()" end, "traction")
  damaged(function(data) data.traction = "n*t" end, "traction", "only n and rho")
  damaged(function(data) data.law.parts[1].value = nil end, "old.h5: law", "not a whole spring")
  damaged(function(data) data.law.kind = "blur" end, "old.h5: law")
  damaged(function(data) data.tau = "1" end, "old.h5: tau")
  damaged(function(data) data.fields = { c = { source = {} } } end, "old.h5")
end)

T.test("a mistake in a term is refused at its line", function()
  for body, cause in pairs{
    ["return s.cels"] = "there is no s.cels (did you mean `cells`?)",
    ["return s.mean.cell"] = "s.mean.cell (did you mean `cells`?)",
    ["return s.laplace"] = "did you mean `laplacian`?",
    ["return s.laplacian.x"] = "fields are: cells",
    ["return s.laplace.cells"] = "s.laplacian.NAME",
    ["return p.rte"] = "p.rte (did you mean `rate`?)", ["return s.rate"] = "write p.rate",
    ["return p.cells"] = "write s.cells", ["return cells*2"] = "a field is s.cells",
    ["return s*(1 - s)"] = "function(s, p)", ["return s.mean*2"] = "s.mean.NAME",
    ["return s[1]"] = "s has no 1", ["s.cells = 1"] = "s.NAME",
    ["return s.cells > s.t and 1 or 0"] = "cannot branch",
    ["return s.dilation*s.x > 0 and 1 or 0"] = "cannot branch",
    ["while s.t > 1 do s = { t = s.t - 1 } end return s.t"] = "comparisons",
    ["for i = 1, s.t do p = i end return p"] = "loop",
    ["local x = s.t for i = 1, 3000 do x = x + i end return x"] = "more than 5000",
  } do
    local path = T.write("term_test.lua", "return function(s, p)\n  " .. body .. "\nend\n")
    T.raises(function() with_source(dofile(path), { rate = 1 }) end,
      "term_test.lua:2: vp.tissue: fields.cells.source: ", body, cause)
  end
  local path = T.write("law_test.lua", "return function(s)\n  return s.roh\nend")
  local law = vp.spring(dofile(path))
  T.raises(function() vp.model{ law = law } end, "law_test.lua:2: ", "spring E",
    "did you mean `rho`")
  T.raises(function() vp.tissue{ law = law, fields = { c = {} } } end, "law_test.lua:2: ", "s.roh")
end)

T.test("branches must be few, and repeat themselves", function()
  local calls = 0
  T.raises(function()
    with_source(function(s) calls = calls + 1; return s.t > calls and 1 or 0 end)
  end, "did not compare the same things")
  T.raises(function()
    with_source(function(s)
      local sum = 0
      for i = 1, 11 do sum = sum + (math.sin(i * s.x) > 0 and 1 or 0) end
      return sum
    end)
  end, "more than 1024 branches")
end)

T.test("with says when a new field looks like a misspelt one", function()
  local function notices(field)
    return select(3, T.viscopat("-e", ([[require"viscopat".tissue{ fields = { cell1 = {} } }
      :with{ fields = { %s } }]]):format(field)))
  end
  T.contains(notices "cel1 = { diffusion = 1 }", "adds the field `cel1`", "did you mean `cell1`")
  T.equal(notices "cell1 = { diffusion = 1 }", "")
  T.equal(notices "cell2 = { source = function(s) return s.cell1 - s.cell2 end }", "")
  T.equal(notices "tracer = {}", "")
end)

T.test("settings that make no sense are refused by name", function()
  local law, c = vp.spring(1), { c = {} }
  local function stress(s) return s.stress end
  local many = {}
  for i = 1, 32 do many["c" .. i] = {} end
  T.contains(tostring(vp.tissue{ fields = many }), "dc32/dt")
  many.c33 = {}
  for cause, settings in pairs{
    ["fields is required"] = {}, ["1 to 32 fields, got 33"] = { fields = many },
    ["a value has no name"] = { fields = { "c" } },
    ["did you mean `diffusion`"] = { fields = { c = { difusion = 1 } } },
    ["did you mean `rho`"] = { fields = { rho = {}, n = { taxis = { roh = 1 } } } },
    ["taxis must be a table such as"] = { fields = { c = { taxis = 1 } } },
    ["a number or a function(s, p)"] = { fields = { c = { source = "c" } } },
    ["named `t`, since terms"] = { fields = { t = {} } },
    ["named `mean`"] = { fields = { mean = {} } }, ["named `ux`"] = { fields = { ux = {} } },
    ["named `u` in a tissue with a law"] = { fields = { u = {} }, law = law },
    ["named `stress_xx`"] = { fields = { stress_xx = {} } },
    ["named `a b`"] = { fields = { ["a b"] = {} } },
    ["1 to 63 ASCII"] = { fields = { ["a\0"] = {} } },
    ["named `mean`, since"] = { fields = { mean = { source = function(s) return -s.mean end } } },
    ["parameter cannot be named `2k`"] = { fields = c, parameters = { ["2k"] = 1 } },
    ["drag needs a law"] = { fields = c, drag = 1 }, ["nu needs a law"] = { fields = c, nu = 0.3 },
    ["reads stress, but a tissue without a law"] = { fields = { c = { source = stress } } },
    ["active_stress cannot read stress"] = { fields = c, law = law, active_stress = stress },
    ["viscosity cannot read stress"] = { fields = c, law = vp.dashpot(stress) },
    ["{ fx, fy }"] = { fields = c, law = law, force = 1 },
    ["drag must be >= 0"] = { fields = c, law = law, drag = -1 },
    ["nu must be > -1"] = { fields = c, law = law, nu = 0.5 },
    ["no term reads the parameter drag"] = { fields = c, law = law, parameters = { drag = 1 } },
    ["may read only parameters"] = { fields = { c = { uniform = function(s) return s.x end } } },
    ["make it signed"] = { fields = { c = { uniform = -1 } } },
    ["nothing to damp"] = { fields = { c = { diffusion = -1 } } },
    ["long_range_diffusion is -1"] = { fields = { c = { long_range_diffusion = -1 } } },
  } do
    T.raises(function() vp.tissue(settings) end, "tissue_test.lua:", "vp.tissue", cause)
  end
end)

T.test("material tests refuse a law that varies", function()
  local law = vp.kelvin_voigt{ eta = function(s) return s.rho end }
  for _, method in ipairs{ "creep", "relaxation", "modulus", "stress", "properties", "passive",
    "coefficients", "rescale" } do
    T.raises(function() law[method](law) end, "law:" .. method, "dashpot eta varies")
  end
  T.equal(law:network().parts[2].value, "rho")
end)
