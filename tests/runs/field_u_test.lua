-- Without a law there is no displacement, and u is a field like any other.
local T = require "harness"
local vp = require "viscopat"

-- Schnakenberg's reaction, with its activator under a given name.
local function reaction(name)
  return vp.tissue{ fields = {
    [name] = { diffusion = 0.01, source = function(s) return 0.1 - s[name] + s[name]^2 * s.v end },
    v = { diffusion = 0.4, source = function(s) return 0.9 - s[name]^2 * s.v end },
  } }
end

local function run(name, cells)
  local sim = vp.simulation{
    model = reaction(name), grid = { cells = cells, boundary = "wall" },
    initial = { [name] = vp.noise{ modes = 2 } }, output = { file = name .. ".h5", every = 1 },
  }
  sim:run(2)
  return sim
end

for dim, cells in ipairs{ 32, { 8, 6 } } do
  T.test(("a field gives the same as u as under another name, in %dD"):format(dim), function()
    local sim <close>, results = run("u", cells), {}
    local other <close> = run("a", cells)
    for name, each in pairs{ u = sim, a = other } do
      local saved = each:saved()
      T.equal(table.concat(saved:names(), " "), name .. " v")
      results[name] = { each:field(name), saved:field(name, 1) }
      local starts = { { initial = saved }, { initial = saved:frame() }, { from = saved } }
      for _, start in ipairs(starts) do
        start.model, start.grid = saved:model(), saved:grid()
        table.insert(results[name], vp.simulation(start):field(name))
      end
    end
    T.equal(#results.u, 5)
    for i, values in ipairs(results.u) do T.equal(T.distance(values, results.a[i]), 0) end
    T.raises(function() sim:field("ux") end, '"ux"')
    T.raises(function() sim:saved():field("ux") end, '"ux"')
    T.raises(function() sim:saved():edge("left") end, "no law")
  end)
end

T.test("a field u and a displacement are never taken for each other", function()
  local sim <close> = run("u", 16)
  local gel = vp.tissue{ law = vp.kelvin_voigt{}, fields = { v = {} }, tether = 1 }
  local grid = { cells = 16, boundary = "wall" }
  local function start(model, initial)
    return vp.simulation{ model = model, grid = grid, initial = initial }
  end
  T.raises(function() start(gel, sim:saved():frame()) end, "is the displacement", "no law")
  T.equal(start(gel, sim:saved()):field("u"):max(), 0)

  local moved <close> = vp.simulation{ model = gel, grid = grid, output = { file = "gel.h5" },
    initial = { u = function(x) return 0.01 * math.sin(math.pi * x) end } }
  moved:run(0.1)
  T.equal(start(reaction("u"), moved:saved()):field("u"):min(), 1)
  T.raises(function() start(reaction("u"), moved:saved():frame()) end, "ux")
  T.raises(function() reaction("u"):with{ law = vp.spring(1) } end, "named `u`")
end)
