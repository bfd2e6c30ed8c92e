-- Fits Prony series, whose parameters are E_inf, E1, tau1, E2, tau2, ...
--
-- Sums of exponentials have many local minima. Each length is tried from evenly spread times, and
-- from the best shorter series with a term added where it helps most, so a longer series is never
-- the worse fit.
local Problem = require "viscopat.fit.problem"
local build = require "viscopat.law.build"
local laws = require "viscopat.laws"
local max_order = require("viscopat.core.law").max_order
local progress = require "viscopat.progress"

local prony = {}

-- The automatic choice stops after this many longer series that are no better.
local PATIENCE = 2

-- The factor by which it lets the residual rise, to be rid of a term that is not determined.
local SACRIFICE = 1.25

-- Computed or smoothed data have next to no noise, so the criterion would reward every term. Once
-- the residual is FINE, far below any instrument's, a further term must divide it by LEAP, as the
-- last term of an exact series does. A residual up to FAIR is a price worth paying for a series
-- that is determined.
local FINE, LEAP, FAIR = 2e-5, 10, 1e-3

---@param terms integer
---@return string[]
function prony.names(terms)
  local names = { "E_inf" }
  for i = 1, terms do names[2 * i], names[2 * i + 1] = "E" .. i, "tau" .. i end
  return names
end

---@param values Values
---@return { E: number, tau: number }[]
local function terms_of(values)
  local terms = {}
  while values["E" .. #terms + 1] do
    terms[#terms + 1] = { E = values["E" .. #terms + 1], tau = values["tau" .. #terms + 1] }
  end
  return terms
end

---@param values Values
---@return viscopat.Law
function prony.law(values)
  local E, tau = {}, {}
  for i, term in ipairs(terms_of(values)) do E[i], tau[i] = term.E, term.tau end
  return laws.prony{ E_inf = values.E_inf, E = E, tau = tau }
end

---@param E number
---@param tau? number absent for a spring alone
---@return viscopat.Law
local function arm(E, tau)
  local spring = build.law{ kind = "spring", value = E }
  if not tau then return spring end
  return build.law{ kind = "series",
    parts = { spring, build.law{ kind = "dashpot", value = 1.0 * E * tau } } }
end

---A prony.law for series of one length that skips the checks and labels, and remakes only the arms
---that have changed. Making laws would otherwise take longer than the fit.
---@param terms integer
---@return fun(values: Values): viscopat.Law
local function quick_law(terms)
  local names, last, arms = prony.names(terms), {}, {}
  return function(values)
    for i = 1, terms do
      local E, tau = names[2 * i], names[2 * i + 1]
      if values[E] ~= last[E] or values[tau] ~= last[tau] then
        arms[i], last[E], last[tau] = arm(values[E], values[tau]), values[E], values[tau]
      end
    end
    return build.law{ kind = "parallel", parts = { arm(values.E_inf), table.unpack(arms) } }
  end
end

---Under a given strain the arms' stresses add, so each column of the Jacobian needs one arm only.
---@param data FitData
---@param free string[]
---@param values Values
---@return viscopat.Array[]
local function additive_columns(data, free, values)
  local by_name, columns = { E_inf = data:response(arm(values.E_inf)) }, {}
  for i, term in ipairs(terms_of(values)) do
    local response = data:response(arm(term.E, term.tau))
    by_name["E" .. i] = response
    by_name["tau" .. i] = (data:response(arm(term.E, term.tau * (1 + 1e-7))) - response) * 1e7
  end
  for j, name in ipairs(free) do columns[j] = by_name[name] * data.weight end
  return columns
end

---@param data FitData
---@param terms integer
---@param options table
---@return FitProblem
local function pose(data, terms, options)
  local free = {}
  for _, name in ipairs(prony.names(terms)) do
    if not options.fixed[name] then free[#free + 1] = name end
  end
  return Problem.new{ data = data, free = free, law = quick_law(terms),
    max_steps = options.max_steps, columns = data.kind ~= "creep"
      and function(values) return additive_columns(data, free, values) end or nil }
end

---A start with times spread evenly over the data's, each with the fall in stiffness around it.
---@param data FitData
---@param terms integer
---@param offset number where in its share of the range each time lies, from 0 to 1
---@param options table
---@return Values
local function even_start(data, terms, offset, options)
  local shortest, longest = data:time_range()
  local ratio = math.max(longest / shortest, 10) ^ (1 / terms)
  local values = { E_inf = data:modulus_at(longest) / 2 }
  for i = 1, terms do
    local from, to = shortest * ratio ^ (i - 1), shortest * ratio ^ i
    local before, after = data:modulus_at(from), data:modulus_at(to)
    values["E" .. i] = math.max(before - after, after / (10 * terms))
    values["tau" .. i] = from * ratio ^ offset
  end
  for name, value in pairs(options.start) do values[name] = value end
  for name, value in pairs(options.fixed) do values[name] = value end
  return values
end

---A shorter series with one small term more, at the time that lowers the misfit fastest.
---@param data FitData
---@param shorter Values
---@return Values
local function extended_start(data, shorter)
  local law, shortest, longest = prony.law(shorter), data:time_range()
  local misfit, best = data:misfit(law), { gain = -math.huge, E = 0, tau = shortest }
  for step = -1, math.min(math.ceil(2 * math.log(longest / shortest, 10)) + 1, 200) do
    local tau = shortest * 10 ^ (step / 2)
    local E = 1e-4 * data:modulus_at(tau)
    local longer = build.law{ kind = "parallel", parts = { law, arm(E, tau) } }
    local change = data:misfit(longer) - misfit
    local slope, size = -(change * misfit):sum(), Problem.cost(change)
    if size > 0 and slope / math.sqrt(size) > best.gain then
      best = { gain = slope / math.sqrt(size), E = E * math.max(slope / size, 1e-3), tau = tau }
    end
  end
  local values, new = {}, #terms_of(shorter) + 1
  for name, value in pairs(shorter) do values[name] = value end
  values["E" .. new], values["tau" .. new] = best.E, best.tau
  return values
end

---@param problem FitProblem
---@param terms integer
---@param shorter Trial?
---@param options table
---@return Trial
local function fit_length(problem, terms, shorter, options)
  local data = problem.data
  local best = shorter and problem:explore(extended_start(data, shorter.values))
  for _, offset in ipairs(shorter and { 0.5 } or { 0.5, 0.1, 0.9 }) do
    local trial = problem:explore(even_start(data, terms, offset, options))
    if problem:is_better(trial, best) then best = trial end
  end
  return best
end

---Numbers the terms from the shortest time to the longest.
---@param trial Trial
---@return Trial
local function sorted(trial)
  local terms = terms_of(trial.values)
  table.sort(terms, function(a, b) return a.tau < b.tau end)
  for i, term in ipairs(terms) do
    trial.values["E" .. i], trial.values["tau" .. i] = term.E, term.tau
  end
  return trial
end

---@param options table
---@return boolean whether the script has given a value to a numbered term
local function names_a_term(options)
  for _, given in ipairs{ options.start, options.fixed } do
    for name in pairs(given) do
      if name ~= "E_inf" then return true end
    end
  end
  return false
end

---@alias Rung { problem: FitProblem, trial: Trial }

---Fits ever longer series: up to `wanted` terms, or else until more terms do not pay.
---@param data FitData
---@param wanted integer?
---@param options table
---@return Rung[] by length
---@return integer the length with the least criterion
local function climb(data, wanted, options)
  local meter <close> = progress.new("fitting")
  local limit = wanted or math.max(1, math.min(max_order, (data.points - 2) // 3))
  local rungs, best, least = {}, 1, math.huge
  for terms = 1, limit do
    local problem = pose(data, terms, options)
    local trial = fit_length(problem, terms, terms > 1 and rungs[terms - 1].trial or nil, options)
    local bic, before = problem:criteria(trial), terms > 1 and rungs[terms - 1].trial.cost
    if not wanted and before and before < data.points * FINE ^ 2
      and trial.cost * LEAP ^ 2 >= before then
      break
    end
    rungs[terms] = { problem = problem, trial = trial }
    if bic < least then best, least = terms, bic end
    if not wanted and terms >= best + PATIENCE then break end
    meter:update((terms / limit) ^ 3, ("%d terms"):format(terms))
  end
  return rungs, best
end

---@param rung Rung
---@return FitProblem
---@return Trial
local function finish(rung)
  return rung.problem, sorted(rung.problem:polish(rung.trial))
end

---@param problem FitProblem
---@param trial Trial
---@return boolean
local function determines_terms(problem, trial)
  for _, name in ipairs(problem:undetermined(trial, problem:errors(trial))) do
    if name ~= "E_inf" then return false end
  end
  return true
end

---The criterion may reward a term that only serves the first point, with an enormous modulus that
---would rule a simulation. A shorter series without such a term is worth a little more misfit.
---@param data FitData
---@param options table
---@return FitProblem
---@return Trial
local function choose_length(data, options)
  local rungs, best = climb(data, nil, options)
  local bearable = math.max(SACRIFICE ^ 2 * rungs[best].trial.cost, data.points * FAIR ^ 2)
  for terms = best, 1, -1 do
    if rungs[terms].trial.cost > bearable then break end
    local problem, trial = finish(rungs[terms])
    if trial.converged and determines_terms(problem, trial) then return problem, trial end
  end
  return finish(rungs[best])
end

---@param data FitData
---@param options table those of vp.fit
---@return FitProblem
---@return Trial
function prony.fit(data, options)
  if options.prony == "auto" then return choose_length(data, options) end
  local problem = pose(data, options.prony, options)
  if not names_a_term(options) then
    return finish(climb(data, options.prony, options)[options.prony])
  end
  return problem, problem:polish(fit_length(problem, options.prony, nil, options))
end

return prony
