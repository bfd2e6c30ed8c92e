-- The Krylov solver's error over KLU's, on seeded random unstable models in 1D. Each error is the
-- largest in n at t = 300, against KLU at a thousandth of the tolerance.
local vp = require "viscopat"
local bench = dofile((arg[0]:gsub("[^/]*$", "")) .. "measure.lua")

local MODELS = 60

---@param base number
---@return number within a factor of 1.5 of it
local function near(base)
  return base * 1.5 ^ (2 * math.random() - 1)
end

---@param model viscopat.Model
---@param seed integer
---@param linear string
---@param rtol number
---@return viscopat.Array
local function final_n(model, seed, linear, rtol)
  local sim <close> = vp.simulation{
    model = model, grid = { cells = 256 },
    initial = { n = vp.noise{ sd = 0.01, seed = seed, modes = 8 } },
    solver = { linear = linear, rtol = rtol, atol = rtol / 1000, check = false },
  }
  sim:run(300)
  return sim:field("n")
end

math.randomseed(1)
local ratios = {}
while #ratios < MODELS do
  local model = vp.model{ law = vp.maxwell{ eta = near(1) }, D = near(0.01), tau = near(0.15),
    alpha = near(0.05), r = near(1), s = near(10) }
  if model:growth_rate(4 * math.pi) > 0.02 then
    local seed, errors = #ratios + 1, {}
    local exact = final_n(model, seed, "klu", 1e-9)
    for _, linear in ipairs{ "krylov", "klu" } do
      local difference = final_n(model, seed, linear, 1e-6) - exact
      errors[linear] = math.max(difference:max(), -difference:min())
    end
    ratios[seed] = errors.krylov / errors.klu
  end
end

table.sort(ratios)
bench.row{ work = ("Krylov's error, median of %d models"):format(MODELS), against = "KLU's",
  ratio = ratios[MODELS // 2], detail = ("from %.2g to %.2g"):format(ratios[1], ratios[MODELS]) }
