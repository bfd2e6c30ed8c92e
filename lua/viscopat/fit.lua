-- Fits laws to measurements.
local Data = require "viscopat.fit.data"
local Problem = require "viscopat.fit.problem"
local check = require "viscopat.check"
local max_order = require("viscopat.core.law").max_order
local progress = require "viscopat.progress"
local prony = require "viscopat.fit.prony"
local result = require "viscopat.fit.result"
local search = require "viscopat.fit.search"

---@type Rule
local function window_rule(value, name)
  local ends = check.list(check.is("number"))(value, name)
  local ordered = #ends == 2 and ends[1] < ends[2]
  if not ordered then check.fail("%s must be { from, to }, with from < to", name) end
  return ends
end

---@type Rule
local function length_rule(value, name)
  local terms = type(value) == "number" and math.tointeger(value)
  if value ~= "auto" and not (terms and terms >= 1 and terms <= max_order) then
    check.reject(value, name, ('a number of terms from 1 to %d, or "auto"'):format(max_order))
  end
  return terms or value
end

local column = check.optional(check.is("array", "table"))
local read_options = check.fields{
  law = check.optional(check.is("function")),
  prony = check.optional(length_rule),
  start = check.optional(check.is("table"), {}),
  fixed = check.optional(check.is("table"), {}),
  t = column, relaxation = column, creep = column, strain = column, stress = column,
  omega = column, storage = column, loss = column,
  window = check.optional(window_rule),
  misfit = check.optional(check.one_of("relative", "absolute")),
  search = check.optional(check.is("boolean"), true),
  max_steps = check.optional(check.integer{ min = 1, max = 1000000 }, 1000),
  quiet = check.optional(check.is("boolean"), false),
}

local positive, nonnegative = check.number{ above = 0 }, check.number{ min = 0 }
local finite, a_law = check.number(), check.is("law")

---Turns `fixed`, which holds name = value or lists names from `start`, into values by name, and
---leaves in `start` only the parameters that are free.
---@param options table
local function read_parameters(options)
  local start, fixed = {}, {}
  for key, value in pairs(options.fixed) do
    if type(key) ~= "string" then
      check.is("string")(value, ("vp.fit: fixed[%s]"):format(key))
      if options.start[value] == nil then
        check.fail("vp.fit: fixed names `%s`, which has no value in start%s", value,
          check.suggestion(value, check.keys(options.start)))
      end
      key, value = value, options.start[value]
    end
    fixed[key] = (options.prony and nonnegative or finite)(value, "vp.fit: fixed." .. key)
  end
  for name, value in pairs(options.start) do
    if type(name) ~= "string" then check.fail("vp.fit: start must hold name = value") end
    if not fixed[name] then start[name] = positive(value, "vp.fit: start." .. name) end
  end
  options.start, options.fixed = start, fixed
end

---Calls the script's function on a table of its own. If the function asks for a name that is not
---a parameter, the law would quietly take a default in its place, so that is an error. A named law
---such as vp.maxwell may be the function itself, and is then free to take its defaults.
---@param make fun(p: Values): viscopat.Law
---@param names string[]
---@return fun(values: Values): viscopat.Law
local function guarded(make, names)
  local strict = { __index = function(_, key)
    if debug.getinfo(2, "S").source:find("^=viscopat[./]") then return nil end
    check.fail("vp.fit: the law reads p.%s, which is in neither start nor fixed%s", key,
      check.suggestion(key, names))
  end }
  return function(values)
    local given = {}
    for name, value in pairs(values) do given[name] = value end
    return a_law(make(setmetatable(given, strict)), "vp.fit: what the function `law` returns")
  end
end

---@param data FitData
---@param options table
---@return FitProblem
---@return Trial
---@return string[] names
local function fit_script(data, options)
  local values = {}
  for _, given in ipairs{ options.start, options.fixed } do
    for name, value in pairs(given) do values[name] = value end
  end
  local names = check.keys(values)
  if #names == 0 then
    check.fail("vp.fit: start must give each parameter a first value, such as start = { E = 1 }")
  end
  local problem = Problem.new{ data = data, free = check.keys(options.start),
    law = guarded(options.law, names), max_steps = options.max_steps }
  return problem, search(problem, values, options.search), names
end

---@param data FitData
---@param options table
---@return FitProblem
---@return Trial
---@return string[] names
local function fit_prony(data, options)
  local known = prony.names(options.prony == "auto" and 0 or options.prony)
  local rules = {}
  for _, name in ipairs(known) do rules[name] = check.optional(finite) end
  check.fields(rules)(options.start, "vp.fit: start")
  check.fields(rules)(options.fixed, "vp.fit: fixed")
  local problem, trial = prony.fit(data, options)
  return problem, trial, prony.names(#check.keys(trial.values) // 2)
end

---Fits a script's law, or a Prony series, to relaxation, creep, a frequency sweep or a history of
---strain and stress.
---@param options table `law` and `start`, or `prony`; the data; `fixed`, `window` and others
---@return viscopat.Fit
local function fit(options)
  options = read_options(options, "vp.fit")
  if (options.law == nil) == (options.prony == nil) then
    check.fail("vp.fit: give either law = function(p) ... end with start, or prony = terms")
  end
  read_parameters(options)
  local data = Data.new(options, options.law and #check.keys(options.start)
    or 2 * (options.prony == "auto" and 1 or options.prony) + 1 - #check.keys(options.fixed))
  local problem, trial, names = (options.law and fit_script or fit_prony)(data, options)
  if trial.cost == math.huge then
    check.fail("vp.fit: the law's response is not finite at these points; check that it carries "
      .. "stress, and start nearer the data")
  end
  local law = (options.law and problem.law or prony.law)(trial.values)
  local found = result.new(problem, trial, names, law, function(note)
    if not options.quiet then progress.notice("vp.fit: " .. note) end
  end)
  found.terms = options.prony and #names // 2
  return found
end

return { fit = fit, rank_fits = require "viscopat.fit.ranking" }
