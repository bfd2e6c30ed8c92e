-- A saved run that goes on under another load, displacement or parameter.
local T = require "harness"
local vp = require "viscopat"

local LAWS = { elastic = vp.spring(1), maxwell = vp.maxwell{}, burgers = vp.burgers{},
  varying = vp.sls{ E2 = function(s) return s.c end } }

local function bar(cells, right) return { cells = cells, boundary = { right = right } } end

local function saved(name, options)
  options.output, options.solver = { file = T.path(name .. ".h5"), every = 1 }, { check = false }
  local sim <close> = vp.simulation(options)
  sim:run(1)
  return options.output.file
end

for name, law in pairs(LAWS) do
  -- Under an even dilation θ, a carried field is exp(−θ).
  T.test("a new load or displacement carries the fields along: " .. name, function()
    local model = vp.tissue{ law = law, fields = { c = {} } }
    for _, cells in ipairs{ { 4 }, { 6, 4 } } do
      for key, matrix in pairs{ load = "free", displacement = "wall" } do
        local file = saved(name .. key .. #cells,
          { model = model, grid = bar(cells, { matrix = matrix, [key] = 0.02 }) })
        local sim <close> = vp.simulation{ from = file,
          grid = bar(cells, { matrix = matrix, [key] = -0.03 }) }
        sim:run(1.5)
        T.near(sim:field("c"):mean(), math.exp(-sim:edge("right").displacement), 2e-6, key)
      end
    end
  end)

  T.test("so does a new active stress: " .. name, function()
    local model = vp.tissue{ law = law, parameters = { pull = 0.02 }, fields = { c = {} },
      active_stress = function(s, p) return p.pull * s.c end }
    local file = saved(name, { model = model, grid = bar(4, "free") })
    local before <close> = vp.simulation{ from = file }
    local first = before:field("c"):mean() * math.exp(before:edge("right").displacement)
    before:close()
    local sim <close> = vp.simulation{ from = file, model = model:with{ pull = 0.08 } }
    sim:run(1.5)
    T.near(sim:field("c"):mean(), first * math.exp(-sim:edge("right").displacement), 2e-6)
  end)
end
