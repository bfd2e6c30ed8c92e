-- What a script's own terms cost: the paper's model, written out as a tissue, against vp.model.
local bench = dofile((arg[0]:gsub("[^/]*$", "")) .. "measure.lua")
local vp = require "viscopat"

local built_in = vp.model{ law = vp.maxwell{ E = 1, eta = 1 } }
local written = vp.tissue{
  law = vp.maxwell{ E = 1, eta = 1 }, parameters = { tau = 0.2 },
  fields = {
    n = { diffusion = 0.01, taxis = { rho = 0.05 },
      source = function(s) return s.n * (1 - s.n) end },
    rho = {},
  },
  active_stress = function(s, p)
    return p.tau * s.n / (1 + 0.5 * s.n ^ 2) * (s.rho + 0.005 * s.laplacian.rho)
  end,
  tether = function(s) return 10 * s.rho end,
}

---Rounding alone changes the steps of one run by up to a fifth, so several seeds are timed.
---@param model viscopat.Model
---@param cells integer|integer[]
---@param t_end number
---@return number
local function seconds(model, cells, t_end)
  return bench.seconds(function()
    for seed = 1, 5 do
      local sim <close> = vp.simulation{
        model = model,
        grid = { cells = cells },
        initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = seed } },
        solver = { check = false },
      }
      sim:run(t_end)
    end
  end, 2)
end

for _, case in ipairs{
  { name = "1D, 1024 cells", cells = 1024, t_end = 500 },
  { name = "2D, 64 x 64 cells", cells = { 64, 64 }, t_end = 100 },
} do
  local own = seconds(written, case.cells, case.t_end)
  local base = seconds(built_in, case.cells, case.t_end)
  bench.row{
    work = "written as a tissue, " .. case.name, against = "vp.model",
    ratio = own / base, at_most = 1.3, detail = ("%.3f s and %.3f s"):format(own, base),
  }
end
