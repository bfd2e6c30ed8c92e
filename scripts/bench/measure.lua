-- What the benchmarks share. Each row is a ratio of two things measured in the same run.
-- A script that misses a target prints its other rows too, and then ends with status 1.
local host = require "viscopat.core.host"

local bench, clock, missed = {}, host.clock, {}

-- Collected only when the script has ended.
package.loaded["bench.verdict"] = setmetatable({}, { __gc = function()
  if #missed == 0 or host.signal() then return end
  io.stderr:write("targets missed: ", table.concat(missed, "; "), "\n")
  os.exit(1)
end })

---The least wall time of some calls.
---@param work fun()
---@param repeats? integer 3
---@return number seconds
function bench.seconds(work, repeats)
  local least = math.huge
  for _ = 1, repeats or 3 do
    collectgarbage()
    local began = clock()
    work()
    least = math.min(least, clock() - began)
  end
  return least
end

---@class BenchRow
---@field work string
---@field against? string
---@field ratio number
---@field at_least? number
---@field at_most? number
---@field detail? string

---Prints a row of a Markdown table, and says whether its target is met.
---@param row BenchRow
function bench.row(row)
  local target = ""
  if row.at_least or row.at_most then
    local met = row.ratio >= (row.at_least or 0) and row.ratio <= (row.at_most or math.huge)
    if not met then missed[#missed + 1] = row.work end
    target = ("%s %g: %s"):format(row.at_least and "at least" or "at most",
      row.at_least or row.at_most, met and "met" or "MISSED")
  end
  print(("| %s | %s | %s | %s | %s |"):format(row.work, row.against or "",
    (row.ratio < 1000 and "%.3g" or "%.0f"):format(row.ratio), target, row.detail or ""))
  io.stdout:flush()
end

return bench
