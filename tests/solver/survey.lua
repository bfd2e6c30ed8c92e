-- Seeded random unstable models, each with an answer from fine grids, to judge what a run says of
-- its own error. scripts/bench/survey.lua takes many of them, and survey_test.lua a few.
local vp = require "viscopat"

local survey = { CELLS = 128, T_END = 500, TOLERANCE = 1e-3 }

local FIELDS = { "n", "rho", "u" }
local PARAMETERS = { "D", "alpha", "r", "s", "lambda", "tau", "beta" }
local LAWS = {
  { "viscous", "eta" }, { "kelvin_voigt", "E", "eta" }, { "maxwell", "E", "eta" },
  { "sls", "E1", "E2", "eta" }, { "jeffrey", "E", "eta1", "eta2" },
}

local function near(base)
  return base * 3 ^ (2 * math.random() - 1)
end

-- A model within a factor of 3 of the base case, with a mode that grows; and its start.
function survey.case(seed)
  math.randomseed(seed)
  while true do
    local law, moduli = LAWS[math.random(#LAWS)], {}
    for i = 2, #law do moduli[law[i]] = near(1) end
    local model, changes = vp.model{ law = vp[law[1]](moduli) }, {}
    for _, name in ipairs(PARAMETERS) do changes[name] = near(model:parameters()[name]) end
    model = model:with(changes)
    local stability = model:stability{ length = 1 }
    if stability.verdict == "unstable" and #stability.modes > 0 then
      return model, { n = vp.noise{ sd = 0.01, modes = 12, seed = seed } }
    end
  end
end

-- A periodic field at the centres of another number of cells, by the barycentric formula for an odd
-- number of points.
local function interpolate(field, cells)
  local values, result = field:totable(), {}
  for i = 1, cells do
    local sum, total = 0, 0
    for j, value in ipairs(values) do
      local sine = math.sin(math.pi * ((i - 0.5) / cells - (j - 0.5) / #values))
      local weight = (j % 2 * 2 - 1) / (sine == 0 and 1e-100 or sine)
      sum, total = sum + weight * value, total + weight
    end
    result[i] = sum / total
  end
  return vp.array(result)
end

-- The largest error of any field, and that of n; each over the true field's range.
local function error_of(sim, truth)
  local errors = {}
  for i, name in ipairs(FIELDS) do
    local field, exact = sim:field(name), truth:field(name)
    local difference = field - interpolate(exact, #field)
    errors[i] = math.max(difference:max(), -difference:min()) / (exact:max() - exact:min())
  end
  return math.max(table.unpack(errors)), errors[1]
end

local function finish(options)
  local sim = vp.simulation(options)
  return pcall(sim.run, sim, survey.T_END) and sim
end

-- A run at the eighth order, and how far it lies from the one before.
local function truth_of(model, initial)
  local last, gap = nil, math.huge
  for k, cells in ipairs{ 243, 405, 675 } do
    local sim = finish{ model = model, initial = initial, grid = { cells = cells }, order = 8,
      solver = { rtol = 1e-7 / 5 ^ k, atol = 1e-10 / 5 ^ k, check = false } }
    if not sim then return nil, math.huge end
    last, gap = sim, last and error_of(last, sim) or gap
    if gap < survey.TOLERANCE / 5 or k > 1 and gap > 0.1 then break end
  end
  return last, gap
end

-- What is said of a case, beside what is true. `resolved` is absent if the run fails, `estimate` if
-- it has not converged, and a true error if the fine grids do not agree well enough to give it.
function survey.judge(seed)
  local model, initial = survey.case(seed)
  local truth, gap = truth_of(model, initial)
  local sim = finish{ model = model, initial = initial, grid = { cells = survey.CELLS } }
  local result = {}
  if sim then
    result.resolved = sim:info().resolved
    local measured = sim:error()
    result.estimate = measured.converged and measured.relative or nil
    if truth and gap < error_of(sim, truth) / 5 then
      result.error, result.error_of_n = error_of(sim, truth)
    end
  end
  local met, outcome = pcall(vp.converge,
    { model = model, initial = initial, t_end = survey.T_END, tolerance = survey.TOLERANCE })
  result.refusal = not met and outcome or nil
  result.converged_error = met and gap < survey.TOLERANCE / 5 and error_of(outcome, truth) or nil
  return result
end

-- For each claim, how many of the results it concerns, and of how many of those it fails. A
-- pattern's amplitude is half its range.
function survey.tally(results)
  local tally = {}
  local function count(claim, concerns, fails)
    local row = tally[claim] or { of = 0, failed = 0 }
    if concerns then row.of, row.failed = row.of + 1, row.failed + (fails and 1 or 0) end
    tally[claim] = row
  end
  for _, r in ipairs(results) do
    count("wrong_is_doubted", r.error and 2 * r.error > 0.1, r.resolved)
    count("unknown_is_doubted", r.resolved ~= nil and not r.error, r.resolved)
    count("right_is_trusted", r.error and r.error_of_n < 0.01, not r.resolved)
    count("estimate_is_close", r.error and r.estimate,
      r.error and r.estimate and math.max(r.estimate / r.error, r.error / r.estimate) > 2)
    count("tolerance_is_met", r.converged_error, (r.converged_error or 0) > survey.TOLERANCE)
    count("converges", true, r.refusal)
  end
  return tally
end

return survey
