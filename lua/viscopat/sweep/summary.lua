-- The mean and spread of a sweep's results over some of its names, such as the seed.
local check = require "viscopat.check"
local columns = require "viscopat.sweep.columns"
local listing = require "viscopat.sweep.listing"
local space = require "viscopat.sweep.space"

local summary = {}

local NAN = math.abs(0 / 0)
local STATISTICS = { "mean", "sd", "sem", "count" }

---For one point of the names that are left, each statistic by the name of the result.
---@class viscopat.Average
---@field point table<string, any>
---@field mean table<string, number>
---@field sd table<string, number> the sample standard deviation
---@field sem table<string, number> the standard error of the mean
---@field count table<string, integer> how many values there were

---The names that stand for a seed: "seed", "seed2" or "noise_seed", but not "seed_density".
---@param names string[]
---@return string[]
function summary.seeds(names)
  local seeds = {}
  for _, name in ipairs(names) do
    if ("_" .. name:lower()):find("_seeds?_?%d*$") then seeds[#seeds + 1] = name end
  end
  return seeds
end

---A result as a number, if it is one: true counts as 1, and false as 0.
---@param value any
---@return number?
local function numeric(value)
  if type(value) == "boolean" then return value and 1 or 0 end
  return type(value) == "number" and value or nil
end

---@param values number[]
---@return number mean
---@return number sd
local function moments(values)
  local count, shift, squares = #values, 0, 0
  if count == 0 then return NAN, NAN end
  -- About the first value, so that equal values have no spread at all.
  local origin = math.abs(values[1]) < math.huge and values[1] + 0.0 or 0.0
  for _, value in ipairs(values) do shift = shift + (value - origin) end
  shift = shift / count
  for _, value in ipairs(values) do squares = squares + (value - origin - shift) ^ 2 end
  return origin + shift, count > 1 and math.sqrt(squares / (count - 1)) or NAN
end

---Gathers the results that differ only in the names to average over.
---@param results table[]
---@param over string[]
---@return { point: table, [integer]: table }[] groups in the order of their first results
local function gather(results, over)
  local groups, tree = {}, {}
  for _, result in ipairs(results) do
    local point, node = {}, tree
    for name, value in pairs(result.point) do point[name] = value end
    for _, name in ipairs(over) do point[name] = nil end
    for _, name in ipairs(check.keys(point)) do
      node[point[name]] = node[point[name]] or {}
      node = node[point[name]]
    end
    if not node.point then groups[#groups + 1], node.point = node, point end
    table.insert(node, result.value or {})
  end
  return groups
end

---@param results table[]
---@param over string[]
---@return viscopat.Average[] averages
---@return integer incomplete how many of them lack some value
function summary.averages(results, over)
  local names, averages, incomplete = {}, {}, 0
  for _, result in ipairs(results) do
    for name, value in pairs(result.value or {}) do names[name] = names[name] or numeric(value) end
  end
  for i, group in ipairs(gather(results, over)) do
    local average, whole = { point = listing.named(group.point) }, true
    for _, statistic in ipairs(STATISTICS) do average[statistic] = listing.named{} end
    for name in pairs(names) do
      local values = {}
      for _, returned in ipairs(group) do
        local value = numeric(returned[name])
        values[#values + 1] = value == value and value or nil
      end
      average.mean[name], average.sd[name] = moments(values)
      average.sem[name], average.count[name] = average.sd[name] / math.sqrt(#values), #values
      whole = whole and #values == #group
    end
    averages[i], incomplete = average, incomplete + (whole and 0 or 1)
  end
  return averages, incomplete
end

---Warns that some means are over fewer values than the others.
---@param name string
---@param incomplete integer
---@param averages viscopat.Average[]
function summary.warn(name, incomplete, averages)
  if incomplete == 0 then return end
  require("viscopat.progress").notice(("%s: at %d of %d points, the means leave out runs that "
    .. "failed or gave no number"):format(name, incomplete, #averages))
end

---A row for each point, with the columns NAME_mean, NAME_sd, NAME_sem and NAME_count.
---@param averages viscopat.Average[]
---@return Sheet
function summary.sheet(averages)
  local _, labels = space.of(averages)
  local new_name, names, rows = columns.namer(), {}, {}
  local swept, returned = check.keys(averages[1].point), check.keys(averages[1].mean)
  for j, name in ipairs(swept) do names[j] = new_name(name) end
  for _, name in ipairs(returned) do
    for _, statistic in ipairs(STATISTICS) do
      names[#names + 1] = new_name(name .. "_" .. statistic)
    end
  end
  for i, average in ipairs(averages) do
    local row = {}
    for j, name in ipairs(swept) do row[j] = labels[name][average.point[name]] end
    for _, name in ipairs(returned) do
      for _, statistic in ipairs(STATISTICS) do row[#row + 1] = average[statistic][name] end
    end
    rows[i] = row
  end
  return { names = names, rows = rows }
end

local methods = {}

---Draws each mean with its spread.
---@param file string|string[] .png, .svg or .pdf
---@param options? table bars, result, xlabel, ylabel, and those of every figure
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function methods:plot(file, options)
  check.is("summary")(self, "summary:plot: the summary (write summary:plot, with a colon)")
  return require("viscopat.plot.sweep").draw(self, file, options)
end

---@param average viscopat.Average
---@return string
local function describe(average)
  local parts = check.keys(average.mean)
  for i, name in ipairs(parts) do
    parts[i] = ("%s = %.4g, sd %.2g (n = %d)"):format(name, average.mean[name], average.sd[name],
      average.count[name])
  end
  return (next(average.point) and tostring(average.point) .. ": " or "")
    .. table.concat(parts, "; ")
end

local Average = { __tostring = describe }
local find_method = check.methods("summary", methods)
local Summary = listing.metatable(function(self, key)
  return type(key) ~= "number" and find_method(self, key) or nil
end)
Summary.__metatable = "viscopat.summary"

---@param results table[]
---@param over any a name or a list of names; the seeds if absent
---@return viscopat.Average[]
function summary.new(results, over)
  local name = "results:average"
  if not listing.is_results(results) then
    check.fail("%s needs a sweep's results; write it with a colon", name)
  end
  local swept = check.keys(results[1].point)
  local rule = check.one_of(table.unpack(swept))
  over = over == nil and summary.seeds(swept) or type(over) == "table"
    and check.list(rule)(over, name .. ": the names") or { rule(over, name .. ": the name") }
  if #over == 0 then
    check.fail('%s: no seed was swept; say what to average over, as in results:average("%s")', name,
      swept[1])
  end
  local averages, incomplete = summary.averages(results, over)
  if not next(averages[1].mean) then check.fail("%s: no point returned a number", name) end
  summary.warn(name, incomplete, averages)
  for _, average in ipairs(averages) do setmetatable(average, Average) end
  return setmetatable(averages, Summary)
end

return summary
