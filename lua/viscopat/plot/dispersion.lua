-- A panel of growth rates against the wavenumber.
local axis = require "viscopat.plot.axis"
local check = require "viscopat.check"
local core = require "viscopat.core.stability"
local lines = require "viscopat.plot.lines"
local rules = require "viscopat.plot.rules"
local settings_of = require("viscopat.model.settings").of
local text = require "viscopat.plot.text"

local dispersion = {}

local SAMPLES = 400

dispersion.options = rules.join(rules.axes, {
  labels = rules.labels, k = check.optional(check.list(check.number{ min = 0 })),
  dim = check.optional(check.integer{ min = 1, max = 2 }, 1),
})

---@param value any
---@param name string
---@return table[] models
function dispersion.read(value, name)
  if check.kind(value) == "model" then return { value } end
  if check.kind(value) ~= "table" or #value == 0 then
    check.reject(value, name, "a model or a list of models")
  end
  return check.list(check.is("model"))(value, name)
end

---How far to draw a model that has no band.
---@param model table
---@param dim integer
---@return number k
local function natural_reach(model, dim)
  local settings = settings_of[model]
  if not settings.fields then -- traction stiffens the matrix beyond 1/√β
    return settings.beta > 0 and 2 / math.sqrt(settings.beta) or 10 * math.pi
  end
  local _, details = core.analyse(model, dim, true)
  local k = details.summit.k
  return 3 * (k > 0 and k < math.huge and k or details.scale)
end

---Wavenumbers that reach past every band and pole, and include those of each narrow band.
---@param models table[]
---@param reports table[] their stability
---@param options table
---@return number[]
local function wavenumbers(models, reports, options)
  local features, natural = {}, 0
  for i, report in ipairs(reports) do
    table.move(report.poles, 1, #report.poles, #features + 1, features)
    for _, band in ipairs(report.bands) do
      table.move({ band[1], band[2], (band[1] + band[2]) / 2 }, 1, 3, #features + 1, features)
    end
    natural = math.max(natural, natural_reach(models[i], options.dim))
  end
  local last = axis.widen({}, features, true)[2]
  local open = false
  for _, feature in ipairs(features) do open = open or feature == math.huge end
  local lo, hi = 0, last and last > 0 and (open and 4 or 1.5) * last or natural
  if options.xrange then
    lo, hi = math.max(0, options.xrange[1] * math.pi), options.xrange[2] * math.pi
  end
  if hi <= 0 then check.fail("vp.plot.dispersion: xrange must reach above 0") end
  local k, first = {}, lo > 0 and lo or hi / 1000
  for i = 0, SAMPLES do
    k[i + 1] = options.xlog and first * (hi / first) ^ (i / SAMPLES)
      or first + (hi - first) * i / SAMPLES
  end
  for _, feature in ipairs(features) do
    if feature > first and feature < hi then k[#k + 1] = feature end
  end
  table.sort(k)
  return k
end

---One model's curve, broken at its poles.
---@param model table
---@param poles number[]
---@param k number[]
---@param dim integer
---@return table series
local function curve(model, poles, k, dim)
  local rates, x, y = model:growth_rate(k, { dim = dim }), {}, {}
  for i = 1, #k do
    local rate = rates[i]
    for _, pole in ipairs(poles) do
      if i > 1 and (k[i - 1] - pole) * (k[i] - pole) < 0 then
        x[#x + 1], y[#y + 1] = pole / math.pi, 0 / 0
      end
      if k[i] == pole then rate = 0 / 0 end
    end
    x[#x + 1], y[#y + 1] = k[i] / math.pi, rate
  end
  return { x = x, y = y }
end

---A range that shows the top of every curve and the zero line, but neither poles nor deep decay.
---@param list table[] series
---@param reports table[]
---@return number[]?
local function telling_range(list, reports)
  local least, lowest_top, typical, top = 0, 0, -math.huge, 0
  for i, series in ipairs(list) do
    local sorted = {}
    for _, rate in ipairs(series.y) do
      if axis.finite(rate) then sorted[#sorted + 1] = rate end
    end
    table.sort(sorted)
    local own = sorted[reports[i].poles[1] and math.ceil(0.95 * #sorted) or #sorted] or 0
    least, lowest_top = math.min(least, sorted[1] or 0), math.min(lowest_top, own)
    top, typical = math.max(top, own), math.max(typical, sorted[#sorted // 2] or 0)
  end
  local bottom = math.max(least, math.min(-5 * top, 2 * typical, 1.5 * lowest_top))
  if bottom == top then return nil end
  return { bottom - 0.05 * (top - bottom), top + 0.05 * (top - bottom) }
end

---A legend made of what tells the models apart: the names of their laws, and their parameters.
---@param models table[]
---@return string[] labels the models' numbers, if that would not do
local function default_labels(models)
  local facts, labels, numbered, seen, distinct = {}, {}, {}, {}, true
  for i, model in ipairs(models) do
    local law = settings_of[model].law
    facts[i] = { [""] = not law and "no mechanics" or law:network().name or "other law" } -- first
    for key, value in pairs(model:parameters()) do
      if type(value) == "number" then
        facts[i][key] = text.symbol(key) .. " = " .. text.number(value)
      end
    end
  end
  for i, own in ipairs(facts) do
    local parts = {}
    for _, key in ipairs(check.keys(own)) do
      local varies = false
      for _, other in ipairs(facts) do varies = varies or other[key] ~= own[key] end
      if varies then parts[#parts + 1] = own[key] end
    end
    labels[i], numbered[i] = table.concat(parts, ", "), "model " .. i
    distinct, seen[labels[i]] = distinct and not seen[labels[i]], true
  end
  return distinct and labels or numbered
end

---@param models table[]
---@param options table
---@param name string
---@return Panel
function dispersion.panel(models, options, name)
  local reports, list = {}, {}
  for i, model in ipairs(models) do reports[i] = model:stability{ dim = options.dim } end
  local k = options.k or wavenumbers(models, reports, options)
  for i, model in ipairs(models) do list[i] = curve(model, reports[i].poles, k, options.dim) end
  local defaults = { xlabel = "wavenumber k/π", ylabel = "growth rate Re ψ", zero_line = true,
    labels = #models > 1 and default_labels(models) or nil,
    yrange = not options.ylog and telling_range(list, reports) or nil }
  if not (options.k or options.xlog) then defaults.xrange = { 0, k[#k] / math.pi } end
  return lines.panel(list, rules.join(defaults, options), name)
end

return dispersion
