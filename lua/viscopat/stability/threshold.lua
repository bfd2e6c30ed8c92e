-- Finds where stability changes along a parameter.
--
-- It halves on the verdict, not on the growth rate, whose largest value may be 0 all through the
-- stable range (a fluid in 2D) or jump to infinity at the threshold (a pole). A window
-- that lies between two trial values shows as a hill in some growth rate, which is then climbed.
local check = require "viscopat.check"

local PARTS, HALVINGS, TOLERANCE = 32, 120, 1e-14

-- How close to an end, as a part of a step, a trial stands to show which way the rates go there.
local BESIDE = 1e-4

---@alias Onset { k: number, frequency: number, rate: number }

---@class Family the models along a parameter
---@field name string of the function that was called
---@field model fun(x: number): viscopat.Model
---@field judge fun(model: viscopat.Model, summit: boolean?): Trial
---@field rates fun(model: viscopat.Model, k: number|number[]): any
---@field beside fun(k: number): number[] the domain's wavenumbers next to k

---@class Trial
---@field x number
---@field model viscopat.Model
---@field onset Onset? nothing where the model is stable
---@field uniform Onset
---@field summit Onset

---The values to try after `lo`: evenly spaced and, over a wide positive range, also by ratio.
---@param lo number
---@param hi number
---@return number[]
local function trials(lo, hi)
  local values = { hi }
  local wide = lo > 0 and hi > 0 and math.max(lo / hi, hi / lo) > PARTS
  for i = 1, PARTS - 1 do
    local part = i / PARTS
    values[#values + 1] = lo * (1 - part) + hi * part
    if wide then values[#values + 1] = lo ^ (1 - part) * hi ^ part end
  end
  table.sort(values, lo > hi and function(a, b) return a > b end or nil)
  return values
end

---@param family Family
---@param x number
---@param summit? boolean
---@return Trial
local function try(family, x, summit)
  local model = family.model(x)
  local trial = family.judge(model, summit)
  trial.x, trial.model = x, model
  return trial
end

---@param a Trial
---@param b Trial
---@return boolean
local function differ(a, b)
  return not a.onset ~= not b.onset
end

---The two sides of a change between these trials, as close as they can be.
---@param family Family
---@param before Trial
---@param after Trial
---@return Trial before
---@return Trial after
local function narrow(family, before, after)
  for _ = 1, HALVINGS do
    if math.abs(before.x - after.x) <= TOLERANCE * math.abs(before.x) then break end
    local middle = try(family, before.x / 2 + after.x / 2)
    if differ(before, middle) then after = middle else before = middle end
  end
  return before, after
end

---Golden-section search for the top of a hill, which stops at any change of stability.
---@param family Family
---@param three Trial[]
---@param heights number[] at those trials; stability may change where the height is 0 or more
---@param height fun(x: number): number
---@return Trial? changed
local function climb(family, three, heights, height)
  local x, y = { three[1].x, three[2].x, three[3].x }, heights
  local rise = y[2] - math.min(y[1], y[3])
  if not (y[2] >= math.max(y[1], y[3]) and rise > 1e-9 * math.abs(y[2])) then return nil end
  for step = 1, 40 do
    local side = math.abs(x[3] - x[2]) > math.abs(x[2] - x[1]) and 3 or 1
    local new = x[2] + 0.381966 * (x[side] - x[2])
    local found = height(new)
    local trial = found >= 0 and try(family, new)
    if trial and differ(three[2], trial) then return trial end
    if found > y[2] then
      x[4 - side], y[4 - side], x[2], y[2] = x[2], y[2], new, found
    else
      x[side], y[side] = new, found
    end
    if step > 5 and y[2] + 10 * (2 * y[2] - y[1] - y[3]) < 0 then break end
  end
  return nil
end

-- What must reach 0 for a stable model to become unstable, and the reverse.
local RISING = {
  function(trial) return trial.summit.rate end, function(trial) return trial.uniform.rate end,
}
local FALLING = { function(trial) return trial.onset and -trial.onset.rate or 0 end }

---A change of stability between three trials that agree: of those found, the nearest to the first.
---@param family Family
---@param three Trial[]
---@return Trial?
local function window(family, three)
  local nearest, seen = nil, {}
  local function follow(heights, height)
    local found = climb(family, three, heights, height)
    local from = three[1].x
    if found and not (nearest and math.abs(nearest.x - from) < math.abs(found.x - from)) then
      nearest = found
    end
  end
  for _, of in ipairs(three[1].onset and FALLING or RISING) do
    follow({ of(three[1]), of(three[2]), of(three[3]) },
      function(x) return of(try(family, x, true)) end)
  end
  if three[1].onset then return nearest end
  local k, rates = {}, {}
  for _, trial in ipairs(three) do
    for _, own in ipairs(family.beside(trial.summit.k)) do
      if not seen[own] then k[#k + 1], seen[own] = own, true end
    end
  end
  for i = 1, #k > 0 and 3 or 0 do rates[i] = family.rates(three[i].model, k) end
  for j = 1, #k do
    follow({ rates[1][j], rates[2][j], rates[3][j] },
      function(x) return family.rates(family.model(x), k[j]) end)
  end
  return nearest
end

---The last stable value at the first change from `lo` on, and the mode that grows just past it.
---@param family Family
---@param lo number
---@param hi number
---@return number
---@return Onset
return function(family, lo, hi)
  local values, passed = trials(lo, hi), { try(family, lo, true) }
  local count, before, after = #values - 1, nil, nil
  table.insert(values, 1, lo + BESIDE * (values[1] - lo))
  table.insert(values, #values, hi + BESIDE * (values[#values - 1] - hi))
  while values[1] do
    local trial = try(family, table.remove(values, 1), true)
    local changed = differ(passed[1], trial) and trial
    if not changed then
      passed[#passed + 1] = trial
      changed = #passed > 2 and window(family, table.move(passed, #passed - 2, #passed, 1, {}))
    end
    if changed and not (after and (changed.x - after.x) * (hi - lo) >= 0) then
      -- The way up to this change is searched again, since it may hold an earlier one.
      while #passed > 1 and (passed[#passed].x - changed.x) * (hi - lo) >= 0 do
        passed[#passed] = nil
      end
      local last = passed[#passed]
      before, after = narrow(family, last, changed)
      local gap = before.x - last.x
      values = math.abs(gap) > 1e-9 * math.abs(before.x)
        and { last.x + gap / 2, before.x - BESIDE * gap, before.x } or {}
    end
  end
  if after and after.onset then return before.x, after.onset end
  if after then return after.x, before.onset end
  return check.fail("%s: the model is %s at both %g and %g, and at %d values between; give a range "
    .. "over which its stability changes", family.name, passed[1].onset and "unstable" or "stable",
    lo, hi, count)
end
