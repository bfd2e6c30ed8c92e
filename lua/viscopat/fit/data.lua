-- The measurements that a fit is to match: which points count, and how much.
local arrays = require "viscopat.core.array"
local check = require "viscopat.check"
local fitting = require "viscopat.core.fit"
local laws = require "viscopat.core.law"
local magnitude = require "viscopat.magnitude"

---@class FitData
---@field kind "relaxation"|"creep"|"frequency"|"history"
---@field axis "t"|"omega"
---@field channels string[] the measured quantities; their points stand one after another below
---@field x viscopat.Array the times or frequencies
---@field strain viscopat.Array?
---@field measured viscopat.Array
---@field weight viscopat.Array 0 for a point that does not count
---@field relative boolean whether the weights are 1/measured
---@field points integer how many count
---@field skipped integer how many were left out, besides those outside the window
---@field notes string[] which were left out, and why
---@field times number[] the times that the points probe, and
---@field moduli number[] roughly how stiff the material is at each
local Data = {}
Data.__index = Data

local COLUMNS = { "t", "omega", "relaxation", "creep", "strain", "stress", "storage", "loss" }
local KINDS = {
  ["t, relaxation"] = { "relaxation", { "relaxation" } },
  ["t, creep"] = { "creep", { "creep" } },
  ["t, strain, stress"] = { "history", { "stress" } },
  ["omega, storage, loss"] = { "frequency", { "storage", "loss" } },
  ["omega, storage"] = { "frequency", { "storage" } },
  ["omega, loss"] = { "frequency", { "loss" } },
}

---@param options table
---@return string kind
---@return string[] channels
---@return table<string, viscopat.Array> columns
local function read_columns(options)
  local names, columns = {}, {}
  for _, name in ipairs(COLUMNS) do
    if options[name] then
      names[#names + 1], columns[name] = name, arrays.copy(options[name], "vp.fit: " .. name)
    end
  end
  local kind = KINDS[table.concat(names, ", ")]
  if not kind then
    check.fail("vp.fit: the data must be t with relaxation, t with creep, t with strain and "
      .. "stress, or omega with storage and loss; got %s",
      #names > 0 and table.concat(names, ", ") or "none of these")
  end
  for _, name in ipairs(names) do
    local column = columns[name]
    if #column ~= #columns[names[1]] then
      check.fail("vp.fit: %s has %d values, but %s has %d", names[1], #columns[names[1]], name,
        #column)
    end
    for row = 1, #column do
      if math.abs(column[row]) == math.huge then
        check.reject(column[row], ("vp.fit: %s[%d]"):format(name, row), "a finite number")
      end
    end
  end
  return kind[1], kind[2], columns
end

---Gathers the points that are left out, to report them by reason.
---@return fun(reason: string, row: integer) skip
---@return fun(): string[], integer report
local function omissions()
  local reasons, rows, total = {}, {}, 0
  return function(reason, row)
    if not rows[reason] then reasons[#reasons + 1], rows[reason] = reason, {} end
    table.insert(rows[reason], row)
    total = total + 1
  end, function()
    local notes = {}
    for i, reason in ipairs(reasons) do
      local count = #rows[reason]
      notes[i] = ("left out %d %s where %s (%s %s%s)"):format(count,
        count == 1 and "point" or "points", reason, count == 1 and "row" or "rows",
        table.concat(rows[reason], ", ", 1, math.min(count, 5)), count > 5 and ", ..." or "")
    end
    return notes, total
  end
end

---The rows at which the law is evaluated. A history keeps those before the window, which the
---material remembers.
---@param data FitData
---@param columns table<string, viscopat.Array>
---@param window number[]
---@param skip fun(reason: string, row: integer)
---@return integer[]
local function choose_rows(data, columns, window, skip)
  local rows, x, strain = {}, columns[data.axis], columns.strain
  for row = 1, #x do
    local last = rows[#rows]
    if x[row] ~= x[row] then
      skip(data.axis .. " is missing", row)
    elseif strain and strain[row] ~= strain[row] then
      skip("strain is missing", row)
    elseif x[row] <= window[2] and (strain or x[row] >= window[1]) then
      if strain and last and x[row] < x[last] then
        check.fail("vp.fit: t must not decrease in a history, but t[%d] = %g follows %g", row,
          x[row], x[last])
      elseif not strain and x[row] < 0 then
        local remedy = x:map(function(v) return v > 0 and v <= window[2] and 1 or 0 end):sum() == 0
          and "check its sign" or ("window = { 0, %s } leaves it out"):format(
            window[2] < math.huge and check.exact(window[2]) or "math.huge")
        check.fail("vp.fit: %s[%d] = %g is negative; %s", data.axis, row, x[row], remedy)
      end
      rows[#rows + 1] = row
    end
  end
  return rows
end

---The window that holds the most values above 0, and none below it in any channel. The rows may be
---in any order, and several may share a time.
---@param data FitData
---@param columns table<string, viscopat.Array>
---@param rows integer[]
---@return { from: number?, to: number?, points: integer }
local function cleanest_window(data, columns, rows)
  local points, places = {}, {}
  for i, row in ipairs(rows) do
    local x = data.x[i]
    if not points[x] then places[#places + 1], points[x] = x, 0 end
    for _, name in ipairs(data.channels) do
      local value = columns[name][row]
      points[x] = points[x] + (value < 0 and -math.huge or value > 0 and 1 or 0)
    end
  end
  table.sort(places)
  local best, from, count = { points = 0 }, nil, 0
  for _, x in ipairs(places) do
    if points[x] < 0 then from, count = nil, 0 else from, count = from or x, count + points[x] end
    if count > best.points and x > from then best = { from = from, to = x, points = count } end
  end
  return best
end

---Refuses negative values, and names a window between them if one holds enough points for the fit.
---@param data FitData
---@param columns table<string, viscopat.Array>
---@param rows integer[]
---@param unknowns integer
local function refuse_negative(data, columns, rows, unknowns)
  for _, name in ipairs(data.channels) do
    local count, last, positive = 0, nil, false
    for i, row in ipairs(rows) do
      if columns[name][row] < 0 then count, last = count + 1, i end
      positive = positive or columns[name][row] > 0
    end
    if last then
      local window = cleanest_window(data, columns, rows)
      local remedy = positive and 'give misfit = "absolute"' or "check their sign"
      if window.points > unknowns then
        remedy = ("%s, with window = { %s, %s } to leave out the noisy part"):format(remedy,
          check.exact(window.from), check.exact(window.to))
      end
      check.fail("vp.fit: %s has %d negative %s, the last in row %d (%s = %g), where a relative "
        .. "misfit has no meaning; %s", name, count, count == 1 and "value" or "values", rows[last],
        data.axis, data.x[last], remedy)
    end
  end
end

---Fills in the measured values and their weights.
---@param data FitData
---@param columns table<string, viscopat.Array>
---@param rows integer[]
---@param from number the start of the window
---@param skip fun(reason: string, row: integer)
local function weigh(data, columns, rows, from, skip)
  local size, largest = #rows * #data.channels, 0
  data.measured, data.weight, data.points = arrays.zeros(size), arrays.zeros(size), 0
  for c, name in ipairs(data.channels) do
    for i, row in ipairs(rows) do
      local value, at = columns[name][row], (c - 1) * #rows + i
      if data.x[i] >= from then
        if value ~= value then
          skip(name .. " is missing", row)
        elseif value == 0 and data.relative then
          skip(name .. " is 0, which has no relative misfit", row)
        else
          data.measured[at], data.weight[at] = value, data.relative and 1 / value or 1
          data.points, largest = data.points + 1, math.max(largest, math.abs(value))
        end
      end
    end
  end
  if largest == 0 then
    check.fail("vp.fit: there is no value of %s to fit, other than 0",
      table.concat(data.channels, " or "))
  end
  if not data.relative then data.weight = data.weight / largest end
end

---Fills in the times and moduli from which starting values are guessed.
---@param data FitData
local function survey(data)
  local x, times, moduli = data.x, {}, {}
  if data.strain then
    if magnitude(data.strain) == 0 then check.fail("vp.fit: the strain is 0 throughout") end
    local span, step = x[#x] - x[1], math.huge
    for i = 2, #x do
      if x[i] > x[i - 1] then step = math.min(step, x[i] - x[i - 1]) end
    end
    local modulus = magnitude(data.measured) / magnitude(data.strain)
    if span > 0 then times, moduli = { step, span }, { modulus, modulus / 10 } end
  else
    for i = 1, #x do
      local value = math.abs(data.measured[i])
        + (data.channels[2] and math.abs(data.measured[#x + i]) or 0)
      if x[i] > 0 and value > 0 then
        times[#times + 1] = data.axis == "omega" and 1 / x[i] or x[i]
        moduli[#moduli + 1] = data.kind == "creep" and 1 / value or value
      end
    end
  end
  if #times == 0 then check.fail("vp.fit: the data must span some range of %s", data.axis) end
  data.times, data.moduli = times, moduli
end

---@param column viscopat.Array
---@param rows integer[]
---@return viscopat.Array
local function pick(column, rows)
  local picked = arrays.zeros(#rows)
  for i, row in ipairs(rows) do picked[i] = column[row] end
  return picked
end

---@param options table those of vp.fit
---@param unknowns integer the fewest parameters that will be fitted
---@return FitData
function Data.new(options, unknowns)
  local kind, channels, columns = read_columns(options)
  local data = setmetatable({ kind = kind, channels = channels, axis = columns.t and "t" or "omega",
    relative = kind ~= "history" and options.misfit ~= "absolute" }, Data)
  if kind == "history" and options.misfit == "relative" then
    check.fail('vp.fit: misfit must be "absolute" for a history, whose stress may pass through 0')
  end
  local window, skip, report = options.window or { -math.huge, math.huge }, omissions()
  local rows = choose_rows(data, columns, window, skip)
  if #rows == 0 or columns[data.axis][rows[#rows]] < window[1] then
    check.fail("vp.fit: there are no data%s", options.window
      and (" in the window from %g to %g"):format(window[1], window[2]) or "")
  end
  data.x = pick(columns[data.axis], rows)
  data.strain = columns.strain and pick(columns.strain, rows)
  if data.relative then refuse_negative(data, columns, rows, unknowns) end
  weigh(data, columns, rows, window[1], skip)
  data.notes, data.skipped = report()
  survey(data)
  return data
end

---What a law would have given in this experiment.
---@param law viscopat.Law
---@return viscopat.Array
function Data:response(law)
  if self.kind == "history" then return laws.stress(law, self.x, self.strain) end
  if self.kind ~= "frequency" then return laws[self.kind](law, self.x) end
  local storage, loss = laws.modulus(law, self.x)
  if self.channels[2] then return fitting.concatenate(storage, loss) end
  return self.channels[1] == "storage" and storage or loss
end

---@param law viscopat.Law
---@return viscopat.Array
function Data:misfit(law)
  return (self:response(law) - self.measured) * self.weight
end

---Like a relative misfit near the data, but still a guide when the law is wrong by decades.
---@param law viscopat.Law
---@return viscopat.Array
function Data:log_misfit(law)
  return fitting.logarithm(self:response(law) * self.weight + (1 - self.measured * self.weight))
end

---The shortest and the longest time that the data probe.
---@return number
---@return number
function Data:time_range()
  local times = arrays.copy(self.times, "times")
  return times:min(), times:max()
end

---Roughly how stiff the material is at a time.
---@param time number
---@return number
function Data:modulus_at(time)
  local nearest, least = 1, math.huge
  for i, t in ipairs(self.times) do
    local ratio = t > time and t / time or time / t
    if ratio < least then nearest, least = i, ratio end
  end
  return self.moduli[nearest]
end

return Data
